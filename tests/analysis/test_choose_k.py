import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_score

import kmdesk
from benchmarks.known_k import blobs, gaussian, nested

# Three groups that are apart in place and in direction.
THREE = np.tile([[10, 0], [0, 10], [-8, -8]], (25, 1)) + np.random.default_rng(0).normal(
    size=(75, 2)
)
TO_FOUR = range(1, 5)


@pytest.mark.parametrize(
    ("name", "k"),
    [
        ("points/s1.csv", 15),
        ("points/s3.csv", 15),
        ("points/a1.csv", 20),
        ("points/unbalance.csv", 8),
        ("tables/faithful.csv", 2),
    ],
)
def test_public_sets_get_their_true_k(shared_data, name, k):
    points = np.genfromtxt(shared_data / name, delimiter=",", skip_header=1)[:, -2:]
    assert kmdesk.choose_k(points, [2, k - 1, k, k + 1]).best == k


@pytest.mark.parametrize(("dimensions", "k"), [(2, 5), (3, 2), (8, 4), (20, 3)])
def test_separate_blobs_are_counted_clearly(dimensions, k):
    points = blobs(np.random.default_rng(dimensions), 600, dimensions, k)
    found = kmdesk.choose_k(points, range(1, k + 3), seed=k)
    assert (found.best, found.confidence, found.try_larger) == (k, "clear", False)


@pytest.mark.parametrize("dimensions", [2, 10])
@pytest.mark.parametrize("stretch", [None, 1, 10], ids=["uniform", "round", "stretched"])
def test_noise_and_one_gaussian_have_no_structure(stretch, dimensions):
    random, shape = np.random.default_rng(dimensions), (520, dimensions)
    points = gaussian(random, *shape, stretch) if stretch else random.random(shape)
    found = kmdesk.choose_k(points, range(2, 5))
    assert found.best == 1
    assert "no cluster structure" in found.reason


@pytest.mark.parametrize(("rows", "dimensions"), [(600, 2), (150, 20)])
def test_clusters_within_groups_are_found_and_the_groups_are_the_runner_up(rows, dimensions):
    found = kmdesk.choose_k(nested(np.random.default_rng(0), rows, dimensions, 4), range(1, 7))
    assert (found.best, found.runner_up) == (4, 2)
    assert "runner-up is 2" in found.reason


@pytest.mark.parametrize(
    "options",
    [
        {"metric": "cosine"},
        {"metric": "mahalanobis"},
        {"method": "kmedians"},
        {"weights": np.linspace(0, 2, 75)},
        *(
            {"method": "kmedoids", "metric": metric}
            for metric in ("euclidean", "manhattan", "chebyshev", "cosine", "mahalanobis", "gower")
        ),
    ],
    ids=lambda options: "-".join(v if isinstance(v, str) else k for k, v in options.items()),
)
def test_every_method_and_metric_finds_three_groups_at_the_cost_of_a_run(options):
    options = options | {"effort": "plain"}
    found = kmdesk.choose_k(THREE, [2, 3, 4], **options)
    assert found.best == 3
    assert found.scores[1].cost == kmdesk.cluster(THREE, 3, **options).cost
    assert found.scores[1].gap > 0
    assert (found.scores[1].bic is None) == ("bic" in found.left_out)


@pytest.mark.parametrize("metric", ["hamming", "jaccard"])
def test_three_patterns_of_yes_and_no(metric):
    flips = np.random.default_rng(0).random((90, 24)) < 0.06
    answers = np.tile(np.repeat(np.eye(3, dtype=bool), 8, axis=1), (30, 1)) ^ flips
    assert kmdesk.choose_k(answers, [2, 3, 4], method="kmedoids", metric=metric).best == 3


@pytest.mark.parametrize(
    ("data", "metric"),
    [(cdist(THREE, THREE), "precomputed"), (THREE, lambda a, b: math.dist(a, b))],
)
def test_bare_distances_leave_out_the_gap_and_bic_and_say_why(data, metric):
    found = kmdesk.choose_k(data, TO_FOUR, method="kmedoids", metric=metric)
    assert found.best == 3
    assert all("is left out: " in found.left_out[score] for score in ("gap", "bic"))
    assert {(score.gap, score.gap_se, score.bic) for score in found.scores} == {(None,) * 3}
    expected = silhouette_score(THREE, np.arange(75) % 3)
    assert found.scores[2].silhouette == pytest.approx(expected)


