"""One score against k, with its own pick ringed and the k on show shaded."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent

from kmdesk.analysis.scores import SCORE_TITLES, Score
from kmdesk.arrays import Floats
from kmdesk.gui.widgets.chart import Chart
from kmdesk.gui.widgets.theme import describe, theme
from kmdesk.phrases import brief, cost_text

_EXPLANATIONS = {
    "elbow": "The cost always falls with k. An elbow is where it suddenly stops falling fast.",
    "silhouette": "How much nearer rows are to their own cluster than the next. Higher is better.",
    "gap": "How far the cost lies below that of noise, with error bars. Higher is better.",
    "bic": "The fit of Gaussian clusters, with a penalty for each one. Lower is better.",
}
_TITLES = SCORE_TITLES | {"elbow": "Cost (elbow)"}
_HIDDEN = 0.06  # of the chart's height
_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


class ScoreChart(Chart):
    chosen = Signal(int)  # a k that was clicked

    def __init__(self, score: str) -> None:
        """`score` is a key of `SCORE_TITLES`."""
        super().__init__(f"{SCORE_TITLES[score]} chart")
        self._score = score
        self._ks = range(1, 2)
        self._scores: Sequence[Score] = ()
        self._pick: int | None = None
        self._remark = ""
        self._current: int | None = None
        self._hovered: int | None = None
        tip = f"{_EXPLANATIONS[score]}\nClick a k, or press Left or Right, to show its clusters."
        describe(self, self.accessibleName(), tip)
        self.setMinimumSize(160, 4 * self.fontMetrics().height() + 24)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.use_whole_numbers()
        self.plotItem.getAxis("bottom").tickStrings = _k_texts
        self.plotItem.layout.setContentsMargins(0, 2, 8, 0)
        side = self.plotItem.getAxis("left")
        side.setWidth(self.fontMetrics().horizontalAdvance("-0.000") + 10)
        side.tickSpacing = _few_ticks
        side.tickStrings = _tick_texts
        self.clicked.connect(self._choose_nearest)

    @property
    def points(self) -> dict[int, float]:
        """The values on show, by k."""
        name = "cost" if self._score == "elbow" else self._score
        values = {score.k: score[name] for score in self._scores}
        return {k: value for k, value in values.items() if value is not None and np.isfinite(value)}

    @property
    def caption(self) -> str:
        """What stands beside the title: the value under the pointer, or else the score's pick."""
        if self._hovered in self.points:
            value = self.points[self._hovered]
            figure = f"{value:.3f}" if self._score in ("silhouette", "gap") else cost_text(value)
            return f"{figure} at k = {self._hovered}"
        return self._remark

    @property
    def _is_logarithmic(self) -> bool:
        """Whether the elbow lies so low that a plain scale would hide its bend."""
        if self._score != "elbow" or self._pick is None:
            return False
        costs = self.points
        before = [cost for k, cost in costs.items() if k < self._pick]
        return bool(before) and min(costs.values()) > 0 and before[-1] < _HIDDEN * before[0]

    def show_scores(
        self, ks: range, scores: Sequence[Score], pick: int | None, remark: str, current: int | None
    ) -> None:
        self._ks, self._scores, self._pick = ks, scores, pick
        self._remark, self._current = remark, current
        self.redraw()

    def redraw(self) -> None:
        scheme, plot, points = theme().scheme, self.plotItem, self.points
        plot.clear()
        self._draw_title()
        plot.setXRange(self._ks[0] - 0.5, self._ks[-1] + 0.5, padding=0)
        plot.getAxis("left").setStyle(showValues=bool(points))
        if self._current is not None:
            band = (self._current - 0.5, self._current + 0.5)
            plot.addItem(pg.LinearRegionItem(band, brush=scheme.tint, pen=_NO_PEN, movable=False))
        if not points:
            plot.setYRange(0, 1)
            return
        ks, values = np.array(list(points)), np.array(list(points.values()))
        errors = np.zeros(len(ks))
        values = np.log10(values) if self._is_logarithmic else values
        if self._score == "gap":
            errors = np.array([score.gap_se for score in self._scores if score.k in points])
            bars = pg.ErrorBarItem(x=ks, y=values, height=2 * errors, beam=0.25, pen=scheme.muted)
            plot.addItem(bars)
        side = plot.getAxis("left")
        side.setTicks([_log_ticks(values, self.height())] if self._is_logarithmic else None)
        line = pg.mkPen(scheme.accent, width=1.6)
        size = 5 if len(self._ks) <= 40 else 2
        dots = {"symbol": "o", "symbolSize": size, "symbolBrush": scheme.accent, "symbolPen": None}
        plot.plot(ks, values, pen=line, **dots)
        if self._pick in points:
            ring = {"size": 13, "pen": pg.mkPen(scheme.warning, width=2), "brush": None}
            plot.addItem(pg.ScatterPlotItem([self._pick], values[ks == self._pick], **ring))
        low, high = (values - errors).min(), (values + errors).max()
        margin = 0.2 * (high - low or abs(high) or 1)
        plot.setYRange(low - margin, high + margin, padding=0)

    def sizeHint(self) -> QSize:
        size: QSize = self.minimumSize()  # All the charts share the room that there is.
        return size

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        place = self.plotItem.vb.mapSceneToView(self.mapToScene(event.position().toPoint()))
        self._hovered = round(place.x())
        self._draw_title()

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self._draw_title()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        ks, step = [score.k for score in self._scores], _STEPS.get(event.key())
        if step is None or not ks:
            event.ignore()
        else:
            self._choose_nearest(ks[0] if self._current is None else self._current + step, 0)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._draw_title()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._draw_title()

    def _draw_title(self) -> None:
        scheme, plot = theme().scheme, self.plotItem
        name = f"<b>{_TITLES[self._score]}</b>{', log scale' if self._is_logarithmic else ''}"
        is_pick = self._pick is not None and self.caption == self._remark
        ink = scheme.warning if is_pick else scheme.muted
        plot.setTitle(
            f"{name}&nbsp;&nbsp;<span style='color:{ink}'>{self.caption}</span>",
            color=scheme.accent if self.hasFocus() else scheme.text,
            size=f"{self.font().pointSizeF()}pt",
            justify="left",
        )
        height = self.fontMetrics().height() + 4
        plot.titleLabel.setMaximumHeight(height)
        plot.layout.setRowFixedHeight(0, height)

    def _choose_nearest(self, x: float, y: float) -> None:
        if self._scores:
            self.chosen.emit(min((score.k for score in self._scores), key=lambda k: abs(k - x)))


