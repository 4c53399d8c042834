"""The grid, the axes and the words around the points."""

import numpy as np
from PySide6.QtCore import QLineF, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from kmdesk.gui.clusters_tab.canvas.viewport import Mapping
from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors
from kmdesk.gui.widgets.colors import faded
from kmdesk.gui.widgets.theme import Scheme, resized
from kmdesk.study.views.plot import Plot

_MARGINS = QMarginsF(50, 6, 10, 40)
_TICK_GAP = 64
_LEAST_NAME = 24  # pixels; with less room, categories go unnamed
_WIDEST_LEVEL_TICK = 28  # wider numbers stand along the axis
_MOST_IN_LEGEND = 8
_CENTER = Qt.AlignmentFlag.AlignCenter


def inner(rect: QRectF, magnification: float = 1.0) -> QRectF:
    """The part of `rect` that holds the points."""
    return rect.marginsRemoved(_MARGINS * magnification)


def draw_axes(
    painter: QPainter, rect: QRectF, mapping: Mapping, plot: Plot, scheme: Scheme
) -> None:
    area, font = mapping.rect, painter.font()
    painter.save()
    painter.setFont(resized(font, 0.88))
    metrics = QFontMetricsF(painter.font())
    across, up = (_ticks(mapping, plot, axis, metrics) for axis in (0, 1))
    painter.setPen(QColor(scheme.grid))
    lines = [QLineF(round(x), area.top(), round(x), area.bottom()) for x, _ in across]
    painter.drawLines(
        lines + [QLineF(area.left(), round(y), area.right(), round(y)) for y, _ in up]
    )
    painter.setPen(QColor(scheme.muted))
    for x, text in across:
        if x + metrics.horizontalAdvance(text) / 2 < rect.right():
            painter.drawText(QRectF(x - 100, area.bottom() + 3, 200, 14), _CENTER, text)
    level = all(metrics.horizontalAdvance(text) <= _WIDEST_LEVEL_TICK for _, text in up)
    for y, text in up:
        if level:
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(QRectF(rect.left(), y - 8, _MARGINS.left() - 4, 16), right, text)
        elif y - metrics.horizontalAdvance(text) / 2 > rect.top():
            _draw_upright(painter, QPointF(area.left() - 11, y), text)
    painter.setFont(font)
    x_title, y_title = (
        _fitted(title, room, QFontMetricsF(font))
        for title, room in zip(plot.titles, (area.width(), area.height()), strict=True)
    )
    painter.drawText(QRectF(area.left(), area.bottom() + 18, area.width(), 20), _CENTER, x_title)
    _draw_upright(painter, QPointF(rect.left() + (10 if level else 18), area.center().y()), y_title)
    painter.restore()


def _fitted(title: str, room: float, font: QFontMetricsF) -> str:
    if font.horizontalAdvance(title) > room:
        title = title.replace("Principal component", "PC")
    return font.elidedText(title, Qt.TextElideMode.ElideRight, room)


def _ticks(mapping: Mapping, plot: Plot, axis: int, font: QFontMetricsF) -> list[tuple[float, str]]:
    if axis and plot.is_strip:
        return []
    if levels := plot.levels_along(axis):
        room = abs(mapping.scale[axis]) - 8
        some = np.arange(len(levels) if room >= _LEAST_NAME else 0)
        pixels = mapping.pixels(np.column_stack([some, some]))[:, axis].tolist()
        first, last = mapping.pixels(np.array([mapping.corner, mapping.corner + mapping.size])).T[
            axis
        ]
        return [
            (pixel, font.elidedText(level, Qt.TextElideMode.ElideRight, min(room, 190)))
            for pixel, level in zip(pixels, levels, strict=False)
            if first <= pixel <= last
        ]
    low, high = sorted((mapping.corner[axis], mapping.corner[axis] + mapping.size[axis]))
    marks = plot.marks_along(axis, low, high, _TICK_GAP / abs(mapping.scale[axis]))
    if marks is not None:
        return [(mapping.pixels(np.full((1, 2), at))[0, axis], text) for at, text in marks]
    ticks = mapping.ticks(axis, _TICK_GAP)
    widest = max((font.horizontalAdvance(text) for _, text in ticks), default=0)
    return ticks if widest + 14 <= _TICK_GAP else mapping.ticks(axis, widest + 14)


