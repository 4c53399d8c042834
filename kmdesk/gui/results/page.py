"""What the pages of the Results tab have in common."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QWidget

from kmdesk.gui.results.explainer import Explainer
from kmdesk.gui.widgets.theme import label, theme
from kmdesk.study.clusters.insights import rows_of_cluster
from kmdesk.study.report.model import Report
from kmdesk.study.views.selection import cluster_holding

MOST_SHOWN = 60  # cards, or lines of a chart


class Page(QWidget):
    """It does nothing while it is hidden."""

    def __init__(self, explainer: Explainer) -> None:
        super().__init__()
        self._explainer, self._document = explainer, explainer.document
        self._shown: object = None
        self.chosen: int | None = None  # the cluster whose rows are the document's selection
        for signal in (explainer.changed, self._document.selection_changed, theme().changed):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        if not self.isVisible() or (report := self._explainer.report) is None:
            return
        self.chosen = cluster_holding(self._document.study, self._document.selection)
        # Not the run itself, whose rows a hidden page would keep in memory.
        if (shown := (report.row_map, report.names, theme().scheme)) != self._shown:
            self._shown = shown
            self._fill(report)
        self._mark()

    def choose(self, cluster: int) -> None:
        """Select a cluster's rows, or nothing if they are selected."""
        if self._document.clustering is not None:
            again = cluster == self.chosen
            self._document.select([] if again else rows_of_cluster(self._document.study, cluster))

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _fill(self, report: Report) -> None:
        raise NotImplementedError

    def _mark(self) -> None:
        """Show which cluster is chosen."""
        raise NotImplementedError


def prose(text: str = "", role: str = "muted") -> QLabel:
    """A paragraph that can be copied, and that no long word can widen."""
    made = label(text, role, wrap=True)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    made.setMinimumWidth(1)
    return made
