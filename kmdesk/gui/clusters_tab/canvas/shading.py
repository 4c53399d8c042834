"""What lies under the points: the regions, as a wash of each center's color, and the coast."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from kmdesk.arrays import Floats
from kmdesk.engine.globe import FlatMap
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping
from kmdesk.gui.clusters_tab.canvas.warmup import Skill, is_ready
from kmdesk.gui.widgets.colors import Inks, colors_of, faded, faded_inks, inks_of, premultiplied
from kmdesk.study.views import regions
from kmdesk.study.views.coast import coast_within
from kmdesk.study.views.mixture import is_mixture, labels_at
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.timeline import Frame

_WASH = 0.09
_BORDER = QColor(128, 136, 150, 110)
_COAST_GRAIN = 2  # pixels
_GRID_CELLS = 90_000  # about as many as can be measured within a frame


def draw_regions(
    painter: QPainter, mapping: Mapping, plot: Plot, frame: Frame, colors: Inks
) -> None:
    centers, soft = frame.centers, is_mixture(frame)
    if plot.ruler is None or len(centers) < 2 or regions.why_no_regions(plot, len(centers)):
        return
    washes = faded_inks(colors, _WASH)
    painter.save()
    if regions.has_straight_borders(plot) and not soft:
        if is_ready(Skill.DOTS):
            _draw_polygons(painter, mapping, plot, centers, washes)
    elif is_ready(Skill.MEMBERSHIPS if soft else Skill.DISTANCES):
        _draw_grid(painter, mapping, plot, frame, washes)
    painter.restore()


def draw_coast(painter: QPainter, mapping: Mapping, flat: FlatMap, color: QColor) -> None:
    bounds = np.sort([mapping.corner, mapping.corner + mapping.size], axis=0)
    pieces = coast_within(flat, bounds, float(mapping.reach(_COAST_GRAIN)[0]))
    painter.save()
    painter.setPen(QPen(color, 0))
    painter.drawLines([QLineF(*ends) for ends in mapping.pixels(pieces).reshape(-1, 4).tolist()])
    painter.restore()


def _draw_polygons(
    painter: QPainter, mapping: Mapping, plot: Plot, centers: Floats, washes: Inks
) -> None:
    box = mapping.rect.adjusted(-2, -2, 2, 2)
    left, top, width, height = box.left(), box.top(), box.width(), box.height()
    corner = mapping.place(QPointF(left, top))
    cells = regions.polygons(plot, centers, corner, np.array([width, height]) / mapping.scale)
    shapes = [QPolygonF([QPointF(left + x * width, top + y * height) for x, y in c]) for c in cells]
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(Qt.PenStyle.NoPen)
    for shape, wash in zip(shapes, colors_of(washes), strict=True):
        painter.setBrush(wash)
        painter.drawConvexPolygon(shape)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(faded(_BORDER, 0.25), 0))  # Each border is drawn from both sides.
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for shape in shapes:
        painter.drawConvexPolygon(shape)


def _draw_grid(painter: QPainter, mapping: Mapping, plot: Plot, frame: Frame, washes: Inks) -> None:
    rect = mapping.rect
    side = max(math.sqrt(abs(rect.width() * rect.height()) / _GRID_CELLS), 1.0)
    shape = max(round(rect.height() / side), 1), max(round(rect.width() / side), 1)
    assign = partial(labels_at, plot, frame)
    labels = regions.labels_on_grid(plot, assign, mapping.corner, mapping.size, shape)
    pixels = premultiplied(washes)[labels]
    line = premultiplied(inks_of(faded(_BORDER, 0.5 / side)))[0]
    pixels[1:][labels[1:] != labels[:-1]] = line
    pixels[:, 1:][labels[:, 1:] != labels[:, :-1]] = line
    image = QImage(pixels.data, shape[1], shape[0], QImage.Format.Format_ARGB32_Premultiplied)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(rect, image)
