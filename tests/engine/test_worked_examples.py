import numpy as np
import pytest

import kmdesk
from kmdesk.engine.kernels.layout import SQUARED
from kmdesk.engine.measure import as_kernel_input, pairwise
from kmdesk.engine.methods.local_search.seeding import Seeds

FOUR = [(10, 10), (20, 10), (40, 30), (50, 40)]
TEN = [(2, 6), (3, 4), (3, 8), (4, 7), (6, 2), (6, 4), (7, 3), (7, 4), (8, 5), (7, 6)]
MANHATTAN_MEDOIDS = {"method": "kmedoids", "metric": "manhattan", "init": [(3, 4), (7, 4)]}


def test_four_points_take_the_textbook_steps():
    seed, *steps = kmdesk.steps(FOUR, 2, init=FOUR[:2], effort="plain")
    assert seed.phase == "seed"
    assert [step.phase for step in steps] == ["assign", "move", "assign", "move", "assign"]
    assert [step.iteration for step in steps] == [0, 1, 1, 2, 2]
    assert [s.cost for s in steps] == pytest.approx([2600, 933.33, 477.78, 150, 150], abs=0.005)
    assert [step.labels.tolist() for step in steps] == [[0, 1, 1, 1]] * 2 + [[0, 0, 1, 1]] * 3
    assert steps[1].centers == pytest.approx(np.array([[10, 10], [36.67, 26.67]]), abs=0.005)
    assert steps[-1].centers.tolist() == [[15, 10], [45, 35]]


def test_ten_points_cost_20_and_refuse_the_swap_to_22():
    options = {**MANHATTAN_MEDOIDS, "medoid_search": "random", "effort": "plain"}
    first_tries = []
    for seed in range(100):
        steps = list(kmdesk.steps(TEN, 2, seed=seed, **options))
        assert steps[1].cost == 20
        first_tries.append(steps[2])
    refusals = [step for step in first_tries if (step.swap.leaving, step.swap.entering) == (7, 6)]
    assert refusals
    for step in refusals:
        assert (step.swap.cost, step.swap.accepted, step.cost) == (22, False, 20)
        assert step.medoids.tolist() == [1, 7]


@pytest.mark.parametrize("search", ["fast", "pam", "alternate", "random"])
def test_ten_points_reach_the_optimum_of_18(search):
    assert kmdesk.cluster(TEN, 2, medoid_search=search, **MANHATTAN_MEDOIDS).cost == 18


def test_draws_fall_on_segments_of_squared_distance():
    points = as_kernel_input(np.array([[3.0], [2.0], [1.0], [0.0]]))
    weights = as_kernel_input(np.ones(4))
    seeds = Seeds(weights, 1, lambda rows: pairwise(points[rows], points, SQUARED), None)
    seeds.add_best_of(np.array([3]))
    assert seeds.draw(np.array([4, 12, 13.5]) / 14).tolist() == [0, 1, 2]


def test_silhouette_of_three_points():
    assert kmdesk.silhouette([0, 0.1, 1], [1, 1, 2]) == pytest.approx([0.9, 0.8889, 0], abs=5e-5)


def test_one_cluster_is_the_mean():
    result = kmdesk.cluster(FOUR, 1)
    assert result.centers.tolist() == [[30, 22.5]]
    assert result.cost == 1675


@pytest.mark.parametrize("init", ["kmeans++", "random", "partition", "farthest"])
@pytest.mark.parametrize("method", ["kmeans", "kmedians", "kmedoids"])
def test_a_cluster_for_every_distinct_row_costs_nothing(method, init):
    rows = np.repeat(np.random.default_rng(0).random((7, 2)), 3, axis=0)
    assert kmdesk.cluster(rows, 7, method=method, init=init, effort="plain").cost == 0
