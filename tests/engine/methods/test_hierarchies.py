from itertools import pairwise

import numpy as np
import pytest
from scipy.cluster import hierarchy
from sklearn.metrics import adjusted_rand_score

import kmdesk
from kmdesk.engine.methods.trees import chain, rounds
from kmdesk.engine.methods.trees.chain import MOST_LISTED_ROWS

LINKAGES = ["ward", "average", "complete", "single"]
METHODS = [*LINKAGES, "genie"]


def cloud(rows, columns=2, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(rows, columns)) + 4 * rng.integers(3, size=(rows, 1))


@pytest.mark.parametrize("shape", [(2, 1), (17, 2), (400, 2), (150, 20)])
@pytest.mark.parametrize("method", LINKAGES)
def test_tree_is_scipys(method, shape):
    points = cloud(*shape)
    tree = kmdesk.cluster(points, 2, method=method).tree
    assert tree == pytest.approx(hierarchy.linkage(points, method))


@pytest.fixture
def left_to_chain(monkeypatch):
    """Ward merges in rounds however few the rows. Gives how many clusters each run had left."""
    counts, follow = [], chain._follow
    monkeypatch.setattr(rounds, "_FEWEST", 20)
    monkeypatch.setattr(
        chain, "_follow", lambda left, kind: counts.append(len(left.rows)) or follow(left, kind)
    )
    return counts


@pytest.mark.parametrize("shape", [(501, 1), (900, 2), (333, 7)])
def test_wards_rounds_give_scipys_tree(left_to_chain, shape):
    points, counts = cloud(*shape), np.random.default_rng(1).integers(1, 5, size=shape[0])
    tree = kmdesk.cluster(points, 2, method="ward").tree
    assert tree == pytest.approx(hierarchy.linkage(points, "ward"))
    weighted = kmdesk.cluster(points, 2, method="ward", weights=counts).tree[:, 2]
    repeated = hierarchy.linkage(points.repeat(counts, axis=0), "ward")[:, 2]
    assert weighted == pytest.approx(repeated[-len(weighted) :])
    assert max(left_to_chain) <= 20


def test_wards_rounds_take_a_cheapest_merge_among_ties(left_to_chain):
    points = np.random.default_rng(0).integers(9, size=(200, 2)).astype(float)
    tree = kmdesk.cluster(points, 2, method="ward").tree
    clusters = {row: [*point, 1] for row, point in enumerate(points)}  # sums, and the size
    for node, (a, b, height, _) in enumerate(tree, len(points)):
        sums = np.array([clusters.pop(a), clusters.pop(b), *clusters.values()])
        means, light = sums[:, :2] / sums[:, 2:], 1 / sums[:, 2]
        costs = np.square(means[:, None] - means).sum(axis=2) / (light[:, None] + light)
        np.fill_diagonal(costs, np.inf)
        assert height**2 / 2 == pytest.approx(costs[0, 1]) == costs.min()
        clusters[node] = sums[0] + sums[1]
    assert left_to_chain[0] <= 20


def test_ward_leaves_many_columns_to_the_chain(left_to_chain):
    kmdesk.cluster(np.random.default_rng(0).normal(size=(1_800, 40)), 2, method="ward")
    assert left_to_chain == [1_800]


@pytest.mark.parametrize("gini", [0.1, 0.3, 0.5, 1.0])
@pytest.mark.parametrize("k", [2, 5, 12])
def test_genie_agrees_with_genieclust(gini, k):
    genieclust = pytest.importorskip("genieclust")
    points = cloud(600, seed=k)
    theirs = genieclust.Genie(n_clusters=k, gini_threshold=gini).fit_predict(points)
    ours = kmdesk.cluster(points, k, method="genie", gini=gini).labels
    assert adjusted_rand_score(theirs, ours) == 1


def test_genie_absorbs_a_stray_that_single_linkage_sets_apart():
    points = [*range(10), *range(13, 23), 40]
    assert kmdesk.cluster(points, 2, method="single").sizes.tolist() == [20, 1]
    assert kmdesk.cluster(points, 2, method="genie").sizes.tolist() == [10, 11]


@pytest.mark.parametrize("k", [1, 4, 37, 90])
@pytest.mark.parametrize("method", METHODS)
def test_labels_are_scipys_cut_of_the_tree(method, k):
    result = kmdesk.cluster(cloud(90), k, method=method)
    assert hierarchy.is_valid_linkage(result.tree)
    assert hierarchy.is_monotonic(result.tree)
    assert result.k == k
    assert adjusted_rand_score(hierarchy.fcluster(result.tree, k, "maxclust"), result.labels) == 1


@pytest.mark.parametrize("method", LINKAGES)
def test_weights_are_repeated_rows(method):
    points, counts = cloud(60), np.random.default_rng(1).integers(4, size=60)
    weighted = kmdesk.cluster(points, 5, method=method, weights=counts)
    repeated = kmdesk.cluster(points.repeat(counts, axis=0), 5, method=method)
    assert adjusted_rand_score(weighted.labels.repeat(counts), repeated.labels) == 1
    assert weighted.tree[-20:, 2] == pytest.approx(repeated.tree[-20:, 2])
    assert not weighted.warnings


def test_genie_says_that_it_ignores_weights():
    result = kmdesk.cluster(cloud(30), 2, method="genie", weights=np.arange(1, 31))
    assert "not their weights" in result.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_equal_rows_stay_together(method):
    points = np.random.default_rng(2).geometric(0.5, size=(300, 2))
    distinct, stacks = np.unique(points, axis=0, return_inverse=True)
    result = kmdesk.cluster(points, len(distinct), method=method)
    assert adjusted_rand_score(stacks.ravel(), result.labels) == 1
    assert kmdesk.cluster([[1, 2]], 1, method=method).tree.shape == (0, 4)


@pytest.mark.parametrize("unit", [1e-200, 1e150])
@pytest.mark.parametrize("method", METHODS)
def test_heights_are_in_the_units_of_the_data(method, unit):
    plain, scaled = (kmdesk.cluster(cloud(40) * by, 3, method=method) for by in (1, unit))
    assert scaled.tree[:, 2] / unit == pytest.approx(plain.tree[:, 2])


@pytest.mark.parametrize("method", ["average", "complete"])
def test_too_many_rows_are_refused_with_the_limit(method):
    with pytest.raises(kmdesk.InputError, match=r"at most 15,000 rows.*ward"):
        kmdesk.cluster(np.arange(MOST_LISTED_ROWS + 1), 2, method=method)


@pytest.mark.parametrize("rows", [12, 2000])
def test_steps_are_few_and_a_cluster_keeps_its_number_until_it_is_absorbed(rows):
    *merges, closing = kmdesk.steps(cloud(rows), 3, method="ward")
    assert len(merges) <= 40
    for before, after in pairwise(merges):
        lasting = before.labels < len(after.centers)
        assert (before.labels[lasting] == after.labels[lasting]).all()
    assert (closing.renumbered[closing.labels] == merges[-1].labels).all()


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "mahalanobis"])
def test_new_rows_join_the_nearest_row_on_the_values_they_have(metric):
    points = cloud(200, 3)
    result = kmdesk.cluster(points.copy(), 4, method="genie", metric=metric)
    assert (result.predict(points) == result.labels).all()
    points[::2, 1] = np.nan
    assert (result.assign(points)[0] == result.labels).all()
    assert result.assign(points[:1])[0] == result.labels[0]
