"""The minimum spanning tree, by Boruvka's rounds: every part takes its shortest edge out."""

from typing import NamedTuple

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import WIDTH, empty_tiles
from kmdesk.engine.kernels.trees.layout import DEEPEST, Forest, KdTree
from kmdesk.engine.nearby.neighbors import distances_to_neighbor, kd_tree
from kmdesk.jobs import Progress, Progressing

_SORTED_AT_ONCE = 250_000


class Edges(NamedTuple):
    """n - 1 pairs of rows that connect all n."""

    ends: Indices  # (n - 1, 2)
    lengths: Floats

    def take(self, order: Indices) -> "Edges":
        return Edges(self.ends.take(order, axis=0), self.lengths[order])

    def shortest_first(self) -> "Edges":
        return self.take(np.argsort(self.lengths, kind="stable"))


def spanning_tree(points: Floats, neighbors: int = 1) -> Progressing[Edges]:
    """Its edges, the shortest first.

    With more `neighbors`, lengths are mutual reachabilities: no edge is shorter than the radius
    around either end that holds so many rows, the end itself included.
    """
    tree = yield from kd_tree(points)
    cores = yield from distances_to_neighbor(tree, points, neighbors - 1)
    forest, rows = _lone_rows(tree, np.square(cores[tree.rows])), len(points)
    ends, costs = np.empty((rows - 1, 2), np.intp), np.empty(rows - 1)
    tile = empty_tiles(WIDTH, points.shape[1] + 3)[0]
    asking, stack = np.empty(WIDTH, np.intp), np.empty(DEEPEST, np.intp)
    edges = 0
    while (edges := kernels.trees.boruvka.join_parts(tree, forest, ends, costs, edges)) < rows - 1:
        # Every round leaves a like share of the parts.
        news = Progress("Connecting the rows", float(1 - np.log(rows - edges) / np.log(rows)))
        yield news
        place = 0
        while place < rows:
            place = kernels.trees.boruvka.find_exits(tree, forest, place, tile, asking, stack)
            yield news
    # Sorted runs are merged quickly, and make room for news in between.
    for first in range(0, rows, _SORTED_AT_ONCE):
        run = slice(first, first + _SORTED_AT_ONCE)
        ends[run], costs[run] = Edges(ends[run], costs[run]).shortest_first()
        yield Progress("Connecting the rows", 1.0)
    return Edges(ends, np.sqrt(costs)).shortest_first()


def _lone_rows(tree: KdTree, cores: Floats) -> Forest:
    rows, nodes = len(cores), len(tree.spans)
    return Forest(
        parts=np.arange(rows),
        node_parts=np.empty(nodes, np.intp),
        cores=cores,
        node_cores=np.empty(nodes),
        partners=np.full(rows, -1),
        costs=cores.copy(),
        exits=np.empty(rows, np.intp),
        exit_costs=np.full(rows, np.inf),
    )
