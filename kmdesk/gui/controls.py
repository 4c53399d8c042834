"""Actions and icon buttons, made the same way everywhere."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QComboBox, QFrame, QToolButton, QVBoxLayout, QWidget

from kmdesk.gui.theme import describe, icon, plain_tip

_ICON_SIZE = QSize(20, 20)


def make_action(
    parent: QObject, text: str, tip: str, slot: Callable[[], object], key: str = "", glyph: str = ""
) -> QAction:
    """A menu action whose tooltip names its key."""
    action = QAction(text, parent)
    action.setShortcut(QKeySequence(key))
    explain(action, tip)
    if glyph:
        action.setIcon(icon(glyph))
        action.setIconVisibleInMenu(False)
    action.triggered.connect(lambda: slot())
    return action


def explain(action: QAction, tip: str) -> None:
    key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip(plain_tip(f"{tip} ({key})" if key else tip))
    action.setStatusTip(tip)


def tool_button(action: QAction) -> QToolButton:
    """An icon button for `action`. Tab reaches it, but a click leaves the focus where it is."""
    button = QToolButton()
    button.setDefaultAction(action)
    button.setIconSize(_ICON_SIZE)
    button.setAccessibleName(action.iconText())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def narrow_box(name: str, tip: str) -> QComboBox:
    """A list to choose from, which no long entry can widen."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(4)
    describe(box, name, tip)
    return box


def card(content: QWidget, margin: int = 4) -> QFrame:
    """`content` on a rounded surface."""
    frame = QFrame()
    frame.setProperty("role", "card")
    layout = QVBoxLayout(frame)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.addWidget(content)
    return frame
