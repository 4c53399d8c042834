"""Pixels as they are seen: their points, their flat fills, and dithering where bands would show."""

import numpy as np

from kmdesk.arrays import Bytes, Floats, Singles
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.pictures.color_layout import (
    BLUENESS,
    LEAST_OPAQUE,
    LEAST_VISIBLE,
    REDNESS,
    SURCHARGE,
    Packed,
)
from kmdesk.engine.kernels.pictures.colors import point_of

_GENTLE = 3  # levels of a channel: a step that belongs to a gradient and is no edge
_ALPHA_EDGE = 12  # levels of alpha between neighbors; a soft shadow changes by less
_PER_RED, _PER_BLUE = np.float32(0.5 / REDNESS), np.float32(1 / BLUENESS)
_TINY = np.float32(1e-6)
# Floyd and Steinberg's shares of a pixel's error.
_AHEAD, _BELOW_BEHIND, _BELOW, _BELOW_AHEAD = (np.float32(n / 16) for n in (7, 3, 5, 1))


@inlined
def _along(curve: Floats, place: float) -> float:
    """A tabulated curve, between its entries."""
    whole = np.uint32(place)
    return float(curve[whole] + (place - whole) * (curve[whole + np.uint32(1)] - curve[whole]))


@kernel
def see(
    colors: Packed, light: Floats, cones: Floats, response: Floats, axes: Floats, points: Singles
) -> None:
    """Write the (n, 4) points of colors, by the tables and matrices of `images.look.space`."""
    for at in range(len(colors)):
        red, green, blue, clear = point_of(colors[at])
        red, green, blue = _along(light, red), _along(light, green), _along(light, blue)
        long = _along(response, cones[0, 0] * red + cones[0, 1] * green + cones[0, 2] * blue)
        medium = _along(response, cones[1, 0] * red + cones[1, 1] * green + cones[1, 2] * blue)
        short = _along(response, cones[2, 0] * red + cones[2, 1] * green + cones[2, 2] * blue)
        for axis in range(3):
            points[at, axis] = axes[axis, 0] * long + axes[axis, 1] * medium + axes[axis, 2] * short
        points[at, 3] = clear


@kernel
def count_neighbors(pixels: Packed, numbers: Packed, tallies: Packed) -> None:
    """Add to the row of each color's number: its pixels that lie among their like, and how many
    gentle steps lead from those to lighter colors and to darker ones.
    """
    for row in range(1, pixels.shape[0] - 1):
        for column in range(1, pixels.shape[1] - 1):
            color = pixels[row, column]
            left, right = pixels[row, column - 1], pixels[row, column + 1]
            above, below = pixels[row - 1, column], pixels[row + 1, column]
            if not ((color == left) | (color == right)) & ((color == above) | (color == below)):
                continue
            number = numbers[row, column]
            tallies[number, 0] += 1
            for other in (left, right, above, below):
                if other != color and _largest_step(color, other) <= _GENTLE:
                    tallies[number, 1 if other > color else 2] += 1


@inlined
def _largest_step(one: int, other: int) -> int:
    step = 0
    for shift in (0, 8, 16, 24):
        apart = (np.int64(one) >> shift & 255) - (np.int64(other) >> shift & 255)
        step = max(step, int(abs(apart)))
    return step


@kernel
def weigh_smoothness(
    pixels: Packed, points: Singles, busy: float, least: float, sharp: float, strengths: Singles
) -> None:
    """Write how much each pixel is dithered: 1 where all is smooth, down toward `least` where its
    neighbors differ by more than `busy`, and 0 on `sharp` edges and on those of transparency.
    """
    height, width = pixels.shape
    for row in range(height):
        up, down = max(row - 1, 0), min(row + 1, height - 1)
        for column in range(width):
            left, right = max(column - 1, 0), min(column + 1, width - 1)
            contrast = 0.0
            for axis in range(3):
                across = points[row, left, axis] - points[row, right, axis]
                along = points[up, column, axis] - points[down, column, axis]
                contrast += across * across + along * along
            calm = busy * busy / (busy * busy + contrast)
            strength = (least + (1 - least) * calm) * max(1 - contrast / (sharp * sharp), 0.0)
            edge = max(
                abs(np.int64(pixels[row, left] >> 24) - np.int64(pixels[row, right] >> 24)),
                abs(np.int64(pixels[up, column] >> 24) - np.int64(pixels[down, column] >> 24)),
            )
            strengths[row, column] = strength if edge <= 2 * _ALPHA_EDGE else 0.0


@inlined
def _ranked(cost: np.float32, entry: int) -> np.int32:
    """Positive floats sort as their bits do, and the lowest byte can carry the entry."""
    return np.int32(np.float32(cost).view(np.int32) & -256 | entry)


@inlined
def _nearest(
    table: Singles, x: np.float32, y: np.float32, z: np.float32, t: np.float32, opaque: bool
) -> np.uint8:
    best = np.int32(0x7FFFFFFF)
    if opaque:
        for at in range(table.shape[1]):
            dx, dy, dz = table[0, at] - x, table[1, at] - y, table[2, at] - z
            best = min(best, _ranked(dx * dx + dy * dy + (dz * dz + table[SURCHARGE, at]), at))
    else:
        for at in range(table.shape[1]):
            dx, dy, dz, dt = table[0, at] - x, table[1, at] - y, table[2, at] - z, table[3, at] - t
            best = min(best, _ranked(dx * dx + dy * dy + (dz * dz + dt * dt), at))
    return np.uint8(best)


