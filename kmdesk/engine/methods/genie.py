"""Genie (Gagolewski, Bartoszuk and Cena 2016): single linkage that keeps sizes from drifting apart.

While the Gini index of the clusters' sizes is above a threshold, the next merge must involve one
of the smallest clusters. So stray rows are absorbed early, and do not end as clusters of one.
"""

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine import kernels
from kmdesk.engine.kernels.trees.layout import Sizes
from kmdesk.engine.methods.trees.cutting import tree_method
from kmdesk.engine.methods.trees.dendrogram import tree_of
from kmdesk.engine.nearby.spanning import Edges, spanning_tree
from kmdesk.engine.options import Options
from kmdesk.jobs import Progress, Progressing

_MERGES_AT_ONCE = 20_000


def genie_tree(spanning: Edges, gini: float) -> Progressing[Floats]:
    """The linkage matrix at one threshold. One spanning tree serves them all."""
    return tree_of((yield from _reordered(spanning, gini)))


def _merging(points: Floats, _: Floats, options: Options) -> Progressing[Edges]:
    return (yield from _reordered((yield from spanning_tree(points)), options.gini))


def _reordered(spanning: Edges, gini: float) -> Progressing[Edges]:
    rows = len(spanning.lengths) + 1
    state = Sizes(
        parents=np.arange(rows),
        sizes=np.ones(rows, np.intp),
        counts=np.zeros(rows + 1, np.intp),
        sums=np.zeros((rows + 1, 2), np.intp),
        unused=np.arange(rows),
        marks=np.array([0, 1, 0], np.intp),
    )
    order = np.empty(rows - 1, np.intp)
    for first in range(0, rows - 1, _MERGES_AT_ONCE):
        stop = min(first + _MERGES_AT_ONCE, rows - 1)
        kernels.trees.genie.order_edges(*spanning, float(gini), state, first, stop, order)
        yield Progress("Merging clusters", stop / rows)
    ends, lengths = spanning.take(order)
    return Edges(ends, _rising(lengths))


def _rising(lengths: Floats) -> Floats:
    """A merge that came early is lowered to just under the next, so that a height is a cut."""
    # The bits of floats count up as the floats do.
    ranks = np.arange(len(lengths))
    bits = np.minimum.accumulate((lengths.view(np.int64) - ranks)[::-1])[::-1] + ranks
    heights: Floats = np.maximum(bits, 0).view(np.float64)
    return heights


GENIE = tree_method(
    "genie",
    "Genie",
    "A tree of merges across narrow gaps that absorbs strays early. Finds any shape.",
    _merging,
    "The narrowest gap is closed; while sizes are too unequal, that of a smallest cluster.",
    reads=("gini",),
    ignores_weights=True,
)
