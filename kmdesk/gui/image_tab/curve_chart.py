"""One figure against the number of colors, on a scale where each doubling is as wide."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal

from kmdesk.gui.widgets.chart import Chart
from kmdesk.gui.widgets.theme import theme
from kmdesk.images.recipe import FEWEST_COLORS, MOST_COLORS

_SNAP = 0.3  # doublings; a click this near to a point means that point


class CurveChart(Chart):
    k_chosen = Signal(int)
    k_hovered = Signal(object)  # what a click would choose, or None

    def __init__(self, name: str, y_title: str) -> None:
        super().__init__(name, "Colors", y_title)
        self.points: dict[int, float] = {}
        self._current: tuple[int, float | None] | None = None
        self._mark: float | None = None
        self.plotItem.getAxis("bottom").setTicks([[(n, str(2**n)) for n in range(1, 9)]])
        self.plotItem.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("0000") + 28)
        self.plotItem.setXRange(1, 8, padding=0.09)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(lambda doublings: self.k_chosen.emit(self._k_at(doublings)))
        self.scene().sigMouseMoved.connect(self._hover)

    def show_curve(
        self, points: dict[int, float], current: tuple[int, float | None], mark: float | None = None
    ) -> None:
        """`current` is the k in use, and its exact figure once known. `mark` gets a level line."""
        self.points = {k: value for k, value in points.items() if math.isfinite(value)}
        self._current, self._mark = current, mark
        self.redraw()

    def redraw(self) -> None:
        scheme = theme().scheme
        self.plotItem.clear()
        self.plotItem.plot(
            [math.log2(k) for k in self.points],
            list(self.points.values()),
            pen=pg.mkPen(scheme.accent, width=2),
            symbol="o",
            symbolSize=6,
            symbolPen=None,
            symbolBrush=scheme.accent,
        )
        if self._mark is not None:
            pen = pg.mkPen(scheme.warning, width=2, style=Qt.PenStyle.DotLine)
            self.plotItem.addItem(pg.InfiniteLine(self._mark, angle=0, pen=pen))
        if self._current is not None:
            k, value = self._current
            pen = pg.mkPen(scheme.muted, style=Qt.PenStyle.DashLine)
            self.plotItem.addItem(pg.InfiniteLine(math.log2(k), pen=pen))
            if value is not None and math.isfinite(value):
                ring = pg.mkPen(scheme.text, width=2)
                self.plotItem.addItem(
                    pg.ScatterPlotItem([math.log2(k)], [value], size=12, pen=ring, brush=None)
                )

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.k_hovered.emit(None)

    def _hover(self, place: QPointF) -> None:
        self.k_hovered.emit(self._k_at(self.plotItem.vb.mapSceneToView(place).x()))

    def _k_at(self, doublings: float) -> int:
        k = round(min(max(2 ** min(doublings, 9), FEWEST_COLORS), MOST_COLORS))
        near = min(self.points, key=lambda known: abs(math.log2(known) - doublings), default=k)
        return near if abs(math.log2(near) - doublings) < _SNAP else k
