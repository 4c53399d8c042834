"""An inline message with a one-click remedy."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QWidget

from kmdesk.gui.widgets.controls import make_action, tool_button
from kmdesk.gui.widgets.layouts import row_of
from kmdesk.gui.widgets.theme import describe, icon, label, theme


class Level(StrEnum):
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


_ICONS = {
    Level.INFO: ("information-outline", "accent"),
    Level.WARNING: ("alert-outline", "warning"),
    Level.ERROR: ("alert-circle-outline", "error"),
}


@dataclass(frozen=True)
class Remedy:
    """A button's text, and what it does."""

    text: str
    apply: Callable[[], object]


class Banner(QFrame):
    """Hidden until it has something to say."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._remedy: Remedy | None = None
        self._level = Level.INFO
        self._icon = QLabel()
        self._text = label(wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.button = QPushButton()
        self.button.clicked.connect(self._apply_remedy)
        dismiss = make_action(self, "Dismiss", "Hide this message", self.clear, glyph="close")
        parts = self._icon, (self._text, 1), self.button, tool_button(dismiss)
        row_of(*parts, on=self, margins=(10, 4, 4, 4))
        theme().changed.connect(self._draw_icon)
        self.hide()

    @property
    def text(self) -> str:
        """The message, or nothing while it is hidden."""
        return self._text.text()

    def show_message(
        self, text: str, remedy: Remedy | None = None, level: Level = Level.WARNING
    ) -> None:
        self._remedy, self._level = remedy, level
        self._text.setText(text)
        self.setAccessibleName(text)
        self.button.setVisible(remedy is not None)
        if remedy is not None:
            self.button.setText(remedy.text.replace("&", "&&"))
            describe(self.button, remedy.text, remedy.text)
        self.setProperty("role", level.value)
        self.style().polish(self)
        self._draw_icon()
        self.setVisible(bool(text))

    def clear(self) -> None:
        self._remedy = None
        self._text.clear()
        self.hide()

    def _draw_icon(self) -> None:
        self._icon.setPixmap(icon(*_ICONS[self._level]).pixmap(18, 18))

    def _apply_remedy(self) -> None:
        remedy = self._remedy
        self.clear()
        if remedy is not None:
            remedy.apply()
