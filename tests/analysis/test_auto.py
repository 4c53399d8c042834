import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits, make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score

import kmdesk
from benchmarks import made_shapes
from kmdesk.analysis.assessment.plan import plan_for
from kmdesk.analysis.assessment.ranking import assess
from kmdesk.analysis.assessment.run import carry_out
from kmdesk.engine.methods.auto import AUTO
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish

MOONS, MOON_LABELS = make_moons(400, noise=0.05, random_state=0)
CORNERS = [(0, 0), (10, 0), (0, 10), (10, 10)]


def auto(rows, k=None, **options):
    return kmdesk.cluster(rows, k, method="auto", **options)


@pytest.mark.parametrize("k", [None, 2])
@pytest.mark.parametrize(
    ("rows", "labels"),
    [(MOONS, MOON_LABELS), make_circles(500, noise=0.04, factor=0.5, random_state=1)],
)
def test_shapes_are_found_with_and_without_k(rows, labels, k):
    found = auto(rows, k)
    assert adjusted_rand_score(labels, found.labels) == 1
    assert (found.decision.structure, found.decision.k) == ("clear", 2)
    assert found.method == found.decision.method != "kmeans"
    assert np.array_equal(found.predict(rows + 1e-6), found.labels)
    assert found.predict([(1e3, 1e3)])[0] >= 0


def test_round_clusters_get_exactly_what_kmeans_gives():
    rows = make_blobs(400, centers=CORNERS, random_state=2)[0]
    found = auto(rows)
    assert (found.method, found.k, found.decision.structure) == ("kmeans", 4, "clear")
    assert np.array_equal(found.labels, kmdesk.cluster(rows, 4).labels)


def test_many_touching_clusters_are_counted():
    grid = [(4.5 * x, 4.5 * y) for x in range(6) for y in range(5)]
    assert auto(make_blobs(1800, centers=grid, random_state=3)[0]).k == 30


def test_crossing_ellipses_get_a_mixture():
    random = np.random.default_rng(4)
    rows = np.vstack([random.normal(0, spread, (300, 2)) for spread in ((4, 0.2), (0.2, 4))])
    found = auto(rows, 2)
    assert found.method == "gmm"
    assert adjusted_rand_score(np.repeat([0, 1], 300), found.labels) > 0.8


@pytest.mark.parametrize("shape", [(60, 2), (400, 1), (500, 2), (300, 8)])
@pytest.mark.parametrize("kind", ["uniform", "normal"])
def test_noise_has_no_structure(kind, shape):
    rows = getattr(np.random.default_rng(5), kind)(size=shape)
    found = auto(rows)
    assert (found.k, found.decision.structure) == (1, "none")
    assert "no structure" in found.decision.reason
    assert auto(rows, 3).method == "kmeans"


def test_skew_outliers_and_a_yes_or_no_column_fall_back_to_kmeans():
    random = np.random.default_rng(6)
    rows = np.column_stack([random.lognormal(size=(500, 3)), random.integers(0, 2, 500)])
    rows[:3, 0] = 60
    rows /= rows.std(axis=0)
    assert auto(rows).decision.structure != "clear"
    assert [auto(rows, k).method for k in (2, 4)] == ["kmeans", "kmeans"]


def test_a_few_rows_in_plain_groups_are_weakly_clustered():
    found = auto(np.random.default_rng(0).normal(np.repeat([(20, 10), (40, 30), (60, 10)], 3, 0)))
    assert (found.labels.tolist(), found.decision.structure) == (sorted([0, 1, 2] * 3), "weak")


def test_units_change_nothing():
    for factor in (1e-100, 1e100):
        assert np.array_equal(auto(MOONS * factor).labels, auto(MOONS).labels)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "mahalanobis"])
@pytest.mark.parametrize("seed", range(12))
def test_every_row_of_an_odd_table_gets_a_cluster(seed, metric):
    random = np.random.default_rng(seed)
    shape = random.choice([1, 2, 6, 7, 12, 40]), random.choice([1, 2, 5])
    rows = 1 + np.round(random.lognormal(size=shape), seed % 3)
    weights = random.integers(0, 3, len(rows)) + np.eye(len(rows))[0] if seed % 2 else None
    for k in (None, 1, 2, 5):
        try:
            kmdesk.cluster(rows, k or 1, metric=metric, weights=weights)
        except kmdesk.InputError:
            with pytest.raises(kmdesk.InputError):
                auto(rows, k, metric=metric, weights=weights)
        else:
            found = auto(rows, k, metric=metric, weights=weights)
            assert found.labels.min() >= 0
            assert found.k == (k or found.decision.k)


def test_large_table_is_judged_on_a_sample_and_says_so():
    rows, labels = make_moons(5000, noise=0.04, random_state=7)
    found = auto(rows)
    assert "sample of 4,000 rows" in found.decision.reason
    assert adjusted_rand_score(labels, found.labels) == 1
    assert np.array_equal([*kmdesk.steps(rows, method="auto")][-1].labels, found.labels)


def test_choose_k_names_the_method_that_finds_what_kmeans_cannot():
    found = kmdesk.choose_k(make_circles(500, noise=0.04, factor=0.5, random_state=1)[0])
    assert found.confidence == "weak"
    assert f"finds 2 clusters: try the method {found.decision.method}" in found.reason
    assert "There is no cluster structure" not in found.reason


