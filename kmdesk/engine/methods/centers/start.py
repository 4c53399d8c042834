"""One start of k-means or k-medians: seed, run Lloyd's algorithm, improve."""

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats, frozen, sums_by_label
from kmdesk.engine import measure
from kmdesk.engine.distinct import count_distinct, too_few_rows
from kmdesk.engine.methods.centers.improve import Descent, improve
from kmdesk.engine.methods.centers.lloyd import lloyd
from kmdesk.engine.methods.centers.partition import Partition
from kmdesk.engine.methods.centers.rows import CenterRule, Rows
from kmdesk.engine.methods.local_search.budget import Budget
from kmdesk.engine.methods.local_search.coreset import draw_coreset
from kmdesk.engine.methods.local_search.seeding import (
    Seeds,
    draw_seeds,
    exponent_of,
    options_of_draws,
    random_partition,
)
from kmdesk.engine.options import Effort, Init, Options
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Solution, Step, Steps
from kmdesk.jobs import Progress, reported_as

# On many rows, the search for a good minimum runs on a sample after this many rounds.
_ROUNDS_BEFORE_SAMPLE = 2
_LEAST_SAMPLE = 4000
_SAMPLE_PER_CLUSTER = 100


def options_read(options: Options) -> set[str]:
    random = options.effort is not Effort.PLAIN or not options.start
    return {"effort", "max_iter", "tol", *options_of_draws(options), *["seed"] * random}


class CenterSearch:
    def __init__(self, space: Space, options: Options, rule: CenterRule) -> None:
        assert space.ruler is not None
        self.space, self.options, self.ruler = space, options, space.ruler
        self.rows = Rows(space.points, space.relative_weights, rule, len(options.locked))
        self.descent = Descent(options.max_iter, options.tol / space.ruler.unit)

    def run(self, rng: Generator) -> Steps[Outcome]:
        options, rows, tol = self.options, self.rows, self.descent.tol
        yield from rows.prepare()
        seeded = yield from self.seed(rng)
        partition = Partition(rows, *seeded)
        del seeded
        yield Step(Phase.ASSIGN, 0, partition)

        escaping = self._may_escape()
        sample_size = max(_LEAST_SAMPLE, _SAMPLE_PER_CLUSTER * options.k)
        sample_size *= 4 if options.effort is Effort.THOROUGH else 1
        sampling = escaping and len(rows) > 3 * sample_size
        sampling = sampling and options.max_iter > _ROUNDS_BEFORE_SAMPLE
        iteration = 0
        if sampling:
            iteration, _ = yield from lloyd(partition, range(1, _ROUNDS_BEFORE_SAMPLE + 1), tol)
            reached = partition.solution()
            del partition
            partition = yield from self._search_sample(reached, sample_size, rng, iteration)
            del reached
        rounds = range(iteration + 1, options.max_iter + 1)
        iteration, converged = yield from lloyd(partition, rounds, tol)
        if partition.has_empty_cluster:
            raise too_few_rows(self.space, options.k, len(np.unique(partition.labels)))
        solution = partition.solution()
        del partition

        # A run that max_iter cut short is not in a minimum, so there is nothing to escape from.
        if escaping and (converged or options.trials is not None):
            budget = Budget(options, _pass_work(rows, options.k), 0.25 if sampling else 1.0)
            if not sampling or (options.trials is None and budget.affords_trial()):
                solution = yield from improve(rows, solution, self.descent, budget, rng, iteration)
        return Outcome(solution, iteration, converged)

    def _may_escape(self) -> bool:
        """With one cluster, or one for each distinct row, the first minimum is the only one."""
        options = self.options
        if options.effort is Effort.PLAIN or options.trials == 0 or options.k == 1:
            return False
        return bool(options.locked) or count_distinct(self.space, options.k + 1) > options.k

    def seed(self, rng: Generator) -> Steps[tuple[Floats, np.ndarray | None]]:
        """The starting centers, and the rows' labels if seeding found them."""
        options, rows = self.options, self.rows
        columns = self.space.values.shape[1]
        locked = self.ruler.embed(np.reshape(options.locked, (-1, columns)))
        if options.start or options.init is Init.PARTITION:
            if options.start:
                centers = self.ruler.embed(np.array(options.start)).copy()
            else:
                centers = self._middles_of_random_partition(rng)
            centers[: len(locked)] = locked
            yield Step(Phase.SEED, 0, _GivenCenters(rows, centers))
            return centers, None

        def centers_of(seeds: Seeds) -> Floats:
            return np.vstack([locked, rows.points[seeds.rows]])

        seeds = Seeds(
            rows.weights,
            exponent_of(options) / (1 if rows.manhattan else 2),
            lambda drawn: measure.pairwise(rows.points[drawn], rows.points, rows.norm),
            lambda seeds: rows.solution(centers_of(seeds), seeds.labels),
        )
        for center in locked:
            seeds.add_center(measure.pairwise(center[None], rows.points, rows.norm)[0])
        yield from draw_seeds(seeds, options, rng)
        if seeds.count < options.k:
            raise too_few_rows(self.space, options.k, seeds.count)
        return centers_of(seeds), seeds.labels

    def _middles_of_random_partition(self, rng: Generator) -> Floats:
        rows, k = self.rows, self.options.k
        labels = random_partition(rows.weights, k, rng)
        masses = sums_by_label(labels, rows.weights, k)
        sums = np.column_stack([sums_by_label(labels, rows.weights * c, k) for c in rows.points.T])
        return rows.place_centers(labels, sums / np.where(masses, masses, 1.0)[:, None], masses)

    def _search_sample(
        self, reached: Solution, size: int, rng: Generator, iteration: int
    ) -> Steps[Partition]:
        """Find a good minimum on a sample; go on from it if it is cheaper on all rows too."""
        assert reached.centers is not None
        rows, progress = self.rows, Progress("Searching a sample")
        yield progress
        drawn, weights = draw_coreset(rows.weights, reached, size, rng)
        sample = Rows(frozen(rows.points[drawn]), frozen(weights), rows.rule, rows.locked)
        yield from sample.prepare()
        partition = Partition(sample, reached.centers, reached.labels[drawn])
        rounds = range(1, self.options.max_iter + 1)
        yield from reported_as(lloyd(partition, rounds, self.descent.tol), progress)
        budget = Budget(self.options, _pass_work(sample, self.options.k), 0.5)
        trials = improve(sample, partition.solution(), self.descent, budget, rng, iteration)
        found = yield from reported_as(trials, progress)
        assert found.centers is not None
        partition = Partition(rows, found.centers, reached.labels)
        yield progress
        if not partition.solution().beats(reached):
            return Partition(rows, reached.centers, reached.labels)
        yield Step(Phase.IMPROVE, iteration, partition)
        return partition


class _GivenCenters:
    def __init__(self, rows: Rows, centers: Floats) -> None:
        self._rows, self._centers = rows, centers

    def solution(self) -> Solution:
        return Partition(self._rows, self._centers).solution()


def _pass_work(rows: Rows, k: int) -> float:
    """The work of one round: the calls, the centers, and the rows that the bounds let through."""
    count, columns = len(rows), int(rows.points.shape[1])
    medians = 4 * columns if rows.manhattan else 0
    return 25_000 + k * (100 + k * columns / 16) + count * (3 + columns * (0.4 + k / 400) + medians)