@inlined
def _glow(
    lightness: np.float32, red: np.float32, blue: np.float32, table: Singles, entry: np.uint8
) -> tuple[np.float32, np.float32, np.float32]:
    """What an entry adds to a mix beyond its own miss, since each cone adds up light."""
    red, their_red = red * _PER_RED, table[1, entry] * _PER_RED
    blue, their_blue = blue * _PER_BLUE, table[2, entry] * _PER_BLUE
    long = _excess(lightness + red, table[0, entry] + their_red)
    medium = _excess(lightness - red, table[0, entry] - their_red)
    short = _excess(lightness + blue, table[0, entry] + their_blue)
    mean = np.float32(0.5) * (long + medium)
    return mean, np.float32(REDNESS) * (long - medium), np.float32(BLUENESS) * (short - mean)


@inlined
def _excess(wanted: np.float32, given: np.float32) -> np.float32:
    """Light is the cube of a response: (given^3 - wanted^3) / (3 wanted^2), less the plain miss."""
    miss = (given - wanted) / wanted
    return wanted * miss * miss * (np.float32(1) + miss * np.float32(1 / 3))


@kernel
def diffuse(
    pixels: Packed,
    points: Singles,
    strengths: Singles,
    shares: Singles,
    unseen: float,
    farthest: float,
    table: Singles,
    labels: Bytes,
    errors: Singles,
    top: int,
) -> None:
    """Dither some rows, of which the first is row `top` of the picture, turning at each end.

    The error that reaches a pixel is shortened by `unseen` and cut off at `farthest`, and the
    pixel takes its strength times each axis's share of that. `errors` (2, width + 2, 4) carries
    over between calls.
    """
    height, width = pixels.shape
    plain_color, plain_entry = -1, np.uint8(0)  # the last pixel that was not dithered
    for row in range(height):
        here = (top + row) % 2
        below, heading = 1 - here, 1 - 2 * here
        for column in range(width + 2):
            for axis in range(4):
                errors[below, column, axis] = 0.0
        for passed in range(width):
            column = passed if heading > 0 else width - 1 - passed
            color, slot = pixels[row, column], column + 1
            opaque, strength = color >= LEAST_OPAQUE, strengths[row, column]
            lightness, red = points[row, column, 0], points[row, column, 1]
            blue, clear = points[row, column, 2], points[row, column, 3]
            if strength == 0 or color < LEAST_VISIBLE:
                if color != plain_color:
                    plain_color = color
                    plain_entry = _nearest(table, lightness, red, blue, clear, opaque)
                labels[row, column] = plain_entry
                continue
            ex, ey = errors[here, slot, 0], errors[here, slot, 1]
            ez, et = errors[here, slot, 2], errors[here, slot, 3]
            size = np.sqrt(ex * ex + ey * ey + ez * ez + et * et) + _TINY
            kept = min(max(size - np.float32(unseen), np.float32(0)), np.float32(farthest))
            taken = strength * kept / size
            x, y = lightness + taken * shares[0] * ex, red + taken * shares[1] * ey
            z, t = (
                blue + taken * shares[2] * ez,
                clear if opaque else clear + taken * shares[3] * et,
            )
            labels[row, column] = entry = _nearest(table, x, y, z, t, opaque)
            gx, gy, gz = _glow(lightness, red, blue, table, entry)
            for axis, wanted in enumerate((x - gx, y - gy, z - gz, t)):
                error = wanted - table[axis, entry]
                errors[here, slot + heading, axis] += _AHEAD * error
                errors[below, slot - heading, axis] += _BELOW_BEHIND * error
                errors[below, slot, axis] += _BELOW * error
                errors[below, slot + heading, axis] += _BELOW_AHEAD * error


@kernel
def sum_mixes(
    labels: Bytes, misses: Singles, side: int, pairs: Floats, pulls: Floats, room: Packed
) -> None:
    """Add up the normal equations for moving the entries so that each square's mean miss is 0.

    `pairs` is (k, k), `pulls` is (k, 4), and `room` is (2, k + 1) zeros.
    """
    area = side * side
    for top in range(0, labels.shape[0] - side + 1, side):
        for left in range(0, labels.shape[1] - side + 1, side):
            used, x, y, z, t = 0, 0.0, 0.0, 0.0, 0.0
            for row in range(top, top + side):
                for column in range(left, left + side):
                    entry = labels[row, column]
                    room[1, used] = entry
                    used += room[0, entry] == 0
                    room[0, entry] += 1
                    x, y = x + misses[row, column, 0], y + misses[row, column, 1]
                    z, t = z + misses[row, column, 2], t + misses[row, column, 3]
            for one in range(used):
                entry = room[1, one]
                share = room[0, entry] / area
                for axis, miss in enumerate((x, y, z, t)):
                    pulls[entry, axis] += share * miss
                for other in range(used):
                    pairs[entry, room[1, other]] += share * room[0, room[1, other]]
            for one in range(used):
                room[0, room[1, one]] = 0
