import numpy as np
import pytest
import scipy.sparse

import kmdesk

ROWS = [[0, 1], [1, 1], [5, 2], [6, 3]]
MATRIX = {"method": "kmedoids", "metric": "precomputed"}

REFUSALS = [
    ([[0, 1], [np.nan, 2]], {}, r"X\[1, 0\] is a missing value \(NaN\)"),
    ([[0, 1], [None, 2]], {}, "missing value"),
    ([[0, -np.inf], [1, 2]], {}, r"X\[0, 1\] is an infinite value"),
    ([], {}, "no rows"),
    (np.empty((4, 0)), {}, "no columns"),
    ([[1, 2], [3]], {}, "differ in length"),
    ([["a", "b"], ["c", "d"]], {}, "not a number"),
    ([1j, 2j], {}, "complex"),
    (np.zeros((2, 2, 2)), {}, "3 dimensions"),
    (7, {}, "0 dimensions"),
    (scipy.sparse.eye(3), {}, "sparse"),
    (np.ma.masked_equal([1, 2, 3], 2), {}, "masked"),
    (np.array(["2020", "NaT"], "datetime64[s]"), {}, "missing times"),
    ([0, 1e200, 3e200, 7e200], {}, "too large"),
    ([0, 1, 1.7e308, -1.7e308], {}, "too large"),
    (ROWS, {"weights": [1, -1, 1, 1]}, "index 1 is negative"),
    (ROWS, {"weights": [1, np.nan, 1, 1]}, "NaN"),
    (ROWS, {"weights": [0, 0, 0, 0]}, "All weights are zero"),
    (ROWS, {"weights": [1, 1]}, "one weight for each row"),
    (ROWS, {"weights": [0, 0, 0, 1]}, "only 1 distinct row with a weight"),
    ([[1, 1], [0, 0], [2, 1]], {"metric": "cosine"}, "index 1 is all zeros"),
    ([[1, 1], [2, 2], [0.3, 0.3]], {"metric": "cosine"}, "only 1 distinct direction"),
    (ROWS, {"metric": "cosine", "init": [[0, 0], [1, 1]]}, "zero vector"),
    (ROWS, MATRIX, "must be square"),
    ([[0, -1], [-1, 0]], MATRIX, "negative entry"),
    ([[1, 0.2], [0.2, 1]], MATRIX, "diagonal"),
    (ROWS, {"metric": "manhattan"}, "k-means cannot use the manhattan metric"),
    (ROWS, {"method": "kmedians", "metric": "cosine"}, "k-medians cannot use"),
    (ROWS, {"metric": lambda a, b: 1}, "cannot use a metric function"),
    (ROWS, {"method": "kmedoids", "metric": lambda a, b: -1}, "negative distance"),
    (ROWS, {"method": "kmedoids", "metric": lambda a, b: np.nan}, "returned nan"),
    (ROWS, {"method": "kmedoids", "metric": lambda a, b: a - b}, "did not return a number"),
    (ROWS, {"method": "kmedoids", "metric": lambda a, b: 0}, "only 1 distinct row"),
    (ROWS, {"method": "dbscan"}, "kmeans, kmedians, kmedoids"),
    (ROWS, {"metric": "taxi"}, "euclidean, manhattan"),
    (ROWS, {"effort": "max"}, "plain, normal, thorough"),
    (ROWS, {"init": [[0, 0]]}, "exactly k"),
    (ROWS, {"init": [[0], [1]]}, "1 columns, but the data has 2"),
    (ROWS, {"init": [[0, np.nan], [1, 1]]}, "missing value"),
    (ROWS, {"exponent": -1}, "exponent is -1"),
    (ROWS, {"tol": np.nan}, "tol is nan"),
    (ROWS, {"restarts": 0}, "restarts is 0"),
    (ROWS, {"max_iter": 1.5}, "max_iter is 1.5"),
    (ROWS, {"seed": -1}, "seed is -1"),
]


@pytest.mark.parametrize(("data", "options", "message"), REFUSALS)
def test_bad_input_names_its_cause(data, options, message):
    with pytest.raises(kmdesk.InputError, match=message):
        kmdesk.cluster(data, 2, **options)


@pytest.mark.parametrize("k", [0, -1, 2.5, "3", None, True])
def test_k_must_be_a_positive_whole_number(k):
    with pytest.raises(kmdesk.InputError, match="whole number of 1 or more"):
        kmdesk.cluster(ROWS, k)


@pytest.mark.parametrize("k", [4, 10**12])
@pytest.mark.parametrize("method", ["kmeans", "kmedians", "kmedoids"])
def test_impossible_k_names_the_largest_possible(method, k):
    data = [0.0, -0.0] * 5000 + [1, 2]
    with pytest.raises(kmdesk.InputError, match=r"only 3 distinct rows\. Choose k of 3 or less"):
        kmdesk.cluster(data, k, method=method)


def test_steps_refuses_before_it_is_iterated():
    with pytest.raises(kmdesk.InputError):
        kmdesk.steps(ROWS, 5)


def test_singular_covariance_is_clustered_in_the_directions_that_vary():
    data = np.random.default_rng(0).normal(size=(60, 2))
    redundant = np.column_stack([data, data @ [2, -1], np.full(60, 7)])
    expected = kmdesk.cluster(data, 3, metric="mahalanobis")
    result = kmdesk.cluster(redundant, 3, metric="mahalanobis")
    assert (result.labels == expected.labels).all()
    assert result.cost == pytest.approx(expected.cost)
    assert result.centers[:, 2] == pytest.approx(expected.centers @ [2, -1])


def test_opposite_directions_in_one_cluster_still_have_a_unit_center():
    result = kmdesk.cluster([[1, 0], [-1, 0]], 1, metric="cosine")
    assert (np.linalg.norm(result.centers), result.cost) == (1, 4)
