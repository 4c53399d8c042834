"""Gives each pixel an entry of a palette table: the nearest, or with error diffusion."""

import math

import numpy as np

from kmdesk.arrays import Bytes, Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.lanes import (
    greater,
    if_less,
    largest,
    lesser,
    load,
    multiply_add,
    splat,
    store,
)
from kmdesk.engine.kernels.layout import WIDTH
from kmdesk.engine.kernels.pictures.color_layout import (
    CLEAR_SCALE,
    LEAST_OPAQUE,
    LEAST_VISIBLE,
    SURCHARGE,
    Packed,
)
from kmdesk.engine.kernels.pictures.colors import point_of, smallest, squared_gaps, winner

# Floyd and Steinberg's shares of a pixel's error.
_AHEAD, _BELOW_BEHIND, _BELOW, _BELOW_AHEAD = 7 / 16, 3 / 16, 5 / 16, 1 / 16


@kernel
def nearest_entries(
    colors: Packed, table: Floats, labels: Bytes, block: Floats, gaps: Floats, rivals: Indices
) -> None:
    """Label each color with its nearest entry. `block` is (6, a few WIDTH) room.

    Neighbors are alike, so each block of colors meets only the entries that could win in it.
    """
    size = block.shape[1]
    for first in range(0, len(colors), size):
        count = min(size, len(colors) - first)
        for at in range(np.uint64(count)):
            color = colors[np.uint64(first) + at]
            block[0, at], block[1, at], block[2, at], block[3, at] = point_of(color)
            block[4, at] = 1.0 if color >= LEAST_OPAQUE else 0.0
        for at in range(count, size):
            for row in range(5):
                block[row, at] = block[row, 0]
        rival_count = _find_rivals(block, table, gaps, rivals)
        for at in range(0, size, WIDTH):
            x, y, z = load(block, at), load(block, size + at), load(block, 2 * size + at)
            t, opaque = load(block, 3 * size + at), load(block, 4 * size + at)
            best, nearest = splat(np.inf), splat(0.0)
            for rival in range(rival_count):
                entry = np.uint64(rivals[rival])
                costs = opaque * splat(table[SURCHARGE, entry])
                step = x - splat(table[0, entry])
                costs = multiply_add(step, step, costs)
                step = y - splat(table[1, entry])
                costs = multiply_add(step, step, costs)
                step = z - splat(table[2, entry])
                costs = multiply_add(step, step, costs)
                step = t - splat(table[3, entry])
                costs = multiply_add(step, step, costs)
                nearest = if_less(costs, best, splat(float(entry)), nearest)
                best = lesser(costs, best)
            store(block, 5 * size + at, nearest)
        for at in range(np.uint64(count)):
            labels[np.uint64(first) + at] = np.int32(block[5, at])


@inlined
def _find_rivals(block: Floats, table: Floats, gaps: Floats, rivals: Indices) -> int:
    """List the entries that can be nearest to some color in the block, and count them."""
    size = block.shape[1]
    x, width = _middle(block, 0)
    y, height = _middle(block, 1)
    z, depth = _middle(block, 2)
    t, span = _middle(block, 3)
    opaque = splat(0.0)
    for at in range(0, size, WIDTH):
        opaque = greater(opaque, load(block, 4 * size + at))
    surest, any_opaque = splat(np.inf), largest(opaque)
    for at in range(0, table.shape[1], WIDTH):
        costs = squared_gaps(table, at, x, y, z, t)
        store(gaps, at, costs)
        surcharges = load(table, SURCHARGE * table.shape[1] + at)
        surest = lesser(surest, multiply_add(surcharges, splat(any_opaque), costs))
    diagonal = math.sqrt(width * width + height * height + depth * depth + span * span)
    reach = (math.sqrt(smallest(surest)) + diagonal) ** 2 + 1e-6
    count = 0
    for entry in range(table.shape[1]):
        rivals[np.uint64(count)] = entry
        count += gaps[entry] <= reach
    return count


@inlined
def _middle(block: Floats, axis: int) -> tuple[float, float]:
    """The middle and the length of the block's range along an axis."""
    size = block.shape[1]
    low = high = load(block, axis * size)
    for at in range(WIDTH, size, WIDTH):
        values = load(block, axis * size + at)
        low, high = lesser(low, values), greater(high, values)
    least, most = smallest(low), largest(high)
    return (least + most) / 2, most - least


@kernel
def diffuse(
    pixels: Packed,
    table: Floats,
    numbers: Floats,
    strength: float,
    labels: Bytes,
    errors: Floats,
    first: int,
    stop: int,
) -> None:
    """Dither rows `first` to `stop`, turning around at the end of each.

    `numbers` counts the entries from 0. `errors` (2, width + 2, 4) carries over between calls.
    """
    width = pixels.shape[1]
    for row in range(first, stop):
        here, below, heading = row % 2, 1 - row % 2, 1 - 2 * (row % 2)
        for column in range(width + 2):
            for axis in range(4):
                errors[below, column, axis] = 0.0
        for passed in range(width):
            column = passed if heading > 0 else width - 1 - passed
            color, slot = pixels[row, column], column + 1
            x, y, z, t = point_of(color)
            visible, opaque = color >= LEAST_VISIBLE, color >= LEAST_OPAQUE
            if visible:
                # Held inside the gamut, or a color the palette lacks would smear far and wide.
                x = min(max(x + errors[here, slot, 0], 0.0), 255.0)
                y = min(max(y + errors[here, slot, 1], 0.0), 255.0)
                z = min(max(z + errors[here, slot, 2], 0.0), 255.0)
                if not opaque:
                    t = min(max(t + errors[here, slot, 3], 0.0), 255 * CLEAR_SCALE)
            best, nearest = splat(np.inf), splat(0.0)
            for at in range(0, table.shape[1], WIDTH):
                costs = squared_gaps(table, at, x, y, z, t)
                if opaque:
                    costs = costs + load(table, SURCHARGE * table.shape[1] + at)
                nearest = if_less(costs, best, load(numbers, at), nearest)
                best = lesser(costs, best)
            _, entry = winner(best, nearest)
            labels[row, column] = entry
            if visible:
                for axis, wanted in enumerate((x, y, z, t)):
                    error = strength * (wanted - table[axis, entry])
                    errors[here, slot + heading, axis] += _AHEAD * error
                    errors[below, slot - heading, axis] += _BELOW_BEHIND * error
                    errors[below, slot, axis] += _BELOW * error
                    errors[below, slot + heading, axis] += _BELOW_AHEAD * error
