"""Pixels as points of color and position: their nearest centers, and their connected pieces.

Pixels are packed, and become CIELAB as they are read, so that no copy of a picture is held.
`light` and `response` are the tables that `images/regions/lab.py` makes.
"""

import numpy as np

from kmdesk.arrays import Floats, Labels, Singles
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.pictures.color_layout import Packed
from kmdesk.engine.kernels.pictures.region_layout import (
    AXES,
    COUNT,
    END,
    NO_REGION,
    RANKS,
    RED,
    SQUARES,
    TILE,
    UNQUEUED,
)


@inlined
def _bent(response: Floats, place: float) -> float:
    below = int(place)
    return float(response[below] + (place - below) * (response[below + 1] - response[below]))


@inlined
def _lab(pixel: int, light: Floats, response: Floats) -> tuple[float, float, float]:
    red, green, blue = pixel & 255, 256 + (pixel >> 8 & 255), 512 + (pixel >> 16 & 255)
    x = _bent(response, light[red, 0] + light[green, 0] + light[blue, 0])
    y = _bent(response, light[red, 1] + light[green, 1] + light[blue, 1])
    z = _bent(response, light[red, 2] + light[green, 2] + light[blue, 2])
    return 116 * y - 16, 500 * (x - y), 200 * (y - z)


@kernel
def assign_tiles(
    pixels: Packed, light: Floats, response: Floats, centers: Singles, pull: float,
    first: int, stop: int, points: Singles, floors: Singles, nearest: Labels, labels: Labels,
) -> None:  # fmt: skip
    """Write the `labels` of tiles `first` to `stop`, exactly, for (5, k) `centers`.

    A pixel's position counts `pull` times. A center is passed over if the box around a tile's
    points is farther from it than each of them is from a center already.
    `points` (6, TILE²), `floors` (k) and `nearest` (TILE²) are scratch.
    """
    height, width = pixels.shape
    across = (width + TILE - 1) // TILE
    for tile in range(first, stop):
        top, left = tile // across * TILE, tile % across * TILE
        bottom, right, count = min(top + TILE, height), min(left + TILE, width), 0
        for y in range(top, bottom):
            for x in range(left, right):
                if pixels[y, x] >> 24:
                    lab = _lab(pixels[y, x], light, response)
                    points[0, count], points[1, count], points[2, count] = lab
                    points[3, count], points[4, count] = x * pull, y * pull
                    points[AXES, count] = np.inf
                    count += 1
        if count:
            likeliest = _measure_floors(points, count, centers, floors)
            worst = _offer(points, count, centers, likeliest, nearest)
            for center in range(len(floors)):
                if floors[center] < worst and center != likeliest:
                    worst = _offer(points, count, centers, center, nearest)
        count = 0
        for y in range(top, bottom):
            for x in range(left, right):
                labels[y, x] = NO_REGION
                if pixels[y, x] >> 24:
                    labels[y, x] = nearest[count]
                    count += 1


@inlined
def _measure_floors(points: Singles, count: int, centers: Singles, floors: Singles) -> int:
    """Write each center's squared distance from the points' box, and return the nearest."""
    for center in range(len(floors)):
        floors[center] = 0
    for axis in range(AXES):
        low = high = points[axis, 0]
        for at in range(count):
            low, high = min(low, points[axis, at]), max(high, points[axis, at])
        for center in range(len(floors)):
            gap = centers[axis, center] - min(max(centers[axis, center], low), high)
            floors[center] += gap * gap
    likeliest, least = 0, floors[0]
    for center in range(len(floors)):
        if floors[center] < least:
            likeliest, least = center, floors[center]
    return likeliest


@inlined
def _offer(points: Singles, count: int, centers: Singles, center: int, nearest: Labels) -> float:
    """Give `center` the points that are nearer to it. Returns a bound on the distances left."""
    lightness, a, b = centers[0, center], centers[1, center], centers[2, center]
    x, y, worst = centers[3, center], centers[4, center], np.int32(0)
    for at in range(count):
        color = (points[0, at] - lightness) ** 2 + (points[1, at] - a) ** 2
        place = (points[3, at] - x) ** 2 + (points[4, at] - y) ** 2
        distance, least = color + (points[2, at] - b) ** 2 + place, points[AXES, at]
        nearest[at] = center if distance < least else nearest[at]
        points[AXES, at] = least = distance if distance < least else least
        worst = max(worst, np.float32(least).view(np.int32))  # Only whole numbers' max vectorizes.
    return float(np.int32(worst).view(np.float32))


