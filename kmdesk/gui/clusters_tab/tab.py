"""Assembles the Clusters tab, and offers the window what its menus call."""

from dataclasses import replace

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from kmdesk.engine.options import Effort
from kmdesk.engine.settings import Settings
from kmdesk.errors import TooFewRowsError
from kmdesk.gui.clusters_tab.actions import ClusterActions
from kmdesk.gui.clusters_tab.canvas.editor import Editor
from kmdesk.gui.clusters_tab.canvas.groups import GroupsView, Pair
from kmdesk.gui.clusters_tab.canvas.stage import Stage
from kmdesk.gui.clusters_tab.canvas.toolbar import Toolbar
from kmdesk.gui.clusters_tab.canvas.tools import Bench
from kmdesk.gui.clusters_tab.canvas.view import Canvas
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.insight import silhouette_of
from kmdesk.gui.clusters_tab.method_advice import MethodAdvice
from kmdesk.gui.clusters_tab.panels.algorithm import AlgorithmPanel
from kmdesk.gui.clusters_tab.panels.cost import CostPanel
from kmdesk.gui.clusters_tab.panels.data import DataPanel
from kmdesk.gui.clusters_tab.panels.profiles import ProfilesPanel
from kmdesk.gui.clusters_tab.panels.step import StepPanel
from kmdesk.gui.clusters_tab.panels.tree import TreePanel
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.gui.clusters_tab.side_panels import SidePanels
from kmdesk.gui.widgets.banner import Banner, Level, Remedy
from kmdesk.gui.widgets.controls import card, push_button, scrolling
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import label
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.phrases import cost_text, counted
from kmdesk.study.project.view import ClustersView
from kmdesk.study.views.scene import USUAL_LAYERS, Layer, Panel, Scene, Tool, is_points

_LEFT_CHARACTERS = 34
_SHARES = [7200, 2800]  # of the canvas and the panels beside it


