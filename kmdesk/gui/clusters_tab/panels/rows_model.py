"""The cells of the Rows table. Only those on screen are ever turned into text."""

import numpy as np
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QFont

from kmdesk.arrays import Indices
from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors
from kmdesk.gui.widgets.flat_model import FlatModel, Index
from kmdesk.gui.widgets.theme import plain_tip, theme
from kmdesk.study.clusters.row_view import RowView
from kmdesk.tables.table import Kind

# Qt asks for seven roles of every cell on screen, and looking up an enum member is slow.
_TEXT = int(Qt.ItemDataRole.DisplayRole)
_TIP = int(Qt.ItemDataRole.ToolTipRole)
_ALIGNMENT = int(Qt.ItemDataRole.TextAlignmentRole)
_SWATCH = int(Qt.ItemDataRole.DecorationRole)
_INK = int(Qt.ItemDataRole.ForegroundRole)
_GROUND = int(Qt.ItemDataRole.BackgroundRole)
_FONT = int(Qt.ItemDataRole.FontRole)
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
_RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
_LONGEST_NUMBER = 9  # letters; a longer fraction is rounded on screen, and whole in its tooltip
_LONGEST_TEXT = 500


class RowsModel(FlatModel):
    """It paints the selection itself: Qt's own takes seconds for 100,000 scattered rows."""

    def __init__(self, view: RowView, parent: QObject) -> None:
        super().__init__(parent)
        self.view, self.shape = view, (len(view.order), len(view.table.columns))
        self._colors: list[QColor] = []
        self._selected = np.zeros(view.table.n_rows, bool)
        self._italic = QFont()
        self._italic.setItalic(True)

    def show(self, view: RowView, selection: Indices) -> None:
        self.beginResetModel()
        self.view, self.shape = view, (len(view.order), len(view.table.columns))
        self._colors = cluster_colors(view.study.k or 0) if view.added else []
        self.select(selection)
        self.endResetModel()

    def select(self, rows: Indices) -> None:
        self._selected = np.zeros(self.view.table.n_rows, bool)
        self._selected[rows] = True

    def selected_lines(self) -> Indices:
        return np.flatnonzero(self._selected[self.view.order])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _TEXT) -> object:
        if role not in (_TEXT, _TIP):
            return None
        if orientation is Qt.Orientation.Vertical:
            return f"{self.view.order[section] + 1:,}" if role == _TEXT else None
        name = self.view.table.columns[section].name
        return " ".join(name.split()) if role == _TEXT else plain_tip(f"{name}\nClick to sort")

    def data(self, index: Index, role: int = _TEXT) -> object:
        view, place = self.view, index.column()
        row, column = int(view.order[index.row()]), view.table.columns[place]
        if role == _TEXT:
            return self.text(row, place)
        if role == _ALIGNMENT:
            return _RIGHT if column.kind.is_quantity else _LEFT
        if role == _GROUND and self._selected[row]:
            return QColor(theme().scheme.tint)
        if role == _INK and column.gaps[row]:
            return QColor(theme().scheme.muted)
        if role in (_INK, _FONT) and view.is_filled(row, place):
            return QColor(theme().scheme.accent) if role == _INK else self._italic
        if role == _SWATCH and place == 0 and view.added and not column.gaps[row]:
            assert column.numbers is not None
            number = int(column.numbers[row])
            return self._colors[number - 1] if number else QColor(theme().scheme.point)
        return self._tip(row, place) if role == _TIP else None

    def text(self, row: int, place: int) -> str:
        column = self.view.table.columns[place]
        text = column.cells([row])[0][:_LONGEST_TEXT]
        long_fraction = len(text) > _LONGEST_NUMBER and "." in text and not column.gaps[row]
        if long_fraction and column.kind is Kind.NUMBER and column.numbers is not None:
            number = column.numbers[row]
            return f"{number:.1f}" if 1e5 <= abs(number) < 1e15 else f"{number:.6g}"
        return " ".join(text.split())

    def _tip(self, row: int, place: int) -> str | None:
        column = self.view.table.columns[place]
        lines = [column.cells([row])[0][:_LONGEST_TEXT]]
        if self.view.is_filled(row, place):
            lines.append("Filled in from the center of its cluster")
        elif column.gaps[row] and place >= self.view.added:
            lines.append("Missing")
        elif column.gaps[row] and place == 0:
            lines.append("This row was left out for a missing value")
        return plain_tip("\n".join(filter(None, lines))) if any(lines) else None
