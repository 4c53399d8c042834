import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import kmdesk
from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings, make_space
from tests.engine.textbook import blobs

SCIPY_NAMES = {"manhattan": "cityblock"}
METRICS = ["euclidean", "manhattan", "chebyshev", "cosine", "mahalanobis", "hamming", "jaccard"]


def space_of(data, metric, **options):
    return make_space(data, Settings(method=KMEDOIDS, metric=Metric(metric)), **options)


def scipy_distances(data, metric):
    options = {"VI": np.linalg.inv(np.atleast_2d(np.cov(data.T)))} if metric[:3] == "mah" else {}
    return cdist(data, data, SCIPY_NAMES.get(metric, metric), **options)


@pytest.mark.parametrize("metric", METRICS)
@given(st.integers(0, 1000), st.integers(1, 12), st.integers(30, 70))
def test_distances_equal_scipys(metric, seed, columns, count):
    data = np.random.default_rng(seed).integers(metric == "cosine", 4, (count, columns)) * 0.7
    space, rows = space_of(data, metric), np.arange(count)
    expected = scipy_distances(data, metric)
    assert np.allclose(space.between(rows, rows), expected, rtol=1e-10, atol=1e-12)
    assert np.allclose(space.to_rows(rows[:5]), expected[:5], rtol=1e-10, atol=1e-12)
    assert np.allclose(space.ruler.nearest(data, data[:5])[1], expected[:5].min(axis=0))


def test_gower_averages_scaled_differences_and_category_mismatches():
    data = [[0, 10, 0], [5, 30, 7], [10, 50, 7]]
    space = space_of(data, "gower", categorical=np.array([False, False, True]))
    expected = np.array([[0, 2, 3], [2, 0, 1], [3, 1, 0]]) / 3
    assert space.between(np.arange(3), np.arange(3)) == pytest.approx(expected)


def test_a_row_with_gaps_goes_to_the_center_nearest_in_what_it_has():
    centers = np.array([[0.0, 0.0], [10.0, 100.0]])
    labels, distances = space_of(centers, "euclidean").ruler.nearest(
        np.array([[9, np.nan]]), centers
    )
    assert (labels.tolist(), distances.tolist()) == ([1], [1])


@pytest.mark.parametrize("metric", METRICS)
def test_a_metric_equals_its_matrix(metric):
    data = np.random.default_rng(0).integers(0, 3, (50, 9)) * 1.5
    matrix = scipy_distances(data, metric)
    result = kmdesk.cluster(data, 3, method="kmedoids", metric=metric)
    assert (result.centers == data[result.medoids]).all()
    assert result.labels[result.medoids].tolist() == [0, 1, 2]
    assert result.cost == pytest.approx(matrix[result.medoids].min(axis=0).sum())
    from_matrix = kmdesk.cluster(matrix, 3, method="kmedoids", metric="precomputed")
    assert from_matrix.cost == pytest.approx(result.cost)


def test_a_function_equals_the_metric_that_it_computes():
    data, options = blobs(40, 3, 3, seed=0), {"method": "kmedoids", "effort": "plain"}
    result = kmdesk.cluster(data, 3, metric=lambda a, b: np.abs(a - b).sum(), **options)
    assert (result.medoids == kmdesk.cluster(data, 3, metric="manhattan", **options).medoids).all()


def test_one_way_distances_are_read_from_row_to_medoid():
    matrix = [[0, 1, 9], [5, 0, 9], [5, 1, 0]]
    result = kmdesk.cluster(matrix, 1, method="kmedoids", metric="precomputed")
    assert (result.medoids.tolist(), result.cost) == ([1], 2)


@pytest.mark.parametrize("search", ["fast", "pam", "random"])
def test_swap_searches_end_where_no_swap_helps(search):
    data, weights = blobs(45, 2, 6, seed=1), np.random.default_rng(1).uniform(0.1, 2, 45)
    options = {"medoid_search": search, "weights": weights, "effort": "plain"}
    result, distances = kmdesk.cluster(data, 4, method="kmedoids", **options), cdist(data, data)
    for label in range(4):
        others = distances[np.delete(result.medoids, label)].min(axis=0)
        assert (np.minimum(distances, others) @ weights).min() >= result.cost - 1e-9


def test_pam_builds_greedily_and_makes_the_best_swap_each_time():
    data = blobs(60, 2, 9, seed=2)
    distances, medoids = cdist(data, data), []
    steps = list(kmdesk.steps(data, 4, method="kmedoids", medoid_search="pam", effort="plain"))
    assert "swap" in [step.phase for step in steps]
    for step in steps:
        kept = [np.delete(medoids, at) for at in range(4)] if step.phase == "swap" else [medoids]
        if step.phase != "assign":
            rest = [distances[rows].min(axis=0, initial=np.inf) for rows in kept]
            best = min(np.minimum(distances, others).sum(axis=1).min() for others in rest)
            assert step.cost == pytest.approx(best)
        medoids = step.medoids


def test_alternate_ends_on_the_most_central_row_of_each_cluster():
    data = blobs(80, 2, 4, seed=3)
    result = kmdesk.cluster(data, 4, method="kmedoids", medoid_search="alternate", effort="plain")
    for label, center in enumerate(result.centers):
        members = data[result.labels == label]
        assert (members[cdist(members, members).sum(axis=1).argmin()] == center).all()


def test_many_rows_are_sampled_in_little_memory_and_that_is_said():
    middles = np.array([[0, 0], [30, 0], [0, 30], [900, 900]])
    groups = np.repeat(range(4), [60_000, 30_000, 9_990, 10])
    data = middles[groups] + np.random.default_rng(0).normal(size=(100_000, 2))
    tracemalloc.start()
    result = kmdesk.cluster(data, 4, method="kmedoids", effort="plain")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300e6
    assert "samples" in result.warnings[0]
    assert result.cost == pytest.approx(cdist(data, result.centers).min(axis=1).sum())
    assert result.cost < 1.005 * cdist(data, middles).min(axis=1).sum()
