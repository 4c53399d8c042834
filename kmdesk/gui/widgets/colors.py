"""Colors made transparent, and colors as pixels."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor


def faded(color: QColor, opacity: float) -> QColor:
    return QColor(color.red(), color.green(), color.blue(), round(255 * opacity))


def premultiplied(colors: list[QColor]) -> NDArray[np.uint32]:
    """The colors as the pixels of a premultiplied ARGB image."""
    red, green, blue, alpha = np.array([color.getRgb() for color in colors], np.uint32).T
    red, green, blue = (channel * alpha // 255 for channel in (red, green, blue))
    pixels: NDArray[np.uint32] = alpha << 24 | red << 16 | green << 8 | blue
    return pixels
