import math

import numpy as np
import pytest

import kmdesk

LINE = np.array([0.0, 1.0, 3.0, 7.0])
METHODS = ["kmeans", "kmedians", "kmedoids"]


def seed_steps(rows, k, **options):
    steps = kmdesk.steps(rows, k, effort="plain", **options)
    return [step for step in steps if step.phase == "seed"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("exponent", [0, 0.5, 1, 2, 7])
def test_chance_is_weight_times_distance_to_the_exponent(method, exponent):
    weights = np.array([1, 2, 0.5, 3])
    first = seed_steps(LINE, 2, method=method, exponent=exponent, weights=weights)[0]
    distances = np.abs(LINE - first.centers[0, 0])
    expected = weights * np.where(distances > 0, distances**exponent, 0)
    assert first.chances == pytest.approx(expected / expected.sum())


def test_draws_follow_the_chances():
    weights = [1e9, 9, 1, 0.1]  # The first draw is 0; then the segments are 9, 9 and 4.9 long.
    seconds = [seed_steps(LINE, 2, weights=weights, seed=s)[1].centers[1, 0] for s in range(600)]
    shares = [seconds.count(row) / 600 for row in LINE[1:]]
    assert shares == pytest.approx(np.array([9, 9, 4.9]) / 22.9, abs=0.06)


@pytest.mark.parametrize("options", [{"init": "farthest"}, {"exponent": math.inf}])
def test_farthest_first_takes_the_farthest_row(options):
    seeds = seed_steps(LINE, 3, weights=[1e9, 1, 1, 1], **options)
    assert seeds[-1].centers.ravel().tolist() == [0, 7, 3]


def test_a_huge_exponent_does_not_overflow():
    seeds = seed_steps(LINE * 1e9, 2, weights=[1e9, 1, 1, 1], exponent=5000)
    assert seeds[-1].centers.ravel().tolist() == [0, 7e9]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("init", ["kmeans++", "random", "partition", "farthest"])
def test_no_start_is_swayed_by_rows_without_weight(method, init):
    rows, weights = [0, 1, 2, 3, *range(1000, 1020)], [1] * 4 + [0] * 20
    for seed in range(10):
        steps = kmdesk.steps(rows, 3, method=method, init=init, weights=weights, seed=seed)
        assert all(step.centers.max() <= 3 for step in steps)


def test_random_partition_starts_near_the_mean():
    rows = np.random.default_rng(0).uniform(0, 100, (4000, 2))
    (start,) = seed_steps(rows, 4, init="partition")
    assert np.abs(start.centers - 50).max() < 4  # The standard error is 0.9.


@pytest.mark.parametrize("method", METHODS)
def test_given_centers_keep_their_order(method):
    result = kmdesk.cluster([0, 1, 2, 50, 51, 52], 2, method=method, init=[[60], [-5]])
    assert result.centers.ravel().tolist() == [51, 1]
