"""A mixture on the canvas: its Gaussians' outlines, and points in blends of their colors."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from kmdesk.gui.clusters_tab.canvas.dots import Dots
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping
from kmdesk.gui.clusters_tab.canvas.warmup import Skill, is_ready
from kmdesk.gui.widgets.colors import Inks, colors_of, faded, inks_of
from kmdesk.study.views import mixture
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.timeline import Frame

_ANGLES = np.linspace(0, 2 * np.pi, 96, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# Radii in pixels below which a half, a third and a quarter of those corners stray by under 0.15.
_COARSER_BELOW = (70, 31, 17)
# Standard deviations from the mean, with the line's width and opacity.
_OUTLINES = ((1, 1.0, 0.6), (2, 2.0, 0.95))
_FAR = 1e6  # pixels; Qt is slow to draw what reaches much farther


def draw_ellipses(
    painter: QPainter, mapping: Mapping, plot: Plot, frame: Frame, colors: Inks
) -> None:
    if plot.ruler is None or not mixture.is_mixture(frame):
        return
    painter.setBrush(Qt.BrushStyle.NoBrush)
    middles = mapping.pixels(plot.place(frame.centers))
    factors = mixture.ellipses(plot, frame) * mapping.scale[:, None]
    rims = _CIRCLE @ factors.swapaxes(1, 2)
    radii = np.linalg.norm(rims, axis=2).max(axis=1).tolist()
    for middle, rim, radius, color in zip(middles, rims, radii, colors_of(colors), strict=True):
        for deviations, width, opacity in _OUTLINES:
            reach = deviations * radius
            pixels = middle + deviations * rim[:: 1 + sum(reach < each for each in _COARSER_BELOW)]
            if np.abs(pixels).max() < _FAR:
                painter.setPen(QPen(faded(color, opacity), width))
                painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in pixels.tolist()]))


def blended(points: Dots, plot: Plot, frame: Frame | None) -> Dots:
    """`points`, which have their clusters' colors, each mixed with that of its next likeliest."""
    if not _blends(plot, frame):
        return points
    memberships = mixture.memberships_shown(plot, frame, slice(None))
    assert memberships is not None
    codes, mixes = mixture.blends(memberships)
    channels = np.array([color.getRgbF() for color in colors_of(points.colors)])
    colors = [QColor.fromRgbF(*(channels[a] * (1 - s) + channels[b] * s)) for a, b, s in mixes]
    return replace(points, colors=inks_of(*colors), codes=codes)


def key(plot: Plot, frame: Frame | None) -> str:
    if not mixture.is_mixture(frame):
        return ""
    blending = ". Mixed colors: shared points" if _blends(plot, frame) else ""
    return f"Ellipses: 1 and 2 standard deviations{blending}"


def _blends(plot: Plot, frame: Frame | None) -> bool:
    return is_ready(Skill.MEMBERSHIPS) and mixture.can_blend(plot, frame)
