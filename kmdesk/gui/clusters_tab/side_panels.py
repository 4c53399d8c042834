"""The tabs to the right of the canvas. Each is built when it is first shown."""

from collections.abc import Callable

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QTabBar, QTabWidget, QVBoxLayout, QWidget

from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.panels.choose_k import ChooseKPanel
from kmdesk.gui.clusters_tab.panels.rows import RowsPanel
from kmdesk.gui.clusters_tab.panels.silhouette import SilhouettePanel
from kmdesk.gui.clusters_tab.panels.trust import TrustPanel
from kmdesk.gui.widgets.keys import with_native_keys
from kmdesk.gui.widgets.theme import plain_tip
from kmdesk.study.views.scene import Panel

MakePanel = Callable[[], QWidget]
_LEAST_GAP = 12
_OF_THE_DOCUMENT: dict[Panel, Callable[[Document], QWidget]] = {
    Panel.CHOOSE_K: ChooseKPanel,
    Panel.SILHOUETTE: SilhouettePanel,
    Panel.TRUST: TrustPanel,
    Panel.ROWS: RowsPanel,
}


class _EvenTabs(QTabBar):
    """Leaves the same gap between all names, however long they are."""

    def __init__(self) -> None:
        super().__init__()
        metrics = self.fontMetrics()
        self._widths = [metrics.horizontalAdvance(panel.label) + _LEAST_GAP for panel in Panel]
        self._height = metrics.height() + 16

    def minimumTabSizeHint(self, index: int) -> QSize:
        return QSize(self._widths[index], self._height)

    def tabSizeHint(self, index: int) -> QSize:
        spare = max(self.width() - sum(self._widths), 0) // len(self._widths)
        return QSize(self._widths[index] + spare, self._height)

    def sizeHint(self) -> QSize:
        return QSize(sum(self._widths), self._height)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()


class SidePanels(QTabWidget):
    def __init__(self, document: Document, of_the_run: dict[Panel, MakePanel]) -> None:
        super().__init__()
        self._document, self._of_the_run = document, of_the_run
        self._order = list(Panel)
        self._built: dict[Panel, QWidget] = {}
        self.setTabBar(_EvenTabs())
        self.setDocumentMode(True)
        self.tabBar().setStyleSheet("QTabBar::tab { padding: 7px 0; }")
        self.setUsesScrollButtons(False)
        self.tabBar().setAccessibleName("Panels")
        for at, panel in enumerate(self._order):
            page = QWidget()
            QVBoxLayout(page).setContentsMargins(4, 10, 4, 2)
            self.addTab(page, panel.label)
            key = with_native_keys(f"Alt+{at + 1}")
            self.setTabToolTip(at, plain_tip(f"{panel.explanation} ({key})"))
        self.currentChanged.connect(lambda at: self.panel(self._order[at]))
        self.panel(self._order[0])

    def panel(self, which: Panel) -> QWidget:
        if which not in self._built:
            make = self._of_the_run.get(which)
            self._built[which] = make() if make else _OF_THE_DOCUMENT[which](self._document)
            page = self.widget(self._order.index(which))
            layout = None if page is None else page.layout()
            assert layout is not None
            layout.addWidget(self._built[which])
        return self._built[which]

    def show_panel(self, which: Panel) -> QWidget:
        self.setCurrentIndex(self._order.index(which))
        return self.panel(which)
