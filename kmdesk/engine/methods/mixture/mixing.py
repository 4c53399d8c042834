"""A mixture while it is fitted to weighted rows."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from kmdesk.arrays import Floats, Mask, sums_by_label
from kmdesk.engine import measure
from kmdesk.engine.methods.mixture.gaussians import Gaussians, maximize
from kmdesk.engine.methods.mixture.weighing import Weighing, expect
from kmdesk.engine.options import Covariance
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Solution, Steps
from kmdesk.jobs import Progress
from kmdesk.waiting import aside

# Covariances with more entries than this take long enough to be worked on aside.
_QUICK_ENTRIES = 40_000
TILTED = (Covariance.FULL, Covariance.TIED)


class Mixing:
    """Constant columns say nothing of any row, and are left out."""

    weighing: Weighing  # the latest
    # The latest in which every Gaussian is the likeliest for some row, and so has a cluster.
    complete: Weighing | None = None

    def __init__(self, space: Space, floors: Floats, kind: Covariance) -> None:
        self.space, self.kind, self.weights = space, kind, space.relative_weights
        self.varying: Mask = floors > 0
        self.points = space.points if self.varying.all() else space.points[:, self.varying]
        self.points = measure.as_kernel_input(self.points)
        self.floors = floors[self.varying]
        if kind is Covariance.SPHERICAL and len(self.floors):
            self.floors = np.full_like(self.floors, self.floors.min())

    def seed(self, centers: Floats) -> Steps[None]:
        """Begin as k-means sees things: equal round Gaussians, and each row in its nearest."""
        means = centers[:, self.varying]
        k, d = means.shape
        variance = self.floors.max(initial=0.0)
        # The first pass finds the variance. Which is nearest does not depend on it.
        for last in (False, True):
            tilted = last and self.kind in TILTED
            shapes = np.tile(np.eye(d), (k, 1, 1)) if tilted else np.ones((k, d))
            gaussians = Gaussians(np.full(k, 1 / k), means, variance * shapes, self.floors)
            moments = (yield from self.expect(gaussians, 0)).moments
            if d and not last:
                variance = max(variance, moments.products.sum() / moments.masses.sum() / d)

    def seed_stretched(self, centers: Floats, covariances: Floats) -> Steps[None]:
        """Begin with equal shares of these (k, d, d) shapes, and each row in its likeliest."""
        shapes = covariances[:, self.varying][:, :, self.varying] + np.diag(self.floors)
        k, means = len(centers), centers[:, self.varying]
        yield from self.expect(Gaussians(np.full(k, 1 / k), means, shapes, self.floors), 0)

    def expect(self, gaussians: Gaussians, iteration: int) -> Steps[Weighing]:
        progress = Progress(f"Round {iteration}" if iteration else "Seeding")
        if gaussians.covariances.size > _QUICK_ENTRIES:
            yield from aside(lambda: gaussians.whitening, progress)
        self.weighing = yield from expect(
            self.points, self.weights, gaussians, progress, hard=not iteration
        )
        if sums_by_label(self.weighing.labels, self.weights, len(gaussians.shares)).all():
            self.complete = self.weighing
        return self.weighing

    def maximize(self) -> Steps[Gaussians]:
        work = partial(maximize, self.weighing.gaussians, self.weighing.moments, self.kind)
        if self.weighing.moments.products.size > _QUICK_ENTRIES:
            return (yield from aside(work, Progress("Fitting the Gaussians")))
        return work()

    def state(self, weighing: Weighing) -> "_State":
        return _State(self, weighing)


@dataclass(frozen=True, eq=False)
class _State:
    mixing: Mixing
    weighing: Weighing

    def solution(self) -> Solution:
        mixing, labels = self.mixing, self.weighing.labels
        points, weights = mixing.space.points, mixing.weights
        gaussians = self.weighing.gaussians.among(mixing.varying, points[weights.argmax()])
        costs, _ = measure.own_costs(gaussians.means, points, weights, labels, manhattan=False)
        cost = float(weights.sum()) * cost_of(self.weighing.log_likelihood, len(mixing.floors))
        return Solution(labels, costs, cost, gaussians.means, model=gaussians.as_model())


def cost_of(log_likelihood: float, d: int) -> float:
    """The mean squared distance in one round Gaussian whose rows are this likely on average.

    It falls just when the likelihood rises, yet is positive and has the units of k-means' cost.
    """
    return d * math.exp(-2 * log_likelihood / d - 1) / (2 * math.pi) if d else 0.0
