"""The known groups beside the clusters, and how well the two agree."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, QRectF, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

from kmdesk.analysis.agreement import adjusted_rand_index, cross_table
from kmdesk.arrays import Indices, Labels
from kmdesk.gui.clusters_tab.canvas.axes import inner
from kmdesk.gui.clusters_tab.canvas.drawing import Drawing
from kmdesk.gui.clusters_tab.canvas.stage import Stage
from kmdesk.gui.clusters_tab.canvas.view import Canvas
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.widgets.layouts import row_of
from kmdesk.gui.worker import Worker
from kmdesk.jobs import Job
from kmdesk.study.clusters.edits import Tag
from kmdesk.study.views.scene import Layer
from kmdesk.study.views.timeline import Frame

_WORTH_STACKING = 1.2
_MOST_MATCHED = 10_000  # pairs of a group and a cluster


@dataclass(frozen=True, eq=False)
class Agreement:
    index: float  # adjusted Rand
    colors: Indices  # for each group, that of the cluster it shares most rows with


def _comparing(groups: Tag, labels: Labels, k: int) -> Job[Agreement]:
    yield None
    count = len(groups.levels)
    colors = np.arange(count)
    if 0 < count * k <= _MOST_MATCHED:
        shared, colors = cross_table(groups.codes, labels, (count, k)), np.full(count, -1)
        for _ in range(min(count, k)):
            group, cluster = np.unravel_index(shared.argmax(), shared.shape)
            colors[group], shared[group], shared[:, cluster] = cluster, -1, -1
        colors[colors < 0] = k + np.arange(np.count_nonzero(colors < 0))
    return Agreement(adjusted_rand_index(groups.codes, labels), colors)


class Pair(QWidget):
    """Two canvases, side by side or one above the other, whichever shows the points larger."""

    def __init__(self, main: Canvas, other: Canvas) -> None:
        super().__init__()
        self.setAccessibleName("Clusters")
        self._main, self._box = main, row_of((main, 1), (other, 1), on=self, gap=0)
        main.viewport_changed.connect(self._arrange)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        width, height, viewport = self.width(), self.height(), self._main.viewport
        beside, above = (
            viewport.on(inner(QRectF(0, 0, *size))).scale[0]
            for size in ((width / 2, height), (width, height / 2))
        )
        stacks = viewport.aspect is not None and above > _WORTH_STACKING * beside
        way = QBoxLayout.Direction
        self._box.setDirection(way.TopToBottom if stacks else way.LeftToRight)


class GroupsView(QObject):
    compared = Signal()

    def __init__(self, document: Document, stage: Stage, main: Canvas) -> None:
        super().__init__(main)
        self.canvas = Canvas("Known groups")
        self.canvas.setCursor(self.canvas.gesture.cursor)
        self.canvas.describe_at = main.describe_at
        self.canvas.hide()
        self.agreement: Agreement | None = None
        self._document, self._stage, self._main = document, stage, main
        self._compared: object = None
        self._colors: Indices = np.empty(0, np.intp)  # kept between results, so none flicker
        self._worker = Worker(self)
        self._worker.finished.connect(self._take)
        main.viewport_changed.connect(self.canvas.set_viewport)
        self.canvas.viewport_changed.connect(main.set_viewport)
        stage.shown.connect(self._refresh)

    def _refresh(self) -> None:
        drawing, clustering = self._main.drawing, self._document.clustering
        plot = drawing.plot
        groups = None if plot is None else plot.groups
        if self._stage.editing or groups is None:
            clustering = None
        if clustering is not self._compared:
            self._compared, self.agreement = clustering, None
            self._worker.cancel()
            if clustering is not None and groups is not None and (groups.codes >= 0).sum() > 1:
                result = clustering.result
                self._worker.start(lambda: _comparing(groups, result.labels, result.k))
            self.compared.emit()
        shown = groups is not None and Layer.GROUPS in self._stage.layers
        self.canvas.setVisible(shown)
        if plot is None or groups is None or not shown:
            self.canvas.show_drawing(Drawing())
            return
        if len(self._colors) != len(groups.levels):
            self._colors = np.arange(len(groups.levels))
        note = "" if self.agreement is None else f"Adjusted Rand index {self.agreement.index:z.2f}"
        legend = tuple(zip(groups.levels, self._colors.tolist(), strict=True))
        old = self.canvas.drawing
        same = old.plot is plot and old.selected is drawing.selected
        if not (same and (old.note, old.legend) == (note, legend)):
            frame = Frame(plot.features.matrix[:0], self._colors, groups.codes)
            self.canvas.show_drawing(
                Drawing(
                    plot,
                    frame,
                    selected=drawing.selected,
                    heading="Known groups",
                    note=note,
                    legend=legend,
                )
            )

    def _take(self, agreement: Agreement) -> None:
        self.agreement, self._colors = agreement, agreement.colors
        self._refresh()
        self.compared.emit()
