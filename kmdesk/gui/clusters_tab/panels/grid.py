"""A small read-only table whose cells are made only when they are shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from kmdesk.gui.widgets.flat_model import FlatModel, Index
from kmdesk.gui.widgets.theme import describe, plain_tip, theme

_Role = Qt.ItemDataRole
_BAR_HEIGHT = 3
_LEAST_NAME_LETTERS = 10
_DOT = 12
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
    named: bool = False  # of a cluster's header: its tip is a name that does not say its number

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


class _Model(FlatModel):
    headers: Sequence[Cell] = ()
    captions: Sequence[Cell] = ()
    cell: Callable[[int, int], Cell]

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        return self.cell(index.row(), index.column()).data(role)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> object:
        cells = self.headers if orientation is Qt.Orientation.Horizontal else self.captions
        return cells[section].data(role) if 0 <= section < len(cells) else None


class _Bars(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if (share := index.data(_Role.UserRole)) is not None:
            below = option.rect.height() - _BAR_HEIGHT - 1
            _paint_bar(painter, option.rect.adjusted(4, below, -4, -1), share)


def _paint_bar(painter: QPainter, track: QRect, share: float) -> None:
    painter.fillRect(track, QColor(theme().scheme.hover))
    track.setWidth(round(track.width() * share))
    painter.fillRect(track, QColor(theme().scheme.point))


class _Header(QHeaderView):
    """Keeps a cluster's dot and number beside its name, which gives way where room is short."""

    marked: int | None = None

    def sizeHint(self) -> QSize:
        cells = getattr(self.model(), "captions", ())
        lines = 2 if cells else 1  # A table with captions is wide, and has room for names.
        return QSize(super().sizeHint().width(), lines * self.fontMetrics().height() + 8)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        model, scheme, metrics = self.model(), theme().scheme, self.fontMetrics()
        assert isinstance(model, _Model)
        cell = model.headers[section]
        if cell.icon is None:
            super().paintSection(painter, rect, section)
            return
        painter.fillRect(rect, QColor(scheme.tint if section == self.marked else scheme.window))
        lines, room = rect.height() // metrics.height(), rect.width() - _DOT - 11
        text = f"{cell.text}.\u200e {cell.tip}" if cell.named else cell.tip
        if room < _LEAST_NAME_LETTERS * metrics.averageCharWidth():
            text = cell.text
        wrapped = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap
        for share in (lines, 0.8 * lines, 1):  # Lines end early where words wrap.
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(room * share))
            size = metrics.boundingRect(QRect(0, 0, room, 0), wrapped, text).size()
            if size.height() <= rect.height() and size.width() <= room:
                break
        left = rect.center().x() - (size.width() + _DOT + 3) // 2
        cell.icon.paint(painter, QRect(left, rect.center().y() - _DOT // 2 + 1, _DOT, _DOT))
        painter.setPen(QColor(scheme.text if model.captions else scheme.muted))
        painter.drawText(QRect(left + _DOT + 3, rect.top(), room, rect.height()), wrapped, text)


class Grid(QTableView):
    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        describe(self, name, tip)
        self._cells = _Model(self)
        self._header = _Header(Qt.Orientation.Horizontal, self)
        self._header.setSectionsClickable(True)
        self.setHorizontalHeader(self._header)
        self.setModel(self._cells)
        self.setItemDelegate(_Bars(self))
        self.setIconSize(QSize(12, 12))
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setHighlightSections(False)
        self.setCornerButtonEnabled(False)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self._least = 0, 0

    def fill(
        self,
        headers: Sequence[Cell],
        rows: int,
        cell: Callable[[int, int], Cell],
        letters: tuple[int, int],
        captions: Sequence[Cell] = (),
    ) -> None:
        """`letters` is the least width of the first column, and of each other one, in digits.

        Captions stand before their rows, and stay in place while the cells move sideways.
        """
        self._cells.beginResetModel()
        self._cells.headers, self._cells.captions = headers, captions
        self._cells.shape, self._cells.cell = (rows, len(headers)), cell
        self._cells.endResetModel()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.verticalHeader().setVisible(bool(captions))
        self.updateGeometries()
        digit = self.fontMetrics().horizontalAdvance("0")
        self._least = digit * letters[0] + 8, digit * letters[1] + 8
        self._share_width()

    def empty(self) -> None:
        self.fill((), 0, lambda row, column: Cell(""), (0, 0))

    def unrolled(self) -> "Grid":
        """A hidden copy that is large enough to need no scrolling, to make a picture of."""
        cells, whole = self._cells, Grid(self.accessibleName(), "")
        whole.setParent(self.parentWidget())
        rows = min(cells.rowCount(), _MOST_PICTURED_ROWS)
        whole.fill(cells.headers, rows, cells.cell, (18, 18), cells.captions)
        width = whole._least[1] * len(cells.headers) + whole.verticalHeader().sizeHint().width()
        whole.resize(width + 2 * whole.frameWidth(), whole.full_height())
        whole.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        whole.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        return whole

    def text(self, row: int, column: int) -> str:
        return self._cells.cell(row, column).text

    def full_height(self) -> int:
        """The height at which every row is on show."""
        header = self.horizontalHeader().sizeHint().height()
        return self.verticalHeader().length() + header + 2 * self.frameWidth()

    def mark_column(self, column: int | None) -> None:
        self._header.marked = column
        self._header.viewport().update()
        self.viewport().update()
        if column is not None and column < len(self._cells.headers):
            self.scrollTo(self._cells.index(max(self.rowAt(self.rowHeight(0) - 1), 0), column))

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
