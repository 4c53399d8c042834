"""Escaping local minima of k-means and k-medians by moving centers to where they are needed.

One trial, after Fritzke's breathing k-means: add a few centers where the cost is high, let them
settle, remove as many that are missed least, descend to the next minimum, and keep it if cheaper.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats, Indices
from kmdesk.engine import measure
from kmdesk.engine.methods.centers.lloyd import lloyd
from kmdesk.engine.methods.centers.partition import Partition
from kmdesk.engine.methods.centers.rows import CenterRule, Rows
from kmdesk.engine.methods.local_search.budget import Budget
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.steps import Solution, Step, Steps
from kmdesk.jobs import reported_as

# Trials start by moving one center in this many; each failure halves that, down to a few.
_FIRST_BREATH = 8
_SMALL_BREATH = 3
_ROUNDS_TO_SETTLE = 3
_PASSES_TO_BREATHE = 8  # Making two partitions and ranking the centers costs about this much.
# The most noise, as a standard deviation of the logarithm, in ranking where to add and remove.
_ADD_NOISE = 1.5
_DROP_NOISE = 0.3
# This share of trials removes centers at random, which reaches minima that no ranking suggests.
_BLIND_TRIALS = 0.1
# Single-row moves start once a round changes less than this share of the rows.
_NEARLY_STILL = 0.02
# A descent is dropped if this many more rounds at its pace would not make it the cheapest.
_HOPELESS_ROUNDS = 5


@dataclass(frozen=True)
class Descent:
    """The limits of every run of Lloyd's algorithm."""

    max_iter: int
    tol: float


def improve(
    rows: Rows, start: Solution, descent: Descent, budget: Budget, rng: Generator, iteration: int
) -> Steps[Solution]:
    """Run trials from `start` while the budget lasts, and yield each cheaper solution."""
    assert start.centers is not None
    free = len(start.centers) - rows.locked
    best = start
    breath = 0  # The first trial only descends further.
    while free and len(start.centers) > 1 and best.cost > 0 and budget.allows_trial():
        partition = yield from _breathe(rows, best, breath, budget, rng)
        trial = yield from _descend(partition, descent, best.cost, budget)
        if trial is not None and trial.beats(best):
            budget.note_gain(1 - trial.cost / best.cost)
            best = trial
            yield Step(Phase.IMPROVE, iteration, best)
        elif breath > _SMALL_BREATH:
            breath //= 2
        elif breath:
            breath = int(rng.integers(min(_SMALL_BREATH, free))) + 1
        breath = breath or max(1, free // _FIRST_BREATH)
    return best


def _breathe(
    rows: Rows, current: Solution, breath: int, budget: Budget, rng: Generator
) -> Steps[Partition]:
    """A partition with `breath` centers moved to better places."""
    assert current.centers is not None
    k = len(current.centers)
    if not breath:
        return Partition(rows, current.centers, current.labels)
    added = rows.points[_rows_in_need(rows, current, breath, rng)]
    if rng.random() < _BLIND_TRIALS:
        centers = current.centers.copy()
        centers[rows.locked + rng.choice(k - rows.locked, len(added), replace=False)] = added
        return Partition(rows, centers, current.labels)
    crowded = Partition(rows, np.vstack([current.centers, added]), current.labels)
    yield from reported_as(lloyd(crowded, range(1, _ROUNDS_TO_SETTLE + 1), 0.0), budget.progress())
    crowded.move_centers()
    budget.spend(_ROUNDS_TO_SETTLE + _PASSES_TO_BREATHE)
    dropped = _least_missed(rows, crowded.centers, len(added), rng)
    # Added centers take the numbers of dropped ones, so the other clusters keep theirs.
    kept = np.arange(k)
    kept[dropped[dropped < k]] = [c for c in range(k, len(crowded.centers)) if c not in dropped]
    renumbered = np.zeros(len(crowded.centers), np.int32)
    renumbered[kept] = np.arange(k)
    return Partition(rows, crowded.centers[kept], renumbered[crowded.labels])


def _rows_in_need(rows: Rows, current: Solution, count: int, rng: Generator) -> Indices:
    """A row from each of `count` costly clusters, drawn by its own cost."""
    costs = current.row_costs * rows.weights
    errors = np.bincount(current.labels, costs)
    urges = errors * np.exp(_ADD_NOISE * rng.random() * rng.standard_normal(len(errors)))
    drawn = []
    for label in np.argsort(-urges)[: min(count, np.count_nonzero(errors))].tolist():
        members = (current.labels == label).nonzero()[0]
        line = costs[members].cumsum()
        drawn.append(members[line.searchsorted(rng.random() * line[-1], side="right")])
    return np.array(drawn, np.intp)


def _least_missed(rows: Rows, centers: Floats, count: int, rng: Generator) -> Indices:
    """The centers whose rows lose least by going to their second nearest; never two neighbors."""
    labels, costs = measure.two_nearest(centers, rows.points, rows.norm)
    losses = np.bincount(labels, (costs[1] - costs[0]) * rows.weights, len(centers))
    losses *= np.exp(_DROP_NOISE * rng.random() * rng.standard_normal(len(centers)))
    waiting: list[int] = [c for c in np.argsort(losses).tolist() if c >= rows.locked]
    dropped = []
    for _ in range(count):
        dropped.append(waiting.pop(0))
        gaps = np.square(centers - centers[dropped[-1]]).sum(axis=1)
        gaps[dropped] = np.inf
        if (neighbor := int(gaps.argmin())) in waiting:
            waiting.remove(neighbor)
            waiting.append(neighbor)
    return np.array(dropped, np.intp)


def _descend(
    partition: Partition, descent: Descent, to_beat: float, budget: Budget
) -> Steps[Solution | None]:
    """Lloyd's rounds and Hartigan's moves to the next minimum; None if that looks hopeless."""
    rows = partition.rows
    foreseeable = rows.rule is CenterRule.MEAN and not rows.locked
    cost, single = np.inf, False
    for _ in range(descent.max_iter):
        budget.spend(1)
        longest_move = partition.move_centers()
        changed = partition.assign_rows()
        yield budget.progress()
        if longest_move <= descent.tol and not partition.has_empty_cluster:
            return partition.solution()
        single = single or changed <= _NEARLY_STILL * len(rows)
        if single:
            budget.spend(1)
            changed += partition.move_single_rows()
        if not changed and not partition.has_empty_cluster:
            return partition.solution()
        if foreseeable and single:
            before, cost = cost, partition.squared_error
            if cost - to_beat > _HOPELESS_ROUNDS * (before - cost):
                return None
    return None
