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
from kmdesk.engine.options import Covariance, Effort, Metric, Options
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.space import Space, fit_space
from kmdesk.engine.steps import Outcome, Step, Steps
from kmdesk.errors import InputError
from kmdesk.jobs import Progress, reported_as
from kmdesk.waiting import aside

_MOST_ENTRIES = 4_000_000  # of all covariances together; every step on the timeline keeps them
# The seedings are compared by this many rounds on this many rows,
_TRIAL_ROUNDS, _TRIAL_ROWS = 20, 2_000
# if there are enough rows for each cluster and column to tell shapes from chance.
_ROWS_PER_SHAPE = 5
_CLEARLY_LIKELIER = 0.01  # in a row's log-likelihood
_MOST_SPOKES = 4  # more clusters than this hardly share one middle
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
                f"{options.k}: k × columns² may be {_MOST_ENTRIES:,} at most. "
                "Choose diagonal or spherical covariances, or fewer columns."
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
        """k-means cuts across long clusters that cross or lie side by side. EM cannot undo that.

        So try it with the data's stretch undone, and try spokes around one middle. Returns such
        centers and their covariances if EM gets clearly further from them than from `centers`.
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
        rivals = [(others, np.tile(covariance, (options.k, 1, 1)))]
        if options.covariance is Covariance.FULL and options.k <= _MOST_SPOKES:
            rivals.append(_spokes(sample, covariance, options.k))
        best, least = None, -np.inf
        for seeds in (None, *rivals):
            mixing = Mixing(sample, self.floors, options.covariance)
            yield from (mixing.seed(centers) if seeds is None else mixing.seed_stretched(*seeds))
            sound = mixing.complete is not None
            yield from em(mixing, range(1, _TRIAL_ROUNDS + 1), 0.0)
            sound = sound and mixing.complete is mixing.weighing
            if (seeds is None or sound) and mixing.weighing.log_likelihood > least:
                best, least = seeds, mixing.weighing.log_likelihood + _CLEARLY_LIKELIER
        return best


def _spokes(sample: Space, covariance: Floats, k: int) -> tuple[Floats, Floats]:
    """Gaussians that share the middle, each stretched toward the row farthest from the others."""
    middle = np.average(sample.points, axis=0, weights=sample.relative_weights)
    offsets = sample.points - middle
    squares = np.square(offsets).sum(axis=1)
    aside_from_spokes, shapes = squares, []
    for _ in range(k):
        tip = aside_from_spokes.argmax()
        direction = offsets[tip] / np.sqrt(squares[tip] or 1.0)
        aside_from_spokes = np.minimum(aside_from_spokes, squares - (offsets @ direction) ** 2)
        shapes.append(covariance + np.trace(covariance) * np.outer(direction, direction))
    return np.tile(middle, (k, 1)), np.array(shapes)


def _kmeans(space: Space, options: Options, rng: Generator) -> Steps[Floats]:
    search = CenterSearch(space, options, CenterRule.MEAN).run(rng)
    centers = (yield from reported_as(search, _STARTING)).solution.centers
    assert centers is not None
    return centers
