"""Decides what the canvas shows: a stroke, a step of the run, the result, or bare points."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal

from kmdesk.arrays import Floats
from kmdesk.engine.options import Init
from kmdesk.engine.snapshot import Result
from kmdesk.gui.clusters_tab.canvas.dots import FEW
from kmdesk.gui.clusters_tab.canvas.drawing import Drawing
from kmdesk.gui.clusters_tab.canvas.editor import Editor
from kmdesk.gui.clusters_tab.canvas.plotter import Plotter
from kmdesk.gui.clusters_tab.canvas.tools import GRAB_PIXELS
from kmdesk.gui.clusters_tab.canvas.view import Canvas, Pointer
from kmdesk.gui.clusters_tab.canvas.viewport import Viewport
from kmdesk.gui.clusters_tab.canvas.warmup import Skill, Warmup, can_measure
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.phrases import counted
from kmdesk.study.views.captions import caption, clusters_text, last_caption
from kmdesk.study.views.live import carried_over
from kmdesk.study.views.mixture import carried_on, is_mixture, labels_at
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.point_card import point_card, point_name
from kmdesk.study.views.scene import USUAL_LAYERS, Layer, is_points
from kmdesk.study.views.timeline import Frame

_LONGEST_GLIDE = 0.5  # seconds
_WELCOME = (
    "Click to add points",
    "Then press Run (F5) to watch k-means find their clusters.\n"
    "Or drop a file here, or start with one of these:",
)


class Stage(QObject):
    shown = Signal()  # the canvas has another plot or frame

    def __init__(
        self, document: Document, runner: Runner, editor: Editor, canvas: Canvas, bar: TimelineBar
    ) -> None:
        super().__init__(canvas)
        self.layers = USUAL_LAYERS
        self._document, self._runner, self._editor = document, runner, editor
        self._canvas, self._bar = canvas, bar
        self._fitted: tuple[object, ...] = ()  # what the view was last fitted to
        self._awaited: tuple[float, ...] | None = None  # a saved box, until its plot is there
        self.warmup = Warmup(self)
        self.plotter = Plotter(document, self)
        canvas.describe_at = self._describe
        document.loaded.connect(self._fit_anew)
        for signal in (document.changed, document.features_changed, self.plotter.changed):
            signal.connect(self.update)
        for signal in (document.selection_changed, document.ringed_changed):
            signal.connect(self._update_marks)
        for signal in (editor.drafted, self.warmup.learned):
            signal.connect(self.update)
        editor.interrupted.connect(canvas.abandon_stroke)
        runner.restarted.connect(self._restart)
        runner.grew.connect(self._grow)
        runner.ended.connect(self._end)
        bar.moved.connect(self.update)
        self.update()

    @property
    def editing(self) -> bool:
        return self._editor.draft is not None

    @property
    def following(self) -> bool:
        """Whether live mode is catching up with an edit."""
        return self._editor.carried is not None

    @property
    def plot(self) -> Plot | None:
        return self._canvas.drawing.plot

    @property
    def frame(self) -> Frame | None:
        return self._canvas.drawing.frame

    @property
    def welcoming(self) -> bool:
        """Whether there is nothing on the canvas yet."""
        return self._canvas.drawing.hint == _WELCOME

    @property
    def axes(self) -> tuple[str, ...] | None:
        """The columns on show, unless they are principal components."""
        plot = self.plot
        return tuple(plot.features.names[at] for at in plot.axes) if plot and plot.axes else None

    @property
    def box(self) -> tuple[float, ...]:
        shown = self._canvas.viewport
        return self._awaited or (shown.x, shown.y, shown.width, shown.height)

    def look_at(self, axes: tuple[str, ...] | None, box: tuple[float, ...] | None) -> None:
        self.plotter.choose_axes(None if axes is None else (axes[0], axes[1]))
        self._awaited = box
        self.update()

    def set_layers(self, layers: frozenset[Layer]) -> None:
        self.layers = layers
        self.update()

    def fit(self) -> None:
        plot = self._canvas.drawing.plot
        if plot is None or not len(plot):
            self._canvas.set_viewport(Viewport())
            return
        corners = plot.bounds
        if (placed := self._canvas.drawing.placed) is not None:
            corners = np.vstack([corners, plot.place(placed)])
        bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
        self._canvas.set_viewport(Viewport.around(bounds, plot.aspect(self._is_drawn())))

    def narrator(self, plot: Plot) -> Callable[[int], tuple[Frame, str]]:
        """Gives any step's frame and caption. It keeps to this run, and any thread may ask it."""
        study = self._document.study
        timeline, settings = self._runner.timeline, self._runner.settings
        partition = settings.init is Init.PARTITION and not settings.start

        noun, last = self._noun(), len(timeline) - 1
        result = study.clustering.result if study.clustering and self._runner.complete else None

        def name_of(point: int) -> str:
            return point_name(study, int(plot.features.rows[point]))

        def words(index: int) -> str:
            if result is not None and index == last:
                return last_caption(timeline, settings, noun, converged=result.converged)
            return caption(timeline, index, settings, name_of)

        def frame(index: int) -> Frame:
            return timeline.frame(index, color_seeds=partition).as_shown_by(settings.method)

        return lambda index: (frame(index), words(index))

    def update(self) -> None:
        self.plotter.update()
        plot, draft, study = self.plotter.plot, self._editor.draft, self._document.study
        if plot is not None and draft is not None and draft.sketch is not None:
            plot = plot.sketched(draft.sketch, study.preparation)
        placed = self._editor.placed
        if plot is None or placed is None or placed.shape[1] != plot.features.matrix.shape[1]:
            placed = None
        else:
            placed = plot.features.from_table_units(placed)
        frame, text = (None, "") if plot is None else self._frame(plot, placed)
        if plot is not None and (len(plot) > FEW or frame is not None):
            self.warmup.hurry(Skill.DOTS)
        if self._document.clustering is not None:
            self.warmup.hurry(Skill.DISTANCES)
        if is_mixture(frame):
            self.warmup.hurry(Skill.MEMBERSHIPS)
        old = self._canvas.drawing
        drawing = Drawing(plot, frame, self.layers, placed=placed, hint=self._hint(plot))
        if Layer.GROUPS in self.layers and plot is not None and plot.groups is not None:
            drawing = replace(drawing, heading="Clusters")
        # Slow steps end in a rest. Between quick ones, that would be a stutter.
        seconds = self._bar.step_seconds if self._bar.playing else _LONGEST_GLIDE * 0.7
        same_points = old.plot is not None and plot is not None and old.plot.places is plot.places
        glides = same_points and self._on_timeline() and not self._runner.live
        self._canvas.show_drawing(self._marked(drawing), min(seconds, _LONGEST_GLIDE) * glides)
        self._bar.set_caption(text)
        self._fit_if_new(plot)
        self.shown.emit()

    def _on_timeline(self) -> bool:
        return not self.editing and 0 <= self._bar.position < len(self._runner.timeline)

    def _frame(self, plot: Plot, placed: Floats | None) -> tuple[Frame | None, str]:
        carried, clustering = self._editor.carried, self._document.clustering
        runner, position = self._runner, self._bar.position
        if carried is not None:
            if not self._document.study.settings_in_use.method.has_centers:
                return carried_over(self._editor.latest, plot), "Live: the clusters follow."
            frame = carried_on(self.frame, plot.features.from_table_units(carried))
            if plot.ruler is not None and len(plot) and can_measure(frame):
                frame = replace(frame, labels=labels_at(plot, frame, plot.features.matrix))
            return frame, "Live: the clusters follow as you edit."
        if self._on_timeline() and len(plot) == len(runner.timeline.steps[0].labels):
            frame, text = self.narrator(plot)(position)
            if runner.complete and position == len(runner.timeline) - 1:
                frame = replace(frame, changed=frame.changed[:0], swap=None)
                if runner.live and clustering is not None:
                    found = self._found(clustering.result)
                    text = f"Live: {found} after the edit. Run (F5) starts afresh."
            elif not (runner.complete or runner.busy) and position == len(runner.timeline) - 1:
                text = (
                    "Stopped: the run did not finish, so there is no result. Run (F5) starts over."
                )
            return frame, text
        if clustering is not None and not self.editing:
            text = f"{self._found(clustering.result)}. Run (F5) shows every step."
            return Frame.of(clustering.result), text
        text = "Starting the run…" if runner.busy else ""
        if placed is not None:
            ready = f"{counted(len(placed), 'center')} placed. Run (F5) or Step (F6) starts there."
            return Frame.still(placed, None), text or ready
        ready = "Press Run (F5) to watch the search, or Step (F6) to go one step at a time."
        return None, text or (ready if len(plot) else "")

    def _found(self, result: Result) -> str:
        return clusters_text(result.labels, result.k, self._noun())

    def _noun(self) -> str:
        return "point" if is_points(self._document.study) else "row"

    def _hint(self, plot: Plot | None) -> tuple[str, str]:
        document = self._document
        if document.problem:
            return "Nothing to cluster yet", document.problem
        if plot is None:
            return "Placing the points…", ""
        return ("", "") if len(plot) or self._editor.placed is not None else _WELCOME

    def _marked(self, drawing: Drawing) -> Drawing:
        plot, document = drawing.plot, self._document
        if plot is None:
            return drawing
        ringed = document.ringed[:0] if self.editing else document.ringed
        selected = plot.points_of(document.selection)
        return replace(drawing, selected=selected, ringed=plot.points_of(ringed))

    def _update_marks(self) -> None:
        self._canvas.show_drawing(self._marked(self._canvas.drawing))
        self.shown.emit()

    def _is_drawn(self) -> bool:
        """Whether the points were made here, and not read from a file."""
        return self._document.study.table.report.format is None

    def _fit_anew(self) -> None:
        self._fitted, self._awaited = (), None
        self.plotter.choose_axes(None)
        self.update()

    def _fit_if_new(self, plot: Plot | None) -> None:
        """Edits leave the view alone; other data or other axes get a new one."""
        if plot is None or self.editing:
            return
        study = self._document.study
        name, scale = study.table.name, study.preparation.scale
        fitted = (name, plot.titles, scale, plot.projection)
        if fitted != self._fitted:
            self._fitted = fitted
            self.fit()
        if self._awaited and not (self.plotter.worker.busy or self._document.preparer.busy):
            (x, y, width, height), self._awaited = self._awaited, None
            self._canvas.set_viewport(Viewport(x, y, width, height, self._canvas.viewport.aspect))

    def _restart(self) -> None:
        self._bar.set_count(0, growing=self._runner.busy)
        self.update()

    def _grow(self) -> None:
        if not self._runner.live:
            self._bar.set_count(len(self._runner.timeline), growing=True)

    def _end(self) -> None:
        runner = self._runner
        self._bar.set_count(len(runner.timeline))
        if runner.live:
            self._bar.to_end()
        self.update()

    def _describe(self, pointer: Pointer) -> tuple[Floats, str] | None:
        plot, frame = self._canvas.drawing.plot, self._canvas.drawing.frame
        if plot is None or self.editing:
            return None
        near = plot.within(pointer.place, pointer.mapping.reach(GRAB_PIXELS))
        if not len(near):
            return None
        measure = plot.ruler is None or can_measure(frame)
        text = point_card(self._document.study, plot, frame, int(near[0]), measure)
        return plot.places[near[0]], text
