import numpy as np
import pytest
from sklearn.cluster import HDBSCAN
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score

import kmdesk
from kmdesk.analysis.stability import measure_stability
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish


def blobs_in_noise(seed):
    points, _ = make_blobs(600, centers=5, cluster_std=0.6, random_state=seed)
    return np.vstack([points, np.random.default_rng(seed).uniform(-12, 12, (100, 2))])


def hdbscan(points, k=None, **options):
    return kmdesk.cluster(points, k, method="hdbscan", **options)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("size", [4, 25])
def test_without_ties_the_labels_are_scikit_learns(seed, size):
    points = blobs_in_noise(seed)
    theirs = HDBSCAN(min_cluster_size=size, min_samples=1, copy=True).fit_predict(points)
    ours = hdbscan(points, min_size=size, neighbors=1).labels
    assert adjusted_rand_score(theirs, ours) == 1
    assert ((theirs < 0) == (ours < 0)).all()


@pytest.mark.parametrize("seed", range(4))
def test_neighbors_follow_a_given_size_as_in_scikit_learn(seed):
    """Mutual reachabilities tie, and a tied row may go either way."""
    points = blobs_in_noise(seed)
    theirs = HDBSCAN(min_cluster_size=15, copy=True).fit_predict(points)
    assert adjusted_rand_score(theirs, hdbscan(points, min_size=15).labels) > 0.98


@pytest.mark.parametrize("rows", [200, 20_000])
def test_defaults_find_two_moons_at_any_size(rows):
    points, moons = make_moons(rows, noise=0.05, random_state=0)
    result = hdbscan(points)
    assert result.k == 2
    assert adjusted_rand_score(moons, result.labels) > 0.98


def test_a_given_k_is_met_and_the_found_k_changes_nothing():
    points = blobs_in_noise(1)
    assert [hdbscan(points, k).k for k in range(1, 13)] == list(range(1, 13))
    found = hdbscan(points)
    assert (hdbscan(points, found.k).labels == found.labels).all()


def test_a_k_that_the_size_rules_out_is_refused_with_the_largest():
    points = [*range(10), *range(50, 60)]
    with pytest.raises(kmdesk.InputError, match="only 2 dense regions of 8 or more rows") as raised:
        hdbscan(points, 3, min_size=8)
    assert raised.value.largest_k == 2
    with pytest.raises(kmdesk.InputError, match="only 20"):
        hdbscan(points, min_size=21)


@pytest.mark.parametrize("points", [[[1, 2]], [[1, 2]] * 30, [[0], [1], [5]]])
def test_rows_that_never_split_are_one_cluster_with_a_warning(points):
    result = hdbscan(points)
    assert not result.labels.any()
    assert "no two dense regions" in result.warnings[0]


def test_stacks_of_equal_rows_are_clusters():
    assert hdbscan([0] * 20 + [7] * 30 + [100]).labels.tolist() == [0] * 20 + [1] * 30 + [-1]


def test_far_rows_are_predicted_as_noise():
    points = blobs_in_noise(0)
    result = hdbscan(points)
    assert (result.predict(points) == result.labels).all()
    assert result.predict([[500, 500], [-1e200, 0]]).tolist() == [-1, -1]


def test_clusters_only_grow_on_the_way_to_the_result():
    points = blobs_in_noise(2)
    *growing, closing = kmdesk.steps(points, method="hdbscan")
    assert (closing.labels == hdbscan(points).labels).all()
    assert np.all(np.diff([(step.labels >= 0).sum() for step in growing]) > 0)
    for step in growing:
        assert ((step.labels == growing[-1].labels) | (step.labels < 0)).all()
        assert np.isfinite(step.centers).all()


def test_a_cluster_at_the_smallest_size_is_less_stable_and_no_error():
    points = [*range(60), *range(500, 560), *range(1000, 1020)]
    settings = Settings(3, method=METHODS["hdbscan"], min_size=20, neighbors=3)
    result = hdbscan(points, 3, min_size=20, neighbors=3)
    overlaps = finish(measure_stability(make_space(points, settings), settings, result)).overlaps
    assert overlaps[2] < overlaps[:2].min()


def test_choosing_k_says_that_hdbscan_does_so_itself():
    with pytest.raises(kmdesk.InputError, match="finds k by itself"):
        kmdesk.choose_k(blobs_in_noise(0), method="hdbscan")
