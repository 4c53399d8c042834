"""The menu of work that a crash left behind, or that other data took the place of."""

from datetime import datetime

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from kmdesk.gui.shell.autosave import Slot, abandoned_slots
from kmdesk.gui.shell.recent import menu_text


def described(slot: Slot) -> str:
    return f"{slot.title} ({datetime.fromtimestamp(slot.saved_at or 0):%Y-%m-%d at %H:%M})"


class RecoveryMenu(QMenu):
    """Hidden while there is nothing to recover."""

    chosen = Signal(object)  # a `Slot`

    def __init__(self, parent: QWidget) -> None:
        super().__init__("Reco&ver Unsaved Work", parent)
        self.menuAction().setVisible(False)
        self.aboutToShow.connect(self._fill)

    def refresh(self) -> list[Slot]:
        slots = abandoned_slots()
        self.menuAction().setVisible(bool(slots))
        return slots

    def _fill(self) -> None:
        self.clear()
        for slot in abandoned_slots():
            action = self.addAction(menu_text(described(slot)))
            action.triggered.connect(lambda _=False, slot=slot: self.chosen.emit(slot))
        if self.isEmpty():  # Another window has taken it.
            self.addAction("Nothing to recover").setEnabled(False)
