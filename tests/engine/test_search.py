"""What holds for every method, start and effort."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import kmdesk
from tests.engine import textbook
from tests.engine.textbook import blobs

SEEDS = st.integers(0, 10_000)
METHODS = ["kmeans", "kmedians", "kmedoids"]
METRIC = {**textbook.METRIC, "kmedoids": "euclidean"}
SEARCHES = st.fixed_dictionaries(
    {
        "method": st.sampled_from(METHODS),
        "init": st.sampled_from(["kmeans++", "random", "partition", "farthest"]),
        "medoid_search": st.sampled_from(["fast", "pam", "alternate", "random"]),
        "effort": st.sampled_from(["plain", "plain", "normal"]),
        "seed": SEEDS,
    }
)


@given(SEARCHES, st.integers(1, 6))
def test_cost_never_rises_and_belongs_to_each_snapshot(options, k):
    rng = np.random.default_rng(options["seed"])
    data, weights = blobs(60, 3, 5, options["seed"], spread=2), rng.uniform(0.1, 3, 60)
    steps = list(kmdesk.steps(data, k, weights=weights, **options))
    for step in steps:
        costs = cdist(data, step.centers, METRIC[options["method"]])[np.arange(60), step.labels]
        assert step.cost == pytest.approx(costs @ weights, rel=1e-10)
    assert all(later.cost <= earlier.cost for earlier, later in pairwise(steps))


@given(SEARCHES, st.integers(1, 3))
def test_last_snapshot_is_the_result_to_the_bit(options, restarts):
    data = blobs(50, 2, 6, options["seed"])
    *_, last = kmdesk.steps(data, 3, restarts=restarts, **options)
    result = kmdesk.cluster(data, 3, restarts=restarts, **options)
    assert (last.cost, last.iteration) == (result.cost, result.iterations)
    assert (last.labels == result.labels).all()
    assert (last.centers == result.centers).all()


@given(SEARCHES, st.integers(1, 9), st.sampled_from([1, 2, 300]))
def test_duplicates_and_ties_leave_no_empty_or_twin_cluster(options, k, max_iter):
    data = np.random.default_rng(options["seed"]).integers(0, 3, (30, 2))
    k = min(k, len(np.unique(data, axis=0)))
    result = kmdesk.cluster(data, k, max_iter=max_iter, **options)
    costs = cdist(data, result.centers, METRIC[options["method"]])
    assert result.sizes.all()
    assert len(np.unique(result.centers.round(9), axis=0)) == k
    assert result.cost == pytest.approx(costs.min(axis=1).sum())


@pytest.mark.parametrize("max_iter", [1, 300])
@pytest.mark.parametrize("method", METHODS)
def test_identical_or_distant_starts_still_fill_every_cluster(method, max_iter):
    data = blobs(100, 2, 4, seed=0)
    for start in (np.zeros((6, 2)), np.full((6, 2), 1e12) + np.arange(6)[:, None]):
        options = {"method": method, "init": start, "effort": "plain", "max_iter": max_iter}
        result = kmdesk.cluster(data, 6, **options)
        assert result.sizes.all()
        assert len(np.unique(result.centers, axis=0)) == 6


@given(SEEDS, st.sampled_from(["kmeans", "kmedians"]), st.sampled_from(["kmeans++", "random"]))
def test_integer_weights_equal_repeated_rows(seed, method, init):
    data, counts = blobs(40, 2, 4, seed), np.random.default_rng(seed).integers(0, 4, 40)
    options = {"method": method, "init": init, "effort": "plain", "seed": seed}
    weighted = kmdesk.cluster(data, 3, weights=counts, **options)
    repeated = kmdesk.cluster(np.repeat(data, counts, axis=0), 3, **options)
    assert weighted.centers == pytest.approx(repeated.centers)
    assert weighted.cost == pytest.approx(repeated.cost)


@pytest.mark.parametrize(
    "options",
    [
        {"metric": "cosine"},
        {"metric": "mahalanobis"},
        {"method": "kmedoids"},
        {"method": "kmedoids", "metric": "gower"},
    ],
)
def test_integer_weights_equal_repeated_rows_under_other_metrics(options):
    data, counts = blobs(40, 3, 3, seed=1), np.random.default_rng(1).integers(0, 4, 40)
    weighted = kmdesk.cluster(data, 3, weights=counts, **options)
    repeated = kmdesk.cluster(np.repeat(data, counts, axis=0), 3, **options)
    assert weighted.cost == pytest.approx(repeated.cost)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", METHODS)
def test_tiny_cases_reach_the_brute_force_optimum(method, seed):
    data = np.random.default_rng(seed).random((7, 2))
    result = kmdesk.cluster(data, 3, method=method, effort="thorough", seed=seed)
    assert result.cost == pytest.approx(textbook.best_cost(data, 3, method))


@pytest.mark.parametrize("method", METHODS)
def test_normal_effort_escapes_a_minimum_that_plain_stays_in(method):
    data = np.array([0, 1, 2, 3, 100, 101, 200, 201]).reshape(-1, 1)
    options = {"method": method, "init": [[0], [3], [101]], "medoid_search": "alternate"}
    assert kmdesk.cluster(data, 3, effort="plain", **options).cost > 100
    *_, last = kmdesk.steps(data, 3, **options)
    assert (last.phase, last.cost) == ("improve", 6)


def test_a_few_distant_rows_among_many_get_their_cluster():
    rng = np.random.default_rng(0)
    data = np.vstack([blobs(60_000, 2, 5, seed=2, spread=0.3), rng.normal(400, 1, (3, 2))])
    result = kmdesk.cluster(data, 6, init="random")
    assert result.centers[result.labels[-1]] == pytest.approx(data[-3:].mean(axis=0))


def test_restarts_report_every_start_and_keep_the_best():
    data = blobs(300, 2, 12, seed=3, spread=0.3)
    options = {"init": "random", "effort": "plain", "restarts": 5}
    result = kmdesk.cluster(data, 12, **options)
    *steps, closing = kmdesk.steps(data, 12, **options)
    assert result.start_costs == tuple({step.start: step.cost for step in steps}.values())
    assert len(set(result.start_costs)) > 1
    assert result.cost == min(result.start_costs) == result.start_costs[closing.start]


def test_equal_clusterings_get_equal_numbers_whatever_the_seed():
    data = [50, 51, 0, 1, 100, 101]
    for seed in range(5):
        assert kmdesk.cluster(data, 3, seed=seed).labels.tolist() == [0, 0, 1, 1, 2, 2]


def test_snapshots_never_change():
    kept = [(s, s.labels.copy(), s.centers.copy()) for s in kmdesk.steps(blobs(200, 2, 9, 4), 5)]
    for step, labels, centers in kept:
        assert (step.labels == labels).all()
        assert (step.centers == centers).all()
        assert not step.labels.flags.writeable
        assert not step.centers.flags.writeable


@pytest.mark.parametrize("method", METHODS)
def test_the_number_of_cores_changes_no_bit(method, monkeypatch):
    data, results = blobs(60_000, 5, 6, seed=5, spread=3), []
    effort = "plain" if method == "kmedoids" else "normal"
    for threads in ("1", "3"):
        monkeypatch.setenv("KMDESK_THREADS", threads)
        results.append(kmdesk.cluster(data, 8, method=method, effort=effort))
    one, three = results
    assert one.cost == three.cost
    assert (one.centers == three.centers).all()
    assert (one.labels == three.labels).all()


def test_no_trial_is_made_when_every_direction_has_its_own_cluster():
    # Under cosine the cost is then rounding, not 0, and trials could lower it for ever.
    data = np.random.default_rng(0).normal(size=(30, 13))
    steps = list(kmdesk.steps(data, 30, metric="cosine"))
    assert [step.phase for step in steps].count("improve") == 1  # the closing step
    assert steps[-1].cost == pytest.approx(0, abs=1e-20)


@pytest.mark.parametrize("options", [{"method": "ward"}, {"equal_sizes": True}])
def test_changing_the_data_afterwards_changes_no_prediction(options):
    data = np.array([[0.0], [1.0], [10.0], [11.0]])
    result = kmdesk.cluster(data, 2, **options)
    data[:] = data[::-1]
    assert result.predict([[0.5], [10.5]]).tolist() == [0, 1]
