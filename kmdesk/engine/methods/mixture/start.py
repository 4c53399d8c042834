"""One start of a mixture: k-means, then EM."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats
from kmdesk.engine.distinct import too_few_rows
from kmdesk.engine.methods.centers.rows import CenterRule
from kmdesk.engine.methods.centers.start import CenterSearch
from kmdesk.engine.methods.mixture.em import EXPECT, em
from kmdesk.engine.methods.mixture.floors import variance_floors
from kmdesk.engine.methods.mixture.mixing import TILTED, Mixing
from kmdesk.engine.methods.mixture.weighing import expect
from kmdesk.engine.options import Effort, Metric, Options
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.space import Space, fit_space
from kmdesk.engine.steps import Outcome, Step, Steps
from kmdesk.errors import InputError
from kmdesk.jobs import Progress, reported_as
from kmdesk.waiting import aside

_MOST_ENTRIES = 4_000_000  # of all covariances together; every step on the timeline keeps them
# The two seedings are compared by this many rounds on this many rows,
_TRIAL_ROUNDS, _TRIAL_ROWS = 20, 2_000
# if there are enough rows for each cluster and column to tell shapes from chance.
_ROWS_PER_SHAPE = 5
_CLEARLY_LIKELIER = 0.01  # in a row's log-likelihood
_STARTING = Progress("Starting with k-means")


class MixtureSearch:
    def __init__(self, space: Space, options: Options) -> None:
        assert space.ruler is not None
        self.space, self.options, self.ruler = space, options, space.ruler
        self.floors: Floats | None = None
        columns = space.values.shape[1]
        tilted = options.covariance in TILTED
        if tilted and options.k * columns**2 > _MOST_ENTRIES:
            raise InputError(
                f"{columns:,} columns are too many for {options.covariance} covariances at k = "
                f"{options.k}. Choose diagonal or spherical covariances, or fewer columns."
            )

    def run(self, rng: Generator) -> Steps[Outcome]:
        space, options = self.space, self.options
        if self.floors is None:
            self.floors = yield from variance_floors(space.points, space.relative_weights)
        mixing = Mixing(space, self.floors, options.covariance)
        yield from self._seed(mixing, rng)
        yield Step(Phase.SEED, 0, mixing.state(mixing.weighing))
        rounds = range(1, options.max_iter + 1)
        iteration, converged = yield from em(mixing, rounds, options.tol / self.ruler.unit)

        kept, warnings = mixing.complete, []
        assert kept is not None
        if kept is not mixing.weighing:
            note = "One Gaussian ended as the likeliest for no row, so EM went back to the last "
            note += "round in which every cluster had rows."
            warnings.append(f"{note} The data may hold fewer than {options.k} clusters.")
            yield Step(EXPECT, iteration, mixing.state(kept), note=note)
        memberships, progress = np.empty((len(space), options.k)), Progress("Finding memberships")
        final = yield from expect(
            mixing.points, mixing.weights, kept.gaussians, progress, memberships=memberships
        )
        solution = mixing.state(final).solution()
        return Outcome(solution, iteration, converged, tuple(warnings), memberships)

    def _seed(self, mixing: Mixing, rng: Generator) -> Steps[None]:
        options = replace(self.options, max_iter=Options.max_iter, tol=0.0)
        if options.start:
            yield from mixing.seed(self.ruler.embed(np.array(options.start)))
            if mixing.complete is not None:
                return
            options = replace(options, effort=Effort.PLAIN)  # k-means finds rows for each center.
        if options.effort is Effort.NORMAL and options.trials is None:
            # EM needs each center in its cluster, and not k-means' last fraction of a percent.
            options = replace(options, trials=options.k)
        centers = yield from _kmeans(self.space, options, rng)
        if options.effort is not Effort.PLAIN and options.covariance in TILTED and options.k > 1:
            trial = self._stretched_seeds(centers, options, rng)
            if stretched := (yield from reported_as(trial, _STARTING)):
                yield from mixing.seed_stretched(*stretched)
        if mixing.complete is None:
            yield from mixing.seed(centers)
        if mixing.complete is None:
            raise too_few_rows(self.space, options.k, len(np.unique(mixing.weighing.labels)))

    def _stretched_seeds(
        self, centers: Floats, options: Options, rng: Generator
    ) -> Steps[tuple[Floats, Floats] | None]:
        """k-means cuts across long clusters that lie side by side, and EM cannot undo that.

        So try it with the data's stretch undone. Returns those centers and the data's covariance
        if EM gets clearly further from them than from `centers`.
        """
        assert self.floors is not None
        rows, columns = np.flatnonzero(self.space.relative_weights), centers.shape[1]
        if len(rows) > _TRIAL_ROWS:
            rows = np.sort(rng.choice(rows, _TRIAL_ROWS, replace=False))
        if columns == 1 or len(rows) < _ROWS_PER_SHAPE * options.k * columns:
            return None
        sample = self.space.take(rows)
        whitened = yield from aside(
            lambda: fit_space(sample.points, Metric.MAHALANOBIS, sample.weights, None, True),
            _STARTING,
        )
        assert whitened.ruler is not None
        try:
            others = whitened.ruler.restore((yield from _kmeans(whitened, options, rng)))
        except InputError:  # The sample has too few distinct rows.
            return None
        covariance = np.cov(sample.points.T, aweights=sample.relative_weights, ddof=0)
        plain, stretched = (Mixing(sample, self.floors, options.covariance) for _ in range(2))
        yield from plain.seed(centers)
        yield from stretched.seed_stretched(others, covariance)
        for mixing in (plain, stretched):
            yield from em(mixing, range(1, _TRIAL_ROUNDS + 1), 0.0)
        gain = stretched.weighing.log_likelihood - plain.weighing.log_likelihood
        wins = gain > _CLEARLY_LIKELIER and stretched.complete is stretched.weighing
        return (others, covariance) if wins else None


def _kmeans(space: Space, options: Options, rng: Generator) -> Steps[Floats]:
    search = CenterSearch(space, options, CenterRule.MEAN).run(rng)
    centers = (yield from reported_as(search, _STARTING)).solution.centers
    assert centers is not None
    return centers
