"""What is drawn over the points: centers, their trails, swaps and names."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, qGray

from kmdesk.arrays import Floats, Indices
from kmdesk.gui.clusters_tab.canvas.dots import Dots, draw_dots
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping
from kmdesk.gui.clusters_tab.canvas.warmup import Skill, is_ready
from kmdesk.gui.widgets.colors import Inks, colors_of, faded, inks_of
from kmdesk.gui.widgets.theme import Scheme, resized
from kmdesk.phrases import figure
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.timeline import Frame

CENTER_RADIUS = 10.0
_MOST_NUMBERED = 30  # more centers are drawn small, without their numbers
_SMALL_RADII = np.array([7.0, 5.5, 4.0], np.float32)  # of such a center's halo, rim and color
_PILE = 4  # pixels; of the centers in a square of this side, the last hides the others
_MOST_UNPILED = 3000
_FEW_DOTS = 100  # Qt draws this many as fast as it lays an image over the canvas
_MOST_LINES = 1500
_MOST_TRAIL_POINTS = 300
_TRAIL_GRAIN = 6  # pixels
_MOST_ANNOTATED = 30  # points with their chance or weight written beside them
_FAR = 1e6  # pixels; Qt is slow to draw what reaches much farther


def draw_lines(painter: QPainter, mapping: Mapping, plot: Plot, frame: Frame, colors: Inks) -> None:
    if frame.labels is None:
        return
    some = slice(None, None, len(plot) // (_MOST_LINES + 1) + 1)
    labels = frame.labels[some]
    ends = mapping.pixels(plot.places[some]), mapping.pixels(plot.place(frame.centers))[labels]
    lines = np.hstack(ends)
    inks = np.where(labels < 0, 0, colors[labels])
    for ink in np.unique(inks[inks > 0]).tolist():
        color = QColor.fromRgba(ink)
        painter.setPen(
            QPen(faded(color, 0.7), 1.5) if len(plot) < 100 else QPen(faded(color, 0.3), 0)
        )
        painter.drawLines([QLineF(*line) for line in lines[inks == ink].tolist()])


def draw_trails(
    painter: QPainter,
    mapping: Mapping,
    plot: Plot,
    frame: Frame,
    colors: Inks,
    scheme: Scheme,
) -> None:
    if not frame.trail:
        return
    count = len(frame.centers)
    stride = len(frame.trail) * count // _MOST_TRAIL_POINTS + 1
    some = slice(None, None, count // (_MOST_LINES + 1) + 1)
    stops = [centers[some] for centers in (*frame.trail[::stride], frame.centers)]
    places = plot.place(np.vstack(stops)).reshape(len(stops), -1, 2).swapaxes(0, 1)
    paths = mapping.pixels(places)
    # Stops too close to tell apart only cost time.
    kept = np.diff(paths // _TRAIL_GRAIN, axis=1, prepend=np.inf).any(axis=2)
    kept &= (np.abs(paths).max(axis=(1, 2)) <= _FAR)[:, None]
    owners, turns = np.nonzero(kept)
    corners, leaving = paths[kept], np.flatnonzero(owners[1:] == owners[:-1])
    ink, numbered = faded(QColor(scheme.text), 0.6), count <= _MOST_NUMBERED
    painter.setPen(QPen(ink, 1.5 if numbered else 1.0))
    lines = np.hstack([corners[leaving], corners[leaving + 1]])
    painter.drawLines([QLineF(*line) for line in lines.tolist()])
    marked = leaving if numbered else leaving[turns[leaving] == 0]
    spots = places[kept][marked]
    beads = Dots(spots, colors[some], 3.0, owners[marked].astype(np.int32))
    _draw_dots(painter, mapping, [beads, Dots(spots, inks_of(ink), 3.5, ring=1.0)])


def _draw_dots(painter: QPainter, mapping: Mapping, layers: list[Dots]) -> None:
    if image := draw_dots(painter, mapping, layers, _FEW_DOTS, compiled=is_ready(Skill.DOTS)):
        painter.drawImage(mapping.rect.topLeft(), image)


def draw_placed(painter: QPainter, pixels: Floats, scheme: Scheme) -> None:
    painter.setPen(QPen(QColor(scheme.text), 1.3, Qt.PenStyle.DotLine))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for x, y in pixels.tolist():
        painter.drawEllipse(QPointF(x, y), CENTER_RADIUS + 3, CENTER_RADIUS + 3)


def draw_centers(
    painter: QPainter, mapping: Mapping, places: Floats, frame: Frame, colors: Inks, scheme: Scheme
) -> None:
    if len(places) > _MOST_NUMBERED:
        _draw_small_centers(painter, mapping, places, colors, scheme)
        return
    font, pixels = painter.font(), mapping.pixels(places).tolist()
    painter.setFont(resized(font, 0.85, bold=True))
    rings = (QColor(scheme.surface), 2.0), (QColor(scheme.text), 0.5)
    for (x, y), number, color in zip(
        pixels, frame.numbers.tolist(), colors_of(colors), strict=True
    ):
        painter.setPen(Qt.PenStyle.NoPen)
        for fill, extra in (*rings, (color, -1.0)):
            painter.setBrush(fill)
            painter.drawEllipse(QPointF(x, y), CENTER_RADIUS + extra, CENTER_RADIUS + extra)
        _write_number(painter, QPointF(x, y), number, color)
    painter.setFont(font)


def _draw_small_centers(
    painter: QPainter, mapping: Mapping, places: Floats, colors: Inks, scheme: Scheme
) -> None:
    if len(places) > _MOST_UNPILED:
        tops = _tops_of_piles(mapping, places)
        places, colors = places.take(tops, axis=0), colors[tops]
    palette = np.append(inks_of(QColor(scheme.surface), QColor(scheme.text)), colors)
    codes = np.tile(np.arange(3, dtype=np.int32), len(places))
    codes[2::3] += np.arange(len(places), dtype=np.int32)
    sizes = np.tile(_SMALL_RADII, len(places))
    _draw_dots(painter, mapping, [Dots(places.repeat(3, axis=0), palette, 1.0, codes, sizes)])


def _tops_of_piles(mapping: Mapping, places: Floats) -> Indices:
    """The last of the places in each small square of the view, in their order."""
    margin = int(_SMALL_RADII[0]) // _PILE + 2  # The outermost squares take all that is unseen.
    squares, count = np.zeros(len(places), np.intp), 1
    for axis, side in enumerate((mapping.rect.width(), mapping.rect.height())):
        steps = int(abs(side)) // _PILE + 2 * margin + 1
        along = (places[:, axis] - mapping.corner[axis]) * (mapping.scale[axis] / _PILE) + margin
        squares += along.clip(0, steps - 1).astype(np.intp) * count
        count *= steps
    tops = np.full(count, -1)
    np.maximum.at(tops, squares, np.arange(len(places)))
    return np.sort(tops[tops >= 0])


def draw_open_centers(
    painter: QPainter, mapping: Mapping, places: Floats, frame: Frame, colors: Inks, scheme: Scheme
) -> None:
    """Sights that a point shows through, each with its number at the upper left."""
    font, radius, pixels = painter.font(), CENTER_RADIUS + 3, mapping.pixels(places).tolist()
    painter.setFont(resized(font, 0.85, bold=True))
    for (x, y), number, color in zip(
        pixels, frame.numbers.tolist(), colors_of(colors), strict=True
    ):
        middle = QPointF(x, y)
        painter.setBrush(faded(color, 0.15))
        painter.setPen(QPen(color, 3))
        painter.drawEllipse(middle, radius, radius)
        painter.setPen(QPen(QColor(scheme.text), 1.5))
        painter.drawLines([QLineF(x - 5, y, x + 5, y), QLineF(x, y - 5, x, y + 5)])
        badge = middle - QPointF(radius + 1, radius + 1)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(color)
        painter.drawRoundedRect(QRectF(badge.x() - 8, badge.y() - 8, 16, 16), 3, 3)
        _write_number(painter, badge, number, color)
    painter.setFont(font)


def _write_number(painter: QPainter, middle: QPointF, number: int, ground: QColor) -> None:
    painter.setPen(QColor("black" if qGray(ground.rgb()) > 135 else "white"))
    box = QRectF(middle.x() - 20, middle.y() - 20, 40, 40)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(number + 1))


def draw_swap(
    painter: QPainter, mapping: Mapping, plot: Plot, frame: Frame, scheme: Scheme
) -> None:
    """A dashed line from the old medoid to the new, or in red to a crossed-out candidate."""
    if frame.swap is None:
        return
    ends = mapping.pixels(plot.places[[frame.swap.leaving, frame.swap.entering]])
    if np.abs(ends).max() > _FAR:
        return
    old, new = (QPointF(x, y) for x, y in ends.tolist())
    ink = QColor(scheme.good if frame.swap.accepted else scheme.error)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(QPen(ink, 2, Qt.PenStyle.DashLine))
    painter.drawLine(old, new)
    painter.setPen(QPen(ink, 2))
    painter.drawEllipse(new, CENTER_RADIUS + 8, CENTER_RADIUS + 8)
    if not frame.swap.accepted:
        for arm in (QPointF(10, 10), QPointF(10, -10)):
            painter.drawLine(new - arm, new + arm)


def draw_names(
    painter: QPainter,
    mapping: Mapping,
    plot: Plot,
    frame: Frame | None,
    radius: float,
    scheme: Scheme,
) -> None:
    """Beside each of a few points, its name and its chance of being drawn or its weight."""
    notes = _notes(plot, frame)
    if not (plot.names or notes):
        return
    painter.setPen(QColor(scheme.text))
    metrics = painter.fontMetrics()
    taken: list[QRectF] = []
    pixels = mapping.pixels(plot.places).tolist()
    dots = [QRectF(x - radius, y - radius, 2 * radius, 2 * radius) for x, y in pixels]
    for row, (x, y) in enumerate(pixels):
        words = (texts[row] for texts in (plot.names, notes) if texts and texts[row])
        text = metrics.elidedText("  ".join(words), Qt.TextElideMode.ElideRight, 160)
        gap = max(radius * (1 if plot.sizes is None else float(plot.sizes[row])), 11) + 5
        width, height = metrics.horizontalAdvance(text) + 2, metrics.height()
        boxes = (
            QRectF(x + gap, y - height + 3, width, height),
            QRectF(x - gap - width, y - height + 3, width, height),
            QRectF(x - width / 2, y + gap - 4, width, height),
        )
        free = [b for b in boxes if mapping.rect.contains(b) and not any(map(b.intersects, taken))]
        if text and free:
            taken.append(min(free, key=lambda box: any(map(box.intersects, dots))))
            painter.drawText(taken[-1], 0, text)


def _notes(plot: Plot, frame: Frame | None) -> tuple[str, ...]:
    if len(plot) > _MOST_ANNOTATED:
        return ()
    if frame is not None and frame.chances is not None:
        chances = frame.chances.astype(np.float64) * frame.top_chance
        return tuple(f"{chance:.0%}" if chance else "" for chance in chances.tolist())
    weights = plot.features.weights
    if weights is None:
        return ()
    return tuple("" if weight == 1 else f"×{figure(weight, 3)}" for weight in weights.tolist())
