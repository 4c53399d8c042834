"""Actions, buttons, lists and frames, made the same way everywhere."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QComboBox, QFrame, QScrollArea, QToolButton, QVBoxLayout, QWidget

from kmdesk.choice import Choice
from kmdesk.engine.methods.method import Method
from kmdesk.gui.widgets.theme import describe, icon, plain_tip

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


def narrow_box(name: str, tip: str, letters: int = 4) -> QComboBox:
    """A list to choose from, which no long entry can widen."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(letters)
    describe(box, name, tip)
    return box


def add_choices(box: QComboBox, choices: Iterable[Choice | Method]) -> None:
    """List each choice by its label, with its explanation as its tooltip."""
    for choice in choices:
        box.addItem(choice.label, str(choice))
        box.setItemData(box.count() - 1, plain_tip(choice.explanation), Qt.ItemDataRole.ToolTipRole)


def card(content: QWidget, margin: int = 4) -> QFrame:
    """`content` on a rounded surface."""
    frame = QFrame()
    frame.setProperty("role", "card")
    layout = QVBoxLayout(frame)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.addWidget(content)
    return frame


def scrolling(content: QWidget) -> QScrollArea:
    """`content` at the full width, scrolling up and down where it is too tall."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area
