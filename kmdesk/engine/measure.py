"""The distance kernels, with their scratch arrays made and their work spread over the cores.

Every `points` array here is read-only and C-ordered, so each kernel compiles once.
"""

import numpy as np

from kmdesk.arrays import Floats, Labels, frozen
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import WIDTH, empty_tiles, padded
from kmdesk.engine.pool import map_spans

# Handing work to a thread costs about as much as this many multiplications.
WORTH_A_THREAD = 500_000
_VALUES_IN_FIRST_CACHE = 2048


def span_for(work_per_row: int) -> int:
    """How many rows make one piece of work for a thread."""
    return padded(max(1, WORTH_A_THREAD // work_per_row))


def as_kernel_input(array: Floats) -> Floats:
    return frozen(np.ascontiguousarray(array, np.float64).view())


def pairwise(sources: Floats, points: Floats, norm: int, out: Floats | None = None) -> Floats:
    """(sources, points) distances."""
    sources, columns = as_kernel_input(sources), points.shape[1]
    found = np.empty((len(sources), len(points))) if out is None else out
    room = max(WIDTH, _VALUES_IN_FIRST_CACHE // columns) + WIDTH

    def fill(first: int, stop: int) -> None:
        tiles = empty_tiles(room, columns)
        kernels.pairwise.fill_distances(sources, points, norm, first, stop, tiles, found)

    span = max(span_for((len(sources) + 4) * (columns + 2)), padded(len(points) // 64), 512)
    map_spans(fill, len(points), span)
    return found


def two_nearest(centers: Floats, points: Floats, norm: int) -> tuple[Labels, Floats]:
    """Each row's nearest center, and (2, n) distances to its nearest and second nearest."""
    centers, columns = as_kernel_input(centers), points.shape[1]
    labels, distances = np.empty(len(points), np.int32), np.empty((2, len(points)))

    def fill(first: int, stop: int) -> None:
        tile, found = empty_tiles(WIDTH, columns)[0], np.empty((3, WIDTH))
        kernels.pairwise.two_nearest(
            centers, points, norm, first, stop, tile, found, labels, distances
        )

    span = max(span_for((len(centers) // 4 + 4) * (columns + 2)), padded(len(points) // 64))
    map_spans(fill, len(points), span)
    return labels, distances


def own_costs(
    centers: Floats, points: Floats, weights: Floats, labels: Labels, manhattan: bool
) -> tuple[Floats, float]:
    """Each row's squared or Manhattan distance to its center, and their weighted sum."""
    centers, costs = as_kernel_input(centers), np.empty(len(points))

    def fill(first: int, stop: int) -> float:
        return kernels.pairwise.own_costs(
            centers, points, weights, labels, manhattan, first, stop, costs
        )

    span = max(span_for(2 * points.shape[1] + 8), len(points) // 64)
    return costs, sum(map_spans(fill, len(points), span))
