"""The import dialog's view of a table: its first and last rows, under each column's kind."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor

from kmdesk.gui.widgets.flat_model import FlatModel, Index
from kmdesk.gui.widgets.theme import plain_tip, theme
from kmdesk.tables.table import Column, Kind, Table

KIND_LABELS = {kind: kind.capitalize() for kind in Kind} | {Kind.ID: "ID"}

_FIRST_ROWS = 200
_LAST_ROWS = 50
_LONGEST_CELL = 80  # characters
_Role = Qt.ItemDataRole


class PreviewModel(FlatModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._columns: tuple[Column, ...] = ()
        self._rows: list[int] = []
        self._cells: dict[int, list[str]] = {}  # by column, fetched when first seen

    def show(self, table: Table | None) -> None:
        self.beginResetModel()
        count = table.n_rows if table else 0
        self._columns = table.columns if table else ()
        self._rows = [*range(min(count, _FIRST_ROWS)), *range(count)[_FIRST_ROWS:][-_LAST_ROWS:]]
        self._cells, self.shape = {}, (len(self._rows), len(self._columns))
        self.endResetModel()

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        column = self._columns[index.column()]
        if role == _Role.DisplayRole:
            if index.column() not in self._cells:
                self._cells[index.column()] = column.cells(self._rows)
            return self._cells[index.column()][index.row()][:_LONGEST_CELL].replace("\n", " ")
        if role == _Role.TextAlignmentRole:
            return _alignment(column)
        if role == _Role.ForegroundRole and not column.used:
            return QColor(theme().scheme.muted)
        if column.gaps[self._rows[index.row()]]:
            if role == _Role.BackgroundRole:
                return QColor(theme().scheme.warning_tint)
            if role == _Role.ToolTipRole:
                return "Read as missing"
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> object:
        if orientation is Qt.Orientation.Vertical:
            return f"{self._rows[section] + 1:,}" if role == _Role.DisplayRole else None
        column = self._columns[section]
        if role == _Role.DisplayRole:
            return f"{column.name[:_LONGEST_CELL]}\n{KIND_LABELS[column.kind]}"
        if role == _Role.TextAlignmentRole:
            return _alignment(column)
        return plain_tip(f"{column.name}\n{summary(column)}") if role == _Role.ToolTipRole else None


def summary(column: Column) -> str:
    use = "clustered by default" if column.used else "not clustered by default"
    missing = f"{column.missing:,} missing" if column.missing else "None missing"
    return f"{missing}; {use}{f' ({column.note})' if column.note else ''}"


def _alignment(column: Column) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if column.kind.is_quantity else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter
