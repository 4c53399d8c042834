"""Flat views of rows that have any number of columns, or only distances."""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Floats, Indices

_MOST_CELLS = 2_000_000  # a sample of this size settles the main axes of any larger table
_LEAST_ROWS = 500
_MOST_LANDMARKS = 500
_MOST_COORDINATES = 20
_ROUNDING = 1e-12  # of the largest variance
# Distances that are not straight bend the rows along axes of up to so many times the most negative
# variance, where one crowd would look like several.
_BENDING = 4


@dataclass(frozen=True, eq=False)
class Projection:
    """A linear map to the plane; for a distance matrix, of squared distances to some rows."""

    origin: Floats  # (d,)
    axes: Floats  # (d, 2)
    explained: tuple[float, float]  # the share of the variance along each axis
    landmarks: Indices | None = None

    def place(self, points: Floats) -> Floats:
        """(m, d) -> (m, 2)"""
        if self.landmarks is not None:
            points = np.square(points[:, self.landmarks])
        places = np.empty((len(points), 2))
        block = max(_MOST_CELLS // max(points.shape[1], 1), 1)
        for first in range(0, len(points), block):
            places[first : first + block] = (
                points[first : first + block] - self.origin
            ) @ self.axes
        return places


def principal_components(values: Floats, weights: Floats | None = None) -> Projection:
    """The two directions of greatest variance of (n, d) values, d >= 2."""
    rows = _spread_rows(len(values), max(_MOST_CELLS // values.shape[1], _LEAST_ROWS))
    sample = values[rows]
    shares = np.ones(len(rows)) if weights is None or not weights[rows].any() else weights[rows]
    origin = np.average(sample, axis=0, weights=shares)
    centered = (sample - origin) * np.sqrt(shares / shares.max())[:, None]
    centered /= np.abs(centered).max() or 1.0
    if centered.shape[1] <= max(len(centered), 2):
        variances, axes = _top_two(centered.T @ centered)
    else:  # For a wide table, the same from the smaller product.
        padded = np.vstack([centered, np.zeros(centered.shape[1])])
        variances, mixes = _top_two(padded @ padded.T)
        axes = padded.T @ mixes / np.sqrt(np.where(variances > 0, variances, np.inf))
    return Projection(origin, _upright(axes), _shares(variances, float(np.square(centered).sum())))


def map_of_distances(distances: Floats) -> Projection:
    """Classical scaling (Torgerson 1952) of an (n, n) matrix, fitted to a few hundred rows."""
    landmarks = _spread_rows(len(distances), _MOST_LANDMARKS)
    if len(landmarks) == 1:
        return Projection(np.zeros(1), np.zeros((1, 2)), (0.0, 0.0), landmarks)
    squares = np.square(distances[np.ix_(landmarks, landmarks)])
    squares = (squares + squares.T) / 2
    means = squares.mean(axis=0)
    products = _double_centered(squares)
    variances, vectors = _top_two(products)
    axes = -0.5 * _upright(vectors) / np.sqrt(np.where(variances > 0, variances, np.inf))
    total = float(np.abs(np.linalg.eigvalsh(products)).sum())
    return Projection(means, axes, _shares(variances, total), landmarks)


def standardized(values: Floats, *, together: bool = False) -> Floats:
    """Z-scores, with 0 for a gap. `together` keeps the columns' spreads in proportion."""
    present, axis = ~np.isnan(values), None if together else 0
    means = values.sum(axis=0, where=present) / np.maximum(present.sum(axis=0), 1)
    centered = np.where(present, values - means, 0.0)
    centered /= np.maximum(np.abs(centered).max(axis=axis), np.finfo(float).tiny)
    return np.asarray(centered / np.maximum(centered.std(axis=axis), _ROUNDING))


def principal_scores(points: Floats, most: int) -> Floats:
    """PCA: the rows along at most so many of their widest axes, and along one at least."""
    centered = points - points.mean(axis=0)
    centered /= np.abs(centered).max() or 1.0
    if centered.shape[1] > len(centered):
        return _coordinates(centered @ centered.T, most)
    return np.ascontiguousarray(centered @ _top(centered.T @ centered, most)[1])


def principal_coordinates(distances: Floats) -> Floats:
    """Classical scaling: points whose straight distances are nearest to an (n, n) matrix."""
    squares = np.square(distances / (distances.max() or 1.0))
    return _coordinates(_double_centered((squares + squares.T) / 2), _MOST_COORDINATES)


def _coordinates(products: Floats, most: int) -> Floats:
    variances, vectors = _top(products, most)
    return np.ascontiguousarray(vectors * np.sqrt(np.maximum(variances, 0)))


def _top(symmetric: Floats, most: int) -> tuple[Floats, Floats]:
    values, vectors = np.linalg.eigh(symmetric)
    least = max(_ROUNDING * values[-1], _BENDING * -values[0])
    count = min(max(np.count_nonzero(values > least), 1), most)
    return values[::-1][:count], _upright(vectors[:, ::-1][:, :count])


def _double_centered(squares: Floats) -> Floats:
    means = squares.mean(axis=0)
    return np.asarray(-0.5 * (squares - means - means[:, None] + means.mean()))


def _spread_rows(count: int, most: int) -> Indices:
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def _top_two(symmetric: Floats) -> tuple[Floats, Floats]:
    values, vectors = np.linalg.eigh(symmetric)
    top = values[:-3:-1]
    return np.where(top > _ROUNDING * abs(top[0]), top, 0.0), vectors[:, :-3:-1]


def _upright(axes: Floats) -> Floats:
    """An axis has no sign of its own: let its largest entry be positive."""
    largest = axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])]
    return axes * np.where(largest < 0, -1.0, 1.0)


def _shares(variances: Floats, total: float) -> tuple[float, float]:
    first, second = variances / (total or 1.0)
    return float(first), float(second)
