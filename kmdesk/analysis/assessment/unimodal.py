"""The one-peaked distribution nearest to a column, by isotonic regression (Grenander 1956).

With one peak, the spaces between sorted values first shrink and then grow. Steps and spikes are
no groups, so a column keeps them: all of a few values, and otherwise its ends and its commonest.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from kmdesk.analysis.assessment.sample import FEW_VALUES
from kmdesk.arrays import Floats

_KNOTS = 64


@dataclass(frozen=True, eq=False)
class Unimodal:
    kept: Floats  # the values that stay as they are
    count: int  # of the others
    shares: Floats  # (knots,) rising from 0 to 1,
    quantiles: Floats  # with the values at them
    steps: Floats  # the others' distinct values,
    widths: Floats  # with the room that each stands for if it repeats, or else 0
    dip: float  # how far the column's distribution lies from this one, times the root of `count`

    @classmethod
    def nearest_to(cls, column: Floats, *, keep: bool = False) -> Self:
        steps, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        if keep or len(steps) <= min(FEW_VALUES, max(counts.sum() // 3, 2)):
            none = np.zeros(1)
            return cls(np.repeat(steps, counts), 0, none, none, none, none, 0.0)
        # What a spike has beyond the values beside it stays.
        beside, excess = np.pad(counts, 1), np.zeros_like(counts)
        for spike in (0, len(steps) - 1, int(counts.argmax())):
            excess[spike] = max(counts[spike] - max(beside[spike], beside[spike + 2]), 0)
        kept, counts = np.repeat(steps, excess), counts - excess
        spaces = np.diff(steps, prepend=-np.inf, append=np.inf)
        widths = np.minimum(spaces[:-1], spaces[1:]) * (counts > 1)
        count, owner = int(counts.sum()), np.repeat(np.arange(len(steps)), counts)
        within = (np.arange(count) - (counts.cumsum() - counts)[owner] + 0.5) / counts[owner]
        spread = steps[owner] + widths[owner] * (within - 0.5)

        # The knots crowd toward the ends, where the values are far apart.
        angles = np.linspace(0, np.pi, _KNOTS)
        ranks = np.unique(np.rint((1 - np.cos(angles)) / 2 * (count - 1)).astype(int))
        lengths = _valley(np.diff(spread[ranks]), np.diff(ranks))
        shares, quantiles = ranks / (count - 1), spread[0] + np.append(0, lengths.cumsum())
        misfit = np.abs(np.interp(spread, quantiles, shares) - np.linspace(0, 1, count)).max()
        return cls(kept, count, shares, quantiles, steps, widths, misfit * math.sqrt(count))

    def draw(self, random: Generator) -> Floats:
        """As many values as the column has, rising."""
        drawn = np.interp(random.random(self.count), self.shares, self.quantiles)
        nearest = np.searchsorted((self.steps[1:] + self.steps[:-1]) / 2, drawn)
        on_step = np.abs(drawn - self.steps[nearest]) <= self.widths[nearest] / 2
        return np.sort(np.append(self.kept, np.where(on_step, self.steps[nearest], drawn)))


def _valley(lengths: Floats, counts: Floats) -> Floats:
    """The likeliest `lengths` with the same sum whose length for each count falls, then rises."""
    falling = _pool_violators(lengths, counts)[1]
    rising = _pool_violators(lengths[::-1], counts[::-1])[1][::-1]
    peak = int(np.argmax(falling + rising))
    left = _pool_violators(lengths[:peak], counts[:peak])[0]
    right = _pool_violators(lengths[peak:][::-1], counts[peak:][::-1])[0][::-1]
    return np.append(left, right) * counts


def _pool_violators(lengths: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Falling lengths for each count, and the log-likelihood of such a fit to every prefix."""
    pools: list[tuple[float, float, int]] = []
    likelihoods = [0.0]
    for length, count in zip(np.maximum(lengths, 1e-300).tolist(), counts.tolist(), strict=True):
        members = 1
        while pools and pools[-1][0] * count <= length * pools[-1][1]:
            pool = pools.pop()
            length, count, members = length + pool[0], count + pool[1], members + pool[2]
        pools.append((length, count, members))
        likelihoods.append(likelihoods[-members] + count * math.log(count / length))
    spaces = np.repeat([length / count for length, count, _ in pools], [n for *_, n in pools])
    return spaces, np.array(likelihoods)