def test_choose_k_with_auto_recommends_its_k():
    found = kmdesk.choose_k(MOONS, range(1, 4), method="auto")
    assert (found.best, found.confidence) == (2, "clear")


def test_a_chance_gap_within_one_of_three_far_blobs_adds_no_cluster():
    offsets = np.random.default_rng(0).uniform(-1, 1, (2, 60)).T * (0.08, 0.13)
    rows = np.tile([(-1.2, 0.7), (0, -1.4), (1.2, 0.7)], (20, 1)) + offsets
    found = kmdesk.choose_k(rows, range(1, 5))
    assert (found.best, found.confidence, found.decision.k) == (3, "clear", 3)


def test_choose_k_is_clear_where_auto_finds_as_many_clusters_apart():
    random = np.random.default_rng(8)
    rows = np.vstack([random.random((400, 2)) * (1, 1.5) + (x, 0) for x in (0, 1.2)])
    found = kmdesk.choose_k(rows, range(1, 4))
    assert (found.best, found.confidence) == (2, "clear")


@pytest.mark.parametrize("kind", ["uniform", "normal"])
def test_turned_and_rounded_noise_is_clearly_without_structure(kind):
    rows = getattr(np.random.default_rng(10), kind)(size=(400, 2))
    for changed in (rows @ [[3, 4], [-0.8, 0.6]], np.round(30 * rows)):
        found = kmdesk.choose_k(changed, range(1, 4))
        assert (found.best, found.confidence) == (1, "clear")


@pytest.mark.parametrize("seed", range(8))
def test_a_thin_gaussian_has_no_structure(seed):
    assert auto(np.random.default_rng(seed).normal(0, (10, 1), (150, 2))).k == 1


def test_shapes_are_still_found_beside_a_column_of_two_values():
    coin = 0.02 * np.random.default_rng(0).integers(2, size=len(MOONS))
    assert adjusted_rand_score(MOON_LABELS, auto(np.column_stack([MOONS, coin])).labels) == 1


@pytest.mark.parametrize("name", ["three sparse spirals", "tight spirals", "linked rings"])
def test_winding_shapes_are_found_without_k(name):
    rows, labels = made_shapes.with_structure(0)[name]
    assert adjusted_rand_score(labels, auto(rows).labels) == 1


def test_many_small_groups_of_unit_vectors_are_found():
    rows, labels = made_shapes.with_structure(0)["30 small groups"]
    assert adjusted_rand_score(labels, auto(rows).labels) > 0.9


def test_handwritten_digits_are_found_better_than_by_kmeans_at_the_true_k():
    rows, labels = load_digits(return_X_y=True)
    peer = KMeans(10, n_init=10, random_state=0).fit_predict(rows)
    found = auto(rows)
    assert found.decision.structure != "none"
    assert adjusted_rand_score(labels, found.labels) > adjusted_rand_score(labels, peer)


@pytest.mark.parametrize("make", [made_shapes.scene, made_shapes.crowds])
def test_generated_clusters_have_a_floor_on_quality(make):
    sets = [make(seed) for seed in range(6)]
    found = [adjusted_rand_score(y[y >= 0], auto(rows).labels[y >= 0]) for rows, y in sets]
    assert np.mean(found) > 0.85


def test_dense_regions_that_were_judged_on_a_sample_give_every_row_a_cluster():
    rows, labels = make_moons(4500, noise=0.05, random_state=0)
    space, settings = make_space(rows, Settings()), Settings(2, method=AUTO)
    assessment = finish(assess(space, 0))
    dense = [each for each in finish(assessment.ranking_at(2)) if each.method.name == "hdbscan"]
    found = finish(carry_out(plan_for(dense, assessment), space, settings, watch=False))
    assert (found.method, adjusted_rand_score(labels, found.labels)) == ("hdbscan", 1)
    assert np.array_equal(found.predict(rows), found.labels)


@pytest.mark.parametrize("far", [100, 999, 5000])
def test_one_wild_row_neither_hides_the_groups_nor_takes_a_cluster(far):
    rows, labels = make_blobs(300, centers=[(0, 0), (12, 0), (0, 12)], random_state=0)
    found = auto(np.vstack([rows, [(far, 0)]]))
    assert (found.k, adjusted_rand_score(labels, found.labels[:-1])) == (3, 1)


def test_weights_can_make_groups_of_evenly_scattered_rows():
    random = np.random.default_rng(0)
    heavy, labels = make_blobs(300, centers=[(0, 0), (12, 0), (0, 12)], random_state=0)
    rows = np.vstack([heavy, random.uniform(-5, 17, (2000, 2))])
    found = auto(rows, weights=np.repeat([1000, 1], [300, 2000]))
    assert (found.k, adjusted_rand_score(labels, found.labels[:300])) == (3, 1)
    assert auto(rows[300:], weights=random.lognormal(size=2000)).k == 1


def test_groups_with_fewer_rows_than_a_row_has_neighbors_can_be_clear():
    rows, labels = make_blobs(300, n_features=48, centers=25, random_state=0)
    found = auto(rows)
    assert (adjusted_rand_score(labels, found.labels), found.decision.structure) == (1, "clear")


def test_two_groups_along_one_direction_among_twenty_are_found():
    labels = np.repeat([0, 1], 500)
    rows = np.random.default_rng(0).normal(labels[:, None] * 4 / 20**0.5, size=(1000, 20))
    assert adjusted_rand_score(labels, auto(rows).labels) > 0.85
