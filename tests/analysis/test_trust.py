import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import median_abs_deviation

import kmdesk
from kmdesk.analysis.outliers import DEFAULT_THRESHOLD, score_outliers
from kmdesk.analysis.stability import Stability, measure_stability
from kmdesk.engine.methods.kmedians import KMEDIANS
from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Metric
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish

TWO = np.random.default_rng(0).normal(size=(62, 2)) + 30 * (np.arange(62) % 2)[:, None]


def stability(data, weights=None, **choices):
    settings = Settings(**choices)
    space = make_space(data, settings, weights)
    result = finish(search(space, settings))
    return finish(measure_stability(space, settings, result)), result


def outliers(data, k, weights=None):
    return finish(score_outliers(kmdesk.cluster(data, k, weights=weights), weights))


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (TWO, {"weights": np.arange(62) % 5}),
        (TWO, {"method": KMEDIANS}),
        (cdist(TWO, TWO), {"method": KMEDOIDS, "metric": Metric.PRECOMPUTED}),
    ],
)
def test_separate_clusters_always_come_back(data, options):
    assert stability(data, k=2, **options)[0].figures == ("stable (1.00)",) * 2


def test_the_parts_of_a_cut_up_cloud_are_not_stable_but_its_neighbor_is():
    points = np.random.default_rng(1).normal(size=(160, 10))
    points[:10] = points[:10] / 10 + 50
    found, result = stability(points, k=4)
    verdicts = list(found.verdicts)
    assert verdicts.pop(result.labels[0]) == "stable"
    assert set(verdicts) <= {"doubtful", "dissolves"}


def test_verdicts_follow_hennigs_limits():
    verdicts = Stability(np.array([0.75, 0.74, 0.51, 0.5, np.nan])).verdicts
    assert verdicts == ("stable", "doubtful", "doubtful", "dissolves", "untested")


@pytest.mark.parametrize("k", [1, 3])
def test_one_cluster_and_clusters_of_one_are_untested_with_a_reason(k):
    found = stability([0, 1, 5], k=k)[0]
    assert found.figures == ("untested",) * k
    assert found.note


def test_an_outlier_score_is_the_robust_z_of_the_distance_within_its_cluster():
    distances = np.linalg.norm(TWO[::2] - TWO[::2].mean(axis=0), axis=1)
    expected = (distances - np.median(distances)) / median_abs_deviation(distances, scale="normal")
    assert outliers(TWO, 2).scores[::2] == pytest.approx(expected, rel=1e-4, abs=1e-9)


def test_a_row_is_judged_by_the_spread_of_its_own_cluster():
    points = np.random.default_rng(0).uniform(-1, 1, (200, 2))
    points[100:] = points[100:] * 20 + 500
    points[7], points[3] = (6, 0), (0, 4)
    found = outliers(points, 2)
    assert found.beyond(DEFAULT_THRESHOLD).tolist() == [7, 3]
    assert found.beyond(found.scores[3]).tolist() == [7]


def test_under_one_percent_of_a_gaussian_is_flagged():
    points = np.random.default_rng(0).normal(size=(5000, 2))
    assert len(outliers(points, 1).beyond(DEFAULT_THRESHOLD)) < 50


@pytest.mark.parametrize(
    ("data", "k", "words"),
    [([3] * 12, 1, "exactly on"), ([0, 1, 5], 3, "exactly on"), ([0, 1, 5], 2, "single row")],
)
def test_degenerate_clusters_have_no_outliers_and_say_why(data, k, words):
    found = outliers(data, k)
    assert np.isfinite(found.scores).all()
    assert not len(found.beyond(DEFAULT_THRESHOLD))
    assert words in found.note
