"""Undo. A study is a value, so one command serves every edit: it swaps two studies."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtGui import QUndoCommand

from kmdesk.gui.widgets.undo import UndoStep
from kmdesk.study.clusters.study import Study

UNDO_STEPS = 200
# Up to here a table is prepared between two frames, and its results are cheap to keep for undo.
LARGE_CELLS = 150_000

State = tuple[Study, bool]  # a study, and whether its result went on from an earlier one


def cells_of(study: Study) -> int:
    return study.table.n_rows * len(study.table.columns)


class Change(UndoStep):
    """Holds whichever state is not current. `swap` makes a state current and returns the old."""

    def __init__(self, text: str, state: State, swap: Callable[[State], State], merge: str) -> None:
        super().__init__(text.replace("&", "&&"))
        self._state, self._swap, self._merge = state, swap, merge

    def apply(self, *, forward: bool) -> None:
        study, continued = self._swap(self._state)
        if cells_of(study) > LARGE_CELLS and study.clustering is not self._state[0].clustering:
            study, continued = replace(study, clustering=None, cluster_names=()), False
        self._state = study, continued

    def id(self) -> int:
        return 1 if self._merge else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        # Where a run came between two edits, undo should stop at its result.
        return (
            isinstance(other, Change)
            and other._merge == self._merge
            and other._state[0].clustering is None
        )
