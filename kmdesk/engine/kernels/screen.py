"""Settling rows in float32 wherever rounding provably cannot change the answer.

Seen from its own center, a row is at t and a rival at g. The rival's squared distance exceeds the
own by its score, |g|^2 - 2 t . g. In float32 that is off by less than
rounding x (|g|^2 + 2 |t| |g|), and taking that much off gives a floor under the true score. The
part with |t| is taken off by making |t| one more column of the row.
"""

import math

import numpy as np

from kmdesk.arrays import Floats, Labels, Singles
from kmdesk.engine.kernels.jit import inlined
from kmdesk.engine.kernels.lanes import (
    Lanes,
    greater,
    if_less,
    largest,
    lesser,
    load,
    look_up,
    multiply_add,
    narrow,
    prefetch,
    root,
    splat,
    store,
    transpose,
)
from kmdesk.engine.kernels.layout import BLOCK, REACH, WIDTH, Batch, Bounds, RowNumbers
from kmdesk.engine.kernels.rivals import expiry_of, fill_tile, list_rivals

_STEP = 2.0**-23  # between one float32 and the next: twice what one operation can be off by
# Between these squared radii nothing overflows, and underflow costs less than _LOST of them.
_TINY, _HUGE, _LOST = 1e-20, 1e30, 1e-12
# A rival's pull is d + 1 factors for the row's columns, then these, counted from its end.
_BASE, _GAP, _LABEL = -3, -2, -1
# For each row: its two lowest scores, with its own center's 0, and the winner's label and gap.
_Lead = tuple[Lanes, Lanes, Lanes, Lanes]


@inlined
def screen_rows(
    points: Floats, labels: Labels, bounds: Bounds, batch: Batch, label: int, start: int, stop: int
) -> int:
    """Write the label and expiry of the clear cases among `by_cluster[start:stop]`.

    The close calls are moved up to `start`. Returns where they end.
    """
    centers, by_cluster, block = bounds.centers, batch.by_cluster, batch.block
    columns = centers.shape[1]
    rounding = (columns + 8) * _STEP
    doubtful = start
    fill_tile(by_cluster, stop)
    for first in range(start, stop, BLOCK):
        count = BLOCK if first + BLOCK < stop else stop - first
        tiles = (count + WIDTH - 1) // WIDTH
        for tile in range(tiles):
            _gather(points, centers, label, by_cluster, first + tile * WIDTH, stop, block[tile])
        radius = _add_lengths(block, tiles, rounding)  # squared
        in_range = _TINY < radius < _HUGE
        if in_range:
            rivals, beyond = list_rivals(batch, radius * REACH * REACH, False)
            _aim(centers, label, batch, rivals, rounding)
            for tile in range(tiles):
                lead = _rank(block[tile], batch.pulls, rivals, label)
                _judge(block[tile], lead, beyond, rounding, _LOST * radius)
        for tile in range(tiles):
            found = block[tile]
            for lane in range(WIDTH if (tile + 1) * WIDTH < count else count - tile * WIDTH):
                row = by_cluster[np.uint64(first + tile * WIDTH + lane)]
                margin, distance = np.float64(found[1, lane]), np.float64(found[2, lane])
                if in_range and margin > 0:
                    winner = np.uint32(np.int32(found[0, lane]))
                    labels[row] = winner
                    bounds.expiry[row] = expiry_of(bounds, winner, margin, distance)
                else:
                    by_cluster[doubtful] = row
                    doubtful += 1
    return doubtful


