"""Rows and columns, written as the list of what they hold."""

from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

# None is empty space that stretches, a number is a gap in pixels, and a pair gives a stretch.
Part = QWidget | QLayout | int | tuple[QWidget | QLayout | None, int] | None
Margins = tuple[int, int, int, int]  # left, top, right, bottom
_NO_MARGINS = (0, 0, 0, 0)


def row_of(
    *parts: Part, on: QWidget | None = None, margins: Margins | None = _NO_MARGINS, gap: int = -1
) -> QBoxLayout:
    """`parts` side by side, as the layout of `on`. Margins of None are the style's own."""
    return _filled(QBoxLayout(QBoxLayout.Direction.LeftToRight, on), parts, margins, gap)


def column_of(
    *parts: Part, on: QWidget | None = None, margins: Margins | None = _NO_MARGINS, gap: int = -1
) -> QBoxLayout:
    """The same, from top to bottom."""
    return _filled(QBoxLayout(QBoxLayout.Direction.TopToBottom, on), parts, margins, gap)


def holding(layout: QLayout) -> QWidget:
    """A plain widget, for where a layout alone will not do."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def _filled(
    box: QBoxLayout, parts: tuple[Part, ...], margins: Margins | None, gap: int
) -> QBoxLayout:
    if margins is not None:
        box.setContentsMargins(*margins)
    box.setSpacing(gap)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(stretch)
        elif isinstance(item, int):
            box.addSpacing(item)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box
