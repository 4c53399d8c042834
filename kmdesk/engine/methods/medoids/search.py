"""One start of k-medoids on rows few enough for all their distances to be held."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats, Indices, frozen
from kmdesk.engine.distinct import too_few_rows
from kmdesk.engine.methods.local_search.budget import Budget
from kmdesk.engine.methods.local_search.seeding import (
    Seeds,
    draw_seeds,
    exponent_of,
    random_partition,
)
from kmdesk.engine.methods.medoids.alternate import alternate, most_central
from kmdesk.engine.methods.medoids.fasterpam import fasterpam
from kmdesk.engine.methods.medoids.improve import improve, lap_work
from kmdesk.engine.methods.medoids.pam import build, pam
from kmdesk.engine.methods.medoids.random_swaps import random_swaps
from kmdesk.engine.methods.medoids.state import Medoids, medoid_solution
from kmdesk.engine.options import Effort, Init, MedoidSearch, Metric, Options
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Solution, Step, Steps
from kmdesk.jobs import Progress, reported_as

_SEARCHES: dict[MedoidSearch, Callable[[Medoids, int, Generator], Steps[tuple[int, bool]]]] = {
    MedoidSearch.FAST: fasterpam,
    MedoidSearch.PAM: pam,
    MedoidSearch.ALTERNATE: alternate,
    MedoidSearch.RANDOM: random_swaps,
}
_WORK_AT_ONCE = 100_000_000
_SYMMETRY_BLOCK = 256


class MatrixSearch:
    def __init__(self, space: Space, options: Options, share: float = 1.0) -> None:
        """`share` is how much of the effort to spend."""
        self.space, self.options, self.share = space, options, share
        self._matrix: Floats | None = None
        self._built = False

    def run(self, rng: Generator, first: Indices | None = None) -> Steps[Outcome]:
        """Search from the `first` medoids, or from the start that the options ask for."""
        options, weights = self.options, self.space.relative_weights
        if self._matrix is None:
            self._matrix = yield from _all_distances(self.space)
        matrix = self._matrix
        if first is None:
            first = yield from self._seed(matrix, rng)
        medoids = Medoids(matrix, weights, first)
        yield Step(Phase.ASSIGN, 0, medoids)
        search = _SEARCHES[options.medoid_search]
        iteration, converged = yield from search(medoids, options.max_iter, rng)
        solution = medoids.solution()
        if options.medoid_search is not MedoidSearch.ALTERNATE:
            yield Step(Phase.ASSIGN, iteration, solution)  # The last round changed nothing.
        if options.effort is not Effort.PLAIN and converged:
            budget = Budget(options, lap_work(len(weights)), self.share)
            solution = yield from improve(
                matrix, weights, solution, options.max_iter, budget, rng, iteration
            )
        return Outcome(solution, iteration, converged)

    def _seed(self, matrix: Floats, rng: Generator) -> Steps[Indices]:
        space, options, weights = self.space, self.options, self.space.relative_weights
        seeds = medoid_seeds(space, options, lambda rows: matrix[rows])
        if options.start:
            yield from take_given_rows(seeds, space, options)
        elif options.medoid_search is MedoidSearch.PAM and not self._built:
            self._built = True  # It always ends the same, so later starts draw instead.
            yield from build(seeds, matrix, weights, options.k)
        elif options.init is Init.PARTITION:
            yield from reported_as(draw_seeds(seeds, options, rng), Progress("Seeding"))
            if seeds.count == options.k:
                labels = random_partition(weights, options.k, rng)
                labels[seeds.rows] = np.arange(options.k)
                central = yield from most_central(matrix, weights, labels, np.array(seeds.rows))
                yield Step(Phase.SEED, 0, Medoids(matrix, weights, central))
                return central
        else:
            yield from draw_seeds(seeds, options, rng)
        if seeds.count < options.k:
            raise too_few_rows(space, options.k, seeds.count)
        return np.array(seeds.rows)


def medoid_seeds(space: Space, options: Options, to_rows: Callable[[Indices], Floats]) -> Seeds:
    weights = space.relative_weights

    def describe(seeds: Seeds) -> Solution:
        return medoid_solution(weights, np.array(seeds.rows), seeds.labels, seeds.nearest)

    return Seeds(weights, exponent_of(options), to_rows, describe)


def take_given_rows(seeds: Seeds, space: Space, options: Options) -> Steps[None]:
    """Seed with the row nearest to each given center that is not taken yet."""
    for center in np.array(options.start):
        if space.ruler is None:
            gaps = np.abs(space.values - center).sum(axis=1)
        else:
            gaps = space.ruler.distances(space.values, center[None])[:, 0]
        gaps[(seeds.nearest == 0) | (space.relative_weights == 0)] = np.inf
        if np.isinf(gaps.min()):
            return
        seeds.add_best_of(gaps.argmin(keepdims=True))
        yield Progress("Seeding")
    yield Step(Phase.SEED, 0, seeds)


def _all_distances(space: Space) -> Steps[Floats]:
    count, columns = space.values.shape
    if space.ruler is None and (yield from _is_symmetric(space.values)):
        return space.values
    matrix = np.empty((count, count))
    compiled = isinstance(space.metric, Metric) and space.ruler is not None
    step = max(1, _WORK_AT_ONCE // (count * (columns + 16))) if compiled else 1
    for at in range(0, count, step):
        space.to_rows(np.arange(at, min(at + step, count)), matrix[at : at + step])
        yield Progress("Measuring distances", at / count)
    return frozen(matrix)


def _is_symmetric(matrix: Floats) -> Steps[bool]:
    for at in range(0, len(matrix), _SYMMETRY_BLOCK):
        stop = at + _SYMMETRY_BLOCK
        if not np.array_equal(matrix[at:, at:stop], matrix[at:stop, at:].T):
            return False
        yield Progress("Checking the matrix", at / len(matrix))
    return True
