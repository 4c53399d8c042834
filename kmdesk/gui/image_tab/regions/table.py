"""The list of regions beside the picture, which holds the selection."""

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHeaderView, QTableView, QWidget

from kmdesk.gui.widgets.controls import push_button
from kmdesk.gui.widgets.flat_model import FlatModel, Index
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.images.regions.result import Regions
from kmdesk.phrases import percent

_HEADERS = ("Region", "Color", "Share")
_Role = Qt.ItemDataRole


class _Model(FlatModel):
    regions: Regions | None = None

    def show(self, regions: Regions | None) -> None:
        self.beginResetModel()
        self.regions, self.shape = regions, (regions.k if regions else 0, len(_HEADERS))
        self.endResetModel()

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        regions, row = self.regions, index.row()
        if regions is None:
            return None
        if role == _Role.DisplayRole:
            share = percent(regions.sizes[row] / regions.sizes.sum())
            return (str(row + 1), f"#{regions.colors[row].tobytes().hex()}", share)[index.column()]
        if role == _Role.DecorationRole and index.column() == 0:
            return QColor(*regions.colors[row].tolist())
        return None

    def headerData(self, section: int, side: Qt.Orientation, role: int = 0) -> object:
        wanted = role == _Role.DisplayRole and side is Qt.Orientation.Horizontal
        return _HEADERS[section] if wanted else None


class RegionTable(QFrame):
    selection_changed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setProperty("role", "card")
        self.selected: list[int] = []
        self._model, self.view = _Model(self), QTableView(self)
        view = self.view
        view.setModel(self._model)
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        view.setTabKeyNavigation(False)
        view.setShowGrid(False)
        view.verticalHeader().hide()
        view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        view.horizontalHeader().setHighlightSections(False)
        view.horizontalHeader().setSectionsClickable(False)
        view.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        describe(view, "List of regions", "Select a region; with Ctrl or Shift, several")
        self.summary = label(role="muted", wrap=True)
        self._clear = push_button(
            "Clear", "Select no region (Esc)", view.clearSelection, "Clear the selection"
        )
        top = row_of((self.summary, 1), self._clear)
        column_of(top, (view, 1), on=self, margins=(10, 10, 10, 10), gap=8)
        view.selectionModel().selectionChanged.connect(self._follow_selection)
        self._follow_selection()

    def show_regions(self, regions: Regions | None) -> None:
        if regions is not self._model.regions:
            self._model.show(regions)
            self._follow_selection()

    def toggle(self, region: int) -> None:
        flags, index = QItemSelectionModel.SelectionFlag, self._model.index(region, 0)
        self.view.selectionModel().select(index, flags.Toggle | flags.Rows)
        self.view.scrollTo(index)

    def _follow_selection(self) -> None:
        spans, regions = self.view.selectionModel().selection(), self._model.regions
        rows = (range(span.top(), span.bottom() + 1) for span in spans.toList())
        self.selected = sorted(set().union(*rows))
        text = "Click regions in the picture to select them."
        if regions and self.selected:
            share = percent(regions.sizes[self.selected].sum() / regions.sizes.sum())
            text = f"{len(self.selected):,} selected, {share} of the pixels"
        self.summary.setText(text)
        self._clear.setEnabled(bool(self.selected))
        self.selection_changed.emit()
