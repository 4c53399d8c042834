"""The Profiles panel: the clusters beside the canvas, and how they match known groups.

What each cluster is like takes the whole width, in the Results tab.
"""

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QColor

from kmdesk.errors import InputError
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.insight import Insight
from kmdesk.gui.clusters_tab.panels.cluster_list import ClusterList
from kmdesk.gui.clusters_tab.panels.grid import Cell, Grid
from kmdesk.gui.clusters_tab.panels.result_parts import ExportButton, ResultPanel, cluster_headers
from kmdesk.gui.clusters_tab.sheet_export import MakeSheet
from kmdesk.gui.widgets.controls import push_button
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import label, theme, washed
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.insight_sheets import cross_table_sheet
from kmdesk.study.clusters.insights import (
    Agreement,
    cluster_titles,
    compare_with_groups,
    renamed,
    rows_of_cluster,
)
from kmdesk.study.clusters.study import Study
from kmdesk.study.views.selection import cluster_holding

_NO_GROUPS = "To compare the clusters with known groups, choose their column in the Data panel."


class ProfilesPanel(ResultPanel):
    def __init__(self, document: Document, results_wanted: SignalInstance) -> None:
        super().__init__(document, "the clusters", None)
        self._insight = Insight(document, _sizes_and_agreement, self)
        self._insight.changed.connect(self.refresh)
        document.selection_changed.connect(self._mark)
        self.clusters = ClusterList()
        self.clusters.renamed.connect(self._rename)
        self.clusters.chosen.connect(self._select_cluster)
        self.rename_button = push_button(
            "Rename", "Name the chosen cluster; exports carry the name", self._begin_renaming
        )
        self.results_button = push_button(
            "See what sets them apart", "Open the Results tab (Ctrl+3)", results_wanted
        )
        self.export = ExportButton(document, "the cross table")
        self.export.offer("Cross Table", self._cross_table_sheet)
        self.grid = Grid("Cross table", "The clusters against the known groups")
        self.grid.setSelectionMode(Grid.SelectionMode.NoSelection)
        self.caption = label(role="muted", wrap=True)
        self._groups = holding(
            column_of(row_of(label("Known groups", "title"), None, self.export), self.grid)
        )
        head = row_of(label("Clusters", "title"), None, self.rename_button)
        parts = head, (self.clusters, 1), self.results_button, (self._groups, 1), self.caption
        self._column.addLayout(column_of(*parts))

    def _fill(self) -> None:
        if self._insight.value is None:
            return self.waiting.wait_for(self._insight, "Counting the rows…")
        sizes, agreement = self._insight.value
        titles = cluster_titles(self._document.study)
        self.clusters.show_clusters(titles, sizes)
        self._groups.setVisible(isinstance(agreement, Agreement))
        if isinstance(agreement, Agreement):
            _show_cross_table(self.grid, agreement, titles)
        self.caption.setText(agreement if isinstance(agreement, str) else agreement.summary)
        self.waiting.reveal()
        return self._mark()

    def _mark(self) -> None:
        if self.isVisible():
            self.clusters.mark(cluster_holding(self._document.study, self._document.selection))

    def _begin_renaming(self) -> None:
        self.clusters.setCurrentRow(max(self.clusters.currentRow(), 0))
        self.clusters.editItem(self.clusters.currentItem())

    def _rename(self, cluster: int, name: str) -> None:
        # An editor that was open when the result changed speaks of the old clusters.
        if self._insight.value is not None:
            self._document.set_cluster_names(renamed(self._document.study, cluster, name))
            self.refresh()

    def _select_cluster(self, cluster: int) -> None:
        self._document.select(rows_of_cluster(self._document.study, cluster))

    def _cross_table_sheet(self) -> MakeSheet:
        assert self._insight.value is not None
        study, agreement = self._document.study, self._insight.value[1]
        assert isinstance(agreement, Agreement)
        return lambda: cross_table_sheet(study, agreement)


def _sizes_and_agreement(study: Study) -> Job[tuple[list[int], Agreement | str]]:
    """In place of the agreement stands the reason why there is none."""
    yield Progress("Counting the rows")
    sizes = clustering_of(study).result.sizes.tolist()
    try:
        return sizes, compare_with_groups(study) or _NO_GROUPS
    except InputError as error:
        return sizes, str(error)


def _show_cross_table(grid: Grid, agreement: Agreement, titles: tuple[str, ...]) -> None:
    totals, accent = agreement.counts.sum(axis=0), QColor(theme().scheme.accent)

    def cell(group: int, place: int) -> Cell:
        name = agreement.groups[group]
        if place == 0:
            return Cell(name, left=True)
        count = int(agreement.counts[place - 1, group])
        tip = f"{count:,} of the {totals[group]:,} rows of {name} are in {titles[place - 1]}"
        fill = washed(accent, 0.5 * count / max(totals[group], 1))
        return Cell(str(count), tip, fill, None if count else theme().scheme.muted)

    first = Cell(agreement.column, left=True)
    grid.fill([first, *cluster_headers(titles)], len(agreement.groups), cell, (11, 4))
