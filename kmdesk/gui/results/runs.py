"""The latest results on the document's table, to go back to and to compare."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from kmdesk.gui.clusters_tab.document import Document
from kmdesk.phrases import counted, listed
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.tables.prepare.features import Features

if TYPE_CHECKING:
    from kmdesk.analysis.assessment.ranking import Assessment
    from kmdesk.study.report.model import Report

MOST_RUNS = 7  # their buttons fit side by side
_MOST_CELLS = 20_000_000  # in the matrices of earlier runs, of which one is always kept


@dataclass(eq=False)
class Run:
    number: int
    study: Study
    continued: bool
    report: Report | None = None

    @property
    def title(self) -> str:
        return f"{self.number}: {self.study.method.label}, k = {self.study.k}"

    @property
    def columns(self) -> str:
        names = [column.name for column in self._features.coding.columns]
        return f"{counted(len(names), 'column')}: {listed(names, 8)}"

    @property
    def cells(self) -> int:
        return self._features.matrix.size

    @property
    def _features(self) -> Features:
        return clustering_of(self.study, with_noise=True).features


class Runs(QObject):
    """It follows the document from the start, so runs made in the Clusters tab count too."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._by_use: list[Run] = []  # the one shown longest ago comes first
        document.study_replaced.connect(self._follow)

    @property
    def all(self) -> list[Run]:
        return sorted(self._by_use, key=lambda run: run.number)

    @property
    def current(self) -> Run | None:
        clustering = self._document.clustering
        return next((run for run in self._by_use if run.study.clustering is clustering), None)

    @property
    def others(self) -> list[Run]:
        """The one shown last comes first."""
        return [run for run in reversed(self._by_use) if run is not self.current]

    def assessment_for(self, study: Study) -> Assessment | None:
        """That of an earlier run on the same rows, measured in the same way."""
        found = (
            run.study.clustering for run in self._by_use if _rows_of(run.study) == _rows_of(study)
        )
        return next((each.assessment for each in found if each and each.assessment), None)

    def return_to(self, run: Run) -> None:
        if run is not self.current:
            self._document.edit("Return to an earlier run", run.study)
            self._document.set_result(run.study, continued=run.continued)

    def _follow(self) -> None:
        study = self._document.study
        self._by_use = [run for run in self._by_use if run.study.table is study.table]
        if study.clustering is not None:
            run = self.current or Run(self._number_for(study), study, self._document.continued)
            run.study = study  # Its names may have changed.
            earlier = [other for other in self._by_use if other.number != run.number]
            while len(earlier) >= MOST_RUNS or (
                len(earlier) > 1 and sum(other.cells for other in earlier) > _MOST_CELLS
            ):
                del earlier[0]
            self._by_use = [*earlier, run]
        self.changed.emit()

    def _number_for(self, study: Study) -> int:
        """A run takes the place of one that was asked for alike, unless that has names."""
        for run in self._by_use:
            old = run.study
            same = (old.preparation, old.settings) == (study.preparation, study.settings)
            if same and old.decision == study.decision and not any(old.cluster_names):
                return run.number
        return max((run.number for run in self._by_use), default=0) + 1


def _rows_of(study: Study) -> object:
    return study.table, study.preparation, study.settings_in_use.metric_in_use, study.settings.seed