@kernel
def tally_rows(
    pixels: Packed, light: Floats, response: Floats, labels: Labels,
    top: int, bottom: int, sums: Floats, boxes: Labels,
) -> None:  # fmt: skip
    """Add rows of pixels to their regions' `sums` and (left, top, right, bottom) `boxes`."""
    for y in range(top, bottom):
        for x in range(pixels.shape[1]):
            region, pixel = labels[y, x], pixels[y, x]
            if region == NO_REGION:
                continue
            lightness, a, b = _lab(pixel, light, response)
            sums[region, 0] += lightness
            sums[region, 1] += a
            sums[region, 2] += b
            sums[region, 3] += x
            sums[region, 4] += y
            sums[region, COUNT] += 1
            sums[region, SQUARES] += lightness * lightness + a * a + b * b
            for channel in range(3):
                sums[region, RED + channel] += pixel >> 8 * channel & 255
            boxes[region, 0], boxes[region, 1] = min(boxes[region, 0], x), min(boxes[region, 1], y)
            boxes[region, 2], boxes[region, 3] = max(boxes[region, 2], x + 1), y + 1


@inlined
def _root(parents: Labels, at: int) -> int:
    while parents[at] >= 0:
        if parents[parents[at]] >= 0:
            parents[at] = parents[parents[at]]
        at = parents[at]
    return at


@inlined
def _unite(parents: Labels, one: int, other: int) -> int:
    """Of two roots, that of the larger piece lives on."""
    kept, gone = (one, other) if parents[one] <= parents[other] else (other, one)
    if kept != gone:
        parents[kept] += parents[gone]
        parents[gone] = kept
    return kept


@kernel
def join_pieces(
    labels: Labels, width: int, first: int, stop: int, parents: Labels, largest: Labels
) -> None:
    """Join flat pixels to their like on the left and above. A root's parent is minus its size.

    `largest` starts at -1, and keeps a pixel of each region's largest piece.
    """
    for at in range(first, stop):
        region, root = labels[at], at
        parents[at] = -1
        if region == NO_REGION:
            continue
        for other in (at - 1 if at % width else -1, at - width):
            if other >= 0 and labels[other] == region:
                root = _unite(parents, _root(parents, other), root)
        if largest[region] < 0 or parents[root] < parents[_root(parents, largest[region])]:
            largest[region] = root


@kernel
def mark_strays(labels: Labels, first: int, stop: int, parents: Labels, largest: Labels) -> None:
    """A pixel outside its region's largest piece gets the label -2 - region."""
    for at in range(first, stop):
        region = labels[at]
        if region != NO_REGION and _root(parents, at) != _root(parents, largest[region]):
            labels[at] = -2 - region


@inlined
def _beside(at: int, width: int, size: int) -> tuple[int, int, int, int]:
    """The four neighbors of a flat pixel. Past an edge, it is its own."""
    x = at % width
    above, below = at - width if at >= width else at, at + width if at + width < size else at
    return at - 1 if x else at, at + 1 if x + 1 < width else at, above, below


@inlined
def _likest_neighbor(
    pixels: Packed, light: Floats, response: Floats, centers: Floats,
    labels: Labels, width: int, at: int,
) -> tuple[int, int]:  # fmt: skip
    """Of the regions that touch a pixel, the nearest in color, and the rank of that distance."""
    lightness, a, b = _lab(pixels[at], light, response)
    likest, least = NO_REGION, 1e9
    for other in _beside(at, width, len(labels)):
        region = labels[other]
        if region >= 0:
            distance = (centers[region, 0] - lightness) ** 2 + (centers[region, 1] - a) ** 2
            distance += (centers[region, 2] - b) ** 2
            if distance < least:
                likest, least = region, distance
    return likest, min(int(2 * np.sqrt(least)), RANKS - 1)


@inlined
def _enqueue(links: Labels, ends: Labels, rank: int, at: int) -> None:
    """`ends` (2, RANKS) holds the first and the last pixel of each rank."""
    links[at] = END
    if ends[0, rank] == END:
        ends[0, rank] = at
    else:
        links[ends[1, rank]] = at
    ends[1, rank] = at


@kernel
def queue_strays(
    pixels: Packed, light: Floats, response: Floats, centers: Floats,
    labels: Labels, width: int, links: Labels, ends: Labels, first: int, stop: int,
) -> None:  # fmt: skip
    """Queue the stray pixels that touch a region."""
    for at in range(first, stop):
        links[at] = UNQUEUED
        if labels[at] < NO_REGION:
            region, rank = _likest_neighbor(pixels, light, response, centers, labels, width, at)
            if region != NO_REGION:
                _enqueue(links, ends, rank, at)


@kernel
def adopt_strays(
    pixels: Packed, light: Floats, response: Floats, centers: Floats,
    labels: Labels, width: int, links: Labels, ends: Labels, most: int,
) -> bool:  # fmt: skip
    """Grow the regions over `most` stray pixels, the likest first. Returns whether any wait."""
    lowest = 0
    for _ in range(most):
        while ends[0, lowest] == END:
            lowest += 1
            if lowest == RANKS:
                return False
        at = ends[0, lowest]
        ends[0, lowest] = links[at]
        labels[at] = _likest_neighbor(pixels, light, response, centers, labels, width, at)[0]
        for other in _beside(at, width, len(labels)):
            if labels[other] < NO_REGION and links[other] == UNQUEUED:
                rank = _likest_neighbor(pixels, light, response, centers, labels, width, other)[1]
                _enqueue(links, ends, rank, other)
                lowest = min(lowest, rank)
    return True