_NO_PEN = pg.mkPen(None)


def _k_texts(values: list[float], scale: float, spacing: float) -> list[str]:
    """The first label names the axis, which saves a line under each chart."""
    return [f"{'' if at else 'k = '}{value:.0f}" for at, value in enumerate(values)]


def _few_ticks(low: float, high: float, size: float) -> list[tuple[float, float]]:
    """The least round step that leaves room between the labels, but never just one label."""
    least = abs(high - low) * (14 if size < 100 else 24) / max(size, 50) or 1.0
    power = 10 ** np.floor(np.log10(least))
    steps = [digit * power for digit in (0.5, 1, 2, 5, 10)]
    roomy = next(at for at, step in enumerate(steps) if step >= least)
    lonely = np.floor(high / steps[roomy]) <= np.ceil(low / steps[roomy])
    return [(steps[roomy - 1 if lonely else roomy], 0)]


def _log_ticks(logarithms: Floats, height: int) -> list[tuple[float, str]]:
    """Powers of ten, with 3 between them if there is room."""
    powers = range(int(np.floor(logarithms.min())), int(np.ceil(logarithms.max())) + 1)
    room = max(height // 30, 2)
    digits = (1, 3) if 2 * np.ptp(logarithms) <= room else (1,)
    step = int(np.ptp(logarithms) // room) + 1
    return [
        (np.log10(d) + power, brief(d * 10.0**power)) for power in powers[::step] for d in digits
    ]


def _tick_texts(values: list[float], scale: float, spacing: float) -> list[str]:
    texts = [brief(0.0 if abs(value) < spacing / 2 else value) for value in values]
    return texts if len(set(texts)) == len(texts) else [f"{value:.6g}" for value in values]
