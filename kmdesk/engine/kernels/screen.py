"""Ruling out rivals in float32, so that only the close calls are measured exactly.

Seen from the own center, a row is at t and a rival at gap x direction. The squared distance
between them is |t|^2 + gap^2 - 2 gap (t . direction). Only that product is taken in float32, of
vectors no longer than 1, so its error has a simple bound whatever the data's units.
"""

import math

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine.kernels.jit import inlined
from kmdesk.engine.kernels.lanes import (
    Lanes,
    add_scaled,
    largest,
    lesser,
    load,
    load_singles,
    multiply_add,
    narrow,
    splat,
    store_singles,
    widen,
)
from kmdesk.engine.kernels.layout import WIDTH, Batch, Singles

_SINGLE_ROUNDING = 2.0**-23


@inlined
def aim(centers: Floats, label: int, gaps: Floats, singles: Singles) -> None:
    """Write the direction from center `label` to every center. `gaps` are squared."""
    for center in range(centers.shape[0]):
        scale = 1 / math.sqrt(gaps[center]) if gaps[center] > 0 else 0.0
        for column in range(centers.shape[1]):
            step = centers[center, column] - centers[label, column]
            singles[np.uint64(WIDTH + center), column] = step * scale


@inlined
def screen_rivals(
    centers: Floats, label: int, own: Lanes, batch: Batch, count: int
) -> tuple[int, Lanes]:
    """List the rivals that may be nearer to a row of the tile than its `own` squared distance.

    Returns their number, and for each row a floor under its squared distances to the others.
    """
    rivals, gaps, tile, singles = batch.rivals, batch.gaps, batch.tile, batch.singles
    columns = centers.shape[1]
    radius = math.sqrt(largest(own))
    for column in range(columns):
        step = load(tile, column * WIDTH) - splat(centers[label, column])
        store_singles(singles, column * WIDTH, narrow(step * splat(1 / radius)))
    error = splat((columns + 4) * _SINGLE_ROUNDING)
    listed, floor = 0, splat(np.inf)
    for first in range(0, count, 4):
        a, b = WIDTH + np.int64(rivals[0, first]), WIDTH + np.int64(rivals[0, first + 1])
        c, d = WIDTH + np.int64(rivals[0, first + 2]), WIDTH + np.int64(rivals[0, first + 3])
        to_a = to_b = to_c = to_d = narrow(error)
        for column in range(columns):
            values = load_singles(singles, column * WIDTH)
            to_a = add_scaled(to_a, values, singles[a, column])
            to_b = add_scaled(to_b, values, singles[b, column])
            to_c = add_scaled(to_c, values, singles[c, column])
            to_d = add_scaled(to_d, values, singles[d, column])
        products = to_a, to_b, to_c, to_d
        for at in range(4 if first + 4 < count else count - first):
            rival = rivals[0, first + at]
            pull = splat(2 * radius * math.sqrt(gaps[rival]))
            advantage = multiply_add(widen(products[at]), pull, splat(-gaps[rival]))
            if largest(advantage) >= 0:
                rivals[1, listed] = rival
                listed += 1
            else:
                floor = lesser(floor, own - advantage)
    return listed, floor
