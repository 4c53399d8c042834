"""Turns the algorithms' steps and solutions into snapshots and results, in the data's units."""

from dataclasses import replace

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels, frozen
from kmdesk.engine.globe import arcs
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Result, Snapshot
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Solution, Step
from kmdesk.errors import InputError


class Reporter:
    def __init__(self, space: Space, settings: Settings) -> None:
        self._space, self._settings = space, settings
        self._squared = settings.method.squared
        embedded = not settings.method.has_medoids
        self._unit = space.ruler.unit if embedded and space.ruler is not None else 1.0
        # Means are found along straight lines through the Earth, but people travel over it.
        self._along_chords = embedded and space.metric is Metric.GREATCIRCLE

    def cost_of(self, solution: Solution) -> float:
        if not self._along_chords:
            return self._cost(solution.cost)
        squares = np.square(self._distances(solution))
        return self._cost(float(np.nansum(squares * self._space.relative_weights)))

    def _distances(self, solution: Solution) -> Floats:
        distances = np.sqrt(solution.row_costs) if self._squared else solution.row_costs.copy()
        return arcs(distances) if self._along_chords else distances

    def _cost(self, working_cost: float) -> float:
        cost = working_cost * self._unit * self._space.weight_unit
        cost *= self._unit if self._squared else 1.0
        if not np.isfinite(cost):
            raise InputError(
                "The values or weights are too large: the cost overflows. "
                "Divide them by a power of ten, or scale the columns."
            )
        return cost

    def snapshot(self, step: Step, start: int) -> Snapshot:
        solution = step.state.solution()
        return Snapshot(
            step.phase,
            step.iteration,
            frozen(self._centers(solution)),
            frozen(solution.labels.view()),
            self.cost_of(solution),
            start,
            None if solution.medoids is None else frozen(solution.medoids.view()),
            None if solution.chances is None else frozen(solution.chances),
            step.swap and replace(step.swap, cost=self._cost(step.swap.cost)),
            note=step.note,
            model={name: frozen(array.view()) for name, array in solution.model.items()},
        )

    def result(self, best: Outcome, start_costs: list[float]) -> Result:
        solution, warnings = best.solution, best.warnings
        distances = self._distances(solution)
        distances *= self._unit
        if not best.converged:
            limit = self._settings.max_iter
            warnings += (
                f"The search stopped at its limit of {limit:,} round{'s' * (limit != 1)} before "
                "it converged. Raise the limit (max_iter) to let it finish.",
            )
        result = Result(
            solution.labels.copy(),
            self._centers(solution),
            self.cost_of(solution),
            best.iterations,
            best.converged,
            None if solution.medoids is None else solution.medoids.copy(),
            distances,
            tuple(start_costs),
            warnings,
            self._settings.method.name,
            best.memberships,
            best.tree,
            {**solution.model, **(best.model or {})},
        )
        return replace(result, assign=self._settings.method.assigner(self._space, result))

    def _centers(self, solution: Solution) -> Floats:
        if solution.centers is None or self._space.ruler is None:
            return self._space.values[solution.medoids]
        centers = self._space.ruler.restore(solution.centers)
        if self._settings.locked:
            centers[: len(self._settings.locked)] = self._settings.locked
        return centers


def renumbered(outcome: Outcome, order: Indices) -> Outcome:
    """The same clusters, with cluster `order[i]` as number i."""
    solution, memberships = outcome.solution, outcome.memberships
    numbers = np.append(np.argsort(order), -1).astype(np.int32)  # Noise stays -1.
    solution = replace(
        solution,
        labels=numbers[solution.labels],
        centers=None if solution.centers is None else solution.centers[order],
        medoids=None if solution.medoids is None else solution.medoids[order],
        model={name: array[order] for name, array in solution.model.items()},
    )
    memberships = None if memberships is None else memberships[:, order]
    return outcome._replace(solution=solution, memberships=memberships)


def by_first_row(labels: Labels, k: int) -> Indices:
    """The clusters in the order of their first rows."""
    firsts = np.full(k + 1, len(labels))  # The last is for noise.
    at, step = 0, 16 * k
    while at < len(labels) and firsts[:k].max(initial=0) == len(labels):
        np.minimum.at(firsts, labels[at : at + step], np.arange(at, min(at + step, len(labels))))
        at, step = at + step, min(4 * step, 1 << 20)
    return np.argsort(firsts[:k], kind="stable")
