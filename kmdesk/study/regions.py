"""The part of a plot that is nearest to each center, under the metric in use."""

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.settings import Metric
from kmdesk.study.plot import Plot

Polygon = list[tuple[float, float]]

_STRAIGHT_BORDERS = (Metric.EUCLIDEAN, Metric.MAHALANOBIS, Metric.COSINE)
_MEASURED_BORDERS = (Metric.MANHATTAN, Metric.CHEBYSHEV, Metric.GOWER)
_MOST_REGIONS = 300


def why_no_regions(plot: Plot, k: int) -> str:
    """Why regions on this plot would mislead; empty if they are true."""
    if not plot.is_whole:
        return (
            "Regions would not be true here: points that look close may differ in what is hidden."
        )
    if plot.ruler is not None and plot.ruler.metric not in _STRAIGHT_BORDERS + _MEASURED_BORDERS:
        return "This metric only asks whether values match, so it divides no area into regions."
    return f"Regions are drawn for up to {_MOST_REGIONS} centers." if k > _MOST_REGIONS else ""


def has_straight_borders(plot: Plot) -> bool:
    return plot.ruler is not None and plot.ruler.metric in _STRAIGHT_BORDERS


def polygons(plot: Plot, centers: Floats, corner: Floats, size: Floats) -> list[Polygon]:
    """Each center's cell, as shares (0 to 1) of the box that spans `size` from `corner`."""
    assert plot.ruler is not None
    frame = plot.lift(corner + np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]) * size)
    cosine = plot.ruler.metric is Metric.COSINE
    sites = plot.ruler.embed(centers)
    if not cosine:
        frame = plot.ruler.embed(frame)
    origin, sides = frame[0], frame[1:] - frame[0]
    # A center's squared distance is, up to what all share, linear in the place: slopes and a level.
    slopes = -2 * (sites if cosine else sites - origin) @ sides.T
    levels = -2 * sites @ origin if cosine else np.square(sites - origin).sum(axis=1)
    planes = np.column_stack([slopes, levels])
    return [_cell(planes[own] - planes, own) for own in range(len(planes))]


def _cell(excess: Floats, own: int) -> Polygon:
    """Cut the unit square down to where no row of `excess` (a, b, c) has a x + b y + c > 0."""
    if not excess[:own].any(axis=1).all():  # An earlier center in the same place has it all.
        return []
    cell: Polygon = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)]
    waiting = excess.copy()
    while cell:
        worst = (waiting[:, :2] @ np.array(cell).T).max(axis=1) + waiting[:, 2]
        rival = int(worst.argmax())
        if not worst[rival] > 0:
            break
        cell = _cut(cell, *waiting[rival].tolist())
        waiting[rival] = 0.0
    return cell


def _cut(cell: Polygon, a: float, b: float, c: float) -> Polygon:
    kept: Polygon = []
    x0, y0 = cell[-1]
    before = a * x0 + b * y0 + c
    for x1, y1 in cell:
        now = a * x1 + b * y1 + c
        if (before > 0) != (now > 0):
            share = before / (before - now)
            kept.append((x0 + share * (x1 - x0), y0 + share * (y1 - y0)))
        if now <= 0:
            kept.append((x1, y1))
        x0, y0, before = x1, y1, now
    return kept


def nearest_on_grid(
    plot: Plot, centers: Floats, corner: Floats, size: Floats, shape: tuple[int, int]
) -> Labels:
    """(rows, columns): the nearest center at the middle of each cell of a grid over the box."""
    assert plot.ruler is not None
    places = np.empty((*shape, 2))
    places[..., 0] = corner[0] + (np.arange(shape[1]) + 0.5) / shape[1] * size[0]
    places[..., 1] = (corner[1] + (np.arange(shape[0]) + 0.5) / shape[0] * size[1])[:, None]
    return plot.ruler.nearest(plot.lift(places.reshape(-1, 2)), centers)[0].reshape(shape)
