"""Everything that the canvas shows, as one value, and the order in which it is painted."""

from dataclasses import dataclass, field, replace

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from kmdesk.arrays import Floats, Indices
from kmdesk.gui.clusters_tab.canvas import axes, ellipses, marks, shading
from kmdesk.gui.clusters_tab.canvas.dots import FEW, Dots, draw_dots, look_for
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping, Viewport
from kmdesk.gui.clusters_tab.canvas.warmup import Skill, is_ready
from kmdesk.gui.clusters_tab.cluster_colors import cluster_inks
from kmdesk.gui.widgets.colors import Inks, faded, faded_inks, inks_of
from kmdesk.gui.widgets.theme import Scheme
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.scene import Layer
from kmdesk.study.views.timeline import Frame

_MOST_RINGED = 1500  # more rings than this would merge into a blot
_CHANCE_SHADES = 8
_MOST_UNCOVERED = 60  # among so few points each one counts, so no center may hide one


def _no_points() -> Indices:
    return np.empty(0, np.intp)


@dataclass(frozen=True, eq=False)
class Drawing:
    plot: Plot | None = None
    frame: Frame | None = None
    layers: frozenset[Layer] = frozenset()
    selected: Indices = field(default_factory=_no_points)
    ringed: Indices = field(default_factory=_no_points)
    placed: Floats | None = None  # (m, d) the hand-placed centers that the frame started from
    heading: str = ""
    note: str = ""  # at the bottom right, in place of the key to the marks
    legend: tuple[tuple[str, int], ...] = ()  # names, with the cluster colors that they have
    hint: tuple[str, str] = ("", "")  # a headline and a line, for an empty canvas


@dataclass
class Memo:
    """The points as last painted, for while only the centers glide."""

    image: QImage | None = None


def paint(
    painter: QPainter,
    rect: QRectF,
    drawing: Drawing,
    viewport: Viewport,
    scheme: Scheme,
    gliding: Frame | None = None,
    memo: Memo | None = None,
) -> None:
    """`gliding` stands in for the frame on the way to it. Any thread may paint on an image."""
    painter.fillRect(rect, QColor(scheme.surface))
    plot, frame = drawing.plot, gliding or drawing.frame
    mapping = viewport.on(axes.inner(rect))
    if plot is not None:
        axes.draw_axes(painter, rect, mapping, plot, scheme)
        painter.save()
        painter.setClipRect(mapping.rect)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _paint_plot(painter, mapping, plot, frame, drawing, scheme, memo or Memo())
        painter.restore()
        axes.draw_key(
            painter, mapping.rect, drawing.note or _key(frame) or ellipses.key(plot, frame), scheme
        )
    axes.draw_heading(painter, mapping.rect, drawing.heading, drawing.legend, scheme)
    axes.draw_hint(painter, mapping.rect, *drawing.hint, scheme)


def _paint_plot(
    painter: QPainter,
    mapping: Mapping,
    plot: Plot,
    frame: Frame | None,
    drawing: Drawing,
    scheme: Scheme,
    memo: Memo,
) -> None:
    if plot.flat_map is not None:
        shading.draw_coast(painter, mapping, plot.flat_map, faded(QColor(scheme.muted), 0.75))
    colors = inks_of() if frame is None else cluster_inks(frame.numbers)
    centered = frame is not None and len(frame.centers) > 0
    if frame is not None and centered:
        if Layer.REGIONS in drawing.layers:
            shading.draw_regions(painter, mapping, plot, frame, colors)
        if Layer.LINES in drawing.layers:
            marks.draw_lines(painter, mapping, plot, frame, colors)
    radius, opacity = look_for(plot.places, mapping)
    if memo.image is None:
        points = _points(plot, frame, colors, radius, opacity, scheme)
        points = ellipses.blended(points, plot, drawing.frame)
        layers = _with_marks(points, frame, drawing, scheme)
        memo.image = draw_dots(painter, mapping, layers, FEW, compiled=is_ready(Skill.DOTS))
    if memo.image is not None:
        painter.drawImage(mapping.rect.topLeft(), memo.image)
    if frame is not None and centered:
        ellipses.draw_ellipses(painter, mapping, plot, frame, colors)
        if Layer.TRAILS in drawing.layers:
            marks.draw_trails(painter, mapping, plot, frame, colors, scheme)
        if drawing.placed is not None:
            marks.draw_placed(painter, mapping.pixels(plot.place(drawing.placed)), scheme)
        marks.draw_swap(painter, mapping, plot, frame, scheme)
        draw = marks.draw_centers if len(plot) > _MOST_UNCOVERED else marks.draw_open_centers
        draw(painter, mapping, plot.place(frame.centers), frame, colors, scheme)
    marks.draw_names(painter, mapping, plot, frame, radius, scheme)


def _key(frame: Frame | None) -> str:
    if frame is not None and frame.chances is not None:
        return "The bolder a point, the likelier it is drawn next"
    if frame is None or not len(frame.changed):
        return ""
    return f"{'Ringed' if len(frame.changed) <= _MOST_RINGED else 'Gray'}: changed cluster"


def _points(
    plot: Plot,
    frame: Frame | None,
    colors: Inks,
    radius: float,
    opacity: float,
    scheme: Scheme,
) -> Dots:
    gray = inks_of(faded(QColor(scheme.point), opacity))
    if frame is not None and frame.chances is not None:
        # Area and shade both grow with the chance of being drawn.
        roots = np.sqrt(frame.chances, dtype=np.float32)
        shares = np.linspace(0, 1, _CHANCE_SHADES).tolist()
        shades = [faded(QColor(scheme.muted), 0.25 + 0.65 * share) for share in shares]
        codes = (roots * (_CHANCE_SHADES - 0.5)).astype(np.int32)
        sizes = (0.45 + 1.3 * roots).astype(np.float32) if radius > 1 else None
        return Dots(plot.places, inks_of(*shades), radius, codes, sizes)
    if frame is None or frame.labels is None:
        return Dots(plot.places, gray, radius, None, plot.sizes)
    # A label of -1, for a point in no known group, finds the gray.
    palette = np.append(faded_inks(colors, opacity), gray)
    return Dots(plot.places, palette, radius, frame.labels, plot.sizes)


def _with_marks(points: Dots, frame: Frame | None, drawing: Drawing, scheme: Scheme) -> list[Dots]:
    """The points, then rings for those that changed cluster, are outliers, or are selected."""
    layers = [points]
    selected = drawing.selected
    if len(selected) > _MOST_RINGED:
        dimmed = replace(points, colors=faded_inks(points.colors, 0.12))
        layers, selected = [dimmed, points.only(selected)], selected[:0]
    for rows, ink, gap, thickness in (
        (_no_points() if frame is None else frame.changed, scheme.text, 0.2, 1.2),
        (drawing.ringed, scheme.error, 3.5, 1.6),
        (selected, scheme.accent, 2.0, 1.8),
    ):
        if not len(rows):
            continue
        marked = replace(points.only(rows), colors=inks_of(QColor(ink)), codes=None)
        if len(rows) <= _MOST_RINGED:
            own = points.radius * (1.0 if marked.sizes is None else marked.sizes)
            outer = np.full(len(rows), own + gap + thickness, np.float32)
            marked = replace(marked, radius=1.0, sizes=outer, ring=thickness)
        else:
            marked = replace(
                marked, colors=faded_inks(marked.colors, 0.55), radius=points.radius * 0.6
            )
        layers.append(marked)
    return layers
