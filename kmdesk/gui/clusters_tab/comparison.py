"""Every method on the current data as a small picture. A click adopts one."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QHideEvent, QIcon, QShowEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QToolButton, QWidget

from kmdesk.analysis.comparison import (
    MOST_ROWS,
    Attempt,
    compare_methods,
    compared_methods,
)
from kmdesk.engine.methods.method import Method
from kmdesk.engine.settings import Settings
from kmdesk.gui.clusters_tab.canvas.stage import Stage
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.thumbnail import blank_thumbnail, paint_dots
from kmdesk.gui.widgets.controls import push_button
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import describe, label, theme
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.study import space_of
from kmdesk.study.views.plot import Plot
from kmdesk.tables.prepare.features import Features

_PICTURE = QSize(164, 132)
_COLUMNS = 4
_STYLE = "QToolButton { border: 1px solid palette(mid); border-radius: 6px; padding: 4px; }"


class Comparison(QDialog):
    """It follows the data and k for as long as it is open."""

    def __init__(self, document: Document, stage: Stage, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare Methods")
        self.setStyleSheet(_STYLE)
        self._document, self._stage = document, stage
        self._task: object = None
        self._plot: Plot | None = None
        self.attempts: dict[Method, Attempt] = {}
        self.tiles = {method: self._tile(method) for method in compared_methods()}
        self.note = label(role="muted", wrap=True)
        grid = QGridLayout()
        for at, tile in enumerate(self.tiles.values()):
            grid.addWidget(tile, *divmod(at, _COLUMNS))
        close = push_button("Close", "Close this window (Esc)", self.reject)
        column_of(grid, row_of((self.note, 1), close), on=self, margins=None)
        self.worker = document.new_worker(self)
        self.worker.news.connect(self._take)
        self.worker.failed.connect(self.note.setText)
        stage.shown.connect(self._follow)
        document.changed.connect(self._follow)
        theme().changed.connect(self._draw_all)

    def open_beside(self) -> None:
        self.show()
        self.raise_()
        self.activateWindow()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if len(self.attempts) < len(self.tiles):
            self._task = None
            self.worker.cancel()

    def _tile(self, method: Method) -> QToolButton:
        tile = QToolButton()
        tile.setCheckable(True)
        tile.setIconSize(_PICTURE)
        tile.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        tile.clicked.connect(partial(self._adopt, method))
        return tile

    def _follow(self) -> None:
        if not self.isVisible() or self._stage.editing:
            return
        study, features, plot = self._document.study, self._document.features, self._stage.plot
        settings = study.settings_in_use
        for method, tile in self.tiles.items():
            tile.setChecked(method is study.method)
        ready = features is not None and plot is not None and len(plot) == len(features.rows)
        k = None if settings.find_k else settings.k
        task = (study.table, study.preparation, ready, settings.metric, k)
        moved, self._plot = plot is not self._plot, plot if ready else None
        if task != self._task:
            self._task, self.attempts = task, {}
            self.worker.cancel()
            self._draw_all()
            if study.preparation.distances:
                self.note.setText("A matrix of distances is clustered by k-medoids alone.")
            elif ready and features is not None:
                self.note.setText("Trying each method…")
                self.worker.start(lambda: _comparing(features, settings))
            else:
                self.note.setText("Add points or open a table, to see what each method finds.")
        elif moved and ready:
            self._draw_all()

    def _take(self, attempt: object) -> None:
        if not isinstance(attempt, Attempt) or self._plot is None:
            return
        self.attempts[attempt.settings.method] = attempt
        self._draw(attempt.settings.method)
        sample = f", on a sample of {MOST_ROWS:,} rows" * (len(attempt.rows) < len(self._plot))
        self.note.setText(
            f"Each method with k = {attempt.settings.k}{sample}. Click one to use it. "
            "★ marks what Automatic chooses, and gray points are noise."
        )

    def _draw_all(self) -> None:
        for method in self.tiles:
            self._draw(method)

    def _draw(self, method: Method) -> None:
        tile, attempt, plot = self.tiles[method], self.attempts.get(method), self._plot
        picture = blank_thumbnail(_PICTURE, self.devicePixelRatioF())
        if attempt is not None and attempt.labels is not None and plot is not None:
            paint_dots(picture, plot.places[attempt.rows], attempt.labels, plot.aspect(False))
        problem = "" if attempt is None else attempt.problem
        favored = attempt is not None and attempt.favored
        tile.setIcon(QIcon(picture))
        tile.setText("★ " * favored + method.label + ": no result" * bool(problem))
        tile.setEnabled(attempt is not None and not problem)
        describe(tile, f"Use {method.label}", problem or method.explanation)

    def _adopt(self, method: Method) -> None:
        attempt = self.attempts[method]
        if isinstance(self._task, tuple):  # The pictures already show this k, so they stay.
            self._task = (*self._task[:-1], attempt.settings.k)
        self._document.set_settings(attempt.settings)
        self._document.run_wanted.emit()
        self._follow()


def _comparing(features: Features, settings: Settings) -> Job[None]:
    yield Progress("Comparing the methods")
    yield from compare_methods(space_of(features, settings), settings)
