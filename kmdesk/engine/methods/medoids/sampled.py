"""One start of k-medoids on many rows: search samples, as CLARA does, and assign every row."""

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Indices
from kmdesk.engine.distinct import too_few_rows
from kmdesk.engine.methods.local_search.coreset import draw_coreset
from kmdesk.engine.methods.local_search.seeding import Seeds, draw_seeds
from kmdesk.engine.methods.medoids.search import MatrixSearch, medoid_seeds, take_given_rows
from kmdesk.engine.options import Effort, Metric, Options
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Solution, Step, Steps
from kmdesk.errors import InputError
from kmdesk.jobs import Progress, reported_as

# The largest matrix of distances that is ever made: 288 MB. A Python function is too slow to
# fill one that large.
MOST_ROWS_IN_MATRIX = 6000
MOST_ROWS_FOR_FUNCTION = 2000
_SAMPLES = {Effort.PLAIN: 3, Effort.NORMAL: 5, Effort.THOROUGH: 12}


def matrix_limit(space: Space) -> int:
    """With more rows than this, the search runs on samples."""
    if space.metric is Metric.PRECOMPUTED:
        return len(space)
    return MOST_ROWS_IN_MATRIX if isinstance(space.metric, Metric) else MOST_ROWS_FOR_FUNCTION


def seed_without_matrix(space: Space, options: Options, rng: Generator) -> Steps[Seeds]:
    seeds = medoid_seeds(space, options, space.to_rows)
    if options.start:
        yield from take_given_rows(seeds, space, options)
    else:
        yield from draw_seeds(seeds, options, rng)
    if seeds.count < options.k:
        raise too_few_rows(space, options.k, seeds.count)
    return seeds


class SampledSearch:
    def __init__(self, space: Space, options: Options) -> None:
        limit = matrix_limit(space)
        if options.k > limit // 2:
            raise InputError(
                f"k is {options.k}, but on more than {limit:,} rows k-medoids works on samples, "
                f"which allow k of {limit // 2} or less. Lower k, or choose k-means."
            )
        self.space, self.options = space, options
        self.draws = min(limit - options.k, max(limit // 2, 20 * options.k))

    def run(self, rng: Generator) -> Steps[Outcome]:
        space, options = self.space, self.options
        seeds = yield from seed_without_matrix(space, options, rng)
        best = seeds.solution()
        yield Step(Phase.ASSIGN, 0, best)

        samples, iterations, converged = _SAMPLES[options.effort], 0, True
        for number in range(samples):
            progress = Progress(f"Searching sample {number + 1} of {samples}", number / samples)
            rows, outcome = yield from reported_as(
                self._search_sample(best, samples, rng), progress
            )
            found = yield from reported_as(self._assign_all(rows), progress)
            iterations = max(iterations, outcome.iterations)
            if found.beats(best):
                best, converged = found, outcome.converged
                yield Step(Phase.SWAP, iterations, best)
        yield Step(Phase.ASSIGN, iterations, best)
        warning = (
            f"k-medoids searched {samples} samples of about {self.draws:,} of the {len(space):,} "
            "rows, then assigned every row. The cost is exact, but other medoids may be slightly "
            "better."
        )
        return Outcome(best, iterations, converged, (warning,))

    def _search_sample(
        self, best: Solution, samples: int, rng: Generator
    ) -> Steps[tuple[Indices, Outcome]]:
        """The medoids that a search of a new sample reaches from those of `best`."""
        assert best.medoids is not None
        all_weights = self.space.relative_weights
        drawn, drawn_weights = draw_coreset(all_weights, best, self.draws, rng)
        rows = np.union1d(drawn, best.medoids)
        weights = all_weights[rows]
        weights[rows.searchsorted(drawn)] = drawn_weights
        search = MatrixSearch(self.space.take(rows, weights), self.options, 1 / samples)
        outcome = yield from search.run(rng, rows.searchsorted(best.medoids))
        return rows[outcome.solution.medoids], outcome

    def _assign_all(self, medoids: Indices) -> Steps[Solution]:
        seeds = medoid_seeds(self.space, self.options, self.space.to_rows)
        for at in range(len(medoids)):
            seeds.add_best_of(medoids[at : at + 1])
            yield Progress("Assigning every row")
        return seeds.solution()
