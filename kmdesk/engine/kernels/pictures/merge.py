"""Ward's method on four-axis points: again and again, merge the two that cost least to merge."""

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.lanes import if_less, lesser, load, splat
from kmdesk.engine.kernels.layout import WIDTH
from kmdesk.engine.kernels.pictures.colors import squared_gaps, winner

_LIGHTNESS, _COST, _NUMBER = 4, 5, 6
_PARTNER, _MEASURED, _CHANGED = 0, 1, 2


@kernel
def merge_points(table: Floats, notes: Indices, merges: int) -> None:
    """Make `merges` merges in a (7, n padded) `table`; the earlier of two points lives on.

    The rows are four coordinates, 1 / weight, a cost that starts at 0, and 0 to n. A point that
    is gone, or is padding, lies at infinity and costs as much. `notes` (3, n) starts at 0.
    A merge makes no other merge cheaper, so a point's cost is measured only when it is the least.
    """
    stride, clock = table.shape[1], 1
    while clock <= merges:
        least, numbers = splat(np.inf), splat(0.0)
        for at in range(0, stride, WIDTH):
            costs = load(table, _COST * stride + at)
            numbers = if_less(costs, least, load(table, _NUMBER * stride + at), numbers)
            least = lesser(costs, least)
        _, one = winner(least, numbers)
        other = notes[_PARTNER, one]
        if notes[_MEASURED, one] <= max(notes[_CHANGED, one], notes[_CHANGED, other]):
            table[_COST, one], notes[_PARTNER, one] = _cheapest_partner(table, one)
            notes[_MEASURED, one] = clock
            continue
        kept, gone = min(one, other), max(one, other)
        share = table[_LIGHTNESS, kept] / (table[_LIGHTNESS, kept] + table[_LIGHTNESS, gone])
        for axis in range(4):
            table[axis, kept] += share * (table[axis, gone] - table[axis, kept])
        table[_LIGHTNESS, kept] = share * table[_LIGHTNESS, gone]
        table[_COST, kept] = table[_COST, one]
        table[0, gone] = table[_COST, gone] = np.inf
        notes[_CHANGED, kept] = notes[_CHANGED, gone] = clock
        clock += 1


@inlined
def _cheapest_partner(table: Floats, point: int) -> tuple[float, int]:
    stride = table.shape[1]
    x, y, z, t = table[0, point], table[1, point], table[2, point], table[3, point]
    table[0, point] = np.inf
    least, numbers = splat(np.inf), splat(0.0)
    for at in range(0, stride, WIDTH):
        lightness = load(table, _LIGHTNESS * stride + at) + splat(table[_LIGHTNESS, point])
        costs = squared_gaps(table, at, x, y, z, t) / lightness
        numbers = if_less(costs, least, load(table, _NUMBER * stride + at), numbers)
        least = lesser(costs, least)
    table[0, point] = x
    return winner(least, numbers)