@pytest.mark.parametrize(("ks", "larger"), [([1], True), ([1, 2], True), ([4, 5], False)])
def test_a_range_that_misses_the_groups_is_doubted_and_told_of_them(ks, larger):
    found = kmdesk.choose_k(THREE, ks)
    assert (found.confidence, found.try_larger) == ("weak", larger)
    assert "finds 3 clusters" in found.reason
    assert found.best in ks


@pytest.mark.parametrize("ks", [[1, 2, 3], [3, 4]])
def test_the_end_of_the_range_is_no_doubt_since_the_assessment_looks_past_it(ks):
    found = kmdesk.choose_k(THREE, ks)
    assert (found.best, found.confidence, found.try_larger) == (3, "clear", False)


def test_a_stray_row_does_not_add_to_k():
    points = np.vstack([THREE[:3].repeat(20, axis=0) + THREE[:60, ::-1] % 1, [[15, 0]]])
    assert kmdesk.choose_k(points, range(2, 7)).best == 3


def test_a_cluster_that_is_one_far_row_is_pointed_out():
    found = kmdesk.choose_k(np.vstack([THREE, [[600, 600]]]), range(3, 7))
    assert (found.best, found.confidence) == (3, "weak")
    assert "may be outliers" in found.reason


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[1, 2]], "only one row"),
        ([[1, 2]] * 20, "identical"),
        ([[0], [1]], "only 2 rows"),
        ([[0, 0], [1, 0], [0, 3]], "only 3 rows"),
    ],
)
def test_too_little_data_is_explained(rows, words):
    found = kmdesk.choose_k(rows)
    assert found.best == 1
    assert words in found.reason
    assert f"stops at k = {len(found.scores)}" in found.warnings[0]


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 1)), min_size=1, max_size=9),
    st.sampled_from(["kmeans", "kmedians", "kmedoids"]),
    st.sampled_from([1e-120, 1.0, 1e120]),
)
def test_a_score_is_finite_or_undefined(rows, method, unit):
    found = kmdesk.choose_k(np.array(rows) * unit, TO_FOUR, method=method, effort="plain")
    values = [value for score in found.scores for value in score.values() if value is not None]
    assert np.isfinite(values).all()
    assert 1 <= found.best <= len(set(rows))


@pytest.mark.parametrize("ks", [5, [], [0, 1], [2.5], "23", range(1, 10**9), [80]])
def test_a_bad_range_is_refused(ks):
    with pytest.raises(kmdesk.InputError, match=r"Give|Choose"):
        kmdesk.choose_k(THREE, ks)


def test_given_centers_are_refused():
    with pytest.raises(kmdesk.InputError, match="only one k"):
        kmdesk.choose_k(THREE, init=THREE[:3])


def test_the_number_of_threads_changes_no_score(monkeypatch):
    scores = []
    for threads in "12":
        monkeypatch.setenv("KMDESK_THREADS", threads)
        scores.append([dict(score) for score in kmdesk.choose_k(THREE, [2, 4]).scores])
    assert scores[0] == scores[1]


@pytest.mark.parametrize("seed", range(4))
def test_distances_that_are_not_straight_make_no_groups_of_noise_and_split_none(seed):
    random = np.random.default_rng(seed)
    noise = random.random((150, 2 + seed))
    squares = np.tile([[0, 0], [20, 0], [10, 18]], (20, 1)) + random.random((60, 2))
    for rows, k in ((noise, 1), (squares, 3)):
        blocks = cdist(rows, rows, "cityblock")
        for data, metric in ((rows, "manhattan"), (rows, "gower"), (blocks, "precomputed")):
            options = {"method": "kmedoids", "metric": metric, "effort": "plain"}
            assert kmdesk.choose_k(data, TO_FOUR, **options).best == k, metric
