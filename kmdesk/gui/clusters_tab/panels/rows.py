"""The table with each row's cluster. It shares its selection with the canvas."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView, QWidget

from kmdesk.arrays import Indices
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.history import LARGE_CELLS, cells_of
from kmdesk.gui.clusters_tab.panels.rows_model import RowsModel
from kmdesk.gui.clusters_tab.sheet_export import SheetExporter, file_name
from kmdesk.gui.widgets.controls import check_box, make_action, tool_button
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.jobs import finish
from kmdesk.phrases import counted
from kmdesk.study.clusters.exports import rows_sheet
from kmdesk.study.clusters.row_view import RowView, Sorting, row_view

_MEASURED_ROWS, _MEASURED_COLUMNS = 12, 60  # how much is read to choose the columns' widths
_WIDEST_COLUMN = 200
_CONTROL, _SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


class _Grid(QTableView):
    """Turns clicks, drags and keys into spans of lines."""

    picked = Signal(int, int, bool)  # two ends of a span; whether to toggle it and keep the rest
    copy_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._anchor = 0
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setIconSize(QSize(10, 10))
        self.setCornerButtonEnabled(False)
        lines = self.verticalHeader()
        lines.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        lines.setDefaultSectionSize(self.fontMetrics().height() + 6)
        lines.setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        lines.sectionPressed.connect(lambda line: self._pick(line, Qt.KeyboardModifier.NoModifier))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() is Qt.MouseButton.LeftButton:
            self._pick(self.rowAt(round(event.position().y())), event.modifiers())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if event.buttons() & Qt.MouseButton.LeftButton and not event.modifiers() & _CONTROL:
            self._pick(self.rowAt(round(event.position().y())), _SHIFT)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        line, header = self.currentIndex().row(), self.horizontalHeader()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_wanted.emit()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and line >= 0:
            place = self.currentIndex().column()
            rising = header.sortIndicatorOrder() is Qt.SortOrder.AscendingOrder
            again = rising and header.sortIndicatorSection() == place
            order = Qt.SortOrder.DescendingOrder if again else Qt.SortOrder.AscendingOrder
            header.setSortIndicator(place, order)
        else:
            super().keyPressEvent(event)
            if self.currentIndex().row() != line:
                self._pick(self.currentIndex().row(), event.modifiers() & _SHIFT)

    def _pick(self, line: int, modifiers: Qt.KeyboardModifier) -> None:
        if line >= 0:
            self._anchor = self._anchor if modifiers & _SHIFT else line
            self.picked.emit(self._anchor, line, bool(modifiers & _CONTROL))


class RowsPanel(QWidget):
    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self._sorting: Sorting | None = None
        self._stale, self._picking = True, False
        self._headers: tuple[str, ...] = ()
        self._exporter = SheetExporter(document, self)
        self.worker = document.new_worker(self)
        self.worker.finished.connect(self._show)
        self.worker.failed.connect(document.warn)
        self.model = RowsModel(RowView.plain(document.study), self)
        self.grid = _Grid()
        self.grid.setModel(self.model)
        describe(self.grid, "Rows", "Click rows to select them. A header, or Enter, sorts.")
        self.grid.picked.connect(self._select_lines)
        self.grid.copy_wanted.connect(self._copy)
        header = self.grid.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self.count = label(role="muted")
        self.only_selected = check_box(
            "Only selected", "List only the rows that are selected", "Only selected rows"
        )
        self.only_selected.toggled.connect(self._refresh)
        which = "the selected rows, or else all, in this order"
        self.copy = make_action(self, "Copy", f"Copy {which}", self._copy, glyph="content-copy")
        self.save = make_action(self, "Export", f"Export {which}", self._save, glyph="export")

        top = row_of((self.count, 1), self.only_selected, *map(tool_button, (self.copy, self.save)))
        column_of(top, self.grid, on=self)
        for signal in (document.data_changed, document.result_changed, document.names_changed):
            signal.connect(self._refresh)
        document.selection_changed.connect(self._follow_selection)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._refresh()

    def _refresh(self) -> None:
        self.worker.cancel()
        self._stale = not self.isVisible()
        if self._stale:
            return
        study, sorting, shown = self._document.study, self._sorting, self.model.view.study
        only = self._document.selection if self.only_selected.isChecked() else None
        if cells_of(study) <= LARGE_CELLS:
            self._show(finish(row_view(study, sorting, only)))
            return
        if shown.table is not study.table or shown.clustering not in (None, study.clustering):
            self._show(RowView.plain(study))
        self.worker.start(lambda: row_view(study, sorting, only))

    def _show(self, view: RowView) -> None:
        names, header = view.table.names, self.grid.horizontalHeader()
        current = self.grid.currentIndex()
        line, place = current.row(), current.column()
        widths = [header.sectionSize(i) for i in range(min(header.count(), _MEASURED_COLUMNS))]
        was_empty = not len(self.model.view.order)
        self.model.show(view, self._document.selection)
        if names != self._headers or was_empty:
            self._headers, widths = names, self._measure(view)
        elif self.grid.hasFocus():
            self.grid.setCurrentIndex(self.model.index(line, place))
        for index, width in enumerate(widths):
            header.resizeSection(index, width)
        digits = self.fontMetrics().horizontalAdvance(f"{max(view.table.n_rows, 10):,}")
        self.grid.verticalHeader().setFixedWidth(digits + 18)
        sorted_by = self._sorting.column if self._sorting else None
        with QSignalBlocker(header):
            place = names.index(sorted_by) if sorted_by in names else -1
            header.setSortIndicator(place, header.sortIndicatorOrder())
        self._show_count()

    def _measure(self, view: RowView) -> list[int]:
        width_of = self.fontMetrics().horizontalAdvance
        rows = view.order[:: max(1, len(view.order) // _MEASURED_ROWS)].tolist()
        widths = []
        for place, name in enumerate(view.table.names[:_MEASURED_COLUMNS]):
            cells = max((width_of(self.model.text(row, place)) for row in rows), default=0)
            widths.append(min(_WIDEST_COLUMN, max(width_of(name) + 28, cells + 18)))
        return widths

    def _show_count(self) -> None:
        rows, selected = self._document.study.table.n_rows, len(self._document.selection)
        self.count.setText(f"{selected:,} selected" if selected else counted(rows, "row"))
        self.only_selected.setEnabled(selected > 0 or self.only_selected.isChecked())
        for action in (self.copy, self.save):
            action.setEnabled(len(self.model.view.order) > 0)

    def _sort(self, place: int, order: Qt.SortOrder) -> None:
        descending = order is Qt.SortOrder.DescendingOrder
        self._sorting = None if place < 0 else Sorting(self._headers[place], descending)
        self._refresh()

    def _select_lines(self, anchor: int, line: int, toggle: bool) -> None:
        rows = self.model.view.order[min(anchor, line) : max(anchor, line) + 1]
        self._picking = True
        self._document.select(np.setxor1d(self._document.selection, rows) if toggle else rows)
        self._picking = False

    def _follow_selection(self) -> None:
        outdated = self._stale or self.model.view.study.table is not self._document.study.table
        if outdated or (self.only_selected.isChecked() and not self._picking):
            self._refresh()
            return
        self.model.select(self._document.selection)
        self.grid.viewport().update()
        self._show_count()
        if not self._picking and len(lines := self.model.selected_lines()):
            self.grid.verticalScrollBar().setValue(max(0, int(lines[0]) - 2))

    def _chosen_rows(self) -> Indices:
        lines = self.model.selected_lines()
        return self.model.view.order[lines] if len(lines) else self.model.view.order

    def _copy(self) -> None:
        study, rows = self._document.study, self._chosen_rows()
        self._exporter.copy(lambda: rows_sheet(study, only=rows))

    def _save(self) -> None:
        study, rows = self._document.study, self._chosen_rows()
        name = file_name(self._document, "rows")
        self._exporter.save("Export These Rows", name, lambda: rows_sheet(study, only=rows))
