"""The pixels as points in color space, before and after, with the palette on top."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from kmdesk.arrays import Bytes
from kmdesk.gui.image_tab.layer import image_of
from kmdesk.gui.widgets.theme import describe, label, theme
from kmdesk.images.colors import ALPHA, OPAQUE
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import Quantized

_SAMPLE = 60_000
_RED, _GREEN, _BLUE = range(3)
_NAMES = ("red", "green", "blue")
_INSET = 7
_EXPLANATION = (
    "Each dot is a pixel, placed by its own color. Rings are the palette. "
    "After, each dot takes the color of its cluster's center."
)


class ColorSpacePage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 8, 0, 0)
        self.plots: dict[tuple[bool, int], _Plot] = {}
        for after, title in enumerate(("Before", "After")):
            grid.addWidget(label(title, "heading"), 0, after, Qt.AlignmentFlag.AlignHCenter)
            for axis in (_GREEN, _BLUE):
                self.plots[bool(after), axis] = plot = _Plot(axis, title)
                grid.addWidget(plot, axis, after)
        grid.setHorizontalSpacing(4)
        grid.addWidget(label(_EXPLANATION, "muted", wrap=True), 3, 0, 1, 2)
        grid.setRowStretch(4, 1)

    def show_pixels(
        self, picture: Picture, quantized: Quantized | None, selected: int | None
    ) -> None:
        """`quantized` has the size of `picture`. With an entry `selected`, others fade."""
        # Golden-ratio steps spread evenly, where a fixed stride could follow a pattern.
        places = (np.arange(_SAMPLE) * 0.6180339887 % 1 * picture.pixel_count).astype(np.intp)
        pixels = picture.pixels.reshape(-1, 4)[places]
        visible = pixels[:, ALPHA] > 0
        pixels, places = pixels[visible], places[visible]
        pixels[:, ALPHA] = OPAQUE
        colors, palette = pixels, np.empty((0, 4), dtype=np.uint8)
        if quantized is not None:
            entries, palette = quantized.indices.ravel()[places], quantized.palette
            colors = palette[entries]
            colors[:, ALPHA] = (
                OPAQUE if selected is None else np.where(entries == selected, OPAQUE, 30)
            )
        order = np.argsort(colors[:, ALPHA], kind="stable")  # The selected are drawn last.
        for (after, _), plot in self.plots.items():
            plot.show_points(pixels[order], (colors if after else pixels)[order], palette, selected)

    def resizeEvent(self, event: QResizeEvent) -> None:
        lines = self.fontMetrics().height()
        side = min(self.width() // 2 - 2, (self.height() - 9 * lines) // 2)
        for plot in self.plots.values():
            plot.setMaximumHeight(max(side, 60) + lines)
            plot.updateGeometry()


class _Plot(QWidget):
    """Red across and another channel up, both from 0 to 255."""

    def __init__(self, axis: int, title: str) -> None:
        super().__init__()
        self._axis, self.dots = axis, QImage()
        self._palette: Bytes = np.empty((0, 4), dtype=np.uint8)
        self._selected: int | None = None
        name = f"{title}: red against {_NAMES[axis]}"
        describe(self, name, f"{name}, both from 0 to 255")

    def sizeHint(self) -> QSize:
        return QSize(100, self.maximumHeight())

    def show_points(
        self, places: Bytes, colors: Bytes, palette: Bytes, selected: int | None
    ) -> None:
        dots = np.zeros((256, 256, 4), dtype=np.uint8)
        dots[255 - places[:, self._axis], places[:, _RED]] = colors
        self.dots, self._palette, self._selected = image_of(dots), palette, selected
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        scheme, line = theme().scheme, self.fontMetrics().height()
        side = min(self.width(), self.height() - line)
        box = QRectF((self.width() - side) / 2, 0, side, side).adjusted(0.5, 0.5, -0.5, -0.5)
        field = box.adjusted(_INSET, _INSET, -_INSET, -_INSET)
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.setPen(QColor(scheme.border))
            painter.setBrush(QColor(scheme.surface))
            painter.drawRoundedRect(box, 6, 6)
            painter.drawImage(field, self.dots)
            radius = float(np.clip(side / 10 / max(len(self._palette), 1) ** 0.5, 1.6, 5.5))
            for entry, color in enumerate(self._palette.tolist()):
                if color[ALPHA]:
                    offset = QPointF(color[_RED], 255 - color[self._axis]) * field.width() / 255
                    size = 7 if entry == self._selected else radius
                    _ring(painter, field.topLeft() + offset, size, QColor(*color[:ALPHA]))
            painter.setPen(QColor(scheme.muted))
            below, axes = QRectF(box.left(), side, side, line), f"{_NAMES[self._axis]} ↑   red →"
            painter.drawText(below, Qt.AlignmentFlag.AlignCenter, axes)


def _ring(painter: QPainter, center: QPointF, radius: float, color: QColor) -> None:
    """A dark and a light outline, so that it shows on any color."""
    painter.setBrush(color)
    for outline, width in ((QColor(0, 0, 0, 170), 0.7 * radius), (QColor("white"), 0.35 * radius)):
        painter.setPen(QPen(outline, width))
        painter.drawEllipse(center, radius, radius)
