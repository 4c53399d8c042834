"""Turns pixels into a histogram: orders colors in space, finds where to cut, adds them up."""

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Bytes, Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.lanes import Lanes, if_less, largest, load, multiply_add, prefetch, splat
from kmdesk.engine.kernels.pictures.color_layout import (
    CLEAR_SCALE,
    LEAST_OPAQUE,
    LEAST_VISIBLE,
    MIDDLE_GRAY,
    Packed,
)

_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)  # 2 ** 64 over the golden ratio
_LOOK_AHEAD = 24  # pixels; their slots are on their way to the cache meanwhile


@inlined
def point_of(color: int) -> tuple[float, float, float, float]:
    alpha = float(np.uint8(color >> 24))
    cover = alpha * (1 / 255)
    return (
        MIDDLE_GRAY + (float(np.uint8(color)) - MIDDLE_GRAY) * cover,
        MIDDLE_GRAY + (float(np.uint8(color >> 8)) - MIDDLE_GRAY) * cover,
        MIDDLE_GRAY + (float(np.uint8(color >> 16)) - MIDDLE_GRAY) * cover,
        (255 - alpha) * CLEAR_SCALE,
    )


@inlined
def squared_gaps(table: Floats, at: int, x: float, y: float, z: float, t: float) -> Lanes:
    """From one point to the WIDTH points from `at` in a table whose first rows are the axes."""
    stride = table.shape[1]
    step = load(table, at) - splat(x)
    gaps = step * step
    step = load(table, stride + at) - splat(y)
    gaps = multiply_add(step, step, gaps)
    step = load(table, 2 * stride + at) - splat(z)
    gaps = multiply_add(step, step, gaps)
    step = load(table, 3 * stride + at) - splat(t)
    return multiply_add(step, step, gaps)


@inlined
def smallest(lanes: Lanes) -> float:
    return -largest(splat(0.0) - lanes)


@inlined
def winner(costs: Lanes, numbers: Lanes) -> tuple[float, int]:
    """The least of `costs`, and the number in its lane."""
    least = smallest(costs)
    return least, int(largest(if_less(splat(least), costs, splat(0.0), numbers)))


@kernel
def number_colors(
    pixels: Packed, numbers: Packed, slots: Packed, colors: Packed, counts: Packed, known: int
) -> tuple[int, int]:
    """Number each pixel's color in order of appearance, and count it. Hidden colors are 0.

    `slots` is a hash table of rows (color, number + 1), and `known` colors are in it. Stops when
    `colors` is full; returns how many pixels are done and how many colors are known.
    """
    last = np.uint64(len(slots) - 1)
    for at in range(len(pixels)):
        later = pixels[np.uint64(min(at + _LOOK_AHEAD, len(pixels) - 1))]
        soon = np.int64(np.uint64(later) * _SCRAMBLER >> np.uint64(32) & last)
        prefetch(slots, 2 * soon)  # type: ignore[arg-type]
        color = pixels[at] if pixels[at] >= LEAST_VISIBLE else np.uint32(0)
        slot = np.uint64(color) * _SCRAMBLER >> np.uint64(32) & last
        while slots[slot, 0] != color and slots[slot, 1] != 0:
            slot = slot + np.uint64(1) & last
        if slots[slot, 1] == 0:
            if known == len(colors):
                return at, known
            colors[known] = color
            known += 1
            slots[slot, 0], slots[slot, 1] = color, known
        numbers[at] = number = np.uint32(slots[slot, 1] - 1)
        counts[number] += 1
    return len(pixels), known


@kernel
def look_up(table: Bytes, numbers: Packed, found: Bytes) -> None:
    """What `table.take` does, without first widening the numbers."""
    for at in range(len(numbers)):
        found[at] = table[numbers[at]]


@kernel
def interleave(colors: Packed, spread_bits: Packed, keys: Packed) -> None:
    """Interleave the bits of each color's bytes. `spread_bits` has each byte's bits 4 apart."""
    for at in range(len(colors)):
        color = colors[at]
        keys[at] = (
            spread_bits[np.uint8(color)]
            | spread_bits[np.uint8(color >> 8)] << 1
            | spread_bits[np.uint8(color >> 16)] << 2
            | spread_bits[np.uint8(color >> 24)] << 3
        )


