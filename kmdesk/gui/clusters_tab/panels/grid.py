"""A small read-only table whose cells are made only when they are shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from kmdesk.gui.widgets.flat_model import FlatModel, Index
from kmdesk.gui.widgets.theme import describe, plain_tip, theme

_Role = Qt.ItemDataRole
_BAR_HEIGHT = 3
_CAPTION_BAR = 60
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
    headroom = 0  # left free above each cell, for its row's caption

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        option.rect = option.rect.adjusted(0, self.headroom, 0, 0)
        super().paint(painter, option, index)
        if (share := index.data(_Role.UserRole)) is not None:
            below = option.rect.height() - _BAR_HEIGHT - 1
            _paint_bar(painter, option.rect.adjusted(4, below, -4, -1), share)


def _paint_bar(painter: QPainter, track: QRect, share: float) -> None:
    painter.fillRect(track, QColor(theme().scheme.hover))
    track.setWidth(round(track.width() * share))
    painter.fillRect(track, QColor(theme().scheme.point))


class _Header(QHeaderView):
    """Keeps a cluster's dot beside its name. Where the name does not fit, its number stands in."""

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        model, scheme, metrics = self.model(), theme().scheme, self.fontMetrics()
        assert isinstance(model, _Model)
        cell = model.headers[section]
        if cell.icon is None:
            super().paintSection(painter, rect, section)
            return
        painter.fillRect(rect, QColor(scheme.window))
        fits = metrics.horizontalAdvance(cell.tip) + 2 * _DOT <= rect.width()
        text = cell.tip if fits else cell.text
        left = rect.center().x() - (metrics.horizontalAdvance(text) + _DOT + 3) // 2
        cell.icon.paint(painter, QRect(left, rect.center().y() - _DOT // 2 + 1, _DOT, _DOT))
        painter.setPen(QColor(scheme.muted))
        words = rect.adjusted(left + _DOT + 3 - rect.left(), 0, 0, 0)
        painter.drawText(words, Qt.AlignmentFlag.AlignVCenter, text)


class Grid(QTableView):
    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        describe(self, name, tip)
        self._cells = _Model(self)
        self.setHorizontalHeader(_Header(Qt.Orientation.Horizontal, self))
        self.setModel(self._cells)
        self._delegate = _Bars(self)
        self.setItemDelegate(self._delegate)
        self.setIconSize(QSize(12, 12))
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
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

        A caption stands above its row, across the whole width, so long names need no column.
        """
        self._cells.beginResetModel()
        self._cells.headers, self._cells.captions = headers, captions
        self._cells.shape, self._cells.cell = (rows, len(headers)), cell
        self._cells.endResetModel()
        line = self.fontMetrics().height()
        self._delegate.headroom = line + 4 if captions else 0
        self.verticalHeader().setDefaultSectionSize(2 * line + 10 if captions else line + 10)
        self.setShowGrid(not captions)
        digit = self.fontMetrics().horizontalAdvance("0")
        self._least = digit * letters[0] + 8, digit * letters[1] + 8
        self._share_width()

    def empty(self) -> None:
        self.fill((), 0, lambda row, column: Cell(""), (0, 0))

    def unrolled(self) -> "Grid":
        """A hidden copy that is large enough to need no scrolling, to make a picture of."""
        cells, whole = self._cells, Grid(self.accessibleName(), "")
        whole.setParent(self.parentWidget())
        rows, first = min(cells.rowCount(), _MOST_PICTURED_ROWS), 12 if cells.captions else 24
        whole.fill(cells.headers, rows, cells.cell, (first, 12), cells.captions)
        width = whole._least[0] + whole._least[1] * (len(cells.headers) - 1)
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

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        captions, view = self._cells.captions, self.viewport()
        with QPainter(view) as painter:
            for row in range(max(self.rowAt(0), 0), min(len(captions), self._cells.rowCount())):
                if (top := self.rowViewportPosition(row)) > view.height():
                    break
                line = QRect(5, top + 1, view.width() - 10, self._delegate.headroom - 1)
                self._paint_caption(painter, line, captions[row])

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        self.viewport().update()  # Captions stay in place while the cells move sideways.

    def _paint_caption(self, painter: QPainter, line: QRect, caption: Cell) -> None:
        if caption.bar is not None:
            left, top = line.right() - _CAPTION_BAR, line.center().y()
            _paint_bar(painter, QRect(left, top, _CAPTION_BAR, _BAR_HEIGHT + 1), caption.bar)
            line.setRight(left - 6)
        painter.setPen(QColor(caption.ink or theme().scheme.text))
        text = self.fontMetrics().elidedText(
            caption.text, Qt.TextElideMode.ElideMiddle, line.width()
        )
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)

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