@inlined
def _gather(
    points: Floats, centers: Floats, label: int, rows: RowNumbers, at: int, stop: int, tile: Singles
) -> None:
    """Fill `tile` with `rows` from `at` on, less their center."""
    columns = points.shape[1]
    if columns < WIDTH:
        for column in range(columns):
            values = look_up(points, column, columns, rows, at)
            store(tile, column * WIDTH, narrow(values - splat(centers[label, column])))
        return
    later_at = at + WIDTH if at + WIDTH < stop else at
    for column in range(0, columns, WIDTH):
        left = column if column + WIDTH < columns else columns - WIDTH
        middles = load(centers, label * columns + left)
        for lane in range(WIDTH):
            row = rows[np.uint64(at + lane)]
            store(tile, (left + lane) * WIDTH, narrow(load(points, row * columns + left) - middles))
            # Sorted by cluster, rows come in an order that the processor cannot foresee.
            later = rows[np.uint64(later_at + lane)]
            prefetch(points, later * columns + left + WIDTH // 2 - 1)
            prefetch(points, later * columns + left + WIDTH - 1)
        transpose(tile, left * WIDTH)


@inlined
def _add_lengths(block: Singles, tiles: int, rounding: float) -> float:
    """Give each row a ceiling over its length, then over its square; return the largest square."""
    columns = block.shape[1] - 3
    longest = zero = _all(0.0)
    for tile in range(tiles):
        at = tile * block.shape[1] * WIDTH
        square = zero
        for column in range(columns):
            values = load(block, at + column * WIDTH)
            square = multiply_add(values, values, square)
        square = square * _all(1 + rounding)
        store(block, at + columns * WIDTH, root(square))
        store(block, at + (columns + 1) * WIDTH, square)
        longest = greater(longest, square)
    return np.float64(largest(longest))


@inlined
def _aim(centers: Floats, label: int, batch: Batch, count: int, rounding: float) -> None:
    """Write the rivals' pulls, then three that never win, so that they can be taken in fours."""
    pulls, columns = batch.pulls, centers.shape[1]
    for at in range(count):
        rival = batch.rivals[at]
        for column in range(columns):
            pulls[at, column] = 2 * (centers[label, column] - centers[rival, column])
        gap = math.sqrt(batch.gaps[rival])
        pulls[at, columns] = -2 * rounding * gap
        pulls[at, _BASE] = batch.gaps[rival] * (1 - rounding)
        pulls[at, _GAP], pulls[at, _LABEL] = gap, rival
    for at in range(count, count + 3):
        for column in range(columns + 1):
            pulls[at, column] = 0.0
        pulls[at, _BASE] = np.inf


@inlined
def _rank(tile: Singles, pulls: Singles, count: int, label: int) -> _Lead:
    lead = _all(0.0), _all(np.inf), _all(float(label)), _all(0.0)
    for first in range(0, count, 4):  # Four at a time keeps the multipliers busy.
        a, b = pulls[np.uint64(first)], pulls[np.uint64(first + 1)]
        c, d = pulls[np.uint64(first + 2)], pulls[np.uint64(first + 3)]
        to_a, to_b, to_c, to_d = splat(a[_BASE]), splat(b[_BASE]), splat(c[_BASE]), splat(d[_BASE])
        for column in range(len(a) + _BASE):
            values = load(tile, column * WIDTH)
            to_a = multiply_add(values, splat(a[column]), to_a)
            to_b = multiply_add(values, splat(b[column]), to_b)
            to_c = multiply_add(values, splat(c[column]), to_c)
            to_d = multiply_add(values, splat(d[column]), to_d)
        lead = _enter(_enter(_enter(_enter(lead, to_a, a), to_b, b), to_c, c), to_d, d)
    return lead


@inlined
def _enter(lead: _Lead, scores: Lanes, pull: Singles) -> _Lead:
    best, second, winner, gap = lead
    return (
        lesser(best, scores),
        lesser(second, greater(scores, best)),
        if_less(scores, best, splat(pull[_LABEL]), winner),
        if_less(scores, best, splat(pull[_GAP]), gap),
    )


@inlined
def _judge(tile: Singles, lead: _Lead, beyond: float, rounding: float, lost: float) -> None:
    """Write over the tile: the winners, floors under their margins, ceilings over distances."""
    best, second, winner, gap = lead
    columns = len(tile) - 3
    length, square = load(tile, columns * WIDTH), load(tile, (columns + 1) * WIDTH)
    ceiling = multiply_add(gap * (gap + length + length), _all(2 * rounding), best)
    near = root(square + ceiling + _all(lost)) * _all(1 + 4 * _STEP)
    far = lesser(_all(beyond if beyond < _HUGE else _HUGE) - length, root(square + second))
    store(tile, 0, winner)
    store(tile, WIDTH, far * _all(1 - 4 * _STEP) - near)
    store(tile, 2 * WIDTH, near)


@inlined
def _all(value: float) -> Lanes:
    return splat(np.float32(value))
