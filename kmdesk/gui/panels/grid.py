"""A small read-only table whose cells are made only when they are shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QResizeEvent
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QTableView

from kmdesk.gui.theme import describe, plain_tip, theme

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_NOWHERE = QModelIndex()
_BAR_HEIGHT = 3
_MOST_PICTURED_ROWS = 200


@dataclass(frozen=True)
class Cell:
    text: str
    tip: str = ""
    fill: QColor | None = None
    ink: str | None = None  # a color of the scheme
    icon: QIcon | None = None
    bar: float | None = None  # underlines this share of the cell
    left: bool = False

    def data(self, role: int) -> object:
        side = Qt.AlignmentFlag.AlignLeft if self.left else Qt.AlignmentFlag.AlignHCenter
        by_role: dict[int, object] = {
            _Role.DisplayRole: self.text,
            _Role.ToolTipRole: plain_tip(self.tip or self.text),
            _Role.AccessibleDescriptionRole: self.tip,
            _Role.BackgroundRole: self.fill,
            _Role.ForegroundRole: self.ink and QColor(self.ink),
            _Role.DecorationRole: self.icon,
            _Role.TextAlignmentRole: side | Qt.AlignmentFlag.AlignVCenter,
            _Role.UserRole: self.bar,
        }
        return by_role.get(role)


class _Model(QAbstractTableModel):
    headers: Sequence[Cell] = ()
    rows = 0
    cell: Callable[[int, int], Cell]

    def rowCount(self, parent: Index = _NOWHERE) -> int:
        return 0 if parent.isValid() else self.rows

    def columnCount(self, parent: Index = _NOWHERE) -> int:
        return 0 if parent.isValid() else len(self.headers)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        return self.cell(index.row(), index.column()).data(role)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> object:
        across = orientation is Qt.Orientation.Horizontal and section < len(self.headers)
        return self.headers[section].data(role) if across else None


class _Bars(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if (share := index.data(_Role.UserRole)) is not None:
            track = option.rect.adjusted(4, option.rect.height() - _BAR_HEIGHT - 1, -4, -1)
            painter.fillRect(track, QColor(theme().scheme.hover))
            track.setWidth(round(track.width() * share))
            painter.fillRect(track, QColor(theme().scheme.point))


class Grid(QTableView):
    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        describe(self, name, tip)
        self._cells = _Model(self)
        self.setModel(self._cells)
        self.setItemDelegate(_Bars(self))
        self.setIconSize(QSize(12, 12))
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setIconSize(QSize(9, 9))
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self._least = 0, 0

    def fill(
        self,
        headers: Sequence[Cell],
        rows: int,
        cell: Callable[[int, int], Cell],
        letters: tuple[int, int],
    ) -> None:
        """`letters` is the least width of the first column, and of each other one, in digits."""
        self._cells.beginResetModel()
        self._cells.headers, self._cells.rows, self._cells.cell = headers, rows, cell
        self._cells.endResetModel()
        digit = self.fontMetrics().horizontalAdvance("0")
        self._least = digit * letters[0] + 8, digit * letters[1] + 8
        self._share_width()

    def empty(self) -> None:
        self.fill((), 0, lambda row, column: Cell(""), (0, 0))

    def unrolled(self) -> "Grid":
        """A hidden copy that is large enough to need no scrolling, to make a picture of."""
        cells, whole = self._cells, Grid(self.accessibleName(), "")
        whole.setParent(self.parentWidget())
        whole.fill(cells.headers, min(cells.rows, _MOST_PICTURED_ROWS), cells.cell, (24, 9))
        across, down, frame = (
            whole.horizontalHeader(),
            whole.verticalHeader(),
            2 * whole.frameWidth(),
        )
        width = whole._least[0] + whole._least[1] * (len(cells.headers) - 1)
        whole.resize(width + frame, down.length() + across.sizeHint().height() + frame)
        whole.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        whole.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        return whole

    def text(self, row: int, column: int) -> str:
        return self._cells.cell(row, column).text

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._share_width()

    def _share_width(self) -> None:
        """Fill the width in proportion, or scroll if the least widths do not fit."""
        others, header = len(self._cells.headers) - 1, self.horizontalHeader()
        if others < 0:
            return
        room, (first, other) = self.viewport().width(), self._least
        other = max(other, other * room // (first + others * other))
        header.setMinimumSectionSize(self._least[1] // 2)
        for column in range(others):
            header.resizeSection(column + 1, other)
        header.resizeSection(0, max(first, room - others * other))
