"""Ward, average and complete linkage by the nearest-neighbor chain.

Under all three a merge never brings a cluster nearer to a third. So two clusters that are each
other's nearest may merge at once, and sorting the merges gives the textbook's order.
"""

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine import kernels, measure
from kmdesk.engine.kernels.layout import EUCLIDEAN, WIDTH, empty_tiles, padded
from kmdesk.engine.kernels.trees.layout import WARD, WORK_AT_ONCE, Chain
from kmdesk.engine.methods.trees.rounds import Clusters, merge_in_rounds
from kmdesk.engine.nearby.neighbors import refuse_overflow
from kmdesk.engine.nearby.spanning import Edges
from kmdesk.errors import InputError
from kmdesk.jobs import Progress, Progressing

MOST_LISTED_ROWS = 15_000  # The distances between them take 900 MB.
_LEAST_SHARE = 1e-100  # of the largest weight, so that one over it is finite


def merge_nearest(points: Floats, weights: Floats, linkage: int) -> Progressing[Edges]:
    """The merges in order. Ward's heights are SciPy's: the root of twice the cost they add."""
    refuse_overflow(points)
    lightness = 1 / np.maximum(weights / weights.max(), _LEAST_SHARE)
    left = Clusters(np.arange(len(points)), points, lightness)
    merges, left = (yield from merge_in_rounds(left)) if linkage == WARD else ([], left)
    merges.append((yield from _follow(left, linkage)))
    ends, costs = map(np.concatenate, zip(*merges, strict=True))
    heights = np.sqrt(2 * costs) * np.sqrt(weights.max()) if linkage == WARD else costs
    return Edges(ends, heights).shortest_first()


def _follow(left: Clusters, linkage: int) -> Progressing[Edges]:
    points, (rows, columns) = left.means, left.means.shape
    lightness = np.ones(padded(rows))
    lightness[:rows] = left.lightness
    chain = Chain(
        rows=np.arange(rows),
        slots=np.arange(rows),
        lightness=lightness,
        tiles=_as_tiles(points if linkage == WARD else points[:1]),
        distances=np.empty(0) if linkage == WARD else (yield from _all_distances(points)),
        links=np.empty(rows, np.intp),
        link_costs=np.empty(rows),
        linked=np.zeros(rows, np.bool_),
        marks=np.zeros(1, np.intp),
        room=np.empty(2 * WIDTH + columns),
    )
    ends, costs, merges = np.empty((rows - 1, 2), np.intp), np.empty(rows - 1), 0
    while merges < rows - 1:
        merges = kernels.trees.chain.follow(chain, linkage, ends, costs, merges)
        yield Progress("Merging clusters", 1 - (1 - merges / rows) ** 2)
    return Edges(left.rows[ends], costs)


def check_listed_rows(rows: int) -> None:
    if rows > MOST_LISTED_ROWS:
        raise InputError(
            f"Average and complete linkage keep the distance between every two rows, and so take "
            f"at most {MOST_LISTED_ROWS:,} rows. There are {rows:,}. "
            "Choose ward, genie or single, which have no such limit."
        )


def _as_tiles(points: Floats) -> Floats:
    tiles = empty_tiles(*points.shape)
    tiles[-1] = np.inf
    for lane in range(WIDTH):
        tiles[: len(points[lane::WIDTH]), :, lane] = points[lane::WIDTH]
    return tiles


def _all_distances(points: Floats) -> Progressing[Floats]:
    rows = len(points)
    check_listed_rows(rows)
    points, distances = measure.as_kernel_input(points), np.empty(rows * (rows - 1) // 2)
    at, block = 0, max(1, 4 * WORK_AT_ONCE // (rows * (points.shape[1] + 16)))
    for first in range(0, rows, block):
        found = measure.pairwise(points[first : first + block], points[first:], EUCLIDEAN)
        for offset, row in enumerate(found, 1):
            distances[at : at + len(row) - offset] = row[offset:]
            at += len(row) - offset
        yield Progress("Measuring distances", at / max(1, len(distances)))
    return distances
