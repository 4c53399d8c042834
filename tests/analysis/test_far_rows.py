import numpy as np
import pytest
from sklearn.datasets import make_circles

import kmdesk
from kmdesk.analysis.far_rows import far_from_medoids, far_from_rows
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish


def far(X, new, k, method="kmeans"):
    result, new = kmdesk.cluster(X, k, method=method), np.array(new, float)
    return finish(far_from_rows(make_space(X, Settings()), result, new, result.assign(new)[0]))


def blobs(seed, rows, columns):
    values = np.random.default_rng(seed).normal(size=(rows, columns))
    values[::2, 0] += 30
    return values


@pytest.mark.parametrize("method", METHODS)
def test_rows_between_and_beyond_the_clusters_are_far(method):
    new = [[0, 0], [31, 1], [15, 0], [0, 9], [np.nan, 0], [np.nan, 9]]
    assert far(blobs(0, 300, 2), new, 2, method).tolist() == [0, 0, 1, 1, 0, 1]


@pytest.mark.parametrize(("rows", "columns"), [(100, 2), (3000, 1), (3000, 2), (600, 20)])
def test_rows_like_the_clustered_ones_are_seldom_far(rows, columns):
    X, new = blobs(0, rows, columns), blobs(1, 5000, columns)
    assert far(X, new, 2).mean() < 0.01
    new[:, 0] = 15
    assert far(X, new, 2).all()


def test_the_middle_of_a_ring_is_far_from_it():
    X = make_circles(600, factor=0.6, noise=0.01, random_state=0)[0]
    assert far(X, [[0, 0], [0.6, 0], [0, np.nan]], 2, "single").tolist() == [1, 0, 0]


def test_a_stray_row_among_the_clustered_ones_is_far_too():
    X = np.vstack([blobs(0, 300, 2), [[0, 12]]])
    assert far(X, X[-1:], 2).all()


def test_with_distances_alone_the_medoids_decide():
    line = np.r_[0:21, 100:121.0]
    result = kmdesk.cluster(abs(line - line[:, None]), 2, method="kmedoids", metric="precomputed")
    to_medoids = abs(np.array([[21], [60], [99]]) - line[result.medoids])
    assert far_from_medoids(result, to_medoids).tolist() == [0, 1, 0]
