"""Says why a method was chosen, offers a better one for drawn points, and opens the comparison."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from kmdesk.analysis.assessment.plan import better_method
from kmdesk.engine.decision import Decision, Structure
from kmdesk.engine.methods.table import USUAL, method_named
from kmdesk.engine.settings import Settings
from kmdesk.gui.clusters_tab.canvas.stage import Stage
from kmdesk.gui.clusters_tab.comparison import Comparison
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.gui.widgets.banner import Level, Remedy
from kmdesk.gui.widgets.controls import make_action, push_button
from kmdesk.gui.widgets.layouts import column_of
from kmdesk.gui.widgets.theme import label
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.gui.worker import Worker
from kmdesk.study.views.scene import Scene, is_points

_COMPARE = "See what each method makes of this data, and pick one"


class MethodAdvice(QWidget):
    def __init__(self, document: Document, runner: Runner, stage: Stage, bar: TimelineBar) -> None:
        super().__init__()
        self._document, self._runner, self._stage, self._bar = document, runner, stage, bar
        self._in_lesson = self._look_is_due = False
        self.comparison: Comparison | None = None
        self.reason = label(role="muted", wrap=True)
        self.reason.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.compare = make_action(self, "Compare &Methods…", _COMPARE, self._open_comparison)
        self.compare_button = push_button("Compare methods…", _COMPARE, self.compare.trigger)
        column_of(self.reason, self.compare_button, on=self)
        self.worker = Worker(self)  # Nobody asked for this work, so it shows no progress.
        self.worker.finished.connect(self._offer)
        document.loaded.connect(self._note_scene)
        document.result_changed.connect(self._show_reason)
        runner.ended.connect(self._look_at_result)
        bar.playing_changed.connect(self._look_when_still)
        self._show_reason()

    def _note_scene(self, scene: Scene) -> None:
        self._in_lesson = scene.worked_example

    def _show_reason(self) -> None:
        self._look_is_due = False
        self.worker.cancel()
        decision = self._document.study.decision
        self.reason.setText("" if decision is None else decision.reason)
        self.reason.setVisible(decision is not None)

    def _look_at_result(self) -> None:
        study, clustering = self._document.study, self._document.clustering
        # A banner would shift the canvas under a hand that is drawing.
        if clustering is None or not self._runner.complete or self._runner.live:
            return
        if (decision := study.decision) is not None:
            if decision.structure is Structure.NONE and study.settings.find_k:
                k = max(study.settings.k, 2)
                divided = study.settings.with_k(k)
                remedy = Remedy(f"Divide into {k} anyway", lambda: self._run_with(divided))
                self._document.warn(decision.reason, remedy, Level.INFO)
        elif study.method is USUAL and is_points(study) and not self._in_lesson:
            self._look_is_due = True
            self._look_when_still()

    def _look_when_still(self) -> None:
        """Trying the other methods would make a run that is playing stutter."""
        clustering, settings = self._document.clustering, self._document.study.settings_in_use
        if self._bar.playing:
            self.worker.cancel()
        elif self._look_is_due and clustering is not None:
            self.worker.start(lambda: better_method(clustering.space, settings))

    def _offer(self, decision: Decision | None) -> None:
        clustering, self._look_is_due = self._document.clustering, False
        if decision is None or clustering is None or clustering.result.warnings:
            return
        old, name = self._document.study.settings, method_named(decision.method).label
        settings = Settings(metric=old.metric, seed=old.seed).following(decision)
        self._document.warn(
            f"k-means cuts through these shapes. {name} finds {decision.k} clusters with gaps "
            "between them.",
            Remedy(f"Use {name}", lambda: self._run_with(settings)),
            Level.INFO,
        )

    def _run_with(self, settings: Settings) -> None:
        self._document.set_settings(settings)
        self._document.run_wanted.emit()

    def _open_comparison(self) -> None:
        if self.comparison is None:
            self.comparison = Comparison(self._document, self._stage, self)
        self.comparison.open_beside()
