import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_samples

import kmdesk
from kmdesk.analysis.silhouette import silhouette_values
from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish

RNG = np.random.default_rng(0)
DATA = RNG.integers(0, 4, (131, 7)) + 0.0
LABELS = np.append(RNG.integers(0, 4, 130), 9).astype(np.int32)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev", "cosine", "hamming"])
def test_values_equal_scikit_learns(metric):
    expected = silhouette_samples(DATA, LABELS, metric=metric)
    assert kmdesk.silhouette(DATA, LABELS, metric=metric) == pytest.approx(expected, abs=1e-12)


def test_matrix_function_shift_and_text_labels_change_nothing():
    expected = pytest.approx(silhouette_samples(DATA, LABELS), abs=1e-12)
    assert kmdesk.silhouette(cdist(DATA, DATA), LABELS, metric="precomputed") == expected
    assert kmdesk.silhouette(DATA, LABELS, metric=lambda a, b: np.linalg.norm(a - b)) == expected
    assert kmdesk.silhouette(DATA + 1e15, [f"group {label}" for label in LABELS]) == expected


def test_integer_weights_equal_repeated_rows():
    counts = np.random.default_rng(1).integers(1, 4, len(DATA))
    values = finish(silhouette_values(make_space(DATA, Settings(), counts), LABELS))
    expected = silhouette_samples(np.repeat(DATA, counts, axis=0), np.repeat(LABELS, counts))
    assert np.repeat(values, counts) == pytest.approx(expected, abs=1e-12)


def test_rows_measured_against_a_subset_score_as_in_that_subset():
    subset = np.arange(0, len(DATA), 2)
    values = finish(silhouette_values(make_space(DATA, Settings()), LABELS, against=subset))
    assert values[subset] == pytest.approx(silhouette_samples(DATA[subset], LABELS[subset]))


@pytest.mark.parametrize(("metric", "columns"), [("euclidean", 3), ("manhattan", 50)])
def test_many_weighted_rows_score_as_scikit_learn_does_on_any_cores(metric, columns, monkeypatch):
    rng = np.random.default_rng(2)
    data, counts = rng.normal(size=(4001, columns)), rng.integers(0, 3, 4001)
    labels = np.append(rng.choice([0, 1, 3], 4000, p=[0.7, 0.01, 0.29]), 5).astype(np.int32)
    space, found = (
        make_space(data, Settings(method=KMEDOIDS, metric=Metric(metric)), counts),
        [],
    )
    for threads in ("1", "3"):
        monkeypatch.setenv("KMDESK_THREADS", threads)
        found.append(finish(silhouette_values(space, labels)))
    repeated = np.repeat(data, counts, axis=0), np.repeat(labels, counts)
    assert np.array_equal(*found)
    assert np.repeat(found[0], counts) == pytest.approx(
        silhouette_samples(*repeated, metric=metric), abs=1e-8
    )


def test_one_cluster_and_identical_rows_score_zero():
    assert not kmdesk.silhouette(DATA, np.zeros(len(DATA))).any()
    assert not kmdesk.silhouette([1, 1, 1, 1], [0, 0, 1, 1]).any()


@pytest.mark.parametrize("labels", [[0, 1], [0, 1, np.nan], [0, None, "a"]])
def test_bad_labels_are_refused(labels):
    with pytest.raises(kmdesk.InputError, match="one label for each row"):
        kmdesk.silhouette([1, 2, 3], labels)
