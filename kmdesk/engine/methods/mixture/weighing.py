"""EM's E step: how likely each row is to belong to each Gaussian. Spread over the cores."""

from collections.abc import Generator
from dataclasses import dataclass
from functools import partial

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import WIDTH, padded
from kmdesk.engine.measure import as_kernel_input
from kmdesk.engine.methods.mixture.gaussians import Gaussians, Moments
from kmdesk.engine.pool import map_spans
from kmdesk.jobs import Progress

_BLOCK_ROWS = 256
# In multiplications: a thread's piece of work takes a millisecond or so.
_SPAN_WORK = 8_000_000
_SPANS_BETWEEN_NEWS = 16
_EXPONENTIAL_WORK = 40


@dataclass(frozen=True, eq=False)
class Weighing:
    """The rows under one mixture. Memberships are summed as they are found, and not kept."""

    gaussians: Gaussians
    labels: Labels  # each row's likeliest Gaussian
    log_likelihood: float  # for each unit of weight
    moments: Moments


def expect(
    points: Floats,
    weights: Floats,
    gaussians: Gaussians,
    progress: Progress,
    *,
    hard: bool = False,
    memberships: Floats | None = None,
) -> Generator[Progress, None, Weighing]:
    """With `hard`, each row belongs wholly to its likeliest Gaussian, as in k-means.

    Given `memberships` (n, k), it fills those in place of summing the moments.
    """
    (factors, peaks), (k, d) = gaussians.whitening, gaussians.means.shape
    fixed = [as_kernel_input(array) for array in (gaussians.means, factors, peaks)]
    points, weights = as_kernel_input(points), as_kernel_input(weights)
    labels, summed = np.empty(len(points), np.int32), k if memberships is None else 0
    span = padded(max(4 * WIDTH, _SPAN_WORK // (factors.size + k * (d + _EXPONENTIAL_WORK))))

    def weigh(offset: int, first: int, stop: int) -> tuple[float, Floats, Floats]:
        rows = slice(offset + first, offset + stop)
        sums, products = np.zeros((summed, d + 1)), np.zeros((summed, *factors.shape[1:]))
        log_likelihood = kernels.gaussians.weigh_rows(
            points[rows],
            weights[rows],
            fixed[0],
            fixed[1],
            fixed[2],
            hard,
            np.empty((d, _BLOCK_ROWS)),
            np.empty((k, _BLOCK_ROWS)),
            np.empty(_BLOCK_ROWS),
            np.empty(WIDTH),
            labels[rows],
            np.empty((0, 0)) if memberships is None else memberships[rows],
            sums,
            products,
        )
        return log_likelihood, sums, products

    total, sums, bands = 0.0, np.zeros((summed, d + 1)), np.zeros((summed, *factors.shape[1:]))
    stretch = span * max(2, min(_SPANS_BETWEEN_NEWS, _SPAN_WORK // 4 // max(1, factors.size)))
    for offset in range(0, len(points), stretch):
        yield progress
        for part in map_spans(partial(weigh, offset), min(stretch, len(points) - offset), span):
            total, sums, bands = total + part[0], sums + part[1], bands + part[2]
    products = _symmetric(bands) if gaussians.tilted else bands[:, :, 0]
    moments = Moments(sums[:, d], sums[:, :d], products)
    return Weighing(gaussians, labels, total / float(weights.sum()), moments)


def _symmetric(bands: Floats) -> Floats:
    """Whole matrices from the kernel's upper triangles."""
    k, d, _ = bands.shape
    rows, columns = np.triu_indices(d)
    whole = np.empty((k, d, d))
    whole[:, rows, columns] = whole[:, columns, rows] = bands[:, rows, columns - rows]
    return whole
