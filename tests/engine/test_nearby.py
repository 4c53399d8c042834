import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from kmdesk.engine.nearby.neighbors import kd_tree, neighbors_among, neighbors_of_all
from kmdesk.engine.nearby.spanning import spanning_tree
from kmdesk.jobs import finish

SHAPES = [(1, 2), (2, 1), (16, 3), (17, 2), (33, 1), (500, 2), (300, 40)]


def points_of(shape, tied):
    rng = np.random.default_rng(shape)
    return rng.integers(4, size=shape).astype(float) if tied else rng.normal(size=shape)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_neighbors_are_the_nearest_other_rows(shape, tied):
    points = points_of(shape, tied)
    between = cdist(points, points) + np.diag(np.full(len(points), np.inf))
    rows, distances = finish(neighbors_of_all(points, 7))
    assert distances == pytest.approx(np.sort(between)[:, : min(7, len(points) - 1)])
    assert np.take_along_axis(between, rows, 1) == pytest.approx(distances)
    assert all(len(set(own)) == len(own) for own in rows.tolist())


def test_a_gap_in_a_query_matches_every_row():
    rng = np.random.default_rng(0)
    points, queries = rng.normal(size=(400, 3)), rng.normal(size=(90, 3))
    queries[rng.random(queries.shape) < 0.3] = np.nan
    between = np.sqrt(np.nansum((queries[:, None] - points) ** 2, axis=2))
    found = finish(neighbors_among(finish(kd_tree(points)), queries, 2))
    assert found.distances == pytest.approx(np.sort(between)[:, :2])


@pytest.mark.parametrize("neighbors", [1, 6])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_spanning_tree_is_as_short_as_scipys(shape, tied, neighbors):
    points = points_of(shape, tied)
    between = cdist(points, points)
    cores = np.sort(between)[:, min(neighbors, len(points)) - 1]
    between = np.maximum(between, np.maximum.outer(cores, cores))
    ends, lengths = finish(spanning_tree(points, neighbors))
    # To SciPy a length of 0 is no edge.
    assert lengths + 1 == pytest.approx(np.sort(minimum_spanning_tree(between + 1).data))
    assert between[tuple(ends.T)] == pytest.approx(lengths)
    chosen = np.zeros_like(between)
    chosen[tuple(ends.T)] = 1
    assert minimum_spanning_tree(chosen).nnz == len(points) - 1
