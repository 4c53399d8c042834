"""Paints the report's figures in the window's scheme. A click on a cluster's mark chooses it."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QTextOption,
)
from PySide6.QtWidgets import QWidget

from kmdesk.gui.widgets.theme import describe, theme
from kmdesk.study.report import figures
from kmdesk.study.report.figures import Box, Dots, Figure, Label, Mark
from kmdesk.study.report.files.sections import readable

_MARGIN, _GAP, _REACH = 12, 10, 12
_DIMMED = 0.22
_LONGEST = 2_000  # pixels of a label
_STEPS = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}
_SIDES = {
    0.0: Qt.AlignmentFlag.AlignLeft,
    0.5: Qt.AlignmentFlag.AlignHCenter,
    1.0: Qt.AlignmentFlag.AlignRight,
}

Tile = tuple[Figure, str]  # with the words that stand below it


class FigureView(QWidget):
    """Figures of one size in lines, each made only when it comes into view.

    Places stretch to fill the room, but letters and dots do not. With `fills`, so does the height.
    """

    clicked = Signal(int)

    def __init__(self, name: str, *, fills: bool = False) -> None:
        super().__init__()
        describe(self, name, "Click a group, or press Left and Right, to select it everywhere")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._fills, self._count, self._k = fills, 0, 0
        self._chosen: int | None = None
        self.tile: Callable[[int], Tile]

    def show_figures(self, count: int, make: Callable[[int], Tile], k: int) -> None:
        self._count, self.tile, self._k = count, cache(make), k
        self._fit()
        self.update()

    def mark(self, cluster: int | None) -> None:
        self._chosen = cluster
        self.update()

    def place_of(self, at: int, x: float, y: float) -> QPointF:
        """Where a point of figure `at` is in the widget."""
        (across, up), corner = self._stretch(), self._frame(at).topLeft()
        return corner + QPointF(_MARGIN + x * across, _MARGIN + y * up)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        scheme = theme().scheme
        with QPainter(self) as painter:
            for at in self._within(event.rect().top(), event.rect().bottom()):
                frame, (figure, words) = self._frame(at), self.tile(at)
                keyed = self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(
                    QColor(scheme.accent if keyed and self.hasFocus() else scheme.border)
                )
                painter.setBrush(QColor(scheme.surface))
                painter.drawRoundedRect(frame.adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
                below = frame.adjusted(_MARGIN, 0, -_MARGIN, -_MARGIN / 2)
                below.setTop(below.bottom() - self._words_height())
                painter.setPen(QColor(scheme.text))
                painter.setFont(self.font())
                painter.drawText(below, Qt.TextFlag.TextWordWrap, readable(words))
                painter.save()
                painter.translate(self.place_of(at, 0, 0))
                stretch = self._stretch()
                for mark in figure.marks:
                    dimmed = self._chosen is not None and mark.cluster not in (None, self._chosen)
                    painter.setOpacity(_DIMMED * (1 + isinstance(mark, Label)) if dimmed else 1)
                    _paint(painter, mark, *stretch)
                painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        spot = event.position()
        for at in self._within(spot.y(), spot.y()):
            if event.button() is Qt.MouseButton.LeftButton and self._frame(at).contains(spot):
                within, stretch = spot - self.place_of(at, 0, 0), self._stretch()
                gaps = [
                    (_gap(mark, within, *stretch), mark.cluster)
                    for mark in reversed(self.tile(at)[0].marks)
                    if mark.cluster is not None
                ]
                gap, cluster = min(gaps, key=lambda pair: pair[0], default=(math.inf, 0))
                if gap <= _REACH:
                    self.clicked.emit(cluster)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS and self._k:
            chosen = self._chosen
            self.clicked.emit(0 if chosen is None else (chosen + _STEPS[event.key()]) % self._k)
        else:
            super().keyPressEvent(event)

    def _across(self) -> int:
        if self._fills:
            return 1
        return max(int((self.width() + _GAP) // (self.tile(0)[0].width + 2 * _MARGIN + _GAP)), 1)

    def _words_height(self) -> int:
        return 3 * self.fontMetrics().lineSpacing() if self.tile(0)[1] else 0

    def _frame(self, at: int) -> QRectF:
        across = self._across()
        width = (self.width() + _GAP) // across - _GAP
        height = self.tile(0)[0].height + 2 * _MARGIN + self._words_height()
        height = self.height() if self._fills else height
        line, place = divmod(at, across)
        return QRectF(place * (width + _GAP), line * (height + _GAP), width, height)

    def _stretch(self) -> tuple[float, float]:
        figure, room = self.tile(0)[0], self._frame(0).adjusted(0, 0, -2 * _MARGIN, -2 * _MARGIN)
        return room.width() / figure.width, (room.height() - self._words_height()) / figure.height

    def _within(self, top: float, bottom: float) -> range:
        if not self._count:
            return range(0)
        across, line = self._across(), self._frame(0).height() + _GAP
        return range(int(top // line) * across, min(int(bottom // line + 1) * across, self._count))

    def _fit(self) -> None:
        if not self._fills:
            self.setMinimumHeight(int(self._frame(self._count - 1).bottom()) if self._count else 0)


def _in_scheme(color: str) -> QColor:
    scheme = theme().scheme
    own = {
        figures.INK: scheme.text,
        figures.MUTED: scheme.muted,
        figures.GRID: scheme.hover,
        figures.GRAY: scheme.point,
        figures.PAPER: scheme.surface,
    }
    return QColor(own.get(color, color))


def _paint(painter: QPainter, mark: Mark, across: float, up: float) -> None:
    color = _in_scheme(mark.color)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, isinstance(mark, Dots))
    if isinstance(mark, Box):
        width, height = max(mark.width * across, 1), max(mark.height * up, 1)
        painter.fillRect(QRectF(mark.x * across, mark.y * up, width, height), color)
    elif isinstance(mark, Dots):
        color.setAlphaF(mark.opacity)
        painter.setPen(QPen(color, 2 * mark.radius, c=Qt.PenCapStyle.RoundCap))
        painter.drawPoints([QPointF(x, y) for x, y in (mark.places * (across, up)).tolist()])
    else:
        font = QFont(painter.font())
        font.setPixelSize(figures.TEXT_SIZE)
        font.setBold(mark.bold)
        option = QTextOption(_SIDES[mark.anchor] | Qt.AlignmentFlag.AlignVCenter)
        option.setTextDirection(Qt.LayoutDirection.LeftToRight)
        painter.save()
        painter.translate(mark.x * across, mark.y * up)
        painter.rotate(-90 * mark.upright)
        painter.setFont(font)
        painter.setPen(color)
        box = QRectF(-mark.anchor * _LONGEST, -_REACH, _LONGEST, 2 * _REACH)
        painter.drawText(box, readable(mark.text), option)
        painter.restore()


def _gap(mark: Mark, spot: QPointF, across: float, up: float) -> float:
    """Pixels from `spot` to the mark. A line of a chart counts over its whole width."""
    if isinstance(mark, Dots):
        to_middles = np.hypot(*(mark.places * (across, up) - (spot.x(), spot.y())).T)
        return max(float(to_middles.min(initial=math.inf)) - mark.radius, 0.0)
    starts_line = isinstance(mark, Label) and not mark.anchor
    return abs(mark.y * up - spot.y()) if starts_line else math.inf
