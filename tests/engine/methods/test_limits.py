from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import kmdesk
from kmdesk import InputError
from kmdesk.analysis.stability import measure_stability
from kmdesk.engine.methods.limited.transport import Transport
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish

LIMITED = ("kmeans", "kmedoids")


def lopsided(rows=150, seed=0):
    random = np.random.default_rng(seed)
    return random.normal(size=(rows, 2)) + 8 * (random.random((rows, 2)) < 0.2)


def cheapest_by_linear_programming(costs, amounts, least, most):
    rows, k = costs.shape
    whole = sparse.kron(sparse.eye(rows), np.ones((1, k)))
    held = sparse.kron(np.ones((1, rows)), sparse.eye(k))
    limits = np.repeat([most, -least], k)
    return linprog(costs.ravel(), sparse.vstack([held, -held]), limits, whole, amounts).fun


@pytest.mark.parametrize("seed", range(30))
def test_assignment_is_as_cheap_as_linear_programming_from_any_prices(seed):
    random = np.random.default_rng(seed)
    rows, k = random.integers(8, 90), random.integers(1, 8)
    amounts = random.integers(1, 50, rows).astype(float) if seed % 3 == 0 else np.ones(rows)
    transport = Transport(amounts, k)
    for _ in range(3):
        costs = random.random((rows, k)) * random.random(k)
        costs = np.round(4 * costs) if seed % 2 else costs  # full of ties
        least = max(1, amounts.sum() // k - random.choice([0, 2, 99]))
        most = -(-amounts.sum() // k) + random.choice([0, 2, 99])
        labels = finish(transport.solve(costs, least, most))
        held = transport._shipment.held
        assert held.sum(axis=0).tolist() == amounts.tolist()
        assert least <= held.sum(axis=1).min() <= held.sum(axis=1).max() <= most
        assert held[labels, np.arange(rows)].all()
        best = cheapest_by_linear_programming(costs, amounts, least, most)
        assert (held.T * costs).sum() == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("method", LIMITED)
@pytest.mark.parametrize("seed", range(4))
def test_every_step_keeps_the_limits_and_no_assignment_is_cheaper(method, seed):
    X, weights = lopsided(seed=seed), np.random.default_rng(seed).random(150) + 0.1
    options = {"method": method, "min_size": 25, "max_size": 34, "weights": weights}
    options |= {"restarts": 2, "effort": "plain", "seed": seed}
    steps = [step for step in kmdesk.steps(X, 5, **options) if step.phase != "seed"]
    for before, step in pairwise(steps):
        assert 25 <= np.bincount(step.labels).min() <= np.bincount(step.labels).max() <= 34
        assert step.cost <= before.cost * (1 + 1e-9) or step.start != before.start
    result = kmdesk.cluster(X, 5, **options)
    assert result.labels.tolist() == steps[-1].labels.tolist()
    costs = np.linalg.norm(X[:, None] - result.centers, axis=2) ** (2 if method == "kmeans" else 1)
    costs *= weights[:, None]
    assert result.cost == pytest.approx(costs[np.arange(150), result.labels].sum())
    if method == "kmedoids":
        assert result.labels[result.medoids].tolist() == [0, 1, 2, 3, 4]
        costs[result.medoids] = 1e4 * (1 - np.eye(5))
    assert result.cost == pytest.approx(cheapest_by_linear_programming(costs, np.ones(150), 25, 34))


def test_equal_sizes_on_a_line():
    result = kmdesk.cluster([0, 1, 2, 3, 4, 100], 2, equal_sizes=True)
    assert result.labels.tolist() == [0, 0, 0, 1, 1, 1]
    # The center of the first is nearer to 5, but its neighbor 4 is in the second.
    assert result.predict([[5], [1.2]]).tolist() == [1, 0]


@pytest.mark.parametrize("method", LIMITED)
def test_twins_and_rows_without_weight_are_shared_too(method):
    X, weights = np.repeat([0.0, 1, 2, 9], [20, 1, 1, 1]), np.arange(23) % 2 + (np.arange(23) > 19)
    result = kmdesk.cluster(X, 4, method=method, equal_sizes=True, weights=weights)
    assert sorted(result.sizes) == [5, 6, 6, 6]


def test_medoids_keep_limits_on_a_matrix_and_on_more_rows_than_a_matrix_holds():
    X = lopsided(61)
    matrix = np.abs(X[:, None] - X).sum(axis=2)
    on_matrix = kmdesk.cluster(matrix, 3, method="kmedoids", metric="precomputed", max_size=21)
    assert on_matrix.sizes.max() == 21
    many = kmdesk.cluster(lopsided(6500), 4, method="kmedoids", equal_sizes=True, effort="plain")
    assert many.sizes.tolist() == [1625] * 4


@pytest.mark.parametrize("method", LIMITED)
@pytest.mark.parametrize("seed", range(12))
def test_totals_are_within_five_percent_whenever_they_can_be(method, seed):
    random = np.random.default_rng(seed)
    k, each = random.integers(2, 7), random.choice([2, 4, 30])
    # k heaps of exactly 1, so there is a way, however lumpy.
    amounts = random.permutation(np.append(random.dirichlet(np.full(each, 0.5), k), [0, 0]))
    X = lopsided(len(amounts), seed)
    result = kmdesk.cluster(X, k, method=method, balance=amounts, effort="plain", seed=seed)
    assert np.abs(np.bincount(result.labels, amounts) - 1).max() <= 0.05
    assert result.predict(X).tolist() == result.labels.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_size": 40}, "4 × 40 = 160 rows, but there are only 150.* 37 or less, or k to 3"),
        ({"max_size": 30}, "4 × 30 = 120 rows, but there are 150.* 38 or more, or k to 5"),
        ({"min_size": 30, "max_size": 20}, "more than the largest"),
        ({"equal_sizes": "yes"}, "True or False"),
        ({"balance": [251] + [1] * 149}, "400 / 4 = 100.*up to 105.*has 251"),
        ({"balance": [1] * 5 + [0] * 145}, "No way was found"),
        ({"balance": [1] * 149}, "one amount for each row"),
        ({"balance": [-1] + [1] * 149}, "0 or more"),
        ({"balance": [1] * 150, "equal_sizes": True}, "not both"),
        ({"method": "ward", "min_size": 5}, "cannot keep to min_size.*kmeans or kmedoids"),
        ({"method": "hdbscan", "max_size": 90}, "cannot keep to max_size"),
        ({"method": "gmm", "balance": [1] * 150}, "cannot balance"),
        ({"method": "kmedians", "equal_sizes": True}, "cannot keep to equal_sizes"),
    ],
)
def test_what_cannot_be_met_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        kmdesk.cluster(lopsided(), 4, **options)


