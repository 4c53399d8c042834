"""Ward's first merges, in rounds: all clusters that are each other's nearest merge at once.

A k-d tree finds them, so that in few columns the time grows about as the rows do. The chain takes
over where it is quicker: with few clusters left, or so many columns that the tree spares little.
"""

from typing import NamedTuple

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import WIDTH, empty_tiles
from kmdesk.engine.kernels.trees.layout import DEEPEST, WORK_AT_ONCE, KdTree, Offers
from kmdesk.engine.nearby.neighbors import kd_tree
from kmdesk.engine.nearby.spanning import Edges
from kmdesk.jobs import Progress, Progressing, reported_as

_FEWEST = 5_000  # clusters
_MOST_COMPARED = 0.3  # of all pairs, in a round
_LEAST_MERGED = 0.02  # of the clusters, in a round


class Clusters(NamedTuple):
    rows: Indices  # one of each, which names it
    means: Floats
    lightness: Floats  # one over the weight


def merge_in_rounds(left: Clusters) -> Progressing[tuple[list[Edges], Clusters]]:
    """The merges with their costs, and the clusters that are left."""
    merges, rows = [], len(left.rows)
    while (count := len(left.rows)) > _FEWEST:
        news = Progress("Merging clusters", 1 - count / rows)
        tree = yield from reported_as(kd_tree(left.means), news)
        left = Clusters(left.rows[tree.rows], tree.points, left.lightness[tree.rows])
        if (offers := (yield from _cheapest(tree, left.lightness, news))) is None:
            break
        places, partners = np.arange(count), offers.partners
        kept = np.flatnonzero((partners[partners] == places) & (places < partners))
        gone = partners[kept]
        merges.append(Edges(left.rows[np.column_stack([kept, gone])], offers.costs[kept]))
        share = left.lightness[kept] / (left.lightness[kept] + left.lightness[gone])
        left.means[kept] += share[:, None] * (left.means[gone] - left.means[kept])
        left.lightness[kept] = left.lightness[gone] * share
        rest = np.delete(places, gone)
        left = Clusters(left.rows[rest], left.means[rest], left.lightness[rest])
        if len(gone) < _LEAST_MERGED * count:
            break
    return merges, left


def _cheapest(tree: KdTree, lightness: Floats, news: Progress) -> Progressing[Offers | None]:
    """None if the tree spares too little."""
    count, columns = tree.points.shape
    levels = [np.maximum.reduceat(lightness, tree.spans[len(tree.spans) // 2 :, 0])]
    while len(levels[0]) > 1:
        levels.insert(0, levels[0].reshape(-1, 2).max(axis=1))
    # The first offers are in pairs, and win a tie. Else equal rows would all pick the same one.
    partners = np.arange(count) ^ 1
    partners[partners == count] = 0
    steps = tree.points - tree.points[partners]
    costs = np.einsum("ij,ij->i", steps, steps) / (lightness + lightness[partners])
    offers = Offers(lightness, np.concatenate(levels), partners, costs)
    tile, stack = empty_tiles(WIDTH, columns + 4)[0], np.empty(DEEPEST, np.intp)
    place = work = 0
    while (place := kernels.trees.ward.find_partners(tree, offers, place, tile, stack)) < count:
        work += WORK_AT_ONCE
        if work > _MOST_COMPARED * max(place, count / 20) / WIDTH * count * (columns + 4):
            return None
        yield news
    return offers
