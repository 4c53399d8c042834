"""What stands for a cluster under limits, and how it follows its rows: a mean or a medoid."""

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats, Indices, Labels, sums_by_label
from kmdesk.engine import measure
from kmdesk.engine.methods.centers.start import CenterSearch
from kmdesk.engine.methods.medoids.sampled import seed_without_matrix
from kmdesk.engine.options import Metric, Options
from kmdesk.engine.space import Space
from kmdesk.engine.steps import CHEAPER, Solution, Steps
from kmdesk.jobs import Progress

# A medoid moves among this many of its nearest rows in a round, or more if the cluster is small.
_LEAST_CANDIDATES = 48
_DISTANCES_FOR_CLUSTER = 40_000
_MOVING = Progress("Finding the most central rows")


class Means:
    """A cluster's middle is a (d,) point in the kernels' coordinates."""

    def __init__(self, search: CenterSearch) -> None:
        self._search, self._rows = search, search.rows
        self.work = 1 + self._rows.points.shape[1] / 4  # for each row and cluster, in a round

    def seed(self, rng: Generator) -> Steps[Floats]:
        return (yield from self._search.seed(rng))[0]

    def of(self, solution: Solution) -> Floats:
        assert solution.centers is not None
        return solution.centers

    def at(self, row: int) -> Floats:
        return np.asarray(self._rows.points[row])

    def measure(self, centers: Floats, out: Floats) -> Steps[None]:
        """Write the (n, k) costs."""
        measure.pairwise(self._rows.points, measure.as_kernel_input(centers), self._rows.norm, out)
        yield from ()

    def solution(self, centers: Floats, labels: Labels) -> Solution:
        return self._rows.solution(centers, labels)

    def follow(self, centers: Floats, labels: Labels) -> Steps[Floats]:
        rows, k = self._rows, len(centers)
        masses = sums_by_label(labels, rows.weights, k)
        offsets = (rows.points - centers[labels]) * rows.weights[:, None]
        sums = np.column_stack([np.bincount(labels, column, k) for column in offsets.T])
        means = centers + sums / np.where(masses > 0, masses, 1.0)[:, None]
        moved = rows.place_centers(labels, means, masses)
        moved[: rows.locked] = centers[: rows.locked]
        yield from ()
        return moved

    def longest_move(self, old: Floats, new: Floats) -> float:
        return float(np.linalg.norm(new - old, axis=1).max()) * self._search.ruler.unit


class Medoids:
    """A cluster's middle is the number of one of its rows. No matrix of distances is held."""

    def __init__(self, space: Space, options: Options) -> None:
        self._space, self._options = space, options
        self.work = (8 + _LEAST_CANDIDATES / options.k) * (
            1 if isinstance(space.metric, Metric) else 500
        )

    def seed(self, rng: Generator) -> Steps[Indices]:
        seeds = yield from seed_without_matrix(self._space, self._options, rng)
        return np.array(seeds.rows)

    def of(self, solution: Solution) -> Indices:
        assert solution.medoids is not None
        return solution.medoids

    def at(self, row: int) -> int:
        return row

    def measure(self, medoids: Indices, out: Floats) -> Steps[None]:
        for label in range(len(medoids)):
            out[:, label] = self._space.to_rows(medoids[label : label + 1])[0]
            yield _MOVING

    def solution(self, medoids: Indices, labels: Labels) -> Solution:
        distances = np.empty(len(labels))
        for label in range(len(medoids)):
            members = np.flatnonzero(labels == label)
            distances[members] = self._space.between(members, medoids[label : label + 1])[:, 0]
        cost = float((distances * self._space.relative_weights).sum())
        return Solution(labels.copy(), distances, cost, medoids=medoids.copy())

    def follow(self, medoids: Indices, labels: Labels) -> Steps[Indices]:
        space, moved = self._space, medoids.copy()
        for label, medoid in enumerate(medoids):
            members = np.flatnonzero(labels == label)
            weights = space.relative_weights[members]
            distances = space.between(members, medoids[label : label + 1])[:, 0]
            count = max(_LEAST_CANDIDATES, _DISTANCES_FOR_CLUSTER // len(members))
            # The nearest rows settle it, and a few from all over let it travel.
            order = members[np.argsort(distances, kind="stable")]
            candidates = np.append(order[:count], order[count :: len(order) // 16 + 1])
            costs = np.einsum("i,ij->j", weights, space.between(members, candidates))
            if labels[medoid] != label or costs.min() < (weights * distances).sum() * CHEAPER:
                moved[label] = candidates[costs.argmin()]
            yield _MOVING
        return moved

    def longest_move(self, old: Indices, new: Indices) -> float:
        return 0.0 if np.array_equal(old, new) else np.inf
