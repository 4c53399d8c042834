"""The part of a plot that is nearest to each center, under the metric in use."""

from collections.abc import Callable

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.options import Metric
from kmdesk.study.views.plot import Plot

Polygon = list[list[float]]  # corners, each x and y

_STRAIGHT_BORDERS = (Metric.EUCLIDEAN, Metric.MAHALANOBIS, Metric.COSINE)
_MEASURED_BORDERS = (Metric.MANHATTAN, Metric.CHEBYSHEV, Metric.GOWER, Metric.GREATCIRCLE)
_MOST_REGIONS = 300
_NEIGHBORS = 7
_SQUARE = np.array([[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 1.0], [0.0, 1.0, 1.0]])  # x, y, 1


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
    return _cells(np.column_stack([slopes, levels]))


def _cells(planes: Floats) -> list[Polygon]:
    """For each row (a, b, c), the part of the unit square where its a x + b y + c is least.

    All cells are cut at once: by their nearest neighbors, then by the worst rival that is left.
    """
    own = np.arange(len(planes))
    excess = planes[:, None] - planes  # (own, rival, 3)
    twin_before = np.tril(~excess.any(axis=2), -1).any(axis=1)  # The earlier one has it all.
    corners = np.tile(_SQUARE, (len(planes), 1, 1))
    counts = np.where(twin_before, 0, len(_SQUARE))
    neighbors = list(np.hypot(excess[..., 0], excess[..., 1]).argsort(axis=1).T[1:_NEIGHBORS])
    unsure = own
    while len(unsure):
        if neighbors:
            rivals = neighbors.pop(0)
        else:
            worst = (corners[unsure] @ excess[unsure].swapaxes(1, 2)).max(axis=1)
            rivals = own.copy()  # A cell's own line cuts nothing.
            rivals[unsure] = worst.argmax(axis=1)
            unsure = unsure[(worst.max(axis=1) > 0) & (counts[unsure] > 0)]
        corners, counts = _cut(corners, counts, excess[own, rivals])
        excess[own, rivals] = 0.0
    return [cell[:count] for cell, count in zip(corners[..., :2].tolist(), counts, strict=True)]


def _cut(corners: Floats, counts: Indices, lines: Floats) -> tuple[Floats, Indices]:
    """Keep each cell's part where its line is not above 0. Cells repeat their last corner."""
    now = (corners @ lines[:, :, None])[..., 0]
    previous = np.arange(-1, corners.shape[1] - 1)
    before, earlier = now.take(previous, axis=1), corners.take(previous, axis=1)
    crosses = (before > 0) != (now > 0)
    shares = before / np.where(crosses, before - now, np.inf)
    crossings = earlier + shares[..., None] * (corners - earlier)
    real = np.arange(corners.shape[1]) < counts[:, None]
    kept = np.stack([crosses & real, (now <= 0) & real], axis=2).reshape(len(corners), -1)
    offered = np.concatenate([crossings, corners], axis=2).reshape(len(corners), -1, 3)
    counts = kept.sum(axis=1)
    order = np.argsort(~kept, axis=1, kind="stable")
    cells = np.arange(len(corners))[:, None]
    slots = np.minimum(np.arange(max(counts.max(), 1)), counts[:, None] - 1)
    return offered[cells, order[cells, slots]], counts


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
