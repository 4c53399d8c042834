"""The Silhouette panel: how well each row fits its cluster."""

import numpy as np
from PySide6.QtWidgets import QWidget

from kmdesk.gui.clusters_tab.charts.silhouette import SilhouetteChart
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.insight import Insight, silhouette_of
from kmdesk.gui.clusters_tab.panels.result_parts import ExportButton, ResultPanel
from kmdesk.gui.clusters_tab.sheet_export import MakeSheet
from kmdesk.gui.widgets.controls import push_button
from kmdesk.gui.widgets.layouts import row_of
from kmdesk.gui.widgets.theme import label
from kmdesk.jobs import Job
from kmdesk.phrases import counted
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.exports import rows_sheet
from kmdesk.study.clusters.insight_sheets import silhouette_column
from kmdesk.study.clusters.insights import cluster_titles
from kmdesk.study.clusters.study import Study
from kmdesk.study.views.silhouette_bars import SilhouetteBars, arrange_bars

_MEASURING = "Measuring the silhouette…"


class SilhouettePanel(ResultPanel):
    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(document, "how well each row fits its cluster", parent)
        self._silhouette = silhouette_of(document)
        self._bars = Insight(document, self._arrange, self)
        self.headline, self.reading = label(role="title", wrap=True), label(role="muted", wrap=True)
        self.export = ExportButton(document, "the rows with their silhouettes")
        self.export.offer("Silhouettes", self._sheet)
        self.chart = SilhouetteChart()
        self.chart.swept.connect(document.select)
        self.misfits = label(role="muted", wrap=True)
        self.misfits_button = push_button(
            "Select",
            "Select the rows that score below 0",
            self._select_misfits,
            "Select the misfits",
        )
        self._column.addLayout(row_of((self.headline, 1), self.export))
        self._column.addWidget(self.reading)
        self._column.addWidget(self.chart, 1)
        self._column.addLayout(row_of((self.misfits, 1), self.misfits_button))
        for signal in (self._silhouette.changed, self._bars.changed, document.selection_changed):
            signal.connect(self.refresh)

    def _fill(self) -> None:
        silhouette, bars, study = self._silhouette.value, self._bars.value, self._document.study
        if silhouette is None:
            return self.waiting.wait_for(self._silhouette, _MEASURING)
        if silhouette.mean is None:
            return self.waiting.say(f"The silhouette is undefined. {silhouette.note}")
        if bars is None:
            return self.waiting.wait_for(self._bars, _MEASURING)
        self.headline.setText(f"Mean silhouette {silhouette.figure}")
        self.reading.setText(f"{silhouette.reading} {silhouette.note}".strip())
        misfits = len(bars.misfits)
        who = counted(misfits, "row") if misfits else "No row"
        self.misfits.setText(f"{who} {'fit' if misfits > 1 else 'fits'} another cluster better.")
        self.misfits_button.setVisible(misfits > 0)
        selected = None
        if len(self._document.selection):
            selected = np.zeros(study.table.n_rows, bool)
            selected[self._document.selection] = True
        titles = cluster_titles(study, short=True)
        self.chart.show_bars(bars, silhouette.mean, silhouette.figure, titles, selected)
        return self.waiting.reveal()

    def _arrange(self, study: Study) -> Job[SilhouetteBars]:
        assert self._silhouette.value is not None
        return arrange_bars(clustering_of(study), self._silhouette.value.values)

    def _select_misfits(self) -> None:
        if self._bars.value is not None:
            self._document.select(self._bars.value.misfits)

    def _sheet(self) -> MakeSheet:
        study, silhouette = self._document.study, self._silhouette.value
        assert silhouette is not None
        return lambda: rows_sheet(study, silhouette_column(silhouette))
