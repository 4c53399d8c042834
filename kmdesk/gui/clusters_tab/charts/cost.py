"""The charts of a run: its cost at each step, the cost of each start, and the clusters' sizes."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from kmdesk.arrays import Floats, Indices
from kmdesk.gui.clusters_tab.cluster_colors import cluster_inks
from kmdesk.gui.widgets.chart import Chart
from kmdesk.gui.widgets.colors import colors_of, faded
from kmdesk.gui.widgets.theme import theme
from kmdesk.phrases import cost_text

_MOST_DOTS = 60
_IMPROVING_WIDTH = 1 / 3  # at most, of the width of the steps before
_STEEP_SEEDS = 3  # seeds that cost this many times the rest would flatten it on a plain scale
_MOST_TICKS = 5
_TICK_GAP = 22  # pixels
_LEAST_BAR = 0.03  # of the tallest, so that a cluster of one outlier does not look empty
_BAR_WIDTH = 0.7
_MOST_SMOOTH = 1000  # longer lines are drawn without antialiasing, which is slow


class CostChart(Chart):
    """A line for each start, with the one on show solid as far as it has played."""

    def __init__(self) -> None:
        super().__init__("Cost", "Step (click one to go there)", "Cost")
        self.use_whole_numbers()
        _use_round_figures(self)
        self.lines: list[Floats] = []
        self.start = self.step = 0
        self._early, self._squeeze, self._logarithmic = 0, 1.0, False
        self._others, self._ahead, self._played = (pg.PlotCurveItem() for _ in range(3))
        self._dots = pg.ScatterPlotItem(pen=None)
        for item in (self._others, self._ahead, self._played, self._dots):
            self.addItem(item, ignoreBounds=True)

    def show_costs(
        self, lines: list[Floats], start: int, step: int, seeds: int, early: int
    ) -> None:
        """The first `seeds` steps choose centers, and those after the first `early` improve."""
        same = (start, early, len(lines)) == (self.start, self._early, len(self.lines))
        same = same and all(map(np.array_equal, lines, self.lines))
        self.lines, self.start, self.step, self._early = lines, start, step, early
        if same:  # Still axes draw fast.
            self._draw_played()
            return
        late = max(map(len, lines)) - early
        self._squeeze = min(early * _IMPROVING_WIDTH / late, 1.0) if early and late > 0 else 1.0
        own = lines[start]
        steep = len(own) > seeds and own[0] > _STEEP_SEEDS * own[seeds]
        self._logarithmic = bool(steep and min(line.min() for line in lines) > 0)
        self.redraw()

    def places(self, costs: Floats) -> tuple[Floats, Floats]:
        """Where the steps of a line are drawn."""
        steps = np.arange(1.0, len(costs) + 1)
        across = steps - np.maximum(steps - self._early, 0) * (1 - self._squeeze)
        return across, np.log10(costs) if self._logarithmic else costs

    def redraw(self) -> None:
        if not self.lines:
            return
        scheme, lines = theme().scheme, [self.places(line) for line in self.lines]
        accent, (steps, own) = QColor(scheme.accent), lines[self.start]
        others = [line for at, line in enumerate(lines) if at != self.start]
        x = np.concatenate([[], *(np.append(across, np.nan) for across, _ in others)])
        self._others.setData(
            x,
            np.concatenate([[], *(np.append(up, np.nan) for _, up in others)]),
            connect="finite",
            pen=pg.mkPen(faded(QColor(scheme.muted), 0.4)),
            antialias=len(x) <= _MOST_SMOOTH,
        )
        ahead = pg.mkPen(faded(accent, 0.35))
        self._ahead.setData(steps, own, pen=ahead, antialias=len(own) <= _MOST_SMOOTH)
        self._dots.setBrush(accent)
        self._draw_played()
        longest = max((across for across, _ in lines), key=len)
        low, high = _roomy(np.concatenate(self.lines))
        self._mark_axes(longest, low, high)
        self.setXRange(0.5, longest[-1] + 0.5, padding=0.02)
        self.setYRange(*(np.log10([low, high]) if self._logarithmic else (low, high)), padding=0.06)

    def _draw_played(self) -> None:
        accent, (steps, own) = QColor(theme().scheme.accent), self.places(self.lines[self.start])
        played, smooth = slice(self.step + 1), len(own) <= _MOST_SMOOTH
        pen = pg.mkPen(accent, width=2 if len(own) <= _MOST_DOTS else 1)
        self._played.setData(steps[played], own[played], pen=pen, antialias=smooth)
        marked = played if len(own) <= _MOST_DOTS else slice(self.step, self.step + 1)
        sizes = np.where(steps[marked] == steps[self.step], 11, 5)
        self._dots.setData(steps[marked], own[marked], size=sizes)

    def step_near(self, x: float, y: float) -> tuple[int, int]:
        """The start and the step of it that a click means."""
        lines = [self.places(line) for line in self.lines]
        step = int(np.abs(max((across for across, _ in lines), key=len) - x).argmin())
        gaps = {at: abs(up[step] - y) for at, (_, up) in enumerate(lines) if step < len(up)}
        return min(gaps, key=lambda at: (gaps[at], at != self.start)), step

    def _mark_axes(self, across: Floats, low: float, high: float) -> None:
        """An even scale keeps the usual ticks."""
        steps = costs = None
        if self._squeeze < 1:
            gap = round(_round_values(max(self._early / _MOST_TICKS, 1), self._early)[0])
            marked = (*range(gap, self._early + 1, gap), len(across))
            steps = [[(across[step - 1], f"{step:,}") for step in marked]]
        if self._logarithmic:
            values = _round_values(low, high)
            thinned = values[:: math.ceil(len(values) / _MOST_TICKS)]
            costs = [[(math.log10(value), cost_text(value)) for value in thinned]]
        self.plotItem.getAxis("bottom").setTicks(steps)
        self.plotItem.getAxis("left").setTicks(costs)
        self.set_title("left", "Cost (log scale)" if self._logarithmic else "Cost")


class StartsChart(Chart):
    """The final cost of each start, with the cheapest in green."""

    def __init__(self) -> None:
        super().__init__("Cost of each start", "Start (click one to replay it)", "Final cost")
        self.use_whole_numbers()
        _use_round_figures(self)
        self.costs: Floats = np.empty(0)
        self._start = 0
        self._dots = pg.ScatterPlotItem()
        self.addItem(self._dots)

    def show_costs(self, costs: Floats, start: int) -> None:
        if start != self._start or not np.array_equal(costs, self.costs):
            self.costs, self._start = costs, start
            self.redraw()

    def redraw(self) -> None:
        if not len(self.costs):
            return
        scheme, starts = theme().scheme, np.arange(len(self.costs))
        inks = pg.mkBrush(scheme.point), pg.mkBrush(scheme.good)
        rings = pg.mkPen(None), pg.mkPen(scheme.text, width=2)
        best = np.isclose(self.costs, self.costs.min(), rtol=1e-9, atol=0).tolist()
        self._dots.setData(
            starts + 1,
            self.costs,
            size=np.where(starts == self._start, 13, 9),
            brush=[inks[cheapest] for cheapest in best],
            pen=[rings[start == self._start] for start in starts.tolist()],
        )
        self.setXRange(0.5, len(starts) + 0.5, padding=0.02)
        self.setYRange(*_roomy(self.costs), padding=0.15)


class _Bars(pg.GraphicsObject):  # type: ignore[misc]
    """A bar for each cluster. Of those that share a pixel, the tallest stands for all."""

    def __init__(self) -> None:
        super().__init__()
        self._heights: Floats = np.zeros(1)

    def set_heights(self, heights: Floats) -> None:
        self.prepareGeometryChange()
        self._heights = heights
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(0.5, 0, len(self._heights), float(self._heights.max()))

    def paint(self, painter: QPainter, *_: object) -> None:
        heights, pixels = self._heights, abs(painter.transform().m11())
        run = math.ceil(1 / max(pixels, 1 / len(heights)))
        runs = np.append(heights, np.zeros(-len(heights) % run)).reshape(-1, run)
        firsts = np.arange(len(runs)) * run
        tallest = firsts + runs.argmax(axis=1)
        width = _BAR_WIDTH if _BAR_WIDTH * pixels >= 1 else run
        lefts = (firsts + (run + 1 - width) / 2).tolist()
        colors = colors_of(cluster_inks(tallest))
        for left, height, color in zip(lefts, heights[tallest].tolist(), colors, strict=True):
            painter.fillRect(QRectF(left, 0, width, height), color)


class SizesChart(Chart):
    def __init__(self) -> None:
        super().__init__("Cluster sizes", "Cluster (click one to select it)", "Points")
        self.use_whole_numbers()
        self.use_whole_numbers("left")
        self.sizes: Indices = np.empty(0, np.intp)
        self._top = 0.0
        self._bars = _Bars()
        self._note = pg.TextItem("No clusters until the seeds are chosen", anchor=(0.5, 0.5))
        self.addItem(self._bars)
        self.addItem(self._note)

    def redraw(self) -> None:
        self._note.setColor(theme().scheme.muted)

    def show_sizes(self, sizes: Indices) -> None:
        if not np.array_equal(sizes, self.sizes):
            self.sizes, count = sizes, len(sizes)
            most = max(int(sizes.max()), 1)
            heights = np.where(sizes > 0, np.maximum(sizes, _LEAST_BAR * most), 0)
            self._bars.set_heights(heights)
            self._note.setPos((count + 1) / 2, 0.5)
            self._note.setVisible(not sizes.any())
            self.redraw()
            self.setXRange(0.4, count + 0.6, padding=0)
            if not (0.7 * self._top <= most <= self._top and most > 1):  # A still axis draws fast.
                self._top = most * 1.12
                self.setYRange(0, self._top, padding=0)


def _use_round_figures(chart: Chart) -> None:
    """Few ticks, written as the captions write a cost."""
    axis = chart.plotItem.getAxis("left")

    def spacing(low: float, high: float, size: float) -> list[tuple[float, float]]:
        least = abs(high - low) * max(_TICK_GAP / max(size, _TICK_GAP), 1 / 8) or 1.0
        power = 10.0 ** math.floor(math.log10(least))
        return [(next(d * power for d in (1, 2, 5, 10, 20) if d * power >= least), 0)]

    axis.tickSpacing = spacing
    axis.tickStrings = lambda values, *_: [cost_text(value) for value in values]


def _roomy(costs: Floats) -> tuple[float, float]:
    low, high = float(costs.min()), float(costs.max())
    spare = (high or 1.0) * 0.01 if high - low <= high * 1e-6 else 0.0
    return max(low - spare, 0.0), high + spare


def _round_values(low: float, high: float) -> list[float]:
    """1, 2 and 5 times the powers of ten."""
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    values = (digit * 10.0**power for power in powers for digit in (1, 2, 5))
    return [value for value in values if low <= value <= high]
