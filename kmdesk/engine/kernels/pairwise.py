"""Distances between sets of rows."""

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.kernels.jit import impatient_kernel
from kmdesk.engine.kernels.lanes import greater, if_less, lesser, splat, store
from kmdesk.engine.kernels.layout import CLEARLY, WIDTH
from kmdesk.engine.kernels.tiles import distances_to, gather


@impatient_kernel
def fill_distances(
    sources: Floats, points: Floats, norm: int, first: int, stop: int, tiles: Floats, out: Floats
) -> None:
    """Write `out[source, row]` for rows `first` to `stop`. `tiles` is room for two or more."""
    spare = tiles[tiles.shape[0] - 1]
    span = (tiles.shape[0] - 1) * WIDTH
    for start in range(first, stop, span):
        end = min(start + span, stop)
        for at in range(start, end, WIDTH):
            gather(points, at, end - at, tiles[(at - start) // WIDTH])
        for source in range(sources.shape[0]):
            for at in range(start, end, WIDTH):
                found = distances_to(tiles[(at - start) // WIDTH], sources, source, norm)
                if at + WIDTH <= end:
                    store(out, source * out.shape[1] + at, found)
                else:
                    store(spare, 0, found)
                    for lane in range(end - at):
                        out[source, at + lane] = spare[0, lane]


@impatient_kernel
def two_nearest(
    centers: Floats,
    points: Floats,
    norm: int,
    first: int,
    stop: int,
    tile: Floats,
    found: Floats,
    labels: Labels,
    distances: Floats,
) -> None:
    """Write each row's nearest center, and in `distances` (2, n) how far the nearest two are."""
    for at in range(first, stop, WIDTH):
        gather(points, at, stop - at, tile)
        best = second = splat(np.inf)
        nearest = splat(0.0)
        for center in range(centers.shape[0]):
            distance = distances_to(tile, centers, center, norm)
            second = lesser(second, greater(best, distance))
            handicapped = distance * splat(CLEARLY)
            nearest = if_less(handicapped, best, splat(float(center)), nearest)
            best = if_less(handicapped, best, distance, best)
        store(found, 0, nearest)
        store(found, WIDTH, best)
        store(found, 2 * WIDTH, second)
        for lane in range(min(WIDTH, stop - at)):
            labels[at + lane] = found[0, lane]
            distances[0, at + lane] = found[1, lane]
            distances[1, at + lane] = found[2, lane]


@impatient_kernel
def own_costs(
    centers: Floats,
    points: Floats,
    weights: Floats,
    labels: Labels,
    manhattan: bool,
    first: int,
    stop: int,
    costs: Floats,
) -> float:
    """Write each row's squared or Manhattan distance to its center; return the weighted sum."""
    total = 0.0
    for row in range(first, stop):
        label = labels[row]
        cost = 0.0
        for column in range(points.shape[1]):
            step = points[row, column] - centers[label, column]
            cost += abs(step) if manhattan else step * step
        costs[row] = cost
        total += weights[row] * cost
    return total
