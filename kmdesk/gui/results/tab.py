"""Assembles the Results tab, and offers the window what its menus call."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QProgressBar, QPushButton, QStackedWidget, QTabWidget, QWidget

from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.gui.results.cards import CardsPage
from kmdesk.gui.results.charts import ColumnsPage, MapPage, OthersPage
from kmdesk.gui.results.compare import ComparePage
from kmdesk.gui.results.explainer import Explainer
from kmdesk.gui.results.export import ReportExporter, SourceOf
from kmdesk.gui.results.page import Page, prose
from kmdesk.gui.results.profiles import ProfilesPage
from kmdesk.gui.results.run_controls import RunControls, RunStrip
from kmdesk.gui.results.runs import Runs
from kmdesk.gui.widgets.banner import Banner, Level, Remedy
from kmdesk.gui.widgets.controls import push_button
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import describe, plain_tip, resized
from kmdesk.jobs import Progress
from kmdesk.study.report.files.sections import readable
from kmdesk.tables.options import in_window_words

_PAGES: tuple[tuple[str, str, Callable[[Explainer], Page]], ...] = (
    ("Groups", "A card for each group", CardsPage),
    ("Profiles", "A heat map of each group's typical values", ProfilesPage),
    ("Columns", "How each column's values are spread in each group", ColumnsPage),
    ("Map", "The rows on a plane", MapPage),
    ("Other columns", "Whether the groups differ in the columns that were not used", OthersPage),
    ("Compare", "Which rows moved between this run and another", ComparePage),
)
_BAR_STEPS = 1000
_NO_TABLE = "Open a table, and this tab says which groups it holds and what sets each apart."
_NO_RESULT = "There are no groups for this data and these settings yet."


class ResultsTab(QWidget):
    open_wanted = Signal()

    def __init__(
        self, document: Document, runner: Runner, runs: Runs, source_of: SourceOf, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.document, self.undo_stack = document, document.undo_stack
        self.explainer = explainer = Explainer(document, runner, runs, self)
        self.exporter = ReportExporter(explainer, source_of, self)
        self.banner, self.controls, self.strip = Banner(), RunControls(explainer), RunStrip(runs)
        self.headline, self.trust = prose(role="title"), prose(role="")
        self.headline.setFont(resized(self.font(), 1.45, bold=True))
        self.export_button = QPushButton("Export…")
        self.export_button.setProperty("role", "primary")
        self.export_button.setMenu(self.exporter.menu)
        self.export_button.setStyleSheet("QPushButton::menu-indicator { image: none; width: 0; }")
        describe(
            self.export_button, "Export the report", "Save as HTML, PDF, Excel or CSV (Ctrl+E)"
        )
        self.pages = QTabWidget(documentMode=True)
        self.pages.tabBar().setAccessibleName("Pages of the report")
        self.pages.tabBar().setExpanding(False)
        self._built: dict[int, Page] = {}
        for name, tip, _ in _PAGES:
            at = self.pages.addTab(holding(column_of(margins=(0, 8, 0, 0))), name)
            self.pages.setTabToolTip(at, plain_tip(tip))
        self._lay_out()
        self.pages.currentChanged.connect(self.page)
        explainer.changed.connect(self._refresh)
        explainer.progress.connect(self._show_progress)
        document.message.connect(self._show_message)
        document.data_changed.connect(self.banner.clear)
        document.result_changed.connect(self.banner.clear)
        self.page(0)
        self.strip.refresh()

    def run(self) -> None:
        self.explainer.start()

    def stop(self) -> None:
        """End work, or if there is none, the selection."""
        if not self.document.cancel_work():
            self.document.select([])

    def page(self, at: int) -> Page:
        """Each is built when it is first shown."""
        if at not in self._built:
            holder = self.pages.widget(at)
            layout = None if holder is None else holder.layout()
            assert layout is not None
            self._built[at] = _PAGES[at][2](self.explainer)
            layout.addWidget(self._built[at])
            self._built[at].show()
        return self._built[at]

    def show_page(self, name: str) -> Page:
        self.pages.setCurrentIndex(at := [page[0] for page in _PAGES].index(name))
        return self.page(at)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():  # The tab was chosen, and not the window restored.
            self.explainer.start()
            self._refresh()

    def _lay_out(self) -> None:
        self.message, self._bar = prose(), QProgressBar(textVisible=False)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._bar.setAccessibleName("Progress")
        self._bar.setFixedWidth(320)
        self.cancel_button = push_button("Cancel", "Stop this work (Esc)", self.explainer.stop)
        self.find_button = push_button("Find the groups", "Find and explain them (F5)", self.run)
        self.open_button = push_button("Open a table…", "Open a file (Ctrl+O)", self.open_wanted)
        for button in (self.find_button, self.open_button):
            button.setProperty("role", "primary")
        buttons = row_of(None, self.cancel_button, self.find_button, self.open_button, None)
        notice = None, self.message, row_of(None, self._bar, None), buttons, None
        self._body = QStackedWidget(self)
        self._body.addWidget(holding(column_of(*notice, margins=(120, 0, 120, 60), gap=14)))
        self._body.addWidget(self.pages)
        head = row_of((self.headline, 1), self.controls, self.export_button, gap=14)
        parts = self.banner, head, self.trust, self.strip, (self._body, 1)
        column_of(*parts, on=self, margins=(16, 8, 14, 2), gap=6)

    def _refresh(self) -> None:
        explainer, has_rows = self.explainer, self.document.study.table.n_rows > 0
        if self.isVisible() and not explainer.problem:
            QTimer.singleShot(0, self, self._describe)  # A result may come by undo, or from a run.
        report, busy = explainer.report, explainer.busy
        self.headline.setText("" if report is None else report.answer.headline)
        self.trust.setText("" if report is None else readable(" ".join(report.answer.trust)))
        self.export_button.setEnabled(report is not None)
        self._body.setCurrentIndex(report is not None and not explainer.adopting)
        self._bar.setVisible(busy)
        self.cancel_button.setVisible(busy)
        self.find_button.setVisible(has_rows and not busy)
        self.open_button.setVisible(not has_rows)
        if busy:
            self._show_progress(Progress("Finding the groups"))
        else:
            problem = in_window_words(explainer.problem)
            self.message.setText(problem or (_NO_RESULT if has_rows else _NO_TABLE))

    def _describe(self) -> None:
        if not self.explainer.problem:
            self.explainer.describe()

    def _show_progress(self, progress: Progress) -> None:
        self.message.setText(f"{progress.text}…")
        self._bar.setMaximum(0 if progress.fraction is None else _BAR_STEPS)
        self._bar.setValue(round((progress.fraction or 0) * _BAR_STEPS))

    def _show_message(self, text: str, remedy: Remedy | None, level: Level) -> None:
        if self.isVisible():
            self.banner.show_message(text, remedy, level)
