"""Runs a sweep over k for the document, and keeps its results for as long as they apply."""

from PySide6.QtCore import QObject, Signal

from kmdesk.analysis.choose_k import Recommendation
from kmdesk.analysis.scores import Score
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.insight import silhouette_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.sweep import Candidate, Sweep, study_at, sweep_study

# A kept result takes 20 bytes a row. Past this many rows in all, a k is clustered again instead.
_MOST_KEPT_ROWS = 25_000_000


class Sweeper(QObject):
    """Any change to the study but that of k ends the sweep and empties it."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.ks = range(0)  # empty until a sweep is started
        self.scores: list[Score] = []
        self.recommendation: Recommendation | None = None
        self.problem = ""
        self._document, self._study = document, document.study
        self._kept: dict[int, Candidate] = {}
        self._silhouette = silhouette_of(document)
        self._worker = document.new_worker(self)
        self._worker.news.connect(self._take_candidate)
        self._worker.finished.connect(self._take_sweep)
        self._worker.failed.connect(self._take_problem)
        self._worker.cancelled.connect(self.changed)
        document.changed.connect(self._check_study)

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def start(self, ks: range) -> None:
        self._forget()
        study = self._study = self._document.study
        self.ks = ks
        self._worker.start(lambda: sweep_study(study, ks))
        self.changed.emit()

    def stop(self) -> None:
        self._worker.cancel()

    def show(self, k: int) -> None:
        """Make the clustering at `k` the document's result."""
        document, candidate = self._document, self._kept.get(k)
        if candidate is None:
            document.change_settings(k=k, start=())
            document.run_wanted.emit()
        elif candidate.study.clustering is not document.clustering:
            document.set_result(candidate.study)
            self._silhouette.take(candidate.silhouette)

    def _take_candidate(self, candidate: Candidate) -> None:
        self.scores.append(candidate.score)
        if len(self.scores) * len(candidate.silhouette.values) <= _MOST_KEPT_ROWS:
            self._kept[candidate.score.k] = candidate
        self.changed.emit()

    def _take_sweep(self, sweep: Sweep) -> None:
        self.recommendation = sweep.recommendation
        self.changed.emit()

    def _take_problem(self, problem: str) -> None:
        self.problem = problem
        self.changed.emit()

    def _check_study(self) -> None:
        if self.ks and _task(self._study) != _task(self._document.study):
            self._forget()
        self.changed.emit()

    def _forget(self) -> None:
        self.ks, self.scores, self.recommendation, self.problem = range(0), [], None, ""
        self._study, self._kept = self._document.study, {}
        self._worker.cancel()


def _task(study: Study) -> object:
    return study.table, study.preparation, study_at(study, 1).settings
