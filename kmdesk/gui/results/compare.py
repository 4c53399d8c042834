"""The page that sets the run on show beside an earlier one."""

import numpy as np
from PySide6.QtGui import QColor

from kmdesk.gui.clusters_tab.panels.grid import Cell, Grid
from kmdesk.gui.clusters_tab.panels.result_parts import Waiting, cluster_headers
from kmdesk.gui.results.explainer import Explainer
from kmdesk.gui.results.page import Page, prose
from kmdesk.gui.results.runs import Run
from kmdesk.gui.widgets.controls import narrow_box
from kmdesk.gui.widgets.flat_model import Index
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import label, theme, washed
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import counted
from kmdesk.study.clusters.insights import cluster_titles
from kmdesk.study.clusters.study import Study
from kmdesk.study.report.comparison import NO_CLUSTER, Comparison, compare_runs
from kmdesk.study.report.files.sections import readable
from kmdesk.study.report.model import Report
from kmdesk.study.report.names import clipped

_ALONE = (
    "There is only one run so far. Change the number of groups or the method above, or the "
    "columns in the Clusters tab, and this page shows which rows moved where."
)
_READING = (
    "Each line is a group of the other run, and each column a group of this one. Blue rows stayed "
    "together and orange ones moved. Click a number to select those rows."
)
_NO_GROUP = "No group"


class ComparePage(Page):
    def __init__(self, explainer: Explainer) -> None:
        super().__init__(explainer)
        self.comparison: Comparison | None = None
        self._worker = self._document.new_worker(self)
        self._worker.finished.connect(self._take)
        self._worker.failed.connect(self._take_problem)
        self._worker.cancelled.connect(lambda: self._take_problem("Stopped before it was done."))
        self._document.result_changed.connect(self._forget)
        self.other = narrow_box("Run to compare with", "Choose an earlier run", 48)
        self.other.activated.connect(self._compare)
        self.summary = prose(role="title")
        self.grid = Grid("Rows that moved", "How many rows went from each group to each")
        self.grid.setSelectionBehavior(Grid.SelectionBehavior.SelectItems)
        self.grid.setSelectionMode(Grid.SelectionMode.SingleSelection)
        for signal in (self.grid.clicked, self.grid.activated):
            signal.connect(self._select)
        self.grid.horizontalHeader().sectionClicked.connect(self._choose_column)
        head = row_of(label("Compare with run"), (self.other, 2), (None, 1), gap=8)
        parts = head, self.summary, prose(_READING), (self.grid, 1)
        self.waiting = Waiting(holding(column_of(*parts, gap=8)))
        column_of(self.waiting, on=self)

    def _fill(self, report: Report) -> None:
        kept = self.other.findData(self.other.currentData())
        self.other.clear()
        for run in self._explainer.runs.others:
            self.other.addItem(clipped(f"{run.title}, {run.columns}", 90), run.number)
        if self.other.count():
            self.other.setCurrentIndex(max(kept, 0))
            self._compare()
            self.waiting.reveal()
        else:
            self.waiting.say(_ALONE)

    def _mark(self) -> None:
        self.grid.mark_column(self.chosen)

    def _forget(self) -> None:
        self._worker.cancel()
        self.other.clear()
        self.comparison = self._shown = None

    def _earlier(self) -> Run:
        number = self.other.currentData()
        return next(run for run in self._explainer.runs.all if run.number == number)

    def _compare(self) -> None:
        job = _comparing(self._earlier().study, self._document.study)
        self._worker.start(lambda: job)
        self._take_problem("Comparing…")

    def _take_problem(self, text: str) -> None:
        self.comparison = None
        self.grid.empty()
        self.summary.setText(text)

    def _take(self, comparison: Comparison) -> None:
        earlier, report, counts = self._earlier(), self._explainer.report, comparison.counts
        assert report is not None
        before = cluster_titles(earlier.study)
        if earlier.report is not None:
            before = earlier.report.named(earlier.study.cluster_names).names
        stayed = {(move.before, move.after) for move in comparison.moves if move.stayed}
        sources, targets = (*before, _NO_GROUP), (*report.names, _NO_GROUP)

        def cell(line: int, column: int) -> Cell:
            count, scheme = int(counts[line, column]), theme().scheme
            tip = f"{counted(count, 'row')} of “{sources[line]}” are in “{targets[column]}”"
            if not count or (line, column) == (len(before), report.k):
                return Cell(f"{count:,}" if count else "", tip, ink=scheme.muted)
            color = QColor(scheme.accent if (line, column) in stayed else "#e8822e")
            return Cell(f"{count:,}", tip, washed(color, 0.12 + 0.4 * count / counts[line].sum()))

        captions = [
            Cell(readable(f"{at}. {clipped(name, 40)}"), name, ink=theme().scheme.text, left=True)
            for at, name in enumerate(before, 1)
        ] + [Cell(_NO_GROUP, left=True)] * bool(counts[-1, :-1].any())
        headers = cluster_headers(report.names) + [Cell(_NO_GROUP)] * bool(counts[:-1, -1].any())
        self.comparison = comparison
        self.grid.fill(headers, len(captions), cell, (13, 13), captions)
        self.summary.setText(comparison.summary)

    def _select(self, index: Index) -> None:
        if (comparison := self.comparison) is not None:
            ends = np.array([index.row(), index.column()])
            ends[ends + 1 == comparison.counts.shape] = NO_CLUSTER
            self._document.select(comparison.rows_of(*ends))

    def _choose_column(self, column: int) -> None:
        self.grid.clearSelection()
        if column < (self._document.study.k or 0):
            self.choose(column)


def _comparing(earlier: Study, later: Study) -> Job[Comparison]:
    yield Progress("Comparing the runs")
    return compare_runs(earlier, later)
