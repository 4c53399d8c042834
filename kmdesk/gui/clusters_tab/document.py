"""The study on show. Panels and the canvas change it here, and hear of changes through signals."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QUndoStack

from kmdesk.arrays import Indices, frozen
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.gui.clusters_tab.history import LARGE_CELLS, UNDO_STEPS, Change, cells_of
from kmdesk.gui.widgets.banner import Level, Remedy
from kmdesk.gui.worker import Worker, Writer
from kmdesk.study.clusters.edits import blank_study
from kmdesk.study.clusters.study import Clustering, Study
from kmdesk.study.views.scene import Scene
from kmdesk.tables.prepare.features import (
    Features,
    Preparation,
    build_features,
    prepared,
)

_NO_ROWS: Indices = frozen(np.empty(0, np.intp))


class Document(QObject):
    """Its clustering always belongs to its table, preparation and settings, or is None.

    All its state is up to date before the first signal of a change is emitted.
    """

    loaded = Signal(object)  # the `Scene`, after the signals below
    study_replaced = Signal()  # first of all, so that work on the old study can end
    data_changed = Signal()  # the table or its preparation
    settings_changed = Signal()
    features_changed = Signal()
    result_changed = Signal()  # a clustering came or went
    names_changed = Signal()
    changed = Signal()  # any part of `study`
    selection_changed = Signal()
    ringed_changed = Signal()
    message = Signal(str, object, object)  # see `warn`
    status = Signal(str)  # a passing remark for the status bar, such as "Saved rows.csv"
    worker_made = Signal(object)
    run_wanted = Signal()  # asks for what F5 does

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = blank_study()
        self.features: Features | None = None  # None while being built, or if they cannot be
        self.problem = ""  # why they cannot be
        self.selection = _NO_ROWS  # table rows, rising
        self.ringed = _NO_ROWS  # table rows
        # The result went on from an earlier one (live mode, Improve), so running the settings
        # afresh may give another.
        self.continued = False
        self.undo_stack = QUndoStack(self, undoLimit=UNDO_STEPS)
        self._workers: WeakSet[Worker] = WeakSet()
        self.preparer = Worker(self)
        self.preparer.finished.connect(self._take_features)
        self.preparer.failed.connect(self._take_problem)
        # Queued, since a change also cancels it, and has then to start it again.
        self.preparer.cancelled.connect(self._take_pause, Qt.ConnectionType.QueuedConnection)

    @property
    def clustering(self) -> Clustering | None:
        return self.study.clustering

    def new_worker(self, parent: QObject) -> Worker:
        """A worker whose progress shows in the status bar, and which Esc cancels."""
        return self._watched(Worker(parent))

    def new_writer(self, parent: QObject) -> Worker:
        """The same for exports: see `Writer`."""
        return self._watched(Writer(parent))

    def cancel_work(self) -> bool:
        """Cancel what those workers are doing, and say whether there was any."""
        busy = [worker for worker in (*self._workers, self.preparer) if worker.busy]
        for worker in busy:
            worker.cancel()
        return bool(busy)

    def warn(self, text: str, remedy: Remedy | None = None, level: Level = Level.WARNING) -> None:
        """Show a banner above the canvas until the data or the settings change."""
        self.message.emit(text, remedy, level)

    def fail(self, text: str) -> None:
        self.warn(text, level=Level.ERROR)

    def say_saved(self, path: Path) -> None:
        self.status.emit(f"Saved {path}")

    def load(self, scene: Scene | Study) -> None:
        """Show other data, with any result it has. Undo goes back, unless to a large table."""
        scene = scene if isinstance(scene, Scene) else Scene(scene)
        self.select(_NO_ROWS)
        if cells_of(self.study) > LARGE_CELLS:
            self.undo_stack.clear()
            self._become(scene.study, False)
        else:
            self._record(f"Open {scene.study.table.name}", scene.study)
        self.loaded.emit(scene)

    def edit(self, text: str, study: Study, *, merge: str = "") -> None:
        """Make `study`, less its result, current as one step of undo named `text`.

        Successive edits with the same `merge` key are one step.
        """
        self._record(text, replace(study, clustering=None, cluster_names=()), merge)

    def set_preparation(self, preparation: Preparation) -> None:
        """Placed centers are dropped, since they belong to the old columns and scale."""
        if preparation != self.study.preparation:
            settings = replace(self.study.settings, start=())
            study = replace(self.study, preparation=preparation, settings=settings)
            self.edit("Change the columns", study)

    def set_settings(self, settings: Settings) -> None:
        old = self.study.settings
        names = [f.name for f in fields(old) if getattr(old, f.name) != getattr(settings, f.name)]
        if names:
            study = replace(self.study, settings=settings)
            self.edit("Change the settings", study, merge=" ".join(names))

    def change_settings(self, **changes: Any) -> None:
        """Replace some settings. A new k drops placed centers."""
        if changes.get("k", self.study.settings.k) != self.study.settings.k:
            changes.setdefault("start", ())
        if "k" in changes:
            changes.setdefault("find_k", False)
        self.set_settings(replace(self.study.settings, **changes))

    def set_result(self, study: Study, *, continued: bool = False, undoable: bool = False) -> None:
        """Take a finished study, unless the data has changed since it was started.

        If its settings differ (another k, say) they become current, as a step of undo.
        """
        if study.table is not self.study.table or study.preparation != self.study.preparation:
            return
        if undoable:
            self._record("Use another grouping", study)
        elif study.settings == self.study.settings:
            self._replace_result(study, continued)
        else:
            self._record("Change the settings", study)

    def set_cut(self, study: Study, *, amends: bool) -> None:
        """Take another cut of the result's tree as a step of undo, or as a part of the last."""
        # Gaps stay filled as they were for the old k.
        continued = self.continued or _has_filled_gaps(study)
        if amends:
            self._become(study, continued)
        else:
            self._record("Cut the tree", study, continued=continued)

    def drop_result(self) -> None:
        if self.clustering is not None:
            self._replace_result(replace(self.study, clustering=None, cluster_names=()), False)

    def set_cluster_names(self, names: tuple[str, ...]) -> None:
        if self.clustering is not None and names != self.study.cluster_names:
            study = replace(self.study, cluster_names=names)
            self._record("Rename a cluster", study, continued=self.continued)

    def select(self, rows: ArrayLike) -> None:
        """`rows` are table rows; for matrix rows pass `features.rows[...]`."""
        chosen = np.zeros(self.study.table.n_rows, bool)
        chosen[np.asarray(rows, dtype=np.intp)] = True
        if not np.array_equal(rising := np.flatnonzero(chosen), self.selection):
            self.selection = frozen(rising)
            self.selection_changed.emit()

    def ring(self, rows: ArrayLike) -> None:
        """Ring these table rows on the canvas, for as long as the result lasts."""
        self.ringed = frozen(np.array(rows, dtype=np.intp))
        self.ringed_changed.emit()

    def _watched(self, worker: Worker) -> Worker:
        self._workers.add(worker)
        self.worker_made.emit(worker)
        return worker

    def _replace_result(self, study: Study, continued: bool) -> None:
        """A result can be had again, but not the names that were typed for it: undo keeps those."""
        if any(self.study.cluster_names):
            self._record("Replace the named clusters", study, continued=continued)
        else:
            self._become(study, continued)

    def _record(self, text: str, study: Study, merge: str = "", *, continued: bool = False) -> None:
        self.undo_stack.push(Change(text, (study, continued), self._swap, merge))

    def _swap(self, state: tuple[Study, bool]) -> tuple[Study, bool]:
        old = self.study, self.continued
        self._become(*state)
        return old

    def _become(self, study: Study, continued: bool) -> None:
        old, old_features = self.study, self.features
        self.study, self.continued = study, continued
        new_data = study.table is not old.table or study.preparation != old.preparation
        new_result = study.clustering is not old.clustering
        deselect = len(self.selection) > 0 and study.table.n_rows != old.table.n_rows
        unring = len(self.ringed) > 0 and (new_result or new_data)
        self.selection = _NO_ROWS if deselect else self.selection
        self.ringed = _NO_ROWS if unring else self.ringed
        if study.clustering is not None:
            self.preparer.cancel()
            self.features, self.problem = study.clustering.features, ""
        elif new_data or _metric(study) != _metric(old) or _has_filled_gaps(old):
            self._prepare()
        for happened, signal in (
            (True, self.study_replaced),
            (new_data, self.data_changed),
            (study.settings != old.settings, self.settings_changed),
            (new_data or self.features is not old_features, self.features_changed),
            (new_result, self.result_changed),
            (study.cluster_names != old.cluster_names, self.names_changed),
            (deselect, self.selection_changed),
            (unring, self.ringed_changed),
            (True, self.changed),
        ):
            if happened:
                signal.emit()

    def _prepare(self) -> None:
        study = self.study
        self.preparer.cancel()
        self.features, self.problem = None, ""
        if cells_of(study) > LARGE_CELLS or study.preparation.texts_in(study.table):
            self.preparer.start(lambda: prepared(study.table, study.preparation, study.settings))
        elif study.table.n_rows:
            try:
                self.features = build_features(study.table, study.preparation, study.settings)
            except InputError as error:
                self.problem = str(error)

    def _take_features(self, features: Features) -> None:
        self.features = features
        self.features_changed.emit()

    def _take_pause(self) -> None:
        idle = self.features is None and not (self.preparer.busy or self.problem)
        if idle and self.study.table.n_rows:
            self._take_problem("Preparing the columns was cancelled. Press F5 to go on.")

    def _take_problem(self, problem: str) -> None:
        self.problem = problem
        self.features_changed.emit()


def _metric(study: Study) -> object:
    return study.settings_in_use.metric_in_use


def _has_filled_gaps(study: Study) -> bool:
    return study.clustering is not None and study.clustering.features.gaps is not None
