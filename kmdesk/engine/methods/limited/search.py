"""One start under limits: Lloyd's rounds with a limited assignment, then further trials."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from kmdesk.arrays import Labels
from kmdesk.engine.limits import LIMITS, no_balance, size_range
from kmdesk.engine.methods.limited.middles import Means, Medoids
from kmdesk.engine.methods.limited.sharing import BySize, ByTotal
from kmdesk.engine.methods.limited.transport import pin
from kmdesk.engine.methods.local_search.budget import Budget
from kmdesk.engine.options import Effort, Options
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Solution, Step, Steps
from kmdesk.jobs import reported_as

_ROUND_WORK = 100_000  # of the calls alone
_FARTHEST = 1e150  # Sums of larger distances could overflow.
# A trial is dropped if this many more rounds at its pace would not make it the cheapest.
_HOPELESS_ROUNDS = 15


class _Descent(NamedTuple):
    solution: Solution
    rounds: int
    converged: bool


class LimitedSearch:
    def __init__(self, space: Space, options: Options, middles: Means | Medoids) -> None:
        self._space, self._options = space, options
        self._middles: Any = middles  # Each kind takes back only what it gave.
        self._sizes = size_range(len(space), options)
        self._costs = np.empty((len(space), options.k))
        self._sharing: BySize | ByTotal
        if options.balanced:
            assert space.amounts is not None
            self._sharing = ByTotal(space.amounts, options.k)
        else:
            self._sharing = BySize(space.relative_weights, options.k, *self._sizes)

    def run(self, rng: Generator) -> Steps[Outcome]:
        options = self._options
        seeded = yield from self._middles.seed(rng)
        self._sharing.transport.prices.fill(0.0)
        first = yield from self._assign(seeded, rng, insist=True)
        if first is None:
            raise no_balance(options.k)
        yield Step(Phase.ASSIGN, 0, first)
        best, rounds, converged = yield from self._descend(first, rng)
        if options.effort is not Effort.PLAIN and (converged or options.trials is not None):
            best = yield from self._improve(best, rng, rounds)
        return Outcome(best, rounds, converged, model={LIMITS: np.array(self._sizes, np.float64)})

    def _assign(
        self, middles: NDArray[Any], rng: Generator, insist: bool = False
    ) -> Steps[Solution | None]:
        costs = self._costs
        yield from self._middles.measure(middles, costs)
        self._sharing.weigh(costs)
        if isinstance(self._middles, Medoids):
            if costs.max() > _FARTHEST:
                costs /= costs.max()
            pin(costs, middles, np.arange(len(middles)), costs.max())
        labels: Labels | None = yield from self._sharing.assign(costs, rng, insist)
        return None if labels is None else self._middles.solution(middles, labels)

    def _descend(self, now: Solution, rng: Generator, to_beat: float = np.inf) -> Steps[_Descent]:
        """Move the centers and assign the rows, for as long as that lowers the cost."""
        middles, options = self._middles, self._options
        for number in range(1, options.max_iter + 1):
            before = now
            moved = yield from middles.follow(middles.of(now), now.labels)
            now = middles.solution(moved, now.labels)
            yield Step(Phase.MOVE, number, now)
            assigned = yield from self._assign(moved, rng)
            changed = assigned is not None and assigned.beats(now)
            now = assigned if assigned is not None and changed else now
            yield Step(Phase.ASSIGN, number, now)
            if not changed or middles.longest_move(middles.of(before), moved) <= options.tol:
                return _Descent(now, number, True)
            if now.cost - to_beat > _HOPELESS_ROUNDS * (before.cost - now.cost):
                return _Descent(now, number, False)
        return _Descent(now, options.max_iter, False)

    def _improve(self, best: Solution, rng: Generator, iteration: int) -> Steps[Solution]:
        """Move a center to a costly row, descend, and keep the result if it is cheaper."""
        options, middles, transport = self._options, self._middles, self._sharing.transport
        work = _ROUND_WORK + self._costs.size * middles.work
        budget, prices = Budget(options, work), transport.prices
        locked, best_prices = len(options.locked), prices.copy()
        if options.trials is None and not budget.affords_trial():
            return best
        while options.k > max(locked, 1) and best.cost > 0 and budget.allows_trial():
            line = np.cumsum(best.row_costs * self._space.relative_weights)
            row = int(line.searchsorted(rng.random() * line[-1], side="right"))
            label = rng.integers(locked, options.k)
            shaken = middles.of(best).copy()
            shaken[label] = middles.at(row)
            prices[:], transport.work = best_prices, 0
            prices[label] = prices[best.labels[row]]
            start = yield from reported_as(self._assign(shaken, rng), budget.progress())
            budget.spend(1)
            if start is None:
                continue
            descent = self._descend(start, rng, best.cost)
            trial, rounds, converged = yield from reported_as(descent, budget.progress())
            budget.spend(rounds + transport.work / work)
            if converged and trial.beats(best):
                budget.note_gain(1 - trial.cost / best.cost)
                best, best_prices = trial, prices.copy()
                yield Step(Phase.IMPROVE, iteration, best)
        return best
