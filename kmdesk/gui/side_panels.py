"""The tabs to the right of the canvas. Each is built when it is first shown."""

from collections.abc import Callable

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from kmdesk.gui.document import Document
from kmdesk.gui.theme import plain_tip
from kmdesk.study.scene import Panel

MakePanel = Callable[[], QWidget]


def _panel_of_document(which: Panel, document: Document) -> QWidget:
    """The imports wait until here, since charts take long to load."""
    if which is Panel.CHOOSE_K:
        from kmdesk.gui.panels.choose_k import ChooseKPanel

        return ChooseKPanel(document)
    if which is Panel.SILHOUETTE:
        from kmdesk.gui.panels.silhouette import SilhouettePanel

        return SilhouettePanel(document)
    if which is Panel.PROFILES:
        from kmdesk.gui.panels.profiles import ProfilesPanel

        return ProfilesPanel(document)
    if which is Panel.TRUST:
        from kmdesk.gui.panels.trust import TrustPanel

        return TrustPanel(document)
    from kmdesk.gui.panels.rows import RowsPanel

    return RowsPanel(document)


class SidePanels(QTabWidget):
    def __init__(self, document: Document, of_the_run: dict[Panel, MakePanel]) -> None:
        super().__init__()
        self._document, self._of_the_run = document, of_the_run
        self._order = list(Panel)
        self._built: dict[Panel, QWidget] = {}
        self.setDocumentMode(True)
        self.tabBar().setExpanding(True)
        self.tabBar().setStyleSheet("QTabBar::tab { padding: 7px 3px; }")
        self.tabBar().setAccessibleName("Panels")
        for at, panel in enumerate(self._order):
            page = QWidget()
            QVBoxLayout(page).setContentsMargins(4, 10, 4, 2)
            self.addTab(page, panel.label)
            self.setTabToolTip(at, plain_tip(f"{panel.explanation} (Alt+{at + 1})"))
        names = "".join(panel.label for panel in Panel)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance(names) + 10 * len(Panel))
        self.currentChanged.connect(lambda at: self.panel(self._order[at]))
        self.panel(self._order[0])

    def panel(self, which: Panel) -> QWidget:
        if which not in self._built:
            make = self._of_the_run.get(which)
            self._built[which] = make() if make else _panel_of_document(which, self._document)
            page = self.widget(self._order.index(which))
            layout = None if page is None else page.layout()
            assert layout is not None
            layout.addWidget(self._built[which])
        return self._built[which]

    def show_panel(self, which: Panel) -> QWidget:
        self.setCurrentIndex(self._order.index(which))
        return self.panel(which)