def _draw_upright(painter: QPainter, middle: QPointF, text: str) -> None:
    painter.save()
    painter.translate(middle)
    painter.rotate(-90)
    painter.drawText(QRectF(-2000, -10, 4000, 20), _CENTER, text)
    painter.restore()


def draw_heading(
    painter: QPainter,
    area: QRectF,
    heading: str,
    legend: tuple[tuple[str, int], ...],
    scheme: Scheme,
) -> None:
    """A line at the top left, and after it a dot and a name for each group."""
    if not heading:
        return
    entries = legend if len(legend) <= _MOST_IN_LEGEND else ()
    palette = cluster_colors(max((number for _, number in entries), default=0) + 1)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    corner = area.topLeft() + QPointF(2, 2)
    line = painter.fontMetrics().height() + 6
    for text, color in ((heading, None), *((name, palette[number]) for name, number in entries)):
        indent = 6 if color is None else 18
        room = int(area.width()) - indent - 10
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
        width = painter.fontMetrics().horizontalAdvance(text) + indent + 6
        if corner.x() + width > area.right() and corner.x() > area.left() + 2:
            corner = QPointF(area.left() + 2, corner.y() + line)
        box = QRectF(corner.x(), corner.y(), width, line)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(QColor(scheme.surface), 0.85))
        painter.drawRoundedRect(box, 4, 4)
        if color is not None:
            painter.setBrush(color)
            painter.drawEllipse(QPointF(box.left() + 10, box.center().y()), 4, 4)
        painter.setPen(QColor(scheme.text))
        painter.drawText(box.adjusted(indent, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
        corner = box.topRight()
    painter.restore()


def draw_key(painter: QPainter, area: QRectF, text: str, scheme: Scheme) -> None:
    """A few words at the bottom right, such as what the marks on the points mean."""
    box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 14, 0)
    if not text or box.width() > area.width():
        return
    box.setHeight(painter.fontMetrics().height() + 6)
    box.moveBottomRight(area.bottomRight() - QPointF(4, 4))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(faded(QColor(scheme.surface), 0.85))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(scheme.text))
    painter.drawText(box, _CENTER, text)
    painter.restore()


def draw_hint(painter: QPainter, area: QRectF, headline: str, line: str, scheme: Scheme) -> None:
    if not headline:
        return
    painter.save()
    painter.fillRect(area, faded(QColor(scheme.surface), 0.6))  # Points must not drown the words.
    font, width = painter.font(), min(area.width() - 20, 440)
    box = QRectF(area.center().x() - width / 2, area.center().y() - 70, width, 56)
    flags = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
    painter.setFont(resized(font, 1.6))
    painter.setPen(QColor(scheme.text))
    painter.drawText(box, flags | Qt.AlignmentFlag.AlignBottom, headline)
    painter.setFont(resized(font, 1.08))
    painter.setPen(QColor(scheme.muted))
    painter.drawText(QRectF(box.left(), box.bottom() + 10, width, 160), flags, line)
    painter.restore()


def draw_card(painter: QPainter, area: QRectF, beside: QPointF, text: str, scheme: Scheme) -> None:
    """A few lines in a box near a point, kept inside `area`."""
    box = QFontMetricsF(painter.font()).boundingRect(area, 0, text).adjusted(-8, -6, 8, 6)
    left = beside.x() + 16 if beside.x() + 16 + box.width() < area.right() else None
    box.moveLeft(max(beside.x() - 16 - box.width(), area.left()) if left is None else left)
    box.moveTop(max(min(beside.y() + 12, area.bottom() - box.height() - 2), area.top()))
    painter.setPen(QColor(scheme.border))
    painter.setBrush(faded(QColor(scheme.surface), 0.96))
    painter.drawRoundedRect(box, 6, 6)
    painter.setPen(QColor(scheme.text))
    painter.drawText(box.adjusted(8, 6, 0, 0), 0, text)
