"""The Trust panel: whether the clusters survive resampling, and which rows lie far out."""

from collections import Counter

import numpy as np
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from kmdesk.analysis.outliers import DEFAULT_THRESHOLD, Outliers, score_outliers
from kmdesk.analysis.stability import RESAMPLES, Stability, Verdict, measure_stability
from kmdesk.arrays import Indices
from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.insight import Insight
from kmdesk.gui.clusters_tab.panels.grid import Cell, Grid
from kmdesk.gui.clusters_tab.panels.result_parts import ExportButton, ResultPanel, Waiting, swatch
from kmdesk.gui.clusters_tab.sheet_export import MakeSheet
from kmdesk.gui.widgets.controls import check_box
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import describe, label, theme
from kmdesk.jobs import Job
from kmdesk.phrases import brief, counted, listed
from kmdesk.study.clusters.centers import clustering_of, naming_column
from kmdesk.study.clusters.insight_sheets import outliers_sheet, stability_sheet
from kmdesk.study.clusters.insights import cluster_titles, rows_of_cluster
from kmdesk.study.clusters.study import Study

_OVERLAP = "The share of rows that it has in common with its best match, from 0 to 1"
_SCORE = "How far its distance exceeds its cluster's median, in robust standard deviations"


class TrustPanel(ResultPanel):
    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(document, "which clusters are stable and which rows are outliers", parent)
        self.stability, self.outliers = StabilitySection(document), OutlierSection(document)
        for section in (self.stability, self.outliers):
            section.insight.changed.connect(self.refresh)
            self._column.addWidget(section, 1)

    def _fill(self) -> None:
        self.stability.fill()
        self.outliers.fill()
        self.waiting.reveal()


