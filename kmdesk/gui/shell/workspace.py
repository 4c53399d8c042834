"""The window without its menus: it assembles the tabs, and hands each file to the right one."""

from __future__ import annotations

import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QUndoGroup
from PySide6.QtWidgets import QMainWindow, QTabBar, QWidget

from kmdesk.files import PROJECT_SUFFIX, is_file, is_folder
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.tab import ClustersTab
from kmdesk.gui.image_tab.tab import ImageTab
from kmdesk.gui.results.runs import Runs
from kmdesk.gui.shell.dropped import files_in, holds_texts
from kmdesk.gui.shell.pages import Pages
from kmdesk.gui.shell.project_actions import PROJECT_FILTER, ProjectActions
from kmdesk.gui.shell.status_bar import StatusBar
from kmdesk.gui.shell.table_actions import TABLE_FILTER, TableActions
from kmdesk.gui.widgets.file_dialogs import ask_for_folder, ask_to_open, name_filter, preferences
from kmdesk.gui.widgets.keys import with_native_keys
from kmdesk.gui.widgets.layouts import column_of
from kmdesk.gui.widgets.tab_order import next_stop
from kmdesk.gui.widgets.theme import theme
from kmdesk.gui.worker import Worker
from kmdesk.images.files.suffixes import PALETTE_SUFFIXES, PICTURE_SUFFIXES
from kmdesk.sample_names import is_sample, sample_name
from kmdesk.study.pictures.study import PictureStudy
from kmdesk.study.project.file import Project, is_project
from kmdesk.study.project.view import View
from kmdesk.tables.read import TABLE_SUFFIXES

if TYPE_CHECKING:
    from kmdesk.gui.results.tab import ResultsTab

_USUAL_SIZE = QSize(1440, 860)
_LEAST_SIZE = QSize(720, 400)  # Wayland ends a maximized window that does not fit its screen.
_GEOMETRY, _SPLITTER = "window/geometry", "window/splitter"
_CLUSTERS, _RESULTS, _IMAGE = range(3)


