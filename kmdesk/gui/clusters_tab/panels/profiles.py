"""The Profiles panel: what each cluster is like, and how the clusters match known groups."""

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QSplitter, QTabBar, QWidget

from kmdesk.errors import InputError
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.insight import Insight
from kmdesk.gui.clusters_tab.panels.cluster_list import ClusterList
from kmdesk.gui.clusters_tab.panels.grid import Grid
from kmdesk.gui.clusters_tab.panels.heat_map import Figure, show_cross_table, show_heat_map
from kmdesk.gui.clusters_tab.panels.result_parts import ExportButton, ResultPanel
from kmdesk.gui.clusters_tab.sheet_export import MakeSheet, export_picture
from kmdesk.gui.widgets.controls import push_button
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.jobs import Job
from kmdesk.study.clusters.insight_sheets import cross_table_sheet, profiles_sheet
from kmdesk.study.clusters.insights import (
    Agreement,
    Profiles,
    cluster_titles,
    compare_with_groups,
    profile_clusters,
    renamed,
    rows_of_cluster,
)
from kmdesk.study.clusters.study import Study

_LEGEND = "Red is above average, blue below. Bars show how much a column separates the clusters."
_NO_COLUMNS = "A matrix of distances has no columns to profile."
_NO_GROUPS = "To compare the clusters with known groups, choose their column in the Data panel."


class ProfilesPanel(ResultPanel):
    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(document, "what each cluster is like", parent)
        self._insight = Insight(document, _profiles_and_agreement, self)
        self._insight.changed.connect(self.refresh)
        self._fitted_to: Profiles | None = None
        self.clusters = ClusterList()
        self.clusters.renamed.connect(self._rename)
        self.clusters.clicked.connect(self._select_cluster)
        self.clusters.activated.connect(self._select_cluster)
        self.rename_button = push_button(
            "Rename", "Name the chosen cluster; exports carry the name", self._begin_renaming
        )
        self.export = ExportButton(document, "the profiles")
        self.export.offer("Profiles", self._profiles_sheet)
        self._cross_table_actions = self.export.offer("Cross Table", self._cross_table_sheet)
        self.export.choices.addSeparator()
        self.export.choices.addAction("Save Heat Map as Picture…", self._save_picture)
        self.figures = QTabBar(expanding=False, usesScrollButtons=False)
        describe(self.figures, "Figure to show", "Choose what the cells show")
        for figure in Figure:
            self.figures.setTabToolTip(self.figures.addTab(figure.label), figure.explanation)
        self.figures.currentChanged.connect(lambda: self.refresh())
        self.grid = Grid("Heat map", "Each column of the table, in each cluster")
        self.grid.setSelectionMode(Grid.SelectionMode.NoSelection)
        self.caption = label(role="muted", wrap=True)
        self._lay_out()

    def _lay_out(self) -> None:
        lower = holding(column_of(self.figures, self.grid, self.caption, gap=4))
        self._halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._halves.addWidget(self.clusters)
        self._halves.addWidget(lower)
        heading = label("Clusters", "title")
        self._column.addLayout(row_of(heading, None, self.rename_button, self.export))
        self._column.addWidget(self._halves, 1)

    def _fill(self) -> None:
        if self._insight.value is None:
            return self.waiting.wait_for(self._insight, "Profiling the clusters…")
        profiles, agreement = self._insight.value
        titles = cluster_titles(self._document.study)
        self.clusters.show_clusters(titles, profiles)
        for action in self._cross_table_actions:
            action.setEnabled(isinstance(agreement, Agreement))
        figure = list(Figure)[self.figures.currentIndex()]
        if figure is not Figure.GROUPS:
            show_heat_map(self.grid, profiles, titles, figure)
            self.caption.setText(_LEGEND if profiles.columns else _NO_COLUMNS)
        elif isinstance(agreement, Agreement):
            show_cross_table(self.grid, agreement, titles)
            self.caption.setText(agreement.summary)
        else:
            self.grid.empty()
            self.caption.setText(agreement)
        self.waiting.reveal()
        if profiles is not self._fitted_to:  # Once for each result: the user may move the divider.
            self._fitted_to = profiles
            QTimer.singleShot(0, self, self._share_height)
        return None

    def _share_height(self) -> None:
        """The half that needs less gets all of it, up to half of the room."""
        above, below = self._halves.sizes()
        room, for_list = above + below, self.clusters.full_height()
        for_grid = self.grid.full_height() + below - self.grid.viewport().height()
        for_grid -= self.grid.horizontalHeader().height()
        above = min(for_list, max(room - for_grid, room // 2))
        self._halves.setSizes([above, room - above])

    def _begin_renaming(self) -> None:
        self.clusters.setCurrentRow(max(self.clusters.currentRow(), 0))
        self.clusters.editItem(self.clusters.currentItem())

    def _rename(self, cluster: int, name: str) -> None:
        # An editor that was open when the result changed speaks of the old clusters.
        if self._insight.value is not None:
            self._document.set_cluster_names(renamed(self._document.study, cluster, name))
            self.refresh()

    def _select_cluster(self) -> None:
        self._document.select(rows_of_cluster(self._document.study, self.clusters.currentRow()))

    def _profiles_sheet(self) -> MakeSheet:
        assert self._insight.value is not None
        study, profiles = self._document.study, self._insight.value[0]
        return lambda: profiles_sheet(study, profiles)

    def _cross_table_sheet(self) -> MakeSheet:
        assert self._insight.value is not None
        study, agreement = self._document.study, self._insight.value[1]
        assert isinstance(agreement, Agreement)
        return lambda: cross_table_sheet(study, agreement)

    def _save_picture(self) -> None:
        whole = self.grid.unrolled()
        export_picture(
            self._document, whole, "heat-map", lambda painter: whole.render(painter, QPoint())
        )
        whole.deleteLater()


def _profiles_and_agreement(study: Study) -> Job[tuple[Profiles, Agreement | str]]:
    """In place of the agreement stands the reason why there is none."""
    profiles = yield from profile_clusters(study)
    try:
        return profiles, compare_with_groups(study) or _NO_GROUPS
    except InputError as error:
        return profiles, str(error)
