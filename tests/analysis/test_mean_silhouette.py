import tracemalloc

import numpy as np
import pytest
from sklearn.metrics import silhouette_score

import kmdesk
from kmdesk.analysis import mean_silhouette
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish


def measure(points, labels, weights=None):
    space = make_space(points, Settings(), weights)
    return finish(mean_silhouette.measure_silhouette(space, np.array(labels, np.int32)))


def overlapping(rows):
    labels = np.arange(rows) % 7 % 4
    return np.random.default_rng(rows).normal(size=(rows, 2)) + 2 * labels[:, None], labels


def test_mean_equals_scikit_learns_and_whole_weights_are_repeated_rows():
    (points, labels), counts = overlapping(200), np.arange(200) % 3 + 1
    expected = silhouette_score(np.repeat(points, counts, axis=0), np.repeat(labels, counts))
    found = measure(points, labels, counts)
    assert (found.mean, found.error) == (pytest.approx(expected), None)
    assert found.figure == f"{expected:.2f}"


def test_memory_grows_with_the_rows_not_with_their_pairs():
    points, labels = overlapping(20_000)
    measure(points[:99], labels[:99])
    tracemalloc.start()
    try:
        assert measure(points, labels).error is None
        assert tracemalloc.get_traced_memory()[1] < 500 * len(points)
    finally:
        tracemalloc.stop()


def test_beyond_the_limit_an_estimate_is_labeled_and_holds_its_error(monkeypatch):
    assert mean_silhouette.EXACT_ROWS == 100_000
    points, labels = overlapping(12_000)
    monkeypatch.setattr(mean_silhouette, "EXACT_ROWS", 11_999)
    found = measure(points, labels)
    assert abs(found.mean - kmdesk.silhouette(points, labels).mean()) <= found.error < 0.03
    assert found.mean == pytest.approx(found.values.mean())
    assert found.figure.endswith(f"± {found.error:.3f} (estimate)")


@pytest.mark.parametrize(("labels", "words"), [([0, 0, 0], "one cluster"), ([0, 1, 2], "its own")])
def test_an_undefined_mean_is_explained(labels, words):
    found = measure([0, 0.1, 1], labels)
    assert (found.mean, found.figure) == (None, "undefined")
    assert words in found.note


def test_a_row_that_is_alone_scores_zero_and_that_is_said():
    found = measure([0, 0.1, 1], [0, 0, 1])
    assert found.mean == pytest.approx((0.9 + 8 / 9) / 3)
    assert "alone" in found.note