class Workspace(QMainWindow):
    closed = Signal()
    sample_wanted = Signal(str)  # by its name

    def __init__(self) -> None:
        super().__init__()
        if sys.platform != "linux":
            # On Windows its allocator crashes once the thread that loaded it has ended, as a
            # worker's does. Only Linux is known to be safe.
            import_module("polars")
        theme()
        self._image_tab: ImageTab | None = None
        self._results: ResultsTab | None = None
        self._closed = False
        self.status = StatusBar(self)
        self.document = Document(self)
        self.document.worker_made.connect(self.status.watch)
        self.status.watch(self.document.preparer)
        self._runs = Runs(self.document)
        # Containers come first: moving a finished part into one styles all of it again.
        self._central = QWidget(self)
        self.setCentralWidget(self._central)
        self._scroller = Pages(self._central)
        self._pages = self._scroller.stack
        self.clusters = ClustersTab(self.document, self._pages)
        self.tables = TableActions(self.document, self)
        self.project = ProjectActions(self.document, self, self)
        self.undo_group = QUndoGroup(self)
        self._lay_out()
        self._connect()
        self._restore_layout()
        self._follow_tab()
        self.clusters.canvas.setFocus()

    @property
    def image_tab(self) -> ImageTab:
        """Built on first use."""
        if self._image_tab is None:
            self._image_tab = tab = ImageTab(self._pages)
            self._pages.addWidget(tab)
            for worker in tab.workers:
                self.status.watch(worker)
            tab.status_changed.connect(self._show_status)
            tab.noted.connect(self.status.say)
            tab.changed.connect(self.project.note_picture_change)
        return self._image_tab

    @property
    def results(self) -> ResultsTab:
        """Built on first use."""
        if self._results is None:
            from kmdesk.gui.results.tab import ResultsTab  # a tenth of the time to start

            runner, source_of = self.clusters.runner, self.tables.opener.source_of
            self._results = ResultsTab(self.document, runner, self._runs, source_of, self._pages)
            self._results.open_wanted.connect(self.ask_to_open)
            self._pages.addWidget(self._results)
        return self._results

    @property
    def on_results(self) -> bool:
        return self.tabs.currentIndex() == _RESULTS

    @property
    def on_image(self) -> bool:
        return self.tabs.currentIndex() == _IMAGE

    @property
    def tab(self) -> ClustersTab | ResultsTab | ImageTab:
        """The one on show."""
        return self.results if self.on_results else self.canvas_tab

    @property
    def canvas_tab(self) -> ClustersTab | ImageTab:
        """The one whose steps can be played, and whose view can be zoomed."""
        return self.image_tab if self.on_image else self.clusters

    def show_clusters(self) -> ClustersTab:
        self.tabs.setCurrentIndex(_CLUSTERS)
        return self.clusters

    def show_results(self) -> ResultsTab:
        self.tabs.setCurrentIndex(_RESULTS)
        return self.results

    def show_image(self) -> ImageTab:
        self.tabs.setCurrentIndex(_IMAGE)
        return self.image_tab

    def open(self, path: Path) -> None:
        if is_sample(path):
            self.sample_wanted.emit(sample_name(path))
        elif is_project(path):
            self.project.open(path)
        elif path.suffix.lower() in PICTURE_SUFFIXES:
            self.show_image().open(path)
            if is_file(path):
                self.project.recent.remember(path)
        elif path.suffix.lower() in set(PALETTE_SUFFIXES) - set(TABLE_SUFFIXES):
            self.show_image().open(path)
        else:
            self.show_clusters()
            self.tables.opener.open(path)

    def ask_to_open(self) -> None:
        known = (*TABLE_SUFFIXES, *PICTURE_SUFFIXES, PROJECT_SUFFIX)
        pictures = name_filter("Pictures", PICTURE_SUFFIXES)
        filters = [name_filter("Tables, pictures and projects", known), TABLE_FILTER, pictures]
        if path := ask_to_open(self, "Open", [*filters, PROJECT_FILTER, "All files (*)"]):
            self.open(path)

    def ask_for_texts(self) -> None:
        if folder := ask_for_folder(self, "Open Folder of Texts"):
            self.open(folder)

    def paste(self) -> None:
        self._take(QGuiApplication.clipboard().mimeData() or QMimeData())

    def export(self) -> None:
        if self.tab is self.clusters:
            self.tables.export_rows()
        elif self.on_results:
            self.results.exporter.ask()
        else:
            self.image_tab.export()

    def picture_state(self) -> PictureStudy | None:
        return None if self._image_tab is None else self._image_tab.state()

    def restore_picture(self, state: PictureStudy | None) -> None:
        if state is not None or self._image_tab is not None:
            self.image_tab.restore(state)

    def view(self) -> View:
        picture = None if self.picture_state() is None else self.image_tab.view()
        return View(self.on_image, self.clusters.view(), picture, self.on_results)

    def focusNextPrevChild(self, next: bool) -> bool:
        stop = next_stop((self.tabs, self._central, self.status), self.focusWidget(), next)
        if stop is not None:
            self.setAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)  # It shows the focus.
            stop.setFocus(
                Qt.FocusReason.TabFocusReason if next else Qt.FocusReason.BacktabFocusReason
            )
            self._scroller.ensureWidgetVisible(stop, 0, 0)
        return stop is not None

    def shut_down(self) -> None:
        """End all work, with no question asked."""
        if not self._closed:
            self._closed = True
            self.hide()  # A kernel that is compiling cannot be interrupted; nobody need watch.
            self.clusters.timeline.pause()
            self.project.shut_down()
            workers = self.findChildren(Worker)
            for worker in workers:
                worker.cancel()
            for worker in workers:
                worker.shut_down()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closed:
            return
        if not self.project.may_close():
            event.ignore()
            return
        remembered = preferences()
        remembered.setValue(_GEOMETRY, self.saveGeometry())
        remembered.setValue(_SPLITTER, self.clusters.splitter.saveState())
        self.shut_down()
        self.closed.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        mime = event.mimeData()
        if files_in(mime) or mime.hasImage() or (mime.hasText() and not mime.hasUrls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        self._take(event.mimeData())
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def _take(self, mime: QMimeData) -> None:
        # Spreadsheets offer a picture of the cells beside their text.
        cells = mime.hasText() and "\n" in mime.text().strip() and not self.on_image
        paths = files_in(mime)
        many = [
            path for path in paths if path.suffix.lower() in PICTURE_SUFFIXES or is_folder(path)
        ]
        if len(many) > 1 or (many and is_folder(paths[0]) and not holds_texts(paths[0])):
            self.show_image().files.reduce_many(many)
        elif paths:
            self.open(paths[0])
        elif mime.hasImage() and not cells:
            self.show_image().paste(mime)
        elif not self.on_image or mime.hasText():
            self.show_clusters()
            self.tables.opener.paste(mime.text())
        else:
            self.status.say("There is no picture to paste.")

    def _lay_out(self) -> None:
        self.tabs = QTabBar()
        self.tabs.setAccessibleName("Clusters, Results or Image")
        for text, tip in (
            ("Clusters", "Points and tables (Ctrl+1)"),
            ("Results", "What the groups are, and a report to hand on (Ctrl+3)"),
            ("Image", "Pictures (Ctrl+2)"),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(text), with_native_keys(tip))
        self.menuBar().setNativeMenuBar(False)  # It holds the tabs.
        self.menuBar().setCornerWidget(self.tabs)
        self._pages.addWidget(self.clusters)
        # Above every tab.
        self.notices = column_of(self.project.banner, margins=(12, 2, 12, 0), gap=4)
        column_of(self.notices, (self._scroller, 1), on=self._central, gap=0)
        self.setMinimumSize(_LEAST_SIZE)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)

    def _connect(self) -> None:
        self.tabs.currentChanged.connect(self._follow_tab)
        self.clusters.status_changed.connect(self._show_status)
        self.document.status.connect(self.status.say)
        self.document.loaded.connect(self.show_clusters)
        self.clusters.results_wanted.connect(self.show_results)
        self.tables.opener.may_replace = self.project.may_replace_table
        self.tables.opener.opened.connect(self.project.note_table)
        self.project.recent.chosen.connect(self.open)
        self.project.opened.connect(self._show_project)

    def _restore_layout(self) -> None:
        remembered, room = preferences(), self.screen().availableSize()
        geometry, splitter = remembered.value(_GEOMETRY), remembered.value(_SPLITTER)
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(_USUAL_SIZE.boundedTo(room))
            if self.size() != _USUAL_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        if isinstance(splitter, QByteArray):
            self.clusters.splitter.restoreState(splitter)

    def _show_project(self, project: Project) -> None:
        view = project.view or View()
        if project.study is not None and view.clusters is not None:
            self.clusters.restore_view(view.clusters)
        if view.on_results and self.document.clustering is not None:
            self.show_results()
        if project.picture is not None:
            if view.picture is not None:
                self.image_tab.restore_view(view.picture)
            if view.on_image or project.study is None:
                self.show_image()

    def _follow_tab(self) -> None:
        tab = self.tab
        if self.on_results:
            self.clusters.timeline.to_end()  # Coming back shows the result that was explained.
        self._pages.setCurrentWidget(tab)
        self.undo_group.addStack(tab.undo_stack)
        self.undo_group.setActiveStack(tab.undo_stack)
        self._show_status()

    def _show_status(self) -> None:
        self.status.summary.setText(self.canvas_tab.status)