def test_auto_keeps_limits_and_moves_k_to_where_they_can_be_met():
    result = kmdesk.cluster(lopsided(), method="auto", max_size=20)
    assert (result.method, result.k) == ("kmeans", 8)  # 7 clusters hold 140
    assert result.sizes.max() <= 20
    assert result.decision.structure != "clear"
    assert np.ptp(kmdesk.Clusterer(3, equal_sizes=True).fit(lopsided()).result_.sizes) == 0


def test_choosing_k_leaves_out_where_limits_cannot_be_met():
    advice = kmdesk.choose_k(lopsided(), range(1, 7), min_size=30, max_size=60, effort="plain")
    assert [score.k for score in advice.scores] == [3, 4, 5]
    assert "cannot be met at k = 1, 2 and 6" in " ".join(advice.warnings)


@pytest.mark.parametrize("limits", [{"min_size": 30, "max_size": 30}, {"balanced": True}])
def test_stability_scales_the_limits_to_each_resample(limits):
    X = np.random.default_rng(0).normal(size=(90, 2)) + np.repeat([0, 30, 60], 30)[:, None]
    settings = Settings(k=3, trials=2, **limits)
    space = make_space(X, settings, amounts=np.ones(90))
    result = kmdesk.cluster(X, 3)
    assert finish(measure_stability(space, settings, result)).overlaps.min() > 0.75


def test_limits_pass_only_to_methods_that_keep_them():
    settings = Settings(min_size=5, equal_sizes=True)
    assert settings.with_method(METHODS["kmedoids"]).equal_sizes
    assert not settings.with_method(METHODS["hdbscan"]).is_limited
