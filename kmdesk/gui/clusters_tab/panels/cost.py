"""The cost of the run, following the timeline."""

from itertools import pairwise
from time import monotonic

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from kmdesk.arrays import Floats
from kmdesk.engine.snapshot import Phase
from kmdesk.gui.clusters_tab.canvas.stage import Stage
from kmdesk.gui.clusters_tab.charts.cost import CostChart, SizesChart, StartsChart
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.panels.phases import PhaseGuide, PhaseStrip
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.gui.widgets.controls import check_box
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import label
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.phrases import cost_text

_REFRESH_MS = 200  # charts are slow to draw, and the canvas comes first
_SOON_MS = 20


class CostPanel(QWidget):
    def __init__(self, document: Document, runner: Runner, stage: Stage, bar: TimelineBar) -> None:
        super().__init__()
        self._document, self._runner, self._stage, self._bar = document, runner, stage, bar
        self.charts = CostChart(), StartsChart(), SizesChart()
        for chart, slot in zip(self.charts, (self._seek, self._replay, self._select), strict=True):
            chart.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
            chart.clicked.connect(slot)
        self._figure, self._meaning = label(role="title"), label(role="muted", wrap=True)
        self.mean = check_box(
            "Mean", "Divide the cost by the number of points, or their weight", "Mean cost"
        )
        self.mean.toggled.connect(self._refresh)
        self._guide, self.phases = PhaseGuide(), PhaseStrip()
        top, charts = row_of((self._figure, 1), self.mean), zip(self.charts, (3, 2, 2), strict=True)
        column_of(self.phases, top, self._meaning, (self._guide, 1), *charts, on=self)
        self._clock = QTimer(self, singleShot=True)
        self._refreshed = 0.0
        self._clock.timeout.connect(self._refresh)
        stage.shown.connect(self._light_phase)
        for signal in (stage.shown, runner.grew):
            signal.connect(self._schedule)
        document.study_replaced.connect(self._hide_stale)
        self._show(False)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _schedule(self) -> None:
        """A lone step shows at once; a stream of them, a few times a second."""
        if not self._clock.isActive():
            since = round(1000 * (monotonic() - self._refreshed))
            self._clock.start(max(_REFRESH_MS - since, _SOON_MS))

    def _light_phase(self) -> None:
        steps, position = self._runner.timeline.steps, self._bar.position
        if 0 <= position < len(steps):
            self.phases.show_phase(self._runner.settings, steps[position].phase)

    def _hide_stale(self) -> None:
        if not len(self._runner.timeline) and not self._stage.following:
            self._show(False)

    def _show(self, costs: bool, sizes: bool = False) -> None:
        for widget in (self.phases, self._figure, self.mean, self._meaning):
            widget.setVisible(costs)
        self._guide.setVisible(not costs)
        if not costs:
            self._guide.show_settings(self._document.study.settings_in_use)
        several = costs and len(self._runner.timeline.firsts) > 1
        for chart, shown in zip(self.charts, (costs, several, sizes), strict=True):
            chart.setVisible(shown)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self._refreshed = monotonic()
        timeline, position, frame = self._runner.timeline, self._bar.position, self._stage.frame
        running = 0 <= position < len(timeline)
        sized = frame is not None and frame.labels is not None
        if not (running or sized):
            self._show(False)
            return
        cost_chart, starts_chart, sizes_chart = self.charts
        if frame is not None and frame.labels is not None and len(frame.numbers):
            sizes_chart.show_sizes(frame.sizes)
        elif running:
            sizes_chart.show_sizes(np.zeros(self._runner.settings.k, np.intp))
        if running:
            step, lines = timeline.steps[position], self._lines()
            first, own = timeline.firsts[step.start], lines[step.start]
            phases = (each.phase for each in timeline.steps[first : first + len(own)])
            seeds = next((at for at, phase in enumerate(phases) if phase is not Phase.SEED), 0)
            shown = min(position - first, len(own) - 1)
            cost_chart.show_costs(lines, step.start, shown, seeds, max(timeline.early.values()))
            starts_chart.show_costs(np.array([line[-1] for line in lines]), step.start)
            self._describe(step.cost)
        if running or not self._stage.following or self._guide.isVisible():
            self._show(running, sizes=True)

    def _describe(self, cost: float) -> None:
        name, total = ("Mean cost", "mean") if self.mean.isChecked() else ("Cost", "sum")
        self._figure.setText(f"{name} {cost_text(cost / self._divisor())}")
        self._meaning.setText(f"The {total} of {self._runner.settings.method.cost_terms}.")

    def _divisor(self) -> float:
        features = self._document.features
        if features is None or not self.mean.isChecked():
            return 1.0
        return len(features.rows) if features.weights is None else float(features.weights.sum())

    def _lines(self) -> list[Floats]:
        timeline = self._runner.timeline
        costs = np.array(timeline.costs) / self._divisor()
        returns = len(timeline.firsts) > 1 and timeline.steps[-1].renumbered is not None
        ends = [*timeline.firsts, len(timeline) - returns]
        return [costs[first:stop] for first, stop in pairwise(ends)]

    def _seek(self, x: float, y: float) -> None:
        firsts = self._runner.timeline.firsts
        if len(firsts) >= len(self.charts[0].lines) > 0:
            start, step = self.charts[0].step_near(x, y)
            self._bar.seek(firsts[start] + step)

    def _replay(self, x: float, _: float) -> None:
        timeline = self._runner.timeline
        if 0 <= (start := round(x) - 1) < len(timeline.firsts):
            self._bar.play_span(timeline.firsts[start], len(self._lines()[start]))

    def _select(self, x: float, _: float) -> None:
        frame, features = self._stage.frame, self._document.features
        if frame and frame.labels is not None and features and not self._stage.editing:
            clicked = np.flatnonzero(frame.numbers == round(x) - 1)
            self._document.select(features.rows[np.isin(frame.labels, clicked)])
