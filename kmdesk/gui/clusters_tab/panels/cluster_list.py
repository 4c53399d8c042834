"""The clusters with their colors, names and sizes: a legend that selects and renames."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from kmdesk.gui.clusters_tab.panels.result_parts import swatches
from kmdesk.gui.widgets.flat_model import Index
from kmdesk.gui.widgets.theme import describe, plain_tip, theme
from kmdesk.phrases import counted
from kmdesk.study.clusters.topics import is_named

_SIZE = Qt.ItemDataRole.AccessibleDescriptionRole
_NAMED = Qt.ItemDataRole.UserRole
_MARGIN, _DOT = 6, 12


class ClusterList(QListWidget):
    chosen = Signal(int)
    renamed = Signal(int, str)  # the cluster, and its name as typed

    def __init__(self) -> None:
        super().__init__()
        describe(self, "Clusters", "Click a cluster to select its rows. F2 renames it.")
        self.setItemDelegate(_Lines(self))
        self.setUniformItemSizes(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemChanged.connect(lambda item: self.renamed.emit(self.row(item), item.text()))
        self.clicked.connect(lambda index: self.chosen.emit(index.row()))

    def show_clusters(self, titles: Sequence[str], sizes: Sequence[int]) -> None:
        """Items are reused, since this follows a renaming while its editor is still closing."""
        self.blockSignals(True)
        while self.count() > len(titles):
            self.takeItem(self.count() - 1)
        for cluster, dot in enumerate(swatches(len(titles))):
            if cluster == self.count():
                item = QListWidgetItem(dot, "")
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                self.addItem(item)
            item = self.item(cluster)
            item.setText(titles[cluster])
            item.setData(_SIZE, counted(sizes[cluster], "row"))
            item.setData(_NAMED, is_named(cluster, titles[cluster]))
            item.setToolTip(plain_tip(f"{titles[cluster]}\nDouble-click to rename it."))
        self.blockSignals(False)

    def mark(self, cluster: int | None) -> None:
        if cluster is None:
            self.clearSelection()
        else:
            self.setCurrentRow(cluster)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        presses = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Space) and self.currentRow() >= 0
        if presses and self.state() is not QListWidget.State.EditingState:
            self.chosen.emit(self.currentRow())
        else:
            super().keyPressEvent(event)


class _Lines(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(1, option.fontMetrics.height() + 2 * _MARGIN)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        scheme, metrics, size = theme().scheme, option.fontMetrics, index.data(_SIZE)
        if option.state & (QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus):
            selected = option.state & QStyle.StateFlag.State_Selected
            painter.fillRect(option.rect, QColor(scheme.tint if selected else scheme.grid))
        line = option.rect.adjusted(_MARGIN, 0, -_MARGIN, 0)
        dot = QRect(line.left(), line.center().y() - _DOT // 2 + 1, _DOT, _DOT)
        index.data(Qt.ItemDataRole.DecorationRole).paint(painter, dot)
        painter.setPen(QColor(scheme.muted))
        painter.drawText(line, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, size)
        line.adjust(_DOT + _MARGIN, 0, -metrics.horizontalAdvance(size) - _MARGIN, 0)
        number, name = index.row() + 1, index.data()
        name = f"{number}.\u200e {name}" if index.data(_NAMED) else name
        painter.setPen(QColor(scheme.text))
        name = metrics.elidedText(name, Qt.TextElideMode.ElideRight, line.width())
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, name)
