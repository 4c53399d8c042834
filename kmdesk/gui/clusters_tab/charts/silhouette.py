"""The classic silhouette plot. Dragging over bars selects their rows."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QResizeEvent

from kmdesk.arrays import Mask
from kmdesk.gui.clusters_tab.cluster_colors import cluster_inks
from kmdesk.gui.widgets.chart import Chart
from kmdesk.gui.widgets.theme import describe, theme, washed
from kmdesk.study.views.silhouette_bars import SilhouetteBars

_UNSELECTED = 0.25  # of a bar's color, while others are selected
_FEW_BARS = 80  # up to this many are drawn apart
_LONGEST_TITLE = 80  # pixels


class SilhouetteChart(Chart):
    swept = Signal(object)  # table rows

    def __init__(self) -> None:
        super().__init__("Silhouette plot", "Silhouette of each row", "Cluster")
        tip = (
            "One bar for each row. Near 1 it lies deep in its cluster, near 0 on a border, and "
            "below 0 nearer to another cluster.\nClick or drag over bars to select their points."
        )
        describe(self, self.accessibleName(), tip)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.plotItem.invertY()
        self.plotItem.getAxis("bottom").setTickSpacing(0.2, 0.2)
        self.plotItem.showAxis("right")
        self._bars: SilhouetteBars | None = None
        self._titles_of_clusters: Sequence[str] = ()
        self._selected: Mask | None = None  # (bars,)
        self._mean, self._figure = 0.0, ""
        self._drag_from: float | None = None

    def show_bars(
        self,
        bars: SilhouetteBars,
        mean: float,
        figure: str,
        titles: Sequence[str],
        selected: Mask | None,
    ) -> None:
        """`selected` marks table rows."""
        self._bars, self._mean, self._figure, self._titles_of_clusters = bars, mean, figure, titles
        self._selected = (
            None if selected is None else np.maximum.reduceat(selected[bars.rows], bars.edges[:-1])
        )
        self.redraw()

    def redraw(self) -> None:
        plot, bars, scheme = self.plotItem, self._bars, theme().scheme
        plot.clear()
        if bars is None:
            return
        selected = np.ones(len(bars.values), bool) if self._selected is None else self._selected
        apart = len(bars.values) <= _FEW_BARS
        inks = cluster_inks(bars.clusters)
        for rgba in np.unique(inks).tolist():  # An item for each of many clusters would be slow.
            color = QColor.fromRgba(rgba)
            for chosen, ink in ((~selected, washed(color, _UNSELECTED)), (selected, color)):
                if (these := chosen & (inks == rgba)).any():
                    ends = {"x0": 0, "x1": bars.values[these], "y": bars.places[these]}
                    height = 0.8 if apart else 1
                    plot.addItem(pg.BarGraphItem(**ends, height=height, brush=ink, pen=ink))
        plot.addItem(pg.InfiniteLine(0, pen=scheme.muted))
        dashes = pg.mkPen(scheme.text, width=1.2, style=Qt.PenStyle.DashLine)
        plot.addItem(pg.InfiniteLine(self._mean, pen=dashes))
        height = bars.places[-1] + 1
        top = -0.5 - 0.07 * height
        side = 1 if self._mean > 0.4 else 0
        text = pg.TextItem(f"mean {self._figure.removesuffix(' (estimate)')}", scheme.text)
        text.setAnchor((side, 0))
        text.setPos(self._mean, top)
        plot.addItem(text)
        self._name_clusters(bars)
        plot.setXRange(min(bars.values.min(), 0) - 0.06, 1.06, padding=0)
        plot.setYRange(top, height * 1.01, padding=0)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if bars := self.__dict__.get("_bars"):  # pyqtgraph resizes before there are any.
            self._name_clusters(bars)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self._drag_from = self._place(event)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag_from is not None and self._bars is not None:
            self.swept.emit(self._bars.rows_between(self._drag_from, self._place(event)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        self._drag_from = None

    def _place(self, event: QMouseEvent) -> float:
        on_scene = self.mapToScene(event.position().toPoint())
        return float(self.plotItem.vb.mapSceneToView(on_scene).y())

    def _name_clusters(self, bars: SilhouetteBars) -> None:
        """Names on the left and means on the right, for as many clusters as there is room."""
        metrics, scheme = self.fontMetrics(), theme().scheme
        names, means = list[tuple[float, str]](), list[tuple[float, str]]()
        line = (metrics.height() - 2) * (bars.places[-1] + 1) / max(self.height() * 0.8, 1)
        counts = np.bincount(bars.clusters)
        middles = (np.bincount(bars.clusters, bars.places) / np.maximum(counts, 1)).tolist()
        for cluster in np.flatnonzero(counts).tolist():
            title, middle = self._titles_of_clusters[cluster], middles[cluster]
            if not names or middle - names[-1][0] >= line:
                name = metrics.elidedText(title, Qt.TextElideMode.ElideRight, _LONGEST_TITLE)
                names.append((middle, name))
                means.append((middle, f"{bars.cluster_means[cluster]:z.2f}"))
        right = self.plotItem.getAxis("right")
        right.setPen(scheme.border)
        right.setTextPen(scheme.muted)
        right.setStyle(tickLength=4, tickTextOffset=4)
        right.enableAutoSIPrefix(False)
        right.setLabel("Mean of the cluster", color=scheme.muted)
        for axis, ticks in ((self.plotItem.getAxis("left"), names), (right, means)):
            axis.setTicks([ticks])
            widest = max((metrics.horizontalAdvance(text) for _, text in ticks), default=0)
            axis.setWidth(widest + metrics.height() + 16)
