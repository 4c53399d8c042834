"""The distance sums behind the silhouette, without storing a distance."""

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import kernel
from kmdesk.engine.kernels.lanes import if_less, lesser, load, magnitude, multiply_add, splat, store
from kmdesk.engine.kernels.layout import WIDTH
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
    of the blocks' rows to the band. `room` is (2, padded rows of the band).
    """
    start, count = edges[band], edges[band + 1] - edges[band]
    for at in range(room.shape[1]):
        room[0, at] = weights[start + at] if at < count else 0.0
    for at in range(0, count, WIDTH):
        gather(points, start + at, count - at, tiles[at // WIDTH])
    for block in range(first, stop):
        sums = band_sums[block]
        for at in range(len(sums)):
            sums[at] = 0.0
        for row in range(np.uint64(edges[block]), np.uint64(edges[block + 1])):
            total, weight = splat(0.0), splat(weights[row])
            for at in range(0, count, WIDTH):
                distances = distances_to(tiles[at // WIDTH], points, row, norm)
                total = multiply_add(distances, load(room, at), total)
                store(sums, at, multiply_add(distances, weight, load(sums, at)))
            store(room, room.shape[1], total)
            row_sum = 0.0
            for lane in range(WIDTH):
                row_sum += room[1, lane]
            row_sums[row] = row_sum
