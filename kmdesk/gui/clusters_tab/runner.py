"""Runs the document's study in a worker, and keeps the timeline of that run."""

from dataclasses import replace
from functools import lru_cache

from PySide6.QtCore import QObject, Signal

from kmdesk.arrays import Floats
from kmdesk.engine.decision import Decision
from kmdesk.engine.options import Effort, as_points
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Phase, Snapshot
from kmdesk.engine.steps import CHEAPER
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.jobs import Job, relayed
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.views.timeline import Step, Timeline, recording


class Runner(QObject):
    """Whatever changes the study ends the run and empties the timeline, so neither goes stale."""

    restarted = Signal()  # `timeline` is a new one
    grew = Signal()
    ended = Signal()  # finished, stopped or failed
    failed = Signal(object, object)  # the message, and the error behind it
    improved = Signal(float, float)  # the cost before and after

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.timeline = Timeline()
        self.settings = Settings()  # what the engine was given, once any method is chosen
        self.complete = False  # the timeline ends in the document's result
        self.live = False  # the run follows an edit, and is not to be played
        self._document = document
        self._study = document.study  # the one that the run belongs to
        self._continues = False
        self.worker = document.new_worker(self)
        self.worker.news.connect(self._take_step)
        self.worker.finished.connect(self._take_result)
        self.worker.failed.connect(self._take_failure)
        self.worker.cancelled.connect(self.ended)
        document.study_replaced.connect(self._check_study)

    @property
    def busy(self) -> bool:
        return self.worker.busy

    @property
    def can_improve(self) -> bool:
        return self._document.clustering is not None and self.escapes and not self.busy

    @property
    def escapes(self) -> bool:
        """Whether the method can search on from a result."""
        return _escapes(self._document.study.settings_in_use)

    def run(self) -> None:
        """Search afresh, as the settings say."""
        self._document.drop_result()
        study = self._document.study
        self._begin(study, continues=False, live=False)
        self.worker.start(lambda: recording(run_study(study, watch=True)))
        self.restarted.emit()

    def resume(self, centers: Floats | None) -> None:
        """Follow an edit: run the plain algorithm from `centers`, or from the placed ones."""
        study = self._document.study
        study = study if centers is None else starting_from(study, centers, Effort.PLAIN)
        self._begin(study, continues=centers is not None, live=True)
        self.worker.start(lambda: recording(run_study(study, watch=True)))
        self.restarted.emit()

    def improve(self) -> None:
        """Search on from the result, with more effort than it had."""
        study = self._document.study
        if study.clustering is None:
            return
        tried = self.settings.effort if self.complete else study.settings.effort
        effort = Effort.NORMAL if tried is Effort.PLAIN else Effort.THOROUGH
        study = starting_from(study, study.clustering.result.centers, effort)
        self._begin(study, continues=True, live=False)
        self.worker.start(lambda: recording(_escapes_only(run_study(study, watch=True))))
        self.restarted.emit()

    def forget(self) -> None:
        """End the run, and empty the timeline."""
        if self.busy or len(self.timeline):
            self._begin(self._document.study, continues=False, live=False)
            self.restarted.emit()

    def _begin(self, study: Study, *, continues: bool, live: bool) -> None:
        self.timeline, self.complete, self.live = Timeline(), False, live
        self.settings, self._continues = study.settings_in_use, continues
        self._study = self._document.study
        self.worker.cancel()

    def _check_study(self) -> None:
        old, new = self._study, self._document.study
        self._study = new
        same_data = old.table is new.table and old.preparation == new.preparation
        if not same_data or old.settings != new.settings or old.clustering is not new.clustering:
            self.forget()

    def _take_step(self, step: object) -> None:
        if isinstance(step, Decision):
            self.settings = self.settings.following(step)
        elif isinstance(step, Step):
            self.timeline.append(step)
            self.grew.emit()

    def _take_result(self, finished: Study) -> None:
        old = self._study
        if old.clustering is not None and finished.clustering is not None and not self.live:
            cost = old.clustering.result.cost
            if finished.clustering.result.cost * CHEAPER > cost:  # Balancing anew can cost more.
                self.forget()
                self.ended.emit()
                self.improved.emit(cost, cost)
                return
        self._study = replace(old, clustering=finished.clustering, cluster_names=())
        self.complete = True
        self._document.set_result(self._study, continued=self._continues)
        self.ended.emit()
        if old.clustering is not None and finished.clustering is not None:
            self.improved.emit(old.clustering.result.cost, finished.clustering.result.cost)

    def _take_failure(self, message: str) -> None:
        live, error = self.live, self.worker.error
        self.forget()
        self.ended.emit()
        if not live:  # Halfway through an edit there may well be too few points.
            self.failed.emit(message, error)


@lru_cache(1)  # Each frame of a drag asks, and new settings check all their fields.
def _escapes(settings: Settings) -> bool:
    return Phase.IMPROVE in settings.method.phases(replace(settings, effort=Effort.NORMAL))


def starting_from(study: Study, centers: Floats, effort: Effort) -> Study:
    """A method without centers starts afresh."""
    if not study.settings_in_use.method.has_centers:
        return replace(study, clustering=None)
    settings = replace(
        study.settings,
        k=len(centers),
        find_k=False,
        start=as_points(centers),
        effort=effort,
        restarts=1,
    )
    return replace(study, settings=settings, clustering=None)


def _escapes_only(job: Job[Study]) -> Job[Study]:
    """Leave out the rounds that only confirm the minimum that the search starts in."""
    begun = False

    def sifted(news: object) -> object:
        nonlocal begun
        if not isinstance(news, Snapshot) or news.phase is Phase.IMPROVE:
            return news
        if news.phase is Phase.ASSIGN and not begun:
            begun = True
            return news
        return None

    return relayed(job, sifted)
