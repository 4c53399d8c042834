"""A clustering as a small picture."""

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from kmdesk.arrays import Floats, Labels
from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors
from kmdesk.gui.widgets.theme import theme

_MARGIN, _USUAL_WIDTH = 5, 164


def blank_thumbnail(size: QSize, ratio: float) -> QPixmap:
    picture = QPixmap(size * ratio)
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    return picture


def paint_dots(picture: QPixmap, places: Floats, labels: Labels, aspect: float | None) -> None:
    size = picture.deviceIndependentSize()
    room = np.array([size.width(), size.height()])
    low, high = places.min(axis=0), places.max(axis=0)
    scale = (room - 2 * _MARGIN) / np.where(high > low, high - low, 1)
    if aspect is not None:
        scale = np.array([1, aspect]) * min(scale[0], scale[1] / aspect)
    pixels = (places - (low + high) / 2) * scale * (1, -1) + room / 2
    painter, scheme = QPainter(picture), theme().scheme
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    colors = cluster_colors(int(labels.max()) + 1)
    for cluster in np.unique(labels).tolist():
        color = QColor(scheme.point) if cluster < 0 else colors[cluster]
        width = (4 if len(places) < 300 else 2.5) * (size.width() / _USUAL_WIDTH) ** 0.5
        painter.setPen(QPen(color, width, c=Qt.PenCapStyle.RoundCap))
        painter.drawPoints([QPointF(x, y) for x, y in pixels[labels == cluster].tolist()])
    painter.end()
