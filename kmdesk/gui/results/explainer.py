"""Finds the groups if there are none yet, and works out their report."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.gui.results.runs import Runs
from kmdesk.jobs import Job
from kmdesk.study.clusters.insights import renamed
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import suggest_names
from kmdesk.study.report.build import build_report
from kmdesk.study.report.model import Report
from kmdesk.study.report.segments import adopt, find_segments

_STOPPED = "Stopped before it was done."


class Explainer(QObject):
    """`report` belongs to the document's result, or is None."""

    changed = Signal()
    progress = Signal(object)

    def __init__(self, document: Document, runner: Runner, runs: Runs, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.runs, self._runner = document, runs, runner
        self.problem = ""  # why there is no report, if it failed or was stopped
        self._study = document.study
        self._awaits_runner = False
        self._worker = document.new_worker(self)
        self._worker.finished.connect(self._take)
        self._worker.failed.connect(self._take_problem)
        self._worker.cancelled.connect(lambda: self._take_problem(_STOPPED))
        self._worker.progress.connect(self.progress)
        runner.worker.progress.connect(self.progress)
        runner.restarted.connect(self._yield_to_runner)
        runner.ended.connect(self._follow_runner)
        runner.failed.connect(self._take_problem)
        document.changed.connect(self._follow_document)

    @property
    def report(self) -> Report | None:
        run = self.runs.current
        if run is None or run.report is None:
            return None
        return run.report.named(self.document.study.cluster_names)

    @property
    def busy(self) -> bool:
        return self._worker.busy or self._runner.busy

    @property
    def adopting(self) -> bool:
        """Whether another grouping is on its way to replace the one that has a report."""
        return self._worker.busy and self.report is not None

    def start(self) -> None:
        """Do whatever is left to do for a report."""
        study = self.document.study
        self._awaits_runner = self._runner.busy
        if self.busy or not study.table.n_rows:
            self.changed.emit()
        elif study.clustering is None or (study.settings.find_k and study.k == 1):
            self.find(any_k=study.settings.find_k)
        else:
            self.describe()

    def find(self, *, any_k: bool) -> None:
        """Run the settings. With `any_k`, take the natural groups or else the best segments."""
        self._runner.forget()
        study = replace(self.document.study, clustering=None, cluster_names=())
        known = self.runs.assessment_for(study)
        self.document.drop_result()
        self._begin(find_segments(study, known) if any_k else run_study(study, known=known))

    def adopt(self, place: int) -> None:
        """Make one of the report's alternatives the result."""
        if (report := self.report) is not None:
            self._begin(adopt(self.document.study, report.alternatives[place].plan))

    def describe(self) -> None:
        """Work out the report of the result that there is."""
        if self.document.clustering is not None and self.report is None and not self.busy:
            self._begin(build_report(self.document.study))

    def stop(self) -> None:
        self._worker.cancel()
        self._runner.worker.cancel()

    def rename(self, cluster: int, name: str) -> None:
        """The other clusters keep the names on show, so that a project holds them all."""
        if (report := self.report) is not None:
            name = name.strip() or report.cards[cluster].suggested_name
            if name != report.names[cluster]:
                study = replace(self.document.study, cluster_names=report.names)
                self.document.set_cluster_names(renamed(study, cluster, name))

    def _begin(self, job: Job[object]) -> None:
        self._worker.start(lambda: job)  # A generator does no work until it is run.
        self.problem = ""
        self.changed.emit()

    def _take(self, outcome: Study | Report) -> None:
        if isinstance(outcome, Study):
            self.document.set_result(outcome, undoable=self.document.clustering is not None)
            self.describe()
        elif (run := self.runs.current) is not None:
            run.report = outcome
            suggest_names(run.study, [card.suggested_name for card in outcome.cards])
            self.document.names_changed.emit()
            self.changed.emit()

    def _take_problem(self, problem: str) -> None:
        self.problem = problem
        self.changed.emit()

    def _yield_to_runner(self) -> None:
        if self._runner.busy:
            self._worker.cancel()

    def _follow_runner(self) -> None:
        awaited, self._awaits_runner = self._awaits_runner, False
        if awaited and self._runner.complete:
            self.start()
        self.changed.emit()

    def _follow_document(self) -> None:
        old, new = self._study, self.document.study
        self._study = new
        asked_alike = (old.preparation, old.settings) == (new.preparation, new.settings)
        if old.table is not new.table or old.clustering is not new.clustering or not asked_alike:
            self._worker.cancel()
            self.problem = ""
        self.changed.emit()
