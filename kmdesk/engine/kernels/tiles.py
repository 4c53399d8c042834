"""Measuring WIDTH rows against a point at once."""

from kmdesk.arrays import Floats
from kmdesk.engine.kernels.jit import inlined
from kmdesk.engine.kernels.lanes import (
    Lanes,
    greater,
    if_less,
    lesser,
    load,
    magnitude,
    multiply_add,
    root,
    splat,
)
from kmdesk.engine.kernels.layout import (
    ARC,
    CHEBYSHEV,
    EUCLIDEAN,
    GOWER,
    HAMMING,
    MANHATTAN,
    SQUARED,
    WIDTH,
)


@inlined
def gather(points: Floats, first: int, count: int, tile: Floats) -> None:
    """Fill `tile` with `count` rows from `first` on; the last one repeats to fill it."""
    for lane in range(WIDTH):
        row = first + (lane if lane < count else count - 1)
        for column in range(points.shape[1]):
            tile[column, lane] = points[row, column]


@inlined
def costs_to(tiles: Floats, tile: int, points: Floats, row: int, manhattan: bool) -> Lanes:
    """Squared or Manhattan distances from the rows of one tile to `points[row]`."""
    columns = points.shape[1]
    at = tile * columns * WIDTH
    total = splat(0.0)
    if manhattan:
        for column in range(columns):
            step = load(tiles, at + column * WIDTH) - splat(points[row, column])
            total = total + magnitude(step)
    else:
        for column in range(columns):
            step = load(tiles, at + column * WIDTH) - splat(points[row, column])
            total = multiply_add(step, step, total)
    return total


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
    return splat(16.0) * tangent * series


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
