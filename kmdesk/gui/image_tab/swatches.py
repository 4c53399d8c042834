"""A palette as a grid of swatches, each with its hex value and its share of the pixels."""

import math
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from kmdesk.gui.image_tab.layer import checkerboard
from kmdesk.gui.widgets.flat_model import Index
from kmdesk.gui.widgets.theme import describe, icon, theme
from kmdesk.images.colors import ALPHA, OPAQUE, Color, hex_of
from kmdesk.phrases import percent

_CHIP_SHAPE = 0.6  # its height over its width
_WIDEST_CELL, _LOWEST_CHIP = 140, 28
_SCROLL_BAR_ROOM = 14


@dataclass(frozen=True)
class Swatch:
    color: Color
    share: float
    locked: bool

    @property
    def name(self) -> str:
        return hex_of(self.color) if self.color[ALPHA] else "clear"

    @property
    def share_text(self) -> str:
        return percent(self.share)


class SwatchGrid(QListWidget):
    entered_by_key = Signal()  # unlike `activated`, which some desktops send for a single click

    def __init__(self) -> None:
        super().__init__()
        self.swatches: list[Swatch] = []
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setMovement(QListWidget.Movement.Static)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setUniformItemSizes(True)
        self.setItemDelegate(_SwatchPainter(self))
        self.setStyleSheet("QListView { border: none; background: transparent; }")
        describe(self, "Palette", "Click a color to see where it is used; double-click to edit it")

    @property
    def selected(self) -> int | None:
        return next((index.row() for index in self.selectedIndexes()), None)

    def show_swatches(self, swatches: list[Swatch], moving: bool) -> None:
        """A selected color stays selected while it lasts; one that is `moving` is followed."""
        kept = None if self.selected is None else self.swatches[self.selected].color
        if kept is not None and moving and swatches:
            kept = min((swatch.color for swatch in swatches), key=partial(math.dist, kept))
        self.blockSignals(True)
        self.clearSelection()
        self.swatches = swatches
        while self.count() > len(swatches):
            self.takeItem(self.count() - 1)
        for row, swatch in enumerate(swatches):
            item = self.item(row) or QListWidgetItem(self)
            item.setText(f"{swatch.name}, {swatch.share_text}{', locked' * swatch.locked}")
            if swatch.color == kept:
                self.setCurrentRow(row)
                item.setSelected(True)
        self.blockSignals(False)
        self._fit_columns()

    def toggle(self, row: int) -> None:
        if row == self.selected:
            self.clearSelection()
        else:
            self.setCurrentRow(row)
            self.item(row).setSelected(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentRow() >= 0:
            self.entered_by_key.emit()
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        again = self.indexAt(event.position().toPoint()).row() == self.selected
        super().mousePressEvent(event)
        if again and event.button() is Qt.MouseButton.LeftButton:
            self.clearSelection()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A slip of the mouse must not select again what the press has just cleared."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _fit_columns(self) -> None:
        metrics, room = self.fontMetrics(), self.width() - _SCROLL_BAR_ROOM
        translucent = any(0 < swatch.color[ALPHA] < OPAQUE for swatch in self.swatches)
        least = metrics.horizontalAdvance("#dddddddd" if translucent else "#dddddd") + 10
        most, text = max(1, room // least), metrics.height() + 12
        # The largest swatches that all fit without scrolling, or else the smallest.
        for columns in range(min(max(4, room // _WIDEST_CELL + 1), most), most + 1):
            width, rows = room // columns, max(1, -(-len(self.swatches) // columns))
            wanted, spare = int(_CHIP_SHAPE * width), (self.height() - 6) // rows - text
            if wanted <= spare:
                break
        size = QSize(width, max(min(wanted, spare), _LOWEST_CHIP) + text)
        if size != self.gridSize():
            self.setGridSize(size)
        self.viewport().update()


class _SwatchPainter(QStyledItemDelegate):
    def __init__(self, grid: SwatchGrid) -> None:
        super().__init__(grid)
        self._grid = grid
        self._lock = icon("lock", "text")

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return self._grid.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        swatch, scheme = self._grid.swatches[index.row()], theme().scheme
        cell, color = QRectF(option.rect).adjusted(1, 1, -1, -1), QColor(*swatch.color)
        chip = cell.adjusted(3, 3, -3, -option.fontMetrics.height() - 7)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        selected = option.state & QStyle.StateFlag.State_Selected
        if selected or option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(QColor(scheme.accent if selected else scheme.disabled), 1.5))
            painter.setBrush(QColor(scheme.tint) if selected else Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(cell, 8, 8)
        painter.setPen(QPen(QColor(128, 128, 128, 70), 1))
        for brush in (checkerboard(5), color) if color.alpha() < OPAQUE else (color,):
            painter.setBrush(brush)
            painter.drawRoundedRect(chip, 6, 6)
        if swatch.locked:
            badge = QRectF(chip.right() - 21, chip.top() + 3, 18, 18)
            painter.setBrush(QColor(scheme.surface))
            painter.drawEllipse(badge)
            self._lock.paint(painter, badge.adjusted(3, 3, -3, -3).toRect())
        painter.setPen(QColor(scheme.text))
        below = QRectF(cell.left(), chip.bottom(), cell.width(), cell.bottom() - chip.bottom())
        painter.drawText(below, Qt.AlignmentFlag.AlignCenter, swatch.name)
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        painter.setFont(font)
        luma = 0.299 * color.red() + 0.587 * color.green() + 0.114 * color.blue()
        seen = luma * color.alphaF() + (64 if theme().dark else 236) * (1 - color.alphaF())
        painter.setPen(QColor("black" if seen > 135 else "white"))
        corner = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom
        painter.drawText(chip.adjusted(5, 0, 0, -3), corner, swatch.share_text)
        painter.restore()
