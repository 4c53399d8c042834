"""A dendrogram with a cut to drag, or a condensed tree."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem

from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors
from kmdesk.gui.widgets.chart import Chart
from kmdesk.gui.widgets.theme import describe, theme, washed
from kmdesk.study.views.tree import Branch, TreeView

_KEYS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
_UNMERGED = 0.25  # of a branch's color, while the timeline has not reached it
_SLIM = 0.45  # of the room that its rows take, so that branches stand apart
_TICKS = (1, 2, 3, 4, 6, 10, 15, 25, 40, 100, 200)


class TreeChart(Chart):
    grabbed = Signal()  # a drag begins
    dragged = Signal(int)  # the k under the pointer
    stepped = Signal(int)  # one cluster more or fewer, by key

    def __init__(self) -> None:
        super().__init__("Tree")
        tip = "Up and Down give fewer and more clusters. Right-click to export the chart."
        describe(self, "Tree", tip)
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.plotItem.getAxis("bottom").setTicks([[]])
        self._view: TreeView | None = None
        self._k = self._playing = 0
        self._dragging = False

    def show_tree(self, view: TreeView, k: int, playing: int) -> None:
        """While the timeline shows `playing` clusters, the merges above them are pale."""
        self._view, self._k, self._playing = view, k, playing
        drags = not view.min_size
        self.setCursor(Qt.CursorShape.SizeVerCursor if drags else Qt.CursorShape.ArrowCursor)
        up = "Clusters left" if view.by_order else "Height of the merge"
        self.set_title("left", "Reach (lower is denser)" if view.min_size else up)
        self.set_title("bottom", "Width: the rows within reach" if view.min_size else "")
        ticks = [(view.height_of(k), str(k)) for k in _TICKS if k <= len(view.splits)]
        self.plotItem.getAxis("left").setTicks([ticks] if view.by_order else None)
        self.redraw()

    def redraw(self) -> None:
        plot, view, scheme = self.plotItem, self._view, theme().scheme
        plot.clear()
        if view is None:
            return
        colors = [*cluster_colors(self._k), QColor(scheme.muted)]
        lines: dict[tuple[int, bool], list[tuple[float, float]]] = {}
        for at, branch in enumerate(view.branches):
            top, bottom = branch.heights[[0, -1]]
            pale = not view.min_size and self._playing > max(self._k, (at + 1) // 2)
            corners = [(branch.parent_x, top), (branch.x, top), (branch.x, top), (branch.x, bottom)]
            lines.setdefault((branch.cluster, pale), []).extend(corners)
            if view.min_size:
                plot.addItem(_shape(branch, colors[branch.cluster]))
        for (cluster, pale), ends in lines.items():
            ink = washed(colors[cluster], _UNMERGED) if pale else colors[cluster]
            pen = pg.mkPen(ink, width=1 if view.min_size else 2)
            plot.addItem(pg.PlotCurveItem(*np.transpose(ends), connect="pairs", pen=pen))
        if not view.min_size:
            dashes = pg.mkPen(scheme.text, width=1.5, style=Qt.PenStyle.DashLine)
            plot.addItem(pg.InfiniteLine(view.height_of(self._k), angle=0, pen=dashes))
        right = max(branch.x + branch.widths.max() * _SLIM / 2 for branch in view.branches)
        left = min(branch.x - branch.widths.max() * _SLIM / 2 for branch in view.branches)
        plot.setXRange(left - 0.5, right + 0.5, padding=0.02)
        plot.setYRange(0, view.branches[0].heights[0], padding=0.01)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _KEYS.get(Qt.Key(event.key())):
            self.stepped.emit(step)
        else:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self._dragging = True
            self.grabbed.emit()
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragging and self._view is not None and not self._view.min_size:
            place = self.plotItem.vb.mapSceneToView(self.mapToScene(event.position().toPoint()))
            self.dragged.emit(self._view.k_at(place.y()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._dragging = False


def _shape(branch: Branch, color: QColor) -> QGraphicsPolygonItem:
    xs = branch.x + np.concatenate([-branch.widths, branch.widths[::-1]]) * _SLIM / 2
    ys = np.concatenate([branch.heights, branch.heights[::-1]])
    shape = QGraphicsPolygonItem(QPolygonF(list(map(QPointF, xs, ys))))
    shape.setBrush(color if branch.cluster >= 0 else washed(color, 0.5))
    shape.setPen(pg.mkPen(None))
    return shape
