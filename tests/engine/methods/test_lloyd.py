import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

import kmdesk
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish
from tests.engine import textbook
from tests.engine.textbook import blobs

SEEDS = st.integers(0, 10_000)


@pytest.mark.parametrize(
    ("rows", "columns", "k"), [(500, 2, 5), (40_000, 3, 33), (3000, 17, 20), (2000, 130, 6)]
)
def test_centers_equal_scikit_learns_from_the_same_start(rows, columns, k):
    data = blobs(rows, columns, k // 2, seed=1, spread=3)
    weights = np.random.default_rng(2).uniform(0.1, 5, rows)
    ours = kmdesk.cluster(data, k, init=data[:k], weights=weights, effort="plain", max_iter=60)
    theirs = KMeans(k, init=data[:k], n_init=1, tol=0, max_iter=60).fit(data, None, weights)
    assert np.abs(ours.centers - theirs.cluster_centers_).max() < 1e-9
    assert (ours.labels == theirs.labels_).all()
    assert ours.cost == pytest.approx(theirs.inertia_, rel=1e-10)


def test_emptied_cluster_restarts_as_in_scikit_learn():
    data = blobs(300, 2, 4, seed=3)
    start = np.vstack([data[:3], [[500, 500]]])
    ours = kmdesk.cluster(data, 4, init=start, effort="plain")
    theirs = KMeans(4, init=start, n_init=1, tol=0).fit(data)
    assert np.abs(ours.centers - theirs.cluster_centers_).max() < 1e-9


@given(SEEDS, st.integers(1, 20), st.integers(1, 40), st.sampled_from(["kmeans", "kmedians"]))
def test_fast_path_equals_plain_numpy(seed, columns, k, method):
    rng = np.random.default_rng(seed)
    data = blobs(600, columns, rng.integers(1, 30), seed, spread=rng.choice([0.2, 1, 5]))
    weights = rng.integers(1, 4, len(data)).astype(float)
    expected = textbook.lloyd(data, data[:k], weights, method)
    assume(expected is not None)
    result = kmdesk.cluster(data, k, method=method, init=data[:k], weights=weights, effort="plain")
    assert result.centers == pytest.approx(expected[0], abs=1e-10)
    assert (result.labels == expected[1]).all()
    assert result.iterations == expected[2]


def test_tied_row_keeps_its_cluster():
    # After the first move the centers are 0 and 4, and the row at 2 is in the second cluster.
    result = kmdesk.cluster([0, 2, 6], 2, init=[0, 3], effort="plain")
    assert result.labels.tolist() == [0, 1, 1]


@pytest.mark.parametrize("stop", [{"max_iter": 1}, {"max_iter": 3}, {"tol": 0.5}])
@pytest.mark.parametrize("effort", ["plain", "normal"])
@pytest.mark.parametrize("method", ["kmeans", "kmedians"])
def test_early_stop_returns_labels_and_cost_of_its_centers(method, effort, stop):
    data = blobs(2000, 3, 4, seed=4, spread=4)
    result = kmdesk.cluster(data, 9, method=method, effort=effort, **stop)
    costs = cdist(data, result.centers, textbook.METRIC[method])
    assert (result.labels == costs.argmin(axis=1)).all()
    assert result.cost == pytest.approx(costs.min(axis=1).sum(), rel=1e-12)
    assert result.converged == ("tol" in stop)
    assert bool(result.warnings) == ("max_iter" in stop)
    assert result.iterations <= stop.get("max_iter", 300)


def test_tolerance_is_the_longest_move_in_the_datas_units():
    data = blobs(2000, 2, 3, seed=5, spread=4) * 1e-40
    steps = list(kmdesk.steps(data, 6, init=data[:6], effort="plain", tol=2e-41))
    centers = np.array([steps[0].centers] + [s.centers for s in steps if s.phase == "move"])
    moves = np.linalg.norm(np.diff(centers, axis=0), axis=2).max(axis=1)
    assert moves[-1] <= 2e-41 < moves[:-1].min()


def test_cosine_centers_are_unit_means_of_unit_vectors():
    data = blobs(400, 5, 4, seed=6)
    result = kmdesk.cluster(data, 4, metric="cosine")
    units = data / np.linalg.norm(data, axis=1, keepdims=True)
    sums = np.array([units[result.labels == label].sum(axis=0) for label in range(4)])
    assert result.centers == pytest.approx(sums / np.linalg.norm(sums, axis=1, keepdims=True))
    assert result.cost == pytest.approx(2 * cdist(data, result.centers, "cosine").min(axis=1).sum())


def test_mahalanobis_centers_are_means_in_the_datas_units():
    data = blobs(400, 3, 4, seed=7) @ np.array([[100, 3, 0], [0, 1, 0], [50, 0, 0.01]])
    result = kmdesk.cluster(data, 4, metric="mahalanobis")
    means = np.array([data[result.labels == label].mean(axis=0) for label in range(4)])
    distances = cdist(data, means, "mahalanobis", VI=np.linalg.inv(np.cov(data.T)))
    assert result.centers == pytest.approx(means)
    assert result.cost == pytest.approx(np.square(distances.min(axis=1)).sum())


@pytest.mark.parametrize("rows", [300, 20_000])
def test_locked_centers_stay_while_the_rest_settle(rows):
    data = blobs(rows, 2, 5, seed=8)
    settings = Settings(k=5, locked=((0.1, 0.2), (900.0, 900.0)))
    result = finish(search(make_space(data, settings), settings))
    assert result.centers[:2].tolist() == [[0.1, 0.2], [900, 900]]
    assert (result.labels == cdist(data, result.centers).argmin(axis=1)).all()
    for label in (2, 3, 4):
        assert result.centers[label] == pytest.approx(data[result.labels == label].mean(axis=0))
