"""Something worked out from the document's result: on request, in a worker, and never stale."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from kmdesk.analysis.mean_silhouette import Silhouette, measure_silhouette
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.jobs import Job
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study

T = TypeVar("T")

# In live mode results follow each other faster than this, and only the last is worked on.
_SETTLE_MS = 80
_STOPPED = "Stopped before it was done."
_SILHOUETTE = "silhouette"


class Insight(QObject, Generic[T]):
    """`value` belongs to the current result, or is None."""

    changed = Signal()

    def __init__(
        self, document: Document, make_job: Callable[[Study], Job[T]], parent: QObject
    ) -> None:
        super().__init__(parent)
        self._document, self._make_job = document, make_job
        self._value: T | None = None
        self._problem = ""
        self._clustering = document.clustering  # the one that the two above belong to
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._start)
        self._worker = document.new_worker(self)
        self._worker.finished.connect(self.take)
        self._worker.failed.connect(self._take_problem)
        self._worker.cancelled.connect(lambda: self._take_problem(_STOPPED))
        document.result_changed.connect(self._forget)

    @property
    def value(self) -> T | None:
        return self._value if self._is_current else None

    @property
    def problem(self) -> str:
        """Why there is no value, if it failed or was stopped."""
        return self._problem if self._is_current else ""

    def request(self) -> None:
        """Work it out, unless that is done, under way, or was stopped."""
        if self.value is None and not self.problem and not self._worker.busy:
            self._settle.start()

    def retry(self) -> None:
        self._problem = ""
        self.request()
        self.changed.emit()

    def take(self, value: T) -> None:
        """Accept a value for the current result."""
        self._settle.stop()
        self._value, self._problem = value, ""
        self._worker.cancel()
        self.changed.emit()

    @property
    def _is_current(self) -> bool:
        # Other listeners may hear of a new result before `_forget` does.
        return self._clustering is self._document.clustering

    def _start(self) -> None:
        if self._document.clustering is not None:
            job = self._make_job(self._document.study)  # A generator does no work until it is run.
            self._worker.start(lambda: job)

    def _take_problem(self, problem: str) -> None:
        if self._is_current and self._value is None:
            self._problem = problem
            self.changed.emit()

    def _forget(self) -> None:
        self._settle.stop()
        self._worker.cancel()
        self._value, self._problem, self._clustering = None, "", self._document.clustering
        self.changed.emit()


def silhouette_of(document: Document) -> Insight[Silhouette]:
    """The one silhouette that the status bar, the charts and the export share."""
    shared: Insight[Silhouette] | None = document.findChild(Insight, _SILHOUETTE)
    if shared is None:
        shared = Insight(document, _measure, document)
        shared.setObjectName(_SILHOUETTE)
    return shared


def _measure(study: Study) -> Job[Silhouette]:
    clustering = clustering_of(study)
    return measure_silhouette(clustering.space, clustering.result.labels)
