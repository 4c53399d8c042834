"""Draws the visible part of a picture of any size, smooth when small and crisp when large."""

import math

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPixmap

from kmdesk.arrays import Bytes
from kmdesk.gui.widgets.theme import theme
from kmdesk.images.colors import ALPHA, packed

_MOST_SAMPLES = 2.5  # along each side of a screen pixel, which bounds the work of a redraw
_CRISP_FROM = 2.0  # screen pixels for one of the picture


def checkerboard(square: int = 8) -> QBrush:
    light, dark = ("#4a4f59", "#353942") if theme().dark else ("#ffffff", "#d9dce2")
    tile = QPixmap(2 * square, 2 * square)
    tile.fill(QColor(light))
    with QPainter(tile) as painter:
        painter.fillRect(0, 0, square, square, QColor(dark))
        painter.fillRect(square, square, square, square, QColor(dark))
    return QBrush(tile)


def image_of(pixels: Bytes) -> QImage:
    """A copy of (height, width, 4) pixels, in the format that Qt draws fastest."""
    height, width = pixels.shape[:2]
    data = np.ascontiguousarray(packed(pixels))
    image = QImage(data.data, width, height, 4 * width, QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def indexed_image(indices: Bytes, palette: Bytes) -> QImage:
    """A copy of (height, width) indices, with their palette."""
    data, (height, width) = np.ascontiguousarray(indices), indices.shape
    image = QImage(data.data, width, height, width, QImage.Format.Format_Indexed8).copy()
    image.setColorTable(packed(palette[:, [2, 1, 0, ALPHA]].copy()).tolist())
    return image


class Layer:
    """(height, width, 4) pixels, or (height, width) indices with their palette."""

    def __init__(self, values: Bytes, palette: Bytes | None = None) -> None:
        self._values, self._palette = values, palette
        self._drawn_for: object = None
        self._drawn = QImage()

    def paint(self, painter: QPainter, frame: QRectF, pane: QRectF) -> None:
        """Draw what `pane` shows of the picture, which as a whole lies at `frame`."""
        seen = frame.intersected(pane).translated(-frame.topLeft())
        if seen.isEmpty():
            return
        height, width = self._values.shape[:2]
        across, down = frame.width() / width, frame.height() / height
        left, top = int(seen.left() / across), int(seen.top() / down)
        right = min(math.ceil(seen.right() / across), width)
        bottom = min(math.ceil(seen.bottom() / down), height)
        target = QRectF(left * across, top * down, (right - left) * across, (bottom - top) * down)
        ratio = painter.device().devicePixelRatioF()
        scale, size = across * ratio, (target.size() * ratio).toSize().expandedTo(QSize(1, 1))
        if (left, top, right, bottom, size) != self._drawn_for:
            self._drawn_for = (left, top, right, bottom, size)
            # An odd step, because an even one would see only half of a dithered checker pattern.
            step = math.ceil(1 / (scale * _MOST_SAMPLES)) | 1
            self._drawn = self._image(self._values[top:bottom:step, left:right:step])
            if scale < _CRISP_FROM:
                self._drawn = self._drawn.scaled(
                    size, mode=Qt.TransformationMode.SmoothTransformation
                )
        painter.drawImage(target.translated(frame.topLeft()), self._drawn)

    def around(self, across: float, down: float, reach: int) -> QImage:
        """The square of pixels about one at shares of the width and height; clear past an edge."""
        height, width = self._values.shape[:2]
        left, top, side = int(across * width) - reach, int(down * height) - reach, 2 * reach + 1
        part = self._image(self._values[max(top, 0) : top + side, max(left, 0) : left + side])
        return part.copy(min(left, 0), min(top, 0), side, side)

    def _image(self, values: Bytes) -> QImage:
        if self._palette is None:
            return image_of(values)
        image = indexed_image(values, self._palette)
        return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
