"""The page with the heat map of each cluster's values."""

from dataclasses import replace

from PySide6.QtCore import QPoint

from kmdesk.gui.clusters_tab.insight import Insight
from kmdesk.gui.clusters_tab.panels.grid import Cell, Grid
from kmdesk.gui.clusters_tab.panels.result_parts import ExportButton, Waiting, cluster_headers
from kmdesk.gui.clusters_tab.sheet_export import MakeSheet, export_picture
from kmdesk.gui.results.explainer import Explainer
from kmdesk.gui.results.heat_map import Figure, HeatMap, moments_heat_map, typical_heat_map
from kmdesk.gui.results.page import Page, prose
from kmdesk.gui.widgets.controls import add_choices, narrow_box
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import label, theme, washed
from kmdesk.jobs import finish
from kmdesk.study.clusters.insight_sheets import profiles_sheet
from kmdesk.study.clusters.insights import profile_clusters
from kmdesk.study.report.model import Report

_LEGEND = (
    "Orange is above the whole table and blue below. The columns that part the groups most come "
    "first."
)
_NO_COLUMNS = "There is no column of numbers or categories to profile."


class ProfilesPage(Page):
    def __init__(self, explainer: Explainer) -> None:
        super().__init__(explainer)
        self._moments = Insight(self._document, profile_clusters, self)
        self._moments.changed.connect(self._refill)
        self.note = prose()
        self.figures = narrow_box("Figure to show", "Choose what the cells show", 8)
        add_choices(self.figures, Figure)
        self.figures.currentIndexChanged.connect(self._refill)
        self.export = ExportButton(self._document, "the profiles")
        self.export.setText("Export profiles")
        self.export.offer("Profiles", self._sheet)
        self.export.choices.addSeparator()
        self.export.choices.addAction("Save Heat Map as Picture…", self._save_picture)
        self.grid = Grid("Heat map", "Each column in each group. Click a group to select it.")
        self.grid.setSelectionMode(Grid.SelectionMode.NoSelection)
        for signal in (self.grid.clicked, self.grid.activated):
            signal.connect(lambda index: self._choose_column(index.column()))
        self.grid.horizontalHeader().sectionClicked.connect(self._choose_column)
        self.waiting = Waiting(self.grid)
        head = row_of((self.note, 1), label("Show"), self.figures, self.export, gap=8)
        column_of(head, (self.waiting, 1), on=self, gap=6)

    def _refill(self) -> None:
        self._shown = None
        self.refresh()

    def _fill(self, report: Report) -> None:
        figure = list(Figure)[self.figures.currentIndex()]
        if figure is Figure.TYPICAL:
            self._show(typical_heat_map(report), report.names)
        elif (moments := self._moments.value) is not None:
            self._show(moments_heat_map(moments, report.names, figure), report.names)
        else:
            self.grid.empty()
            self.waiting.wait_for(self._moments, "Profiling the clusters…")

    def _show(self, heat: HeatMap, names: tuple[str, ...]) -> None:
        def cell(line: int, cluster: int) -> Cell:
            shown = heat.cell(line, cluster)
            if self.chosen in (None, cluster) or shown.fill is None:
                return shown
            return replace(shown, fill=washed(shown.fill, 0.25), ink=theme().scheme.muted)

        headers = cluster_headers(names) + [Cell("All rows")] * heat.has_whole
        self.grid.fill(headers, len(heat.captions), cell, (13, 13), heat.captions)
        self.note.setText(_LEGEND if heat.captions else _NO_COLUMNS)
        self.waiting.reveal()

    def _mark(self) -> None:
        self.grid.mark_column(self.chosen)

    def _choose_column(self, column: int) -> None:
        if column < (self._document.study.k or 0):
            self.choose(column)

    def _sheet(self) -> MakeSheet:
        study = self._document.study
        return lambda: profiles_sheet(study, finish(profile_clusters(study)))

    def _save_picture(self) -> None:
        whole = self.grid.unrolled()
        export_picture(
            self._document, whole, "heat-map", lambda painter: whole.render(painter, QPoint())
        )
        whole.deleteLater()
