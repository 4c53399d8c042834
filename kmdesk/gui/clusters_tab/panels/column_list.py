"""The table's columns: each with a tick, a histogram, its use and the reason."""

from collections.abc import Mapping

from PySide6.QtCore import (
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QRectF,
    QSignalBlocker,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFontMetrics, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QMenu,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from kmdesk.arrays import Floats
from kmdesk.gui.widgets.theme import describe, plain_tip, resized, theme
from kmdesk.study.views.histogram import BARS, histogram_of
from kmdesk.tables.prepare.codings import CODINGS
from kmdesk.tables.prepare.uses import Usage, Use
from kmdesk.tables.table import Column, Table

Index = QModelIndex | QPersistentModelIndex

_MOST_LINES = 4.5  # half a line shows that there are more
_TALL_LINES, _TALL_SCREEN = 8.5, 1000  # pixels
_TICK_WIDTH = 24
_BAR_WIDTH = 3
_SMALL = 0.85
_ARROW = " ▾"
_MENU_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Right)


class ColumnList(QListWidget):
    ticked = Signal(str, bool)
    use_chosen = Signal(str, object)  # a `Use`, or None to take the user's choice back

    def __init__(self) -> None:
        super().__init__()
        self._columns: tuple[Column, ...] = ()
        self._usages: list[Usage | None] = []
        self._histograms: dict[int, Floats] = {}
        self._overruled: set[str] = set()
        self.menu = QMenu(self, toolTipsVisible=True)
        self.setUniformItemSizes(True)
        # Only ticks count here, and a selection's color would hide them.
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setItemDelegate(_Painter(self))
        tip = "Tick the columns to cluster. Click a use, or press Enter, to change it."
        describe(self, "Columns", tip)
        self.itemChanged.connect(self._take_tick)

    def show_columns(self, table: Table, usages: Mapping[str, Usage], overruled: set[str]) -> None:
        self._overruled = overruled
        with QSignalBlocker(self):
            if table.columns is not self._columns:
                self.menu.close()  # It is about a column of the old table.
                self.menu.clear()
                self._columns, self._usages = table.columns, [None] * len(table.columns)
                self.clear()
                self.addItems([" ".join(name.split()) for name in table.names])
                tall = self.screen().size().height() >= _TALL_SCREEN
                lines = min(len(table.columns), _TALL_LINES if tall else _MOST_LINES)
                self.setFixedHeight(round(lines * self.sizeHintForRow(0)) + 4)
            with QSignalBlocker(self.model()):  # One repaint serves for all the lines.
                for line, column in enumerate(self._columns):
                    if (usage := usages[column.name]) != self._usages[line]:
                        self._show_usage(line, usage)
        self.viewport().update()

    def usage_at(self, line: int) -> Usage:
        usage = self._usages[line]
        assert usage is not None
        return usage

    def histogram_at(self, line: int) -> Floats:
        if line not in self._histograms:
            self._histograms[line] = histogram_of(self._columns[line], self.usage_at(line))
        return self._histograms[line]

    def use_box(self, line: int) -> QRect:
        """Where the line shows its use."""
        rect, font = self.visualItemRect(self.item(line)), resized(self.font(), _SMALL)
        width = QFontMetrics(font).horizontalAdvance(self.usage_at(line).use.label + _ARROW) + 12
        return QRect(rect.right() - width - 2, rect.top() + 3, width, self.fontMetrics().height())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        place = event.position().toPoint()
        line = self.indexAt(place).row()
        super().mouseReleaseEvent(event)
        if event.button() is Qt.MouseButton.LeftButton and line >= 0 and place.x() > _TICK_WIDTH:
            self._offer_uses(line)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _MENU_KEYS and self.currentRow() >= 0:
            self._offer_uses(self.currentRow())
        else:
            super().keyPressEvent(event)

    def _show_usage(self, line: int, usage: Usage) -> None:
        self._usages[line] = usage
        self._histograms.pop(line, None)
        item, column = self.item(line), self._columns[line]
        skipped = usage.use is Use.SKIP
        item.setCheckState(Qt.CheckState.Unchecked if skipped else Qt.CheckState.Checked)
        about = f"{usage.use.label}. {usage.why}."
        about += f"\n{column.missing:,} missing." if column.missing else ""
        if not skipped and (note := CODINGS[usage.use].center_note):
            about += f"\nA center is {note}."
        item.setToolTip(plain_tip(f"{column.name}\n{about}"))
        item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, about)

    def _take_tick(self, item: QListWidgetItem) -> None:
        line = self.row(item)
        self.ticked.emit(self._columns[line].name, item.checkState() is Qt.CheckState.Checked)

    def _offer_uses(self, line: int) -> None:
        column, current = self._columns[line], self.usage_at(line).use
        self.menu.clear()
        why = " ".join(self.usage_at(line).why.split())  # The line has room for only its start.
        self.menu.addAction(why.replace("&", "&&")).setEnabled(False)
        self.menu.addSeparator()
        for use in Use:
            action = self.menu.addAction(use.label)
            action.setCheckable(True)
            action.setChecked(use is current)
            action.setEnabled(use is Use.SKIP or CODINGS[use].takes(column))
            action.setToolTip(use.explanation if action.isEnabled() else "It holds no numbers.")
            action.triggered.connect(lambda _=False, to=use: self.use_chosen.emit(column.name, to))
        if column.name in self._overruled:
            self.menu.addSeparator()
            action = self.menu.addAction("As Suggested")
            action.setToolTip("Take your choice for this column back")
            action.triggered.connect(lambda: self.use_chosen.emit(column.name, None))
        self.menu.popup(self.viewport().mapToGlobal(self.use_box(line).bottomLeft()))


class _Painter(QStyledItemDelegate):
    """The name and the use, and under them the histogram and the reason."""

    def __init__(self, columns: ColumnList) -> None:
        super().__init__(columns)
        self._list = columns

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(0, 2 * self._list.fontMetrics().height() + 6)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, line, scheme = self._list, index.row(), theme().scheme
        tick = QStyleOptionViewItem(option)
        self.initStyleOption(tick, index)
        tick.text = ""
        view.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, tick, painter, view)
        usage, box = view.usage_at(line), view.use_box(line)
        used, left = usage.use is not Use.SKIP, option.rect.left() + _TICK_WIDTH
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(scheme.tint if used else scheme.hover))
        painter.drawRoundedRect(box, 5, 5)
        below = QRect(left, box.bottom() + 2, box.right() - left, box.height() - 1)
        heights = view.histogram_at(line)
        for place, height in enumerate(heights.tolist()):
            step, tall = BARS * _BAR_WIDTH / len(heights), max(height * (below.height() - 4), 1)
            bar = QRectF(left + place * step, below.bottom() - 1 - tall, step - 0.7, tall)
            if height:
                painter.fillRect(bar, QColor(scheme.accent if used else scheme.disabled))
        painter.setPen(QColor(scheme.text if used else scheme.muted))
        _write(painter, QRect(left, box.top(), box.left() - left - 4, box.height()), index.data())
        painter.setFont(resized(view.font(), _SMALL))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, usage.use.label + _ARROW)
        painter.setPen(QColor(scheme.muted))
        _write(painter, below.adjusted(BARS * _BAR_WIDTH + 5, 0, 0, 0), " ".join(usage.why.split()))
        painter.restore()


def _write(painter: QPainter, rect: QRect, text: str) -> None:
    text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, rect.width())
    painter.drawText(rect, Qt.AlignmentFlag.AlignVCenter, text)