@kernel
def sort_by_digit(pairs: Packed, shift: int, starts: Packed, ordered: Packed) -> None:
    """One pass of a radix sort of rows (key, anything). `starts` is zeroed room for each digit."""
    mask = len(starts) - 1
    for at in range(len(pairs)):
        starts[np.uint64(pairs[at, 0] >> shift & mask)] += 1
    total = 0
    for digit in range(len(starts)):
        starts[digit], total = total, total + starts[digit]
    for at in range(len(pairs)):
        bucket = np.uint64(pairs[at, 0] >> shift & mask)
        place = starts[bucket]
        ordered[place, 0], ordered[place, 1] = pairs[at, 0], pairs[at, 1]
        starts[bucket] = place + 1


@kernel
def measure_cuts(
    keys: Packed,
    colors: Packed,
    counts: Packed,
    errors: NDArray[np.float32],
    stack: Floats,
    cuts: Indices,
) -> None:
    """For each two neighbors among sorted `keys`, the squared error of the cell they part.

    The keys' bits halve color space again and again. `stack` (33, 6) holds the sums of the left
    halves whose right halves are still being added up, and `cuts` (33,) where they end.
    """
    depth, last = 0, len(keys) - 1
    for at in range(len(keys)):
        x, y, z, t = point_of(colors[at])
        mass = float(counts[at])
        squares = mass * (x * x + y * y + z * z + t * t)
        x, y, z, t = mass * x, mass * y, mass * z, mass * t
        parting = np.int64(keys[at] ^ keys[at + 1]) if at < last else 1 << 32
        while depth > 0 and keys[cuts[depth - 1]] ^ keys[cuts[depth - 1] + 1] < parting:
            depth -= 1
            x, y = x + stack[depth, 0], y + stack[depth, 1]
            z, t = z + stack[depth, 2], t + stack[depth, 3]
            mass, squares = mass + stack[depth, 4], squares + stack[depth, 5]
            errors[cuts[depth]] = squares - (x * x + y * y + z * z + t * t) / mass
        stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = x, y, z, t
        stack[depth, 4], stack[depth, 5], cuts[depth] = mass, squares, at
        depth += 1


@kernel
def sum_bins(colors: Packed, counts: Packed, ends: Indices, sums: Floats) -> None:
    """Write the sums of each run of colors, up to its end in `ends`, as a row of `sums`."""
    first = np.uint64(0)
    for row in range(len(ends)):
        sx = sy = sz = st = pixels = opaque = 0.0
        for at in range(first, np.uint64(ends[row])):
            count = float(counts[at])
            x, y, z, t = point_of(colors[at])
            sx, sy, sz, st = sx + count * x, sy + count * y, sz + count * z, st + count * t
            pixels += count
            opaque += count if colors[at] >= LEAST_OPAQUE else 0.0
        for column, total in enumerate((sx, sy, sz, st, pixels, opaque)):
            sums[row, column] = total
        first = np.uint64(ends[row])


@kernel
def sum_entries(
    colors: Packed, counts: Packed, labels: Bytes, table: Floats, sums: Floats
) -> tuple[float, int]:
    """Add each color, and its error from its label's point in `table`, to that row of `sums`.

    Returns the largest error and its color. With no `counts`, each color counts once.
    """
    worst, costliest = 0.0, 0
    at, stop, one = np.uint64(0), np.uint64(len(colors)), np.uint64(1)
    while at < stop:  # Neighbors mostly share a label, and a run of them adds up in registers.
        label = labels[at]
        cx, cy, cz, ct = table[0, label], table[1, label], table[2, label], table[3, label]
        sx = sy = sz = st = pixels = opaque = errors = 0.0
        while at < stop and labels[at] == label:
            count = float(counts[at]) if len(counts) else 1.0
            x, y, z, t = point_of(colors[at])
            error = count * ((x - cx) ** 2 + (y - cy) ** 2 + (z - cz) ** 2 + (t - ct) ** 2)
            sx, sy, sz, st = sx + count * x, sy + count * y, sz + count * z, st + count * t
            pixels, errors = pixels + count, errors + error
            opaque += count if colors[at] >= LEAST_OPAQUE else 0.0
            if error > worst:
                worst, costliest = error, colors[at]
            at += one
        for column, total in enumerate((sx, sy, sz, st, pixels, opaque, errors)):
            sums[label, column] += total
    return worst, costliest
