"""Choosing starting rows one at a time: k-means++, and its extremes random and farthest-first."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import CLEARLY, WIDTH
from kmdesk.engine.options import Effort, Init, Options
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.steps import CHEAPER, Solution, Step, Steps

# A draw first picks a span of rows, then walks through it.
_SPAN = 512
# Above this many rows a sample is searched anyway, so choosier seeding would not pay.
_MOST_ROWS_TO_BE_CHOOSY = 40_000


class Seeds:
    """The centers chosen so far, and what each row costs at the nearest of them."""

    def __init__(
        self,
        weights: Floats,
        power: float,
        costs_to: Callable[[Indices], Floats],
        describe: Callable[["Seeds"], Solution],
    ) -> None:
        """A row's chance is weight x cost ** `power`. `costs_to` gives (candidates, n) costs."""
        self.rows: list[int] = []
        self.count = 0  # Given centers count too, but are not rows.
        self.nearest = np.full(len(weights), np.inf)
        self.labels = np.zeros(len(weights), np.int32)
        self.wanted = 0
        self._weights, self._power = weights, power
        self._costs_to, self._describe = costs_to, describe
        self._span_costs: Floats | None = None
        self._room = np.empty(WIDTH)

    def solution(self) -> Solution:
        solution = self._describe(self)
        if self.count >= self.wanted:
            return solution
        chances = self._weights * self._lengths()
        return replace(solution, chances=chances / (chances.sum() or 1.0))

    def add_center(self, costs: Floats) -> None:
        """Add a center, given what each row would cost at it."""
        kernels.draws.adopt(costs, self.count, self.nearest, self.labels)
        self.count += 1
        self._span_costs = None

    def add_best_of(self, candidates: Indices) -> None:
        """Add the candidate row that lowers the cost most."""
        costs = self._costs_to(candidates)
        span_costs = self._span_sums(costs, self.nearest)
        totals = span_costs.sum(axis=1).tolist()
        least = min(totals)
        best = next(at for at, total in enumerate(totals) if total * CHEAPER <= least)
        self.add_center(costs[best])
        self.rows.append(int(candidates[best]))
        self._span_costs = span_costs[best]

    def draw(self, marks: Floats) -> Indices | None:
        """The rows that `marks` (0 to 1) hit on the line of chances; None if no row is left."""
        lengths, sums = self._lengths(), self._span_costs
        if lengths is not self.nearest or sums is None:
            sums = self._span_sums(lengths[None], lengths)[0]
        rows = np.full(len(marks), -1, np.intp)
        kernels.draws.locate(lengths, self._weights, _SPAN, sums, marks, rows)
        return rows if rows[0] >= 0 else None

    def _lengths(self) -> Floats:
        if not self.count:
            return np.ones(len(self.nearest))
        if self._power == 1:
            return self.nearest
        farthest = self.nearest.max(where=self._weights > 0, initial=0.0)
        if self._power == 0 or farthest == 0:
            return (self.nearest > 0).astype(np.float64)
        if math.isinf(self._power):
            return np.asarray(self.nearest * CLEARLY >= farthest, np.float64)
        lengths: Floats = np.minimum(self.nearest / farthest, 1.0) ** self._power
        return lengths

    def _span_sums(self, costs: Floats, caps: Floats) -> Floats:
        sums = np.empty((len(costs), -(-len(caps) // _SPAN)))
        kernels.draws.capped_sums(costs, caps, self._weights, _SPAN, self._room, sums)
        return sums


def options_of_draws(options: Options) -> set[str]:
    """The options that bear on where a start begins."""
    if options.start:
        return {"init"}
    return {"init", "restarts", *["exponent"] * (options.init is Init.KMEANS_PP)}


def exponent_of(options: Options) -> float:
    """The power of its distance that a row's chance grows with."""
    exponents = {Init.KMEANS_PP: options.exponent, Init.FARTHEST: math.inf}
    return exponents.get(options.init, 0.0)


def draw_seeds(seeds: Seeds, options: Options, rng: Generator) -> Steps[None]:
    """Draw rows until there are k centers, or no distinct row is left."""
    choosy = (
        options.effort is not Effort.PLAIN
        and 0 < exponent_of(options) < math.inf
        and len(seeds.nearest) <= _MOST_ROWS_TO_BE_CHOOSY
    )
    draws = 2 + int(math.log(options.k)) if choosy else 1
    seeds.wanted = options.k
    while seeds.count < options.k:
        candidates = seeds.draw(rng.random(draws if seeds.count else 1))
        if candidates is None:
            return
        seeds.add_best_of(candidates)
        yield Step(Phase.SEED, 0, seeds)


def random_partition(weights: Floats, k: int, rng: Generator) -> Labels:
    """Every row in a random cluster, and a row with weight in every cluster."""
    labels = rng.integers(k, size=len(weights), dtype=np.int32)
    weighted = np.flatnonzero(weights)
    founders = rng.choice(weighted, min(k, len(weighted)), replace=False)
    labels[founders] = np.arange(k - len(founders), k)
    return labels
