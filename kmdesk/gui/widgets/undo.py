"""Steps of undo, which survive a fault in the work that they do."""

import sys
from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtGui import QUndoCommand

T = TypeVar("T")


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


class ValueChange(UndoStep, Generic[T]):
    """Hands `use` the new value or the old. If it `merges`, one drag of a slider is one step."""

    def __init__(
        self, text: str, old: T, new: T, use: Callable[[T], None], *, merges: bool = True
    ) -> None:
        super().__init__(text)
        self._old, self._new, self._use, self._merges = old, new, use, merges

    def apply(self, *, forward: bool) -> None:
        self._use(self._new if forward else self._old)

    def id(self) -> int:
        return 1 if self._merges else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, ValueChange):
            return False
        if alike := (other.text(), other._use) == (self.text(), self._use):
            self._new = other._new
        return alike
