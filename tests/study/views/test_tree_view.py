import numpy as np
import pytest

import kmdesk
from kmdesk.jobs import finish
from kmdesk.study.views.tree import tree_view

SCATTER = np.random.default_rng(0).normal(size=(300, 2))


@pytest.mark.parametrize("method", ["ward", "single", "genie"])
@pytest.mark.parametrize("points", [SCATTER, np.arange(20)], ids=["scatter", "tied"])
def test_every_small_k_has_a_height_of_its_own(method, points):
    view = finish(tree_view(kmdesk.cluster(points, 3, method=method)))
    assert [view.k_at(view.height_of(k)) for k in range(1, 11)] == list(range(1, 11))
    assert {branch.cluster for branch in view.branches} == {-1, 0, 1, 2}


def test_a_condensed_cluster_is_as_wide_as_its_rows_where_it_is_born():
    view = finish(tree_view(kmdesk.cluster([*range(10), *range(30, 37), 99], method="hdbscan")))
    tops = [(each.cluster, each.heights[0], each.widths[0]) for each in view.branches[1:]]
    assert tops == [(0, 21, 10), (1, 21, 7)]


@pytest.mark.parametrize("method", ["ward", "genie", "hdbscan"])
@pytest.mark.parametrize("rows", [1, 2, 30])
def test_equal_rows_make_a_tree_that_can_be_drawn(method, rows):
    view = finish(tree_view(kmdesk.cluster(np.ones(rows), 1, method=method)))
    assert view.branches[0].heights[0] > 0
    assert all(np.isfinite([branch.heights, branch.widths]).all() for branch in view.branches)
    assert view.k_at(view.height_of(1)) == 1
