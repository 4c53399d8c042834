"""Colors made transparent, and colors as pixels."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor

Inks = NDArray[np.uint32]  # colors as `QColor.rgba` gives them, where they may be thousands


def faded(color: QColor, opacity: float) -> QColor:
    return QColor(color.red(), color.green(), color.blue(), round(255 * opacity))


def inks_of(*colors: QColor) -> Inks:
    return np.array([color.rgba() for color in colors], np.uint32)


def colors_of(inks: Inks) -> list[QColor]:
    return [QColor.fromRgba(ink) for ink in inks.tolist()]


def faded_inks(inks: Inks, opacity: float) -> Inks:
    return inks & np.uint32(0xFFFFFF) | np.uint32(round(255 * opacity) << 24)


def premultiplied(inks: Inks) -> NDArray[np.uint32]:
    """The colors as the pixels of a premultiplied ARGB image."""
    alpha = inks >> 24
    red, green, blue = ((inks >> shift & 255) * alpha // 255 for shift in (16, 8, 0))
    pixels: NDArray[np.uint32] = alpha << 24 | red << 16 | green << 8 | blue
    return pixels
