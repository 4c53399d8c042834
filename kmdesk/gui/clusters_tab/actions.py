"""What can be done on the Clusters tab, beyond its tools: run, edit, and export pictures."""

import random

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from kmdesk.engine.methods.table import USUAL
from kmdesk.gui.clusters_tab.canvas.movie import Movie
from kmdesk.gui.clusters_tab.canvas.stage import Stage
from kmdesk.gui.clusters_tab.canvas.tools import Bench
from kmdesk.gui.clusters_tab.canvas.view import Canvas
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.gui.clusters_tab.sheet_export import export_picture
from kmdesk.gui.widgets.controls import make_action
from kmdesk.gui.widgets.file_dialogs import ask_to_save
from kmdesk.gui.widgets.theme import theme
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.phrases import figure
from kmdesk.study.clusters.edits import blank_study
from kmdesk.study.views.scene import Tool

_SEEDS = 10_000  # short enough to note down


class ClusterActions(QObject):
    def __init__(
        self, bench: Bench, runner: Runner, stage: Stage, bar: TimelineBar, surface: QWidget
    ) -> None:
        """`surface` holds the canvas and the true groups beside it."""
        super().__init__(surface)
        self._bench, self._runner, self._stage, self._bar = bench, runner, stage, bar
        self._document, self._editor, self._surface = bench.document, bench.editor, surface
        self.improve = make_action(
            self, "&Improve", "Search on from this result for a cheaper one", self._improve, "F7"
        )
        self.new_seed = make_action(
            self,
            "Run with a &New Seed",
            "Run again with other random draws",
            self._reseed,
            "Shift+F5",
            "dice-5-outline",
        )
        self.reset = make_action(
            self, "&Forget the Result", "Go back to the bare points", self._reset, "Ctrl+R"
        )
        self.select_all = make_action(
            self, "Select &All", "Select every point", self._select_all, "Ctrl+A"
        )
        self.delete = make_action(
            self, "&Delete Points", "Remove the selected points", self._delete, "Del"
        )
        self.unplace = make_action(
            self, "Remove Placed Cen&ters", "Let the search choose its start", self._unplace
        )
        self.clear = make_action(
            self, "C&lear the Canvas", "Remove all points and centers", self._clear, "Ctrl+Del"
        )
        self.export_canvas = make_action(
            self, "Export Can&vas…", "Save the canvas as PNG or SVG", self._export_canvas
        )
        self.export_movie = make_action(
            self, "Export &Animation…", "Save the run as an animated GIF", self._export_movie
        )
        self._filmer = self._document.new_writer(self)
        self._filmer.finished.connect(self._document.say_saved)
        self._filmer.failed.connect(self._document.fail)
        runner.improved.connect(self._report_improvement)
        self._document.run_wanted.connect(self.run)
        stage.shown.connect(self._enable)
        self._enable()

    def run(self) -> None:
        """Search, and play the steps. A search that would come out the same is only replayed."""
        self._bench.canvas.end_stroke()
        runner = self._runner
        if runner.complete and not runner.live and not self._document.continued:
            self._bar.to_start()
            self._document.status.emit("Same seed, same result. Shift+F5 runs with a new seed.")
        else:
            runner.run()
        self._bar.play()

    def step(self) -> None:
        self._bench.canvas.end_stroke()
        if self._runner.busy or len(self._runner.timeline):
            self._bar.step_forward()
        else:
            self._runner.run()

    def toggle_play(self) -> None:
        if self._runner.busy or len(self._runner.timeline):
            self._bar.toggle()
        elif self._document.study.table.n_rows:
            self.run()

    def _improve(self) -> None:
        self._runner.improve()
        self._bar.play()

    def _report_improvement(self, before: float, after: float) -> None:
        if after < before * (1 - 1e-9):
            text = f"Improve lowered the cost by {figure(100 * (1 - after / before), 2)}%."
        else:
            text = "Improve found nothing cheaper, so this result may well be the best."
        self._document.status.emit(text)

    def _reseed(self) -> None:
        seed = self._document.study.settings.seed
        self._document.change_settings(seed=(seed + random.randrange(1, _SEEDS)) % _SEEDS)
        self.run()

    def _reset(self) -> None:
        self._runner.forget()
        self._document.drop_result()

    def _select_all(self) -> None:
        self._document.select(np.arange(self._document.study.table.n_rows))

    def _delete(self) -> None:
        self._bench.canvas.end_stroke()
        self._editor.apply("Delete points", self._editor.sketch.removed(self._document.selection))

    def _unplace(self) -> None:
        self._document.set_settings(self._editor.without_start(self._document.study.settings))

    def _clear(self) -> None:
        settings = self._editor.without_start(self._document.study.settings)
        settings = settings.with_method(USUAL) if settings.method.chooses else settings
        self._document.edit("Clear the canvas", blank_study(settings))
        self._stage.fit()

    def _enable(self) -> None:
        document, runner = self._document, self._runner
        study = document.study
        self.improve.setEnabled(runner.can_improve)
        self.reset.setEnabled(study.clustering is not None or len(runner.timeline) > 0)
        self.delete.setEnabled(len(document.selection) > 0 and not self._bench.why_not(Tool.ERASE))
        self.unplace.setEnabled(bool(study.settings.start))
        self.clear.setEnabled(study.table.n_rows > 0 or bool(study.settings.start))
        for action in (self.select_all, self.new_seed, self.export_canvas):
            action.setEnabled(study.table.n_rows > 0)
        self.export_movie.setEnabled(len(runner.timeline) > 1 and not runner.busy)

    def _export_canvas(self) -> None:
        export_picture(self._document, self._surface, "clusters", self._paint_surface)

    def _paint_surface(self, painter: QPainter) -> None:
        for canvas in self._surface.findChildren(Canvas):
            if not canvas.isHidden():
                painter.save()
                painter.translate(canvas.pos())
                canvas.paint_still(painter)
                painter.restore()

    def _export_movie(self) -> None:

        canvas, plot, count = self._bench.canvas, self._stage.plot, len(self._runner.timeline)
        if plot is None:
            return
        narrator = self._stage.narrator(plot)
        movie = Movie(
            canvas.drawing, canvas.viewport, theme().scheme, canvas.font(), count, narrator
        )
        filters = ["Animated GIF (*.gif)"]
        if answer := ask_to_save(self._surface, "Export Animation", "clusters.gif", filters):
            self._filmer.start(lambda: movie.save(answer[0]))
