"""Measuring WIDTH rows against a point at once."""

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine.kernels.jit import inlined
from kmdesk.engine.kernels.lanes import (
    Lanes,
    greater,
    if_less,
    lesser,
    load,
    load_every,
    magnitude,
    multiply_add,
    root,
    splat,
    store,
    transpose,
)
from kmdesk.engine.kernels.layout import (
    ARC,
    CHEBYSHEV,
    CLEARLY,
    EUCLIDEAN,
    GOWER,
    HAMMING,
    MANHATTAN,
    SQUARED,
    WIDTH,
)

# For each row: the costs of its nearest two centers so far, and the number of the nearest.
Lead = tuple[Lanes, Lanes, Lanes]


@inlined
def gather(points: Floats, first: int, count: int, tile: Floats) -> None:
    """Fill `tile` with `count` rows from `first` on; the last one repeats to fill it."""
    columns = points.shape[1]
    if count >= WIDTH and columns >= WIDTH:
        for column in range(0, columns, WIDTH):
            left = column if column + WIDTH < columns else columns - WIDTH
            for lane in range(WIDTH):
                store(tile, (left + lane) * WIDTH, load(points, (first + lane) * columns + left))
            transpose(tile, left * WIDTH)
    elif count >= WIDTH:
        for column in range(columns):
            store(tile, column * WIDTH, load_every(points, first * columns + column, columns))
    else:
        for lane in range(WIDTH):
            row = first + (lane if lane < count else count - 1)
            for column in range(columns):
                tile[column, lane] = points[row, column]


@inlined
def costs_to(tiles: Floats, tile: int, points: Floats, row: int, manhattan: bool) -> Lanes:
    """Squared or Manhattan distances from the rows of one tile to `points[row]`."""
    columns = points.shape[1]
    at, point = tile * columns * WIDTH, points[np.uint64(row)]
    total = splat(0.0)
    if manhattan:
        for column in range(columns):
            total = total + magnitude(splat(point[column]) - load(tiles, at + column * WIDTH))
    else:
        for column in range(columns):
            step = splat(point[column]) - load(tiles, at + column * WIDTH)
            total = multiply_add(step, step, total)
    return total


@inlined
def with_center(lead: Lead, costs: Lanes, center: int) -> Lead:
    """The lead once one more center is measured. It must be clearly nearer to win a row."""
    best, second, nearest = lead
    handicapped = costs * splat(CLEARLY)
    return (
        if_less(handicapped, best, costs, best),
        lesser(second, greater(best, costs)),
        if_less(handicapped, best, splat(float(center)), nearest),
    )


@inlined
def _angles_to(tile: Floats, points: Floats, row: int) -> Lanes:
    """Lanes have no arctangent, so the angle is halved until its series is short."""
    one, across, along = splat(1.0), splat(0.0), splat(0.0)
    for column in range(points.shape[1]):
        ours, theirs = load(tile, column * WIDTH), splat(points[row, column])
        across = multiply_add(ours - theirs, ours - theirs, across)
        along = multiply_add(ours + theirs, ours + theirs, along)
    tangent = root(across) / (splat(2.0) + root(along))  # of a quarter of the angle
    for _ in range(2):
        tangent = tangent / (one + root(multiply_add(tangent, tangent, one)))
    series = splat(0.0)
    for odd in range(21, 0, -2):
        series = splat(1.0 / odd) - series * tangent * tangent
    angles: Lanes = splat(16.0) * tangent * series
    return angles


@inlined
def distances_to(tile: Floats, points: Floats, row: int, norm: int) -> Lanes:
    """Distances by any norm from the rows of `tile` to `points[row]`."""
    if norm in (SQUARED, MANHATTAN, EUCLIDEAN):
        total = costs_to(tile, 0, points, row, norm == MANHATTAN)
        return root(total) if norm == EUCLIDEAN else total
    if norm == ARC:
        return _angles_to(tile, points, row)
    columns = points.shape[1]
    zero, one = splat(0.0), splat(1.0)
    total = union = zero
    for column in range(columns):
        ours, theirs = load(tile, column * WIDTH), splat(points[row, column])
        step = magnitude(ours - theirs)
        if norm == CHEBYSHEV:
            total = greater(total, step)
        elif norm == HAMMING:
            total = total + if_less(zero, step, one, zero)
        else:
            total = total + lesser(step, one)
            union = union + greater(ours, theirs)
    if norm == CHEBYSHEV:
        return total
    if norm in (HAMMING, GOWER):
        return total / splat(float(columns))
    return total / greater(union, one)
