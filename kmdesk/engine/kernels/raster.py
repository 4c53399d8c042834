"""What the canvas needs for every frame: a great many dots, and the cells that they lie in."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.kernels.jit import inlined, kernel

_FINEST = 0.75  # a dot of a smaller radius is one pixel


@kernel
def paint_dots(
    image: NDArray[np.uint32],
    places: Floats,
    view: Floats,
    codes: Labels,
    palette: NDArray[np.uint32],
    sizes: NDArray[np.float32],
    radius: float,
    hole: float,
) -> None:
    """Blend a dot for each of (n, 2) `places` into `image`. Colors are premultiplied ARGB.

    `view` is x0, y0, pixels per x, pixels per y. `sizes` multiply `radius`; they and `codes` may
    be empty. With a `hole`, dots are rings of that thickness.
    """
    height, width = image.shape
    x0, y0, x_scale, y_scale = view[0], view[1], view[2], view[3]
    for row in range(len(places)):
        x = (places[row, 0] - x0) * x_scale
        y = (places[row, 1] - y0) * y_scale
        outer = radius * sizes[row] if len(sizes) else radius
        if not (-outer < x < width + outer and -outer < y < height + outer):
            continue
        color = np.int64(palette[codes[row] if len(codes) else 0])  # -1 is the last
        if outer < _FINEST:
            if 0 <= x < width and 0 <= y < height:
                image[int(y), int(x)] = _over(color, np.int64(image[int(y), int(x)]))
            continue
        inner = outer - hole
        # Near the rim, (r^2 - d^2) / 2r is the depth inside it, with no root to take.
        slope, inner_slope = 0.5 / outer, 0.5 / inner
        for down in range(max(int(y - outer), 0), min(int(y + outer) + 1, height)):
            for across in range(max(int(x - outer), 0), min(int(x + outer) + 1, width)):
                square = (across + 0.5 - x) ** 2 + (down + 0.5 - y) ** 2
                cover = min((outer * outer - square) * slope + 0.5, 1.0)
                if hole > 0:
                    cover = min(cover, (square - inner * inner) * inner_slope + 0.5)
                if cover > 0:
                    ink = _scaled(color, int(cover * 256))
                    image[down, across] = _over(ink, np.int64(image[down, across]))


@kernel
def paint_pixels(
    image: NDArray[np.uint32],
    width: int,
    places: Floats,
    view: Floats,
    codes: Labels,
    palette: NDArray[np.uint32],
    spots: NDArray[np.int32],
) -> None:
    """Set one pixel of the flat `image` for each x, y pair of the flat `places`.

    This is the loop for a million points: it neither blends nor branches. `spots` is scratch.
    """
    right, bottom = float(width), float(len(image) // width)
    x0, y0, x_scale, y_scale = view[0], view[1], view[2], view[3]
    corner = image[0]  # It takes every point that is out of view, and is put back.
    for first in range(0, len(places) // 2, len(spots)):
        count = min(len(spots), len(places) // 2 - first)
        pairs, own = places[2 * first :], codes[first:]
        for at in range(count):
            x = (pairs[2 * at] - x0) * x_scale
            y = (pairs[2 * at + 1] - y0) * y_scale
            inside = (x >= 0) & (x < right) & (y >= 0) & (y < bottom)
            spots[at] = np.int32(np.floor(y) * right + np.floor(x) if inside else 0.0)
        for at in range(count):
            image[np.uint32(spots[at])] = palette[own[at] if len(codes) else 0]
    image[0] = corner


@kernel
def cut_cells(planes: Floats, corners: Floats, counts: Indices, spare: Floats) -> None:
    """For each row (a, b, c), the part of the unit square where its a x + b y + c is least.

    Writes the first `counts` of each cell's (k, room, 2) `corners`. `spare` is (room, 3) scratch.
    """
    room = len(spare)
    for own in range(len(planes)):
        cell, count = corners[own], 4
        for at in range(count):
            cell[at, 0], cell[at, 1] = (at + 1) // 2 % 2, at // 2
        for rival in range(len(planes)):
            a = planes[own, 0] - planes[rival, 0]
            b = planes[own, 1] - planes[rival, 1]
            c = planes[own, 2] - planes[rival, 2]
            if rival < own and a == 0 and b == 0 and c == 0:  # The earlier twin has it all.
                count = 0
            cuts = False
            for at in range(count):
                cuts |= a * cell[at, 0] + b * cell[at, 1] + c > 0
            if not cuts:
                continue
            for at in range(count):
                x, y = cell[at, 0], cell[at, 1]
                spare[at, 0], spare[at, 1], spare[at, 2] = x, y, a * x + b * y + c
            # Sutherland and Hodgman: keep the corners on the near side, and add the crossings.
            last, kept = count - 1, 0
            for at in range(count):
                before, now = spare[last, 2], spare[at, 2]
                if (before > 0) != (now > 0) and kept < room:
                    share = before / (before - now)
                    cell[kept, 0] = spare[last, 0] + share * (spare[at, 0] - spare[last, 0])
                    cell[kept, 1] = spare[last, 1] + share * (spare[at, 1] - spare[last, 1])
                    kept += 1
                if now <= 0 and kept < room:
                    cell[kept, 0], cell[kept, 1] = spare[at, 0], spare[at, 1]
                    kept += 1
                last = at
            count = kept
        counts[own] = count


@inlined
def _scaled(color: Any, share: Any) -> Any:
    """Each channel times share / 256, two channels to a multiplication."""
    red_blue = ((color & 0xFF00FF) * share >> 8) & 0xFF00FF
    alpha_green = ((color >> 8) & 0xFF00FF) * share & 0xFF00FF00
    return red_blue | alpha_green


@inlined
def _over(top: Any, bottom: Any) -> Any:
    return top + _scaled(bottom, 256 - (top >> 24))
