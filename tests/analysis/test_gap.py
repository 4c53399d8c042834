"""The figures are those of R 4.2.2 with cluster 2.1.4, after set.seed(1):

clusGap(x, function(x, k) kmeans(x, k, nstart, iter.max = 50), K.max = 6, B, d.power = 2)

with B = 500 and nstart = 25 for iris, and B = 20 and nstart = 60 for the squares.
"""

import numpy as np
import pytest
from sklearn.datasets import load_iris

import kmdesk

# For k = 1 to 6: logW, gap and SE.sim. R's W is half the cost.
R_IRIS = [
    (5.83096, 0.08034, 0.06502),
    (4.33302, 0.59414, 0.04513),
    (3.67442, 0.87663, 0.04312),
    (3.35390, 1.00485, 0.04168),
    (3.14515, 1.04587, 0.03883),
    (2.97144, 1.06583, 0.03792),
]
R_SQUARES = [
    (9.67206, -0.38099, 0.01096),
    (8.56530, -0.27633, 0.00938),
    (5.92701, 1.97481, 0.01187),
    (5.79334, 1.90985, 0.00954),
    (5.63911, 1.84856, 0.00883),
    (5.45688, 1.80345, 0.00858),
]


def three_squares():
    """More rows than a reference set has, so its cost must be scaled."""
    i = np.arange(4500)
    return np.column_stack(
        [i * 0.6180339887 % 1 + 3 * (i % 3), i * 0.4142135624 % 1 + 2 * (i % 3 == 1)]
    )


@pytest.mark.parametrize(
    ("points", "figures"), [(load_iris().data, R_IRIS), (three_squares(), R_SQUARES)]
)
def test_gap_equals_that_of_r_within_its_simulation_error(points, figures):
    scores = kmdesk.choose_k(points, range(1, 7)).scores
    for score, (log_w, gap, error) in zip(scores, figures, strict=True):
        assert np.log(score.cost / 2) == pytest.approx(log_w, abs=1e-3)
        assert score.gap == pytest.approx(gap, abs=1.5 * error)
        assert error / 2.5 < score.gap_se < 2.5 * error


def test_gap_ignores_units_and_origin():
    points = np.random.default_rng(0).normal(size=(40, 2)) * [3, 1]
    plain, moved = (kmdesk.choose_k(each, [1, 2]).scores for each in (points, points * 1e6 + 1e9))
    assert [score.gap for score in moved] == pytest.approx([s.gap for s in plain], abs=1e-6)
