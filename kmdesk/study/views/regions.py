"""The part of a plot that is nearest to each center, under the metric in use."""

from collections.abc import Callable

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine import kernels
from kmdesk.engine.options import Metric
from kmdesk.study.views.plot import Plot

Polygon = list[list[float]]  # corners, each x and y

_STRAIGHT_BORDERS = (Metric.EUCLIDEAN, Metric.MAHALANOBIS, Metric.COSINE)
_MEASURED_BORDERS = (Metric.MANHATTAN, Metric.CHEBYSHEV, Metric.GOWER, Metric.GREATCIRCLE)
_MOST_REGIONS = 300


def why_no_regions(plot: Plot, k: int) -> str:
    """Why regions on this plot would mislead; empty if they are true."""
    if plot.limited:
        return "Regions would not be true here: limits keep some points from their nearest center."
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
    return lowest_cells(np.column_stack([slopes, levels]))


def lowest_cells(planes: Floats) -> list[Polygon]:
    """For each row (a, b, c), the part of the unit square where its a x + b y + c is least."""
    room = len(planes) + 4  # Each rival adds at most one corner.
    corners, counts = np.empty((len(planes), room, 2)), np.empty(len(planes), np.intp)
    kernels.raster.cut_cells(np.ascontiguousarray(planes), corners, counts, np.empty((room, 3)))
    return [cell[:count].tolist() for cell, count in zip(corners, counts.tolist(), strict=True)]


def labels_on_grid(
    plot: Plot,
    assign: Callable[[Floats], Labels],
    corner: Floats,
    size: Floats,
    shape: tuple[int, int],
) -> Labels:
    """(rows, columns): the cluster at the middle of each cell of a grid over the box."""
    places = np.empty((*shape, 2))
    places[..., 0] = corner[0] + (np.arange(shape[1]) + 0.5) / shape[1] * size[0]
    places[..., 1] = (corner[1] + (np.arange(shape[0]) + 0.5) / shape[0] * size[1])[:, None]
    return assign(plot.lift(places.reshape(-1, 2))).reshape(shape)
