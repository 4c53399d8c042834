"""Whether arrays from a project could be a result. The kernels would take them on trust."""

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine.methods.mixture.gaussians import Gaussians
from kmdesk.engine.snapshot import Model

_LARGEST = 1e154  # beyond it, a square is no float


def is_measurable(values: Floats) -> bool:
    return bool(values.min(initial=0) > -_LARGEST and values.max(initial=0) < _LARGEST)


def is_tree(merges: Floats, rows: int) -> bool:
    """Whether every row and earlier merge is merged exactly once, and the sizes add up."""
    if merges.shape != (rows - 1, 4):
        return False
    earlier = (merges[:, :2].max(axis=1, initial=0) < np.arange(rows, 2 * rows - 1)).all()
    if not earlier or not np.array_equal(np.sort(merges[:, :2], None), np.arange(2 * rows - 2)):
        return False
    sizes = np.append(np.ones(rows), merges[:, 3])[merges[:, :2].astype(np.intp)].sum(axis=1)
    return np.array_equal(sizes, merges[:, 3]) and bool((merges[:, 2] >= 0).all())


def is_mixture(model: Model, k: int, d: int) -> bool:
    """Whether it is one of `k` Gaussians in `d` dimensions."""
    gaussians = Gaussians.of(model)
    shapes = (gaussians.shares.shape, gaussians.means.shape, model["floors"].shape)
    if shapes != ((k,), (k, d), (k, d)) or gaussians.covariances.shape not in ((k, d), (k, d, d)):
        return False
    variances = (
        gaussians.covariances.diagonal(0, 1, 2) if gaussians.tilted else gaussians.covariances
    )
    if variances.min() < 0 or gaussians.floors.min() < 0 or gaussians.shares.max() > 1:
        return False
    with np.errstate(all="ignore"):
        whitening = gaussians.marginal(gaussians.floors > 0).whitening
    return all(map(is_measurable, (gaussians.means, *whitening)))
