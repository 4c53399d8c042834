"""Turns strokes into edits of the document, and in live mode reclusters as they go.

A stroke works on a draft, and reaches the document when it ends: so it is one step of undo.
"""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QObject, Signal

from kmdesk.arrays import Floats
from kmdesk.engine.options import Effort, as_points
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.runner import Runner, starting_from
from kmdesk.gui.worker import Worker
from kmdesk.jobs import Job
from kmdesk.study.clusters.edits import MOST_EDITABLE_ROWS, Sketch
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Clustering, Study
from kmdesk.tables.prepare.features import Features, Scale, build_features


@dataclass(frozen=True, eq=False)
class Draft:
    """What a stroke has changed so far, in the table's units; None for what it has not."""

    sketch: Sketch | None = None
    placed: Floats | None = None


class Editor(QObject):
    drafted = Signal()  # `draft` or `carried` changed
    interrupted = Signal()  # the study changed under a stroke

    def __init__(self, document: Document, runner: Runner, parent: QObject) -> None:
        super().__init__(parent)
        self.live = True
        self.draft: Draft | None = None
        self.carried: Floats | None = None  # the latest live centers, in the table's units
        self.latest: Clustering | None = None  # the one that those centers come from
        self._document, self._runner = document, runner
        self._committing = False
        self._solved: Draft | None = None  # the draft that the worker has, or had last
        self._unplaced = (Effort.NORMAL, 1)  # the effort and restarts before centers were placed
        self._worker = Worker(self)
        self._worker.finished.connect(self._take_clustering)
        self._worker.failed.connect(lambda _: self._solve())
        document.study_replaced.connect(self._abandon)
        runner.ended.connect(self._drop_carried)

    @property
    def sketch(self) -> Sketch:
        if self.draft is not None and self.draft.sketch is not None:
            return self.draft.sketch
        return Sketch.of(self._document.study)

    @property
    def placed(self) -> Floats | None:
        """The hand-placed centers, in the table's units."""
        if self.draft is not None and self.draft.placed is not None:
            return self.draft.placed if len(self.draft.placed) else None
        start, features = self._document.study.settings.start, self._document.features
        if not start:
            return None
        return np.array(start) if features is None else features.to_table_units(np.array(start))

    def change(self, sketch: Sketch | None = None, placed: Floats | None = None) -> None:
        """Go on with the stroke, or begin one."""
        draft = self.draft
        if draft is None:
            draft, clustering = Draft(), self._document.clustering
            carried = self.carried
            if clustering is not None and self.live and len(clustering.space) <= MOST_EDITABLE_ROWS:
                carried, self.latest = _centers_of(clustering), clustering
            self.draft = draft
            self._runner.forget()
            self.carried = carried
        self.draft = Draft(sketch or draft.sketch, draft.placed if placed is None else placed)
        if self.carried is not None and placed is not None and len(placed) != len(self.carried):
            self.carried = placed if len(placed) else None
        self._solve()
        self.drafted.emit()

    def commit(self, text: str) -> None:
        """End the stroke, as a step of undo named `text`."""
        draft, carried, placed = self.draft, self.carried, self.placed
        if draft is None:
            return
        self._worker.cancel()
        study = self._document.study
        features = self._document.features
        if draft.sketch is not None:
            study = draft.sketch.into(study)
            features = _features(study) if placed is not None or carried is not None else None
        if draft.placed is not None or placed is not None:
            study = replace(study, settings=self._with_start(study.settings, placed, features))
        self.draft, self._committing = None, True
        self.carried = carried = None if features is None else carried
        self._document.edit(text, study)
        self._committing = False
        if carried is not None and features is not None:
            moved_centers = draft.placed is not None
            self._runner.resume(None if moved_centers else features.from_table_units(carried))
        self.drafted.emit()

    def apply(self, text: str, sketch: Sketch | None = None, placed: Floats | None = None) -> None:
        """A whole edit at once."""
        self.change(sketch, placed)
        self.commit(text)

    def without_start(self, settings: Settings) -> Settings:
        """`settings` as they were before centers were placed."""
        if not settings.start:
            return settings
        effort, restarts = self._unplaced
        effort = effort if settings.effort is Effort.PLAIN else settings.effort
        return replace(settings, start=(), effort=effort, restarts=restarts)

    def _with_start(
        self, settings: Settings, placed: Floats | None, features: Features | None
    ) -> Settings:
        if placed is None:
            return self.without_start(settings)
        if not settings.start:
            self._unplaced = settings.effort, settings.restarts
            settings = replace(settings, effort=Effort.PLAIN, restarts=1)
        start = placed if features is None else features.from_table_units(placed)
        return replace(settings, k=len(start), find_k=False, start=as_points(start))

    def _solve(self) -> None:
        """Recluster the newest draft. Older ones are skipped, but none is cut short."""
        draft, study, carried = self.draft, self._document.study, self.carried
        if draft is None or carried is None or self._worker.busy or draft is self._solved:
            return
        self._solved = draft
        start = carried if draft.placed is None else draft.placed
        self._worker.start(lambda: _reclustering(study, draft.sketch, start))

    def _take_clustering(self, clustering: Clustering) -> None:
        centers, self.latest = _centers_of(clustering), clustering
        if self.carried is not None and len(centers) == len(self.carried):
            self.carried = centers
        self._solve()
        self.drafted.emit()

    def _abandon(self) -> None:
        if self._committing:
            return
        stroke, self.draft, self.carried, self.latest = self.draft, None, None, None
        self._worker.cancel()
        if stroke is not None:
            self.interrupted.emit()
            self.drafted.emit()

    def _drop_carried(self) -> None:
        if self.draft is None and self.carried is not None:
            self.carried = None
            self.drafted.emit()


def _features(study: Study) -> Features | None:
    try:
        return build_features(study.table, study.preparation, study.settings)
    except InputError:
        return None


def _reclustering(study: Study, sketch: Sketch | None, centers: Floats) -> Job[Clustering]:
    if sketch is not None:
        study = sketch.into(study)
    if study.preparation.scale is not Scale.NONE:
        features = build_features(study.table, study.preparation, study.settings)
        centers = features.from_table_units(centers)
    clustering = (yield from run_study(starting_from(study, centers, Effort.PLAIN))).clustering
    assert clustering is not None
    return clustering


def _centers_of(clustering: Clustering) -> Floats:
    return clustering.features.to_table_units(clustering.result.centers)
