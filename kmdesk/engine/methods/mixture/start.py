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
from kmdesk.engine.methods.mixture.mixing import Mixing
from kmdesk.engine.methods.mixture.weighing import expect
from kmdesk.engine.options import Covariance, Effort, Options
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Step, Steps
from kmdesk.errors import InputError
from kmdesk.jobs import Progress, reported_as

_MOST_ENTRIES = 4_000_000  # of all covariances together; every step on the timeline keeps them


class MixtureSearch:
    def __init__(self, space: Space, options: Options) -> None:
        assert space.ruler is not None
        self.space, self.options, self.ruler = space, options, space.ruler
        self.floors: Floats | None = None
        columns = space.values.shape[1]
        tilted = options.covariance in (Covariance.FULL, Covariance.TIED)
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
        kmeans = CenterSearch(self.space, options, CenterRule.MEAN).run(rng)
        found = yield from reported_as(kmeans, Progress("Starting with k-means"))
        assert found.solution.centers is not None
        yield from mixing.seed(found.solution.centers)
        if mixing.complete is None:
            raise too_few_rows(self.space, options.k, len(np.unique(mixing.weighing.labels)))