class StabilitySection(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.insight = Insight(document, _stability_of, self)
        self.export = ExportButton(document, "the stability")
        self.export.offer("Stability", self._sheet)
        self.summary = label(role="muted", wrap=True)
        self.grid = Grid("Stability", "Select a cluster to select its points.")
        self.grid.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.grid.selectionModel().selectionChanged.connect(self._select)
        self.waiting = _lay_out(self, "Stability", self.export, [self.summary, self.grid])

    def fill(self) -> None:
        stability, scheme = self.insight.value, theme().scheme
        self.export.setEnabled(stability is not None)
        if stability is None:
            return self.waiting.wait_for(self.insight, f"Reclustering {RESAMPLES} resamples…")
        titles, verdicts = cluster_titles(self._document.study), stability.verdicts
        colors = cluster_colors(len(titles))
        inks = dict(
            zip(Verdict, (scheme.good, scheme.warning, scheme.error, scheme.muted), strict=True)
        )

        def cell(cluster: int, place: int) -> Cell:
            verdict, overlap = verdicts[cluster], float(stability.overlaps[cluster])
            if place == 0:
                return Cell(titles[cluster], icon=swatch(colors[cluster]), left=True)
            if place == 2:
                return Cell(verdict.value, verdict.explanation, ink=inks[verdict])
            if verdict is Verdict.UNTESTED:
                return Cell("–", stability.note)
            return Cell(f"{overlap:.2f}", _OVERLAP, bar=overlap)

        headers = Cell("Cluster", left=True), Cell("Overlap", _OVERLAP), Cell("Verdict")
        self.grid.fill(headers, len(titles), cell, (12, 9))
        self.summary.setText(f"{_tally(verdicts)} {stability.note}".strip())
        return self.waiting.reveal()

    def _select(self) -> None:
        for line in self.grid.selectionModel().selectedRows():
            self._document.select(rows_of_cluster(self._document.study, line.row()))

    def _sheet(self) -> MakeSheet:
        study, stability = self._document.study, self.insight.value
        assert stability is not None
        return lambda: stability_sheet(study, stability)


class OutlierSection(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._rows: Indices = np.empty(0, np.intp)  # table rows, as listed
        self.insight = Insight(document, _outliers_of, self)
        self.export = ExportButton(document, "the outliers")
        self.export.offer("Outliers", self._sheet)
        self.threshold = QDoubleSpinBox(decimals=1, minimum=0.5, maximum=99, singleStep=0.5)
        self.threshold.setValue(DEFAULT_THRESHOLD)
        describe(self.threshold, "Outlier threshold", f"The score that makes an outlier. {_SCORE}.")
        self.threshold.valueChanged.connect(lambda: self.fill())
        self.ring = check_box(
            "Ring on the canvas", "Draw a ring around each outlier", "Ring the outliers"
        )
        self.ring.setChecked(True)
        self.ring.toggled.connect(lambda: self.fill())
        controls = holding(row_of(label("Score above"), self.threshold, None, self.ring))
        self.summary = label(role="muted", wrap=True)
        self.grid = Grid("Outliers", "The farthest first. Select rows to select their points.")
        self.grid.selectionModel().selectionChanged.connect(self._select)
        self.waiting = _lay_out(self, "Outliers", self.export, [controls, self.summary, self.grid])

    def fill(self) -> None:
        outliers, study = self.insight.value, self._document.study
        self.export.setEnabled(outliers is not None)
        if outliers is None:
            return self.waiting.wait_for(self.insight, "Looking for outliers…")
        clustering, found = clustering_of(study), outliers.beyond(self.threshold.value())
        rows, result = clustering.features.rows[found], clustering.result
        titles, names = cluster_titles(study, short=True), naming_column(study)
        colors = cluster_colors(len(titles))

        def cell(line: int, place: int) -> Cell:
            row, cluster = int(rows[line]), result.labels[found[line]]
            if place == 0:
                name = "" if names is None else names.cells([row])[0]
                return Cell(f"{row + 1} · {name}" if name else str(row + 1), left=True)
            if place == 1:
                return Cell(titles[cluster], icon=swatch(colors[cluster]), left=True)
            if place == 2:
                return Cell(brief(result.distances[found[line]]))
            score = outliers.scores[found[line]]
            return Cell(f"{score:.1f}" if score < 1000 else brief(score))

        self._rows = rows
        headers = Cell("Row", left=True), Cell("Cluster", left=True), Cell("Distance")
        self.grid.fill(
            [*headers, Cell("Score", _SCORE)], len(rows), cell, (8 if names is None else 13, 8)
        )
        who = counted(len(rows), "row") if len(rows) else "No row"
        where = "lie unusually far from their" if len(rows) > 1 else "lies unusually far from its"
        self.summary.setText(f"{who} {where} center. {outliers.note}".strip())
        self._document.ring(rows if self.ring.isChecked() else ())
        return self.waiting.reveal()

    def _select(self) -> None:
        spans = self.grid.selectionModel().selection()
        chosen = [
            self._rows[spans.at(at).top() : spans.at(at).bottom() + 1]
            for at in range(spans.count())
        ]
        self._document.select(np.concatenate([self._rows[:0], *chosen]))

    def _sheet(self) -> MakeSheet:
        study, outliers = self._document.study, self.insight.value
        threshold = self.threshold.value()
        assert outliers is not None
        return lambda: outliers_sheet(study, outliers, threshold)


def _lay_out(section: QWidget, title: str, export: QWidget, parts: list[QWidget]) -> Waiting:
    waiting = Waiting(holding(column_of(*parts, gap=4)))
    column_of(row_of(label(title, "title"), None, export), (waiting, 1), on=section, gap=4)
    return waiting


def _tally(verdicts: tuple[Verdict, ...]) -> str:
    counts = Counter(verdicts)
    if counts[Verdict.UNTESTED] == len(verdicts):
        return ""
    if counts[Verdict.STABLE] == len(verdicts):
        return f"Every cluster came back nearly unchanged in {RESAMPLES} resamples of the rows."
    words = {Verdict.DISSOLVES: "dissolved"}
    parts = [f"{counts[each]} {words.get(each, each.value)}" for each in Verdict if counts[each]]
    return f"In {RESAMPLES} resamples of the rows: {listed(parts)}."


def _stability_of(study: Study) -> Job[Stability]:
    clustering = clustering_of(study, with_noise=True)
    return measure_stability(clustering.space, study.settings_run, clustering.result)


def _outliers_of(study: Study) -> Job[Outliers]:
    clustering = clustering_of(study)
    return score_outliers(clustering.result, clustering.space.weights)
