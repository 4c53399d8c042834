"""One color in its forms: text, four bytes, a packed number, and a point to cluster."""

import math
import re
from collections.abc import Iterable
from numbers import Integral

import numpy as np

from kmdesk.arrays import Bytes, Floats
from kmdesk.engine.kernels.pictures.color_layout import CLEAR_SCALE, MIDDLE_GRAY, Packed
from kmdesk.errors import InputError

Color = tuple[int, int, int, int]  # red, green, blue and alpha, each 0 to 255

ALPHA = 3
OPAQUE = 255
HALF_CLEAR = 128
TRANSPARENT: Color = (0, 0, 0, 0)
LUMA = np.array([0.299, 0.587, 0.114])

_HEX = re.compile(r"(?:#|0x)?([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})", re.IGNORECASE)


def parse_color(value: object) -> Color:
    """Read '#rrggbb', '#rgb', '#rrggbbaa', or three or four numbers from 0 to 255."""
    channels: list[object] = []
    if isinstance(value, str):
        if match := _HEX.fullmatch(value.strip()):
            digits = match[1]
            channels = [
                *bytes.fromhex("".join(2 * d for d in digits) if len(digits) == 3 else digits)
            ]
    elif isinstance(value, Iterable):
        channels = list(value)
    whole = [int(c) for c in channels if isinstance(c, Integral) and 0 <= int(c) <= 255]
    if len(whole) != len(channels) or len(whole) not in (3, 4):
        raise InputError(f"{value!r} is not a color. Write it as '#rrggbb', such as '#ff8800'.")
    red, green, blue, alpha = (*whole, OPAQUE)[:4]
    return (red, green, blue, alpha) if alpha else TRANSPARENT


def hex_of(color: Color) -> str:
    """'#rrggbb', with two more digits for a color that is not opaque."""
    return "#" + bytes(color[:3] if color[ALPHA] == OPAQUE else color).hex()


def as_array(colors: Iterable[Color]) -> Bytes:
    return np.array(list(colors), dtype=np.uint8).reshape(-1, 4)


def as_colors(palette: Bytes) -> tuple[Color, ...]:
    """A (k, 4) array as values, with whatever color hides under full transparency dropped."""
    return tuple((r, g, b, a) if a else TRANSPARENT for r, g, b, a in palette.tolist())


def packed(colors: Bytes) -> Packed:
    """A view of (..., 4) bytes as (...) numbers."""
    return colors.view(np.uint32)[..., 0]


def unpacked(colors: Packed) -> Bytes:
    """A view of (...) numbers as (..., 4) bytes."""
    return colors[..., None].view(np.uint8)


def points_of(palette: Bytes) -> Floats:
    """(k, 4) colors as the points that `color_layout` describes."""
    alpha = palette[:, ALPHA:].astype(np.float64)
    over_gray = MIDDLE_GRAY + (palette[:, :ALPHA] - MIDDLE_GRAY) * (alpha * (1 / 255))
    return np.hstack([over_gray, (OPAQUE - alpha) * CLEAR_SCALE])


def colors_at(points: Floats) -> Bytes:
    """The (k, 4) colors nearest to `points`; points without a fourth axis are opaque."""
    colors = np.empty((len(points), 4), dtype=np.uint8)
    clear = points[:, ALPHA] if points.shape[1] > ALPHA else np.zeros(len(points))
    unrounded = (OPAQUE - clear / CLEAR_SCALE).clip(0, OPAQUE)
    colors[:, ALPHA] = alpha = np.rint(unrounded)
    cover = np.maximum(unrounded, 1)[:, None] / OPAQUE  # Rounded, it would tint a black shadow.
    colors[:, :ALPHA] = np.rint(MIDDLE_GRAY + (points[:, :ALPHA] - MIDDLE_GRAY) / cover).clip(
        0, 255
    )
    colors[alpha == 0] = 0
    return colors


def dark_to_light(palette: Bytes) -> list[int]:
    """The order of a palette: transparent, then translucent, then opaque, each by luminance."""
    alpha = palette[:, ALPHA]
    kind = (alpha > 0).astype(np.intp) + (alpha == OPAQUE)
    return [int(entry) for entry in np.lexsort((palette[:, :ALPHA] @ LUMA, kind))]


def psnr_of(squared_error: float, pixels: float) -> float:
    """The peak signal-to-noise ratio in dB over three channels; infinite if nothing changed."""
    # The least real change, to one pixel of alpha 1, is 1 / 255 squared: anything less is rounding.
    if squared_error < 1e-6:
        return math.inf
    return 10 * math.log10(255**2 * 3 * pixels / squared_error)