class ClustersTab(QWidget):
    status_changed = Signal(str)
    results_wanted = Signal()

    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.document, self.undo_stack, self.status = document, document.undo_stack, ""
        self.runner = runner = Runner(document, self)
        self.editor = Editor(document, runner, self)
        self._silhouette = silhouette_of(document)
        self.banner, self.timeline = Banner(), TimelineBar()
        self.canvas = Canvas("Canvas")
        self.stage = stage = Stage(document, runner, self.editor, self.canvas, self.timeline)
        self.groups = GroupsView(document, stage, self.canvas)
        self._surface = Pair(self.canvas, self.groups.canvas)
        bench = Bench(document, self.editor, self.canvas)
        self.toolbar = Toolbar(bench, stage)
        self.commands = ClusterActions(bench, runner, stage, self.timeline, self._surface)
        self.data = DataPanel(document)
        self.algorithm = AlgorithmPanel(document, self.editor, self.commands.new_seed)
        self.advice = MethodAdvice(document, runner, stage, self.timeline)
        self.side = SidePanels(
            document,
            {
                Panel.TREE: lambda: TreePanel(document, runner, self.timeline),
                Panel.PROFILES: lambda: ProfilesPanel(document, self.results_wanted),
                Panel.COST: lambda: CostPanel(document, runner, stage, self.timeline),
                Panel.STEP: lambda: StepPanel(document, stage),
            },
        )
        self._lay_out()
        self._connect()
        self._show_status()

    def run(self) -> None:
        self.canvas.setFocus()  # This also enters what was being typed.
        self.commands.run()

    def step(self) -> None:
        if not len(self.runner.timeline):
            self.canvas.setFocus()
        self.commands.step()

    def toggle_play(self) -> None:
        self.commands.toggle_play()

    def stop(self) -> None:
        """End work and playing, or if there is neither, the selection."""
        playing = self.timeline.playing
        if not self.document.cancel_work() and not playing:
            self.document.select([])
        self.timeline.pause()

    def fit(self) -> None:
        self.stage.fit()

    def zoom(self, factor: float) -> None:
        self.canvas.zoom(factor)

    def show_panel(self, panel: Panel) -> QWidget:
        self._right.show()
        return self.side.show_panel(panel)

    def view(self) -> ClustersView:
        stage, panel = self.stage, list(Panel)[self.side.currentIndex()]
        return ClustersView(panel, tuple(sorted(stage.layers)), stage.axes, stage.box)

    def restore_view(self, view: ClustersView) -> None:
        # Building a panel on top of showing a large table would make one long stall.
        QTimer.singleShot(0, self, lambda: self.side.show_panel(view.panel))
        self.stage.set_layers(frozenset(view.layers))
        self.stage.look_at(view.axes, view.box)

    def show_sides(self, shown: bool) -> None:
        self._left.setVisible(shown)
        self._right.setVisible(shown)
        # Without them, words and marks grow, to be read from the back of a room.
        magnification = 1.0 if shown else min(max(self.screen().size().height() / 600, 1.3), 2.0)
        for part in (self.canvas, self.groups.canvas, self.timeline):
            part.magnify(magnification)

    def _lay_out(self) -> None:
        self._left = self._make_left_column()
        self.middle = column_of(self.banner, self.toolbar, (card(self._surface), 1), self.timeline)
        self._right = card(self.side, 6)
        self.splitter = QSplitter(childrenCollapsible=False, handleWidth=12)
        self.splitter.addWidget(holding(self.middle))
        self.splitter.addWidget(self._right)
        self.splitter.setSizes(_SHARES)
        row_of(self._left, (self.splitter, 1), on=self, margins=(12, 6, 12, 2), gap=12)

    def _make_left_column(self) -> QWidget:
        data = label("DATA", "heading"), self.data
        algorithm = label("ALGORITHM", "heading"), self.algorithm, self.advice
        page = holding(column_of(*data, 10, *algorithm, (None, 1), margins=(0, 6, 0, 0)))
        self.run_button = push_button(
            "Run", "Search for clusters and play the steps (F5)", self.run
        )
        self.run_button.setProperty("role", "primary")
        self.step_button = push_button("Step", "Go one step at a time (F6)", self.step)
        self.stop_button = push_button("Stop", "Stop searching and playing (Esc)", self.stop)
        self.improve_button = push_button(
            "Improve",
            "Escape from this local minimum, if it is one (F7)",
            self.commands.improve.trigger,
        )
        for button in (self.run_button, self.step_button, self.stop_button, self.improve_button):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.results_button = push_button(
            "Explain the groups",
            "Find the groups, and see what sets each apart in the Results tab (Ctrl+3)",
            self.results_wanted,
        )
        self.results_button.setProperty("role", "primary")
        self.results_button.hide()
        buttons = row_of((self.run_button, 3), (self.step_button, 2), (self.stop_button, 2))
        left = holding(
            column_of((scrolling(page), 1), self.improve_button, buttons, self.results_button)
        )
        left.setFixedWidth(max(self.fontMetrics().averageCharWidth() * _LEFT_CHARACTERS, 240))
        return left

    def _connect(self) -> None:
        document = self.document
        document.message.connect(self.banner.show_message)
        document.data_changed.connect(self.banner.clear)
        document.settings_changed.connect(self.banner.clear)
        document.loaded.connect(self._set_scene)
        document.result_changed.connect(self._measure_silhouette)
        self.runner.failed.connect(self._show_failure)
        self.runner.ended.connect(self._show_warnings)
        for signal in (
            self.stage.shown,
            self.groups.compared,
            self._silhouette.changed,
            self.timeline.playing_changed,
            self.runner.worker.busy_changed,
        ):
            signal.connect(self._show_status)

    def _measure_silhouette(self) -> None:
        if self.document.clustering is not None:
            self._silhouette.request()

    def _set_scene(self, scene: Scene) -> None:
        table = scene.study.table
        if scene.layers is not None:
            self.stage.set_layers(scene.layers)
        elif not table.n_rows:
            self.stage.set_layers(USUAL_LAYERS)
        elif not is_points(scene.study):  # Who opens a table wants the answer, not the way.
            self.stage.set_layers(self.stage.layers - {Layer.TRAILS})
        if scene.panel is not None:
            self.show_panel(scene.panel)
        if scene.tool is not None or not table.n_rows:
            self.toolbar.choose(scene.tool or Tool.ADD)
        elif table.report.format is not None:  # A stray click must not edit someone's file.
            self.toolbar.choose(
                Tool.PAN if self.toolbar.tools[Tool.ADD].isEnabled() else Tool.SELECT
            )

    def _show_failure(self, message: str, error: BaseException | None) -> None:
        study, remedy = self.document.study, None
        if isinstance(error, TooFewRowsError) and (rows := error.largest_k):
            settings = replace(self.editor.without_start(study.settings), k=rows)
            remedy = Remedy(f"Use k = {rows}", lambda: self._run_with(settings))
        self.banner.show_message(message, remedy, Level.ERROR)

    def _show_warnings(self) -> None:
        clustering, settings = self.document.clustering, self.document.study.settings
        if clustering is None or not self.runner.complete or not clustering.result.warnings:
            return
        remedy = None
        if not clustering.result.converged:
            more = replace(settings, max_iter=settings.max_iter * 10)
            remedy = Remedy(f"Allow {more.max_iter:,} rounds", lambda: self._run_with(more))
        self.banner.show_message(" ".join(clustering.result.warnings), remedy)

    def _run_with(self, settings: Settings) -> None:
        self.document.set_settings(settings)
        self.run()

    def _show_status(self) -> None:
        document, plot, runner = self.document, self.stage.plot, self.runner
        study = document.study
        parts = [counted(study.table.n_rows if plot is None else len(plot), "point")]
        if len(document.selection):
            parts[0] += f" ({len(document.selection):,} selected)"
        if study.k is not None:
            parts.append(f"k = {study.k}")
        if study.clustering is not None and not self.stage.editing:
            parts.append(f"cost {cost_text(study.clustering.result.cost)}")
            if (silhouette := self._silhouette.value) is not None:
                parts.append(f"silhouette {silhouette.figure}")
            if self.groups.agreement is not None:
                parts.append(f"adjusted Rand index {self.groups.agreement.index:z.2f}")
        is_table = study.table.n_rows > 0 and not is_points(study)
        if is_table == self.results_button.isHidden():  # Only one button stands out.
            self.results_button.setVisible(is_table)
            self.run_button.setProperty("role", "" if is_table else "primary")
            self.run_button.style().polish(self.run_button)
        self.stop_button.setEnabled(runner.busy or self.timeline.playing)
        plain = (runner.settings if runner.complete else study.settings).effort is Effort.PLAIN
        self.improve_button.setVisible(runner.escapes and (plain or self.stage.following))
        self.improve_button.setEnabled(runner.can_improve)
        if (status := ", ".join(parts)) != self.status:
            self.status = status
            self.status_changed.emit(status)
