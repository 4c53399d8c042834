"""Actions, buttons, lists and frames, made the same way everywhere."""

from collections.abc import Callable, Iterable
from typing import Protocol

from PySide6.QtCore import QObject, QSize, Qt, SignalInstance
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QPushButton,
    QScrollArea,
    QToolButton,
    QWidget,
)

from kmdesk.gui.widgets.layouts import column_of
from kmdesk.gui.widgets.theme import describe, icon, plain_tip

LARGEST_INT = 2**31 - 1  # that Qt takes; PySide raises an error for more
_ICON_SIZE = QSize(20, 20)
_Slot = Callable[..., object] | SignalInstance


class Explained(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def explanation(self) -> str: ...


class SeedBox(QDoubleSpinBox):
    """Seeds such as a time stamp are too large for a `QSpinBox`. Its values are whole floats."""

    def __init__(self) -> None:
        super().__init__(decimals=0, maximum=2**53)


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


def push_button(text: str, tip: str, slot: _Slot, name: str = "") -> QPushButton:
    """`name` is for screen readers, where the text alone says too little."""
    button = QPushButton(text)
    describe(button, name or text, tip)
    button.clicked.connect(slot)
    return button


def check_box(text: str, tip: str, name: str = "") -> QCheckBox:
    box = QCheckBox(text)
    describe(box, name or text, tip)
    return box


def fold_button(text: str, tip: str, slot: _Slot) -> QToolButton:
    """A heading that is checked while what belongs under it is on show."""
    button = QToolButton()
    button.setText(text)
    button.setCheckable(True)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    describe(button, text, tip)
    button.setIcon(icon("chevron-right"))
    button.toggled.connect(
        lambda on: button.setIcon(icon("chevron-down" if on else "chevron-right"))
    )
    button.toggled.connect(slot)
    return button


def narrow_box(name: str, tip: str, letters: int = 4) -> QComboBox:
    """A list to choose from, which no long entry can widen."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(letters)
    describe(box, name, tip)
    return box


def add_choices(box: QComboBox, choices: Iterable[Explained]) -> None:
    """List each choice by its label, with its explanation as its tooltip."""
    for choice in choices:
        box.addItem(choice.label, str(choice))
        box.setItemData(box.count() - 1, plain_tip(choice.explanation), Qt.ItemDataRole.ToolTipRole)


def card(content: QWidget, margin: int = 4) -> QFrame:
    """`content` on a rounded surface."""
    frame = QFrame()
    frame.setProperty("role", "card")
    column_of(content, on=frame, margins=(margin, margin, margin, margin))
    return frame


def scrolling(content: QWidget) -> QScrollArea:
    """`content` at the full width, scrolling up and down where it is too tall."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area
