"""The distance sums behind the silhouette, without storing a distance."""

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.lanes import (
    if_less,
    lesser,
    load,
    magnitude,
    multiply_add,
    splat,
    store,
    sum_of,
)
from kmdesk.engine.kernels.layout import EUCLIDEAN, WIDTH
from kmdesk.engine.kernels.tiles import distances_to, gather


@kernel
def own_and_other(
    subjects: Floats,
    subject_labels: Floats,
    points: Floats,
    weights: Floats,
    ends: Indices,
    masses: Floats,
    norm: int,
    first: int,
    stop: int,
    tile: Floats,
    own_sums: Floats,
    other_means: Floats,
) -> None:
    """For tiles `first` to `stop` of subjects, write the weighted sum of distances to their own
    cluster and the least mean distance to another.

    `points` are sorted by cluster and `ends` says where each stops. Labels and outputs are padded.
    """
    half, never = splat(0.5), splat(np.inf)
    for at in range(first * WIDTH, stop * WIDTH, WIDTH):
        gather(subjects, at, subjects.shape[0] - at, tile)
        own, other = splat(0.0), never
        start = 0
        for cluster in range(len(ends)):
            total = splat(0.0)
            for row in range(np.uint64(start), np.uint64(ends[cluster])):
                distances = distances_to(tile, points, row, norm)
                total = multiply_add(distances, splat(weights[row]), total)
            start = ends[cluster]
            if masses[cluster] > 0:
                apart = magnitude(load(subject_labels, at) - splat(float(cluster)))
                own = if_less(apart, half, total, own)
                other = lesser(other, if_less(apart, half, never, total / splat(masses[cluster])))
        store(own_sums, at, own)
        store(other_means, at, other)


@kernel
def sums_both_ways(
    points: Floats,
    weights: Floats,
    edges: Indices,
    band: int,
    norm: int,
    first: int,
    stop: int,
    tiles: Floats,
    room: Floats,
    band_sums: Floats,
    row_sums: Floats,
) -> None:
    """Measure block `band` against blocks `first` to `stop`, using each distance for both rows.

    Writes `band_sums[block]`, the band's weighted distances to that block, and `row_sums`, those
    of the blocks' rows to the band. `room` holds the band's weights, padded.
    """
    start, count = edges[band], edges[band + 1] - edges[band]
    for at in range(len(room)):
        room[at] = weights[start + at] if at < count else 0.0
    for at in range(0, count, WIDTH):
        gather(points, start + at, count - at, tiles[at // WIDTH])
    for block in range(first, stop):
        sums = band_sums[block]
        for at in range(len(sums)):
            sums[at] = 0.0
        for row in range(edges[block], edges[block + 1]):
            if norm == EUCLIDEAN:  # With the norm a constant, the loop stays in registers.
                row_sums[row] = _add_row(points, weights, row, EUCLIDEAN, tiles, count, room, sums)
            else:
                row_sums[row] = _add_row(points, weights, row, norm, tiles, count, room, sums)


@inlined
def _add_row(
    points: Floats,
    weights: Floats,
    row: int,
    norm: int,
    tiles: Floats,
    count: int,
    tile_weights: Floats,
    sums: Floats,
) -> float:
    """Add one row's weighted distances to the `sums` of the tiles' rows; return theirs to it."""
    total, weight = splat(0.0), splat(weights[row])
    for at in range(0, count, WIDTH):
        distances = distances_to(tiles[np.uint64(at // WIDTH)], points, row, norm)
        total = multiply_add(distances, load(tile_weights, at), total)
        store(sums, at, multiply_add(distances, weight, load(sums, at)))
    return sum_of(total)
