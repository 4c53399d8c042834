"""Makes Tab follow the layout, whatever the order in which the parts were built."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QGridLayout, QLayout, QWidget


def next_stop(parts: Sequence[QWidget], focused: QWidget | None, forward: bool) -> QWidget | None:
    """Where Tab goes from `focused`, among the controls on show in one part after the other."""
    widgets = [widget for part in parts for widget in _in_order(part)]
    widgets = widgets if forward else widgets[::-1]
    after = widgets.index(focused) + 1 if focused in widgets else 0
    return next(filter(_takes_tab, widgets[after:] + widgets[:after]), None)


def _takes_tab(widget: QWidget) -> bool:
    wanted = bool(widget.focusPolicy() & Qt.FocusPolicy.TabFocus)
    return wanted and widget.isEnabled() and widget.focusProxy() is None


def _in_order(widget: QWidget) -> Iterator[QWidget]:
    if widget.isWindow() or not widget.isVisible():
        return
    yield widget
    laid_out = list(_laid_out(widget.layout()))
    # Splitters, tabs and scroll areas place their children without a layout.
    others = [c for c in widget.children() if isinstance(c, QWidget) and c not in laid_out]
    for child in (*laid_out, *sorted(others, key=lambda child: (child.y(), child.x()))):
        yield from _in_order(child)


def _laid_out(layout: QLayout | None) -> Iterator[QWidget]:
    if layout is None:
        return
    items = [item for at in range(layout.count()) if (item := layout.itemAt(at)) is not None]
    if isinstance(layout, QFormLayout | QGridLayout):  # Their cells may be filled in any order.
        items.sort(key=lambda item: (item.geometry().center().y(), item.geometry().x()))
    for item in items:
        if (widget := item.widget()) is not None:
            yield widget
        else:
            yield from _laid_out(item.layout())
