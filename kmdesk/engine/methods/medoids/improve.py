"""Escaping local minima of k-medoids: force a few swaps, descend, keep the result if cheaper."""

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats
from kmdesk.engine.methods.local_search.budget import Budget
from kmdesk.engine.methods.medoids.fasterpam import fasterpam
from kmdesk.engine.methods.medoids.state import Medoids
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.steps import CHEAPER, Solution, Step, Steps
from kmdesk.jobs import reported_as

_MOST_FORCED_SWAPS = 5


def improve(
    matrix: Floats,
    weights: Floats,
    start: Solution,
    max_iter: int,
    budget: Budget,
    rng: Generator,
    iteration: int,
) -> Steps[Solution]:
    """Run trials from `start` while the budget lasts, and yield each cheaper solution."""
    assert start.medoids is not None
    best, current, k = start, start.medoids, len(start.medoids)
    while best.cost > 0 and budget.allows_trial():
        trial = Medoids(matrix, weights, current)
        # The first trial only descends: not every search ends where no swap helps.
        forced = rng.integers(min(k, _MOST_FORCED_SWAPS)) + 1 if budget.trials > 1 else 0
        for label in rng.choice(k, forced, replace=False):
            line = np.cumsum(weights * trial.distances[0])
            if line[-1] > 0:
                trial.swap(label, int(line.searchsorted(rng.random() * line[-1], side="right")))
        laps, converged = yield from reported_as(fasterpam(trial, max_iter, rng), budget.progress())
        budget.spend(laps)
        if converged and trial.cost * CHEAPER <= best.cost:
            current = trial.rows  # Equal costs are common; walking along them finds ways down.
            if (found := trial.solution()).beats(best):
                budget.note_gain(1 - found.cost / best.cost)
                best = found
                yield Step(Phase.IMPROVE, iteration, best)
    return best


def lap_work(rows: int) -> float:
    """The work of one lap of FasterPAM, with its swaps."""
    return 80_000 + 1.2 * rows * rows
