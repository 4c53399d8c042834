"""A step of undo that survives a fault in the work that it does."""

import sys

from PySide6.QtGui import QUndoCommand


class UndoStep(QUndoCommand):
    """An exception out of `redo` would leave the stack holding a command that Python has freed."""

    def apply(self, *, forward: bool) -> None:
        raise NotImplementedError

    def redo(self) -> None:
        self._try(forward=True)

    def undo(self) -> None:
        self._try(forward=False)

    def _try(self, *, forward: bool) -> None:
        try:
            self.apply(forward=forward)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)
