"""What is drawn over the points: centers, their trails, swaps and names."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, qGray

from kmdesk.arrays import Floats
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping
from kmdesk.gui.widgets.colors import faded
from kmdesk.gui.widgets.theme import Scheme, resized
from kmdesk.phrases import figure
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.timeline import Frame

CENTER_RADIUS = 10.0
_MOST_NUMBERED = 30  # more centers are drawn small, without their numbers
_MOST_LINES = 1500
_MOST_TRAIL_POINTS = 300
_TRAIL_GRAIN = 6  # pixels
_MOST_ANNOTATED = 30  # points with their chance or weight written beside them
_FAR = 1e6  # pixels; Qt is slow to draw what reaches much farther


def draw_lines(
    painter: QPainter, mapping: Mapping, plot: Plot, frame: Frame, colors: list[QColor]
) -> None:
    if frame.labels is None:
        return
    some = slice(None, None, len(plot) // (_MOST_LINES + 1) + 1)
    labels = frame.labels[some]
    ends = mapping.pixels(plot.places[some]), mapping.pixels(plot.place(frame.centers))[labels]
    lines = np.hstack(ends)
    for label, color in enumerate(colors):
        painter.setPen(
            QPen(faded(color, 0.7), 1.5) if len(plot) < 100 else QPen(faded(color, 0.3), 0)
        )
        painter.drawLines([QLineF(*line) for line in lines[labels == label].tolist()])


def draw_trails(
    painter: QPainter,
    mapping: Mapping,
    plot: Plot,
    frame: Frame,
    colors: list[QColor],
    scheme: Scheme,
) -> None:
    if not frame.trail:
        return
    count = len(frame.centers)
    stride = len(frame.trail) * count // _MOST_TRAIL_POINTS + 1
    stops = np.vstack([*frame.trail[::stride], frame.centers])
    paths = mapping.pixels(plot.place(stops)).reshape(-1, count, 2).swapaxes(0, 1)
    ink = faded(QColor(scheme.text), 0.6)
    for path, color in zip(paths, colors, strict=True):
        # Stops too close to tell apart only cost time.
        path = path[np.append(True, np.abs(np.diff(path // _TRAIL_GRAIN, axis=0)).any(axis=1))]
        if len(path) < 2 or np.abs(path).max() > _FAR:
            continue
        corners = [QPointF(x, y) for x, y in path.tolist()]
        painter.setPen(QPen(ink, 1.5 if count <= _MOST_NUMBERED else 1.0))
        painter.drawLines([QLineF(*ends) for ends in pairwise(corners)])
        painter.setPen(QPen(ink, 1.0))
        painter.setBrush(color)
        for corner in corners[:-1] if count <= _MOST_NUMBERED else corners[:1]:
            painter.drawEllipse(corner, 3, 3)


def draw_placed(painter: QPainter, pixels: Floats, scheme: Scheme) -> None:
    painter.setPen(QPen(QColor(scheme.text), 1.3, Qt.PenStyle.DotLine))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for x, y in pixels.tolist():
        painter.drawEllipse(QPointF(x, y), CENTER_RADIUS + 3, CENTER_RADIUS + 3)


def draw_centers(
    painter: QPainter, pixels: Floats, frame: Frame, colors: list[QColor], scheme: Scheme
) -> None:
    numbered = len(pixels) <= _MOST_NUMBERED
    radius = CENTER_RADIUS if numbered else 5.0
    font = painter.font()
    painter.setFont(resized(font, 0.85, bold=True))
    rings = (QColor(scheme.surface), 3.0), (QColor(scheme.text), 1.5)
    for (x, y), number, color in zip(pixels.tolist(), frame.numbers.tolist(), colors, strict=True):
        painter.setPen(Qt.PenStyle.NoPen)
        for fill, extra in (*rings, (color, 0.0)):
            painter.setBrush(fill)
            painter.drawEllipse(QPointF(x, y), radius + extra - 1, radius + extra - 1)
        if numbered:
            _write_number(painter, QPointF(x, y), number, color)
    painter.setFont(font)


def draw_open_centers(
    painter: QPainter, pixels: Floats, frame: Frame, colors: list[QColor], scheme: Scheme
) -> None:
    """Sights that a point shows through, each with its number at the upper left."""
    font, radius = painter.font(), CENTER_RADIUS + 3
    painter.setFont(resized(font, 0.85, bold=True))
    for (x, y), number, color in zip(pixels.tolist(), frame.numbers.tolist(), colors, strict=True):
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
