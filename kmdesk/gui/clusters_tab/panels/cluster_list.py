"""The clusters, each with its name, size, description and most typical row. Names can be edited."""

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors
from kmdesk.gui.clusters_tab.panels.result_parts import swatch
from kmdesk.gui.widgets.flat_model import Index
from kmdesk.gui.widgets.theme import describe, plain_tip, theme
from kmdesk.phrases import counted, percent
from kmdesk.study.clusters.insights import Profiles

_FACTS = Qt.ItemDataRole.UserRole  # the size, the description and the most typical row
_MARGIN, _DOT, _INDENT = 4, 12, 24
_WRAPPED = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignTop


class ClusterList(QListWidget):
    renamed = Signal(int, str)  # the cluster, and its name as typed

    def __init__(self) -> None:
        super().__init__()
        describe(self, "Clusters", "Click a cluster to select its points. F2 renames it.")
        self.setItemDelegate(_Cards(self))
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setWordWrap(True)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemChanged.connect(lambda item: self.renamed.emit(self.row(item), item.text()))

    def full_height(self) -> int:
        """The height at which every cluster is on show."""
        return sum(map(self.sizeHintForRow, range(self.count()))) + 2 * self.frameWidth()

    def show_clusters(self, titles: tuple[str, ...], profiles: Profiles) -> None:
        """Items are reused, since this follows a renaming while its editor is still closing."""
        self.blockSignals(True)
        while self.count() > len(titles):
            self.takeItem(self.count() - 1)
        for cluster, color in enumerate(cluster_colors(len(titles))):
            if cluster == self.count():
                item = QListWidgetItem(swatch(color), "")
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                self.addItem(item)
            item, facts = self.item(cluster), _facts(profiles, cluster)
            item.setText(titles[cluster])
            item.setData(_FACTS, facts)
            item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, ". ".join(facts))
            lines = [titles[cluster], *facts, "Double-click to rename it."]
            item.setToolTip(plain_tip("\n".join(lines)))
        self.blockSignals(False)
        self.scheduleDelayedItemsLayout()


def _facts(profiles: Profiles, cluster: int) -> list[str]:
    size = f"{counted(int(profiles.sizes[cluster]), 'row')} · {percent(profiles.shares[cluster])}"
    typical = f"row {profiles.typical_rows[cluster] + 1}"
    if profiles.typical_names and profiles.typical_names[cluster]:
        typical = f"{profiles.typical_names[cluster]} ({typical})"
    details = f"Most typical: {typical}"
    if profiles.weight_shares is not None:
        details = f"{percent(profiles.weight_shares[cluster])} of the weight · {details}"
    return [size, profiles.descriptions[cluster], details]


class _Cards(QStyledItemDelegate):
    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        metrics, width = self._view.fontMetrics(), self._view.viewport().width()
        room = QRect(0, 0, width - _INDENT - _MARGIN, 0)
        words = index.data(_FACTS)[1]
        wrapped = metrics.boundingRect(room, _WRAPPED, words).height() if words else 0
        return QSize(width, 2 * metrics.height() + wrapped + 2 * _MARGIN)

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: Index
    ) -> None:
        line = option.rect.adjusted(_INDENT - 3, 1, -_MARGIN, 0)
        line.setHeight(option.fontMetrics.height() + _MARGIN + 2)
        editor.setGeometry(line)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        scheme, (size, words, details) = theme().scheme, index.data(_FACTS)
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(scheme.tint))
        inner = option.rect.adjusted(_INDENT, _MARGIN, -_MARGIN, 0)
        line = option.fontMetrics.height()
        dot = QRect((_INDENT - _DOT) // 2, inner.top() + (line - _DOT) // 2, _DOT, _DOT)
        index.data(Qt.ItemDataRole.DecorationRole).paint(painter, dot)
        painter.setPen(QColor(scheme.muted))
        painter.drawText(inner, Qt.AlignmentFlag.AlignRight, size)
        details = option.fontMetrics.elidedText(
            details, Qt.TextElideMode.ElideMiddle, inner.width()
        )
        painter.drawText(inner.adjusted(0, 0, 0, -_MARGIN), Qt.AlignmentFlag.AlignBottom, details)
        painter.setPen(QColor(scheme.text))
        painter.drawText(inner.adjusted(0, line, 0, 0), _WRAPPED, words)
        bold = QFont(option.font)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setFont(bold)
        room = inner.width() - option.fontMetrics.horizontalAdvance(size) - 2 * _MARGIN
        name = painter.fontMetrics().elidedText(index.data(), Qt.TextElideMode.ElideRight, room)
        painter.drawText(inner, Qt.AlignmentFlag.AlignLeft, name)
        painter.restore()
