"""Whether a mixture describes groups, and not merely skew, heavy tails or a box of noise."""

import math

import numpy as np

from kmdesk.analysis.choosing_method.candidates import Candidate, Candidates, likelihood_of
from kmdesk.jobs import Job

_MOST_ELLIPSES = 10
_LEAST_GAIN = 0.1  # in log-likelihood for each row, over one Gaussian and over a box of noise
_UNLIKE_SIZES = 2.5  # of ellipses' radii; beyond it they describe skew or tails, and not groups


def _bic(mixture: Candidate, candidates: Candidates) -> float:
    """For each row, and halved, so that it compares with a mean log-likelihood."""
    (mean_log, parameters), rows = likelihood_of(candidates.few, mixture), len(candidates.few)
    return parameters * math.log(rows) / (2 * rows) - mean_log


def best_mixture(candidates: Candidates) -> Job[Candidate | None]:
    """That of the lowest BIC, unless it is one ellipse, or ever more of them fit better."""
    best = yield from candidates.mixture(1)
    for k in range(2, _MOST_ELLIPSES + 1):
        mixture = yield from candidates.mixture(k)
        if best is None or mixture is None or k > best.k + 2:
            return best if best and best.k > 1 else None
        if mixture.k == k and _bic(mixture, candidates) < _bic(best, candidates):
            best = mixture
    return None


def are_ellipses(mixture: Candidate, candidates: Candidates) -> Job[bool]:
    """Whether the rows are so many Gaussians of like size: not one, not more, and not noise."""
    points, own = candidates.sample.points, _bic(mixture, candidates)
    one, more = (yield from candidates.mixture(1)), (yield from candidates.mixture(mixture.k + 1))
    if one is None or mixture.smallest < max(candidates.least, 2 * points.shape[1]):
        return False
    if more is not None and _bic(more, candidates) < own - _LEAST_GAIN / 2:
        return False
    centered = points - points.mean(axis=0)
    variances, axes = np.linalg.eigh(centered.T @ centered / len(points))
    spanned = variances > 1e-10 * variances[-1]
    white = centered @ axes[:, spanned] / np.sqrt(variances[spanned])
    # A box of noise is likelier than one Gaussian by the ratio of their volumes.
    boxes = [np.log(np.ptp(white, axis=0)).sum()]
    if spanned.all():
        boxes.append(np.log(np.ptp(points, axis=0)).sum() - np.log(variances).sum() / 2)
    box_gain = max(spanned.sum() * math.log(2 * math.pi * math.e) / 2 - min(boxes), 0)
    if own > _bic(one, candidates) - box_gain - _LEAST_GAIN:
        return False
    covariances = [np.atleast_2d(np.cov(white[mixture.labels == at].T)) for at in range(mixture.k)]
    log_radii = np.linalg.slogdet(covariances)[1] / (2 * spanned.sum())
    return bool(np.isfinite(log_radii).all() and np.ptp(log_radii) < math.log(_UNLIKE_SIZES))
