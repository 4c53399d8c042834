import numpy as np
import pytest
from scipy.stats import norm

import kmdesk
from kmdesk.analysis.scores import Score, bic, picks_of, sharp_knees
from kmdesk.engine.settings import Settings, make_space

POINTS = np.random.default_rng(0).normal(size=(30, 2)) + 6 * (np.arange(30) % 3 == 0)[:, None]


def scores_of(costs, gaps=None):
    gaps = gaps or [None] * len(costs)
    pairs = enumerate(zip(costs, gaps, strict=True), 1)
    return [
        Score(k, cost, None, gap, gap if gap is None else 0.05, None) for k, (cost, gap) in pairs
    ]


def test_bic_is_that_of_round_gaussians_with_one_variance():
    result = kmdesk.cluster(POINTS, 2)
    densities = norm.logpdf(POINTS, result.centers[result.labels], np.sqrt(result.cost / 60))
    likelihood = densities.sum() + np.log(result.sizes / 30)[result.labels].sum()
    expected = (4 + 1 + 1) * np.log(30) - 2 * likelihood
    assert bic(make_space(POINTS, Settings()), result) == pytest.approx(expected)


def test_bic_counts_whole_weights_as_repeated_rows():
    counts = np.arange(30) % 4 + 1
    repeated = np.repeat(POINTS, counts, axis=0)
    weighted = bic(
        make_space(POINTS, Settings(), counts), kmdesk.cluster(POINTS, 2, weights=counts)
    )
    expected = bic(make_space(repeated, Settings()), kmdesk.cluster(repeated, 2))
    assert weighted == pytest.approx(expected)


@pytest.mark.parametrize("power", [0.1, 1, 2])
def test_a_cost_that_falls_as_a_power_of_k_has_no_elbow(power):
    assert picks_of(scores_of([k**-power for k in range(1, 11)])).elbow is None


def test_the_elbow_is_where_the_steep_fall_ends_not_where_it_begins():
    assert picks_of(scores_of([1000, 400, 150, 20, 18, 16.5, 15])).elbow == 4


def test_groups_of_clusters_have_two_knees():
    assert set(sharp_knees(scores_of([1e5, 100, 60, 10, 9, 8.2, 7.6]))) == {2, 4}


def test_a_gentle_bend_is_an_elbow_only_if_the_gap_rises_there():
    costs = [2**2.5 / 2**1.7, *(k**-1.7 for k in range(2, 8))]
    assert picks_of(scores_of(costs, [0] + [0.5] * 6)).elbow == 2
    assert picks_of(scores_of(costs, [0] + [0.1] * 6)).elbow is None


def test_the_gap_picks_the_least_k_within_an_error_of_its_peak_despite_an_early_dip():
    assert picks_of(scores_of([1] * 6, [0.3, 0.2, 0.5, 0.97, 1.0, 0.9])).gap == 4


def test_a_score_reads_by_key_and_by_attribute():
    score = Score(2, 5.0, 0.5, None, None, 7.0)
    assert list(score) == ["k", "cost", "silhouette", "gap", "gap_se", "bic"]
    assert score["cost"] == score.cost == 5


def test_bic_is_left_out_of_auto_because_its_methods_differ():
    found = kmdesk.choose_k(POINTS, range(1, 4), method="auto")
    assert "each k may get another method" in found.left_out["bic"]
