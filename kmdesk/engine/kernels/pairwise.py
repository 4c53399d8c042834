"""Distances between sets of rows."""

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.kernels.jit import impatient_kernel, inlined
from kmdesk.engine.kernels.lanes import load, magnitude, root, splat, store, sum_of
from kmdesk.engine.kernels.layout import EUCLIDEAN, SQUARED, WIDTH
from kmdesk.engine.kernels.tiles import Lead, distances_to, gather, with_center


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
        if norm in (SQUARED, EUCLIDEAN):  # With the norm a constant, the loop stays in registers.
            best, second, nearest = _lead(tile, centers, SQUARED)
        else:
            best, second, nearest = _lead(tile, centers, norm)
        if norm == EUCLIDEAN:
            best, second = root(best), root(second)
        store(found, 0, nearest)
        store(found, WIDTH, best)
        store(found, 2 * WIDTH, second)
        for lane in range(WIDTH if at + WIDTH < stop else stop - at):
            row = np.uint64(at + lane)
            labels[row] = found[0, lane]
            distances[0, row], distances[1, row] = found[1, lane], found[2, lane]


@inlined
def _lead(tile: Floats, centers: Floats, norm: int) -> Lead:
    lead = splat(np.inf), splat(np.inf), splat(0.0)
    for center in range(len(centers)):
        lead = with_center(lead, distances_to(tile, centers, center, norm), center)
    return lead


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
    columns = points.shape[1]
    whole, total = columns - columns % WIDTH, 0.0
    for row in range(first, stop):
        label = labels[row]
        cost = 0.0
        for column in range(0, whole, WIDTH):
            steps = load(points, row * columns + column) - load(centers, label * columns + column)
            cost += sum_of(magnitude(steps) if manhattan else steps * steps)
        for column in range(np.uint64(whole), np.uint64(columns)):
            step = points[row, column] - centers[label, column]
            cost += abs(step) if manhattan else step * step
        costs[row] = cost
        total += weights[row] * cost
    return total
