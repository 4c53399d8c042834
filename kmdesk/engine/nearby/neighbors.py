"""Exact nearest neighbors."""

from time import perf_counter
from typing import NamedTuple

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import WIDTH, empty_tiles, padded
from kmdesk.engine.kernels.trees.layout import DEEPEST, KdTree
from kmdesk.engine.measure import as_kernel_input
from kmdesk.engine.pool import spread, thread_count
from kmdesk.errors import InputError
from kmdesk.jobs import Progress, Progressing

_FINDING = "Finding neighbors"
_SECONDS_AT_ONCE = 0.02
_LARGEST_VALUE = 1e140  # sums of squares stay finite


class Neighbors(NamedTuple):
    """(queries, count) each, the nearest first."""

    rows: Indices
    distances: Floats


def neighbors_of_all(points: Floats, count: int) -> Progressing[Neighbors]:
    """The `count` nearest other rows of every row, or all others if there are fewer."""
    tree = yield from kd_tree(points)
    count = min(count, len(points) - 1)
    return (yield from _find(tree, points, tree.rows, count, count, are_own=True))


def distances_to_neighbor(tree: KdTree, points: Floats, rank: int) -> Progressing[Floats]:
    """From each of the tree's `points` to its `rank`th nearest other one, in linear memory."""
    if not (rank := min(rank, len(points) - 1)):
        return np.zeros(len(points))
    return (yield from _find(tree, points, tree.rows, rank, 1, are_own=True)).distances[:, 0]


def neighbors_among(tree: KdTree, queries: Floats, count: int = 1) -> Progressing[Neighbors]:
    """The nearest rows of `tree` to each query. A gap (NaN) in a query matches every row."""
    order = (yield from _sorted(np.nan_to_num(queries))).rows
    count = min(count, len(tree.rows))
    return (yield from _find(tree, queries, order, count, count, are_own=False))


def kd_tree(points: Floats) -> Progressing[KdTree]:
    refuse_overflow(points)
    return (yield from _sorted(points))


def refuse_overflow(points: Floats) -> None:
    if max(points.max(), -points.min()) > _LARGEST_VALUE:
        raise InputError(
            "Some values are so much larger than the rest that distances overflow. "
            "Remove those rows, or scale the columns."
        )


def _sorted(points: Floats) -> Progressing[KdTree]:
    points, (rows, columns) = as_kernel_input(points), points.shape
    nodes = 2 ** max(1, padded(rows) // WIDTH).bit_length() - 1  # A leaf holds a tile or two.
    tree = KdTree(
        np.empty((rows, columns)),
        np.arange(rows),
        np.empty((nodes, 2), np.intp),
        np.empty((nodes, 2, columns)),
        np.zeros(nodes, np.intp),
    )
    tree.spans[0] = 0, rows
    keys, node = np.empty(rows), 0
    while node < nodes:
        node = kernels.trees.kd.split_nodes(points, tree, keys, node)
        yield Progress(_FINDING)
    np.take(points, tree.rows, axis=0, out=tree.points, mode="clip")
    return tree


def _find(
    tree: KdTree, queries: Floats, order: Indices, count: int, kept: int, *, are_own: bool
) -> Progressing[Neighbors]:
    queries = as_kernel_input(queries)
    found = Neighbors(np.empty((len(order), kept), np.intp), np.empty((len(order), kept)))
    done, tiles, at_once = 0, padded(len(order)) // WIDTH, thread_count()

    def search(first: int, stop: int) -> None:
        tile, best = empty_tiles(WIDTH, queries.shape[1] + 1)[0], empty_tiles(count * WIDTH, 2)
        asking = order[(done + first) * WIDTH : (done + stop) * WIDTH]
        stack = np.empty(DEEPEST, np.intp)
        kernels.trees.kd.find_nearest(tree, queries, asking, are_own, tile, best, stack, *found)

    # How long a query takes depends on the data, so the clock sets the pace. No answer changes.
    while count and done < tiles:
        began, at_once = perf_counter(), min(at_once, tiles - done)
        spread(search, at_once)
        done += at_once
        quick = perf_counter() - began < _SECONDS_AT_ONCE
        at_once = 2 * at_once if quick else max(at_once // 2, thread_count())
        yield Progress(_FINDING, done / tiles)
    return found
