"""The assignment step under limits: by the number of rows, or by the totals of a column."""

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats, Indices, Labels, sums_by_label
from kmdesk.engine.limits import BALANCE_TOLERANCE
from kmdesk.engine.methods.limited.transport import Transport, pin
from kmdesk.engine.steps import Steps
from kmdesk.jobs import Progress

# Rows without weight still go to a near cluster, but give way to every other.
_FEATHER = 1e-6
_UNITS = 2.0**44  # in all amounts together: sums of so many whole numbers are exact
# How much of the tolerance each attempt uses. The rest is room for making split rows whole.
_LEEWAYS = (0.9, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3)
_MOST_MENDS = 20  # for each cluster
_MOST_PAIRS = 250_000
_FRESH_DEALS = 40
_EVENING = Progress("Evening out the totals")


class BySize:
    """The exact minimum of the weighted cost."""

    def __init__(self, weights: Floats, k: int, least: int, most: int) -> None:
        self.transport = Transport(np.ones(len(weights)), k)
        self._limits = least, most
        lightest = weights[weights > 0].min()
        even = lightest == weights.max() and weights.all()
        self._weights = None if even else np.maximum(weights, lightest * _FEATHER)[:, None]

    def weigh(self, costs: Floats) -> None:
        if self._weights is not None:
            costs *= self._weights

    def assign(self, costs: Floats, rng: Generator, insist: bool) -> Steps[Labels | None]:
        return (yield from self.transport.solve(costs, *self._limits))


class ByTotal:
    """Whole rows make this as hard as bin packing, so it is solved for split ones and rounded.

    A row's distance counts by its amount here. Otherwise the cheapest way to even out the totals
    would be to hand a few large rows to distant clusters, and no cluster would be in one piece.
    """

    def __init__(self, amounts: Floats, k: int) -> None:
        self._shares = amounts / amounts.max()
        self._shares *= k / self._shares.sum()  # A cluster's equal share is 1.
        self._k = k
        self.transport = Transport(np.rint(self._shares * (_UNITS / k)), k)

    def weigh(self, costs: Floats) -> None:
        """The costs are for each unit of a row's amount as they are."""

    def assign(self, costs: Floats, rng: Generator, insist: bool) -> Steps[Labels | None]:
        """None if no way was found. With `insist`, even scattered clusters will do."""
        transport, unit = self.transport, _UNITS / self._k
        pinned, free_prices = costs, None
        for leeway in _LEEWAYS:
            slack = leeway * BALANCE_TOLERANCE * unit
            labels = yield from transport.solve(pinned, round(unit - slack), round(unit + slack))
            if free_prices is None:
                free_prices = transport.prices.copy()
            if not self._faults(self._totals(labels)).any():
                break
            pinned = costs.copy() if pinned is costs else pinned
            pin(pinned, split := transport.split_rows, labels[split], costs.max())
            yield _EVENING
        transport.prices[:] = free_prices
        found = yield from self._mend(costs, labels, rng)
        for attempt in range(_FRESH_DEALS if insist else 0):
            if found is None:
                found = yield from self._mend(costs, (yield from self._deal(rng, attempt)), rng)
        return found

    def _totals(self, labels: Labels) -> Floats:
        return sums_by_label(labels, self._shares, self._k)

    @staticmethod
    def _faults(totals: Floats) -> Floats:
        return np.square(np.maximum(np.abs(totals - 1) - BALANCE_TOLERANCE * (1 + 1e-12), 0.0))

    def _deal(self, rng: Generator, attempt: int) -> Steps[Labels]:
        """The largest rows first, each to the cluster with least; later attempts shuffle a bit."""
        shares = self._shares
        order = np.argsort(-shares * rng.lognormal(0, attempt / _FRESH_DEALS, len(shares)))
        labels, totals = np.empty(len(shares), np.int32), np.zeros(self._k)
        for count, row in enumerate(order.tolist()):
            labels[row] = totals.argmin()
            totals[labels[row]] += shares[row]
            if not count % 10_000:
                yield _EVENING
        return labels

    def _mend(self, costs: Floats, labels: Labels, rng: Generator) -> Steps[Labels | None]:
        """Move or exchange rows of the worst cluster, at the least cost for what that mends."""
        for _ in range(_MOST_MENDS * self._k):
            totals = self._totals(labels)
            faults = self._faults(totals)
            if not faults.any():
                return labels
            yield _EVENING
            worst = int(faults.argmax())
            ours, theirs = np.flatnonzero(labels == worst), np.flatnonzero(labels != worst)
            side = max(_MOST_PAIRS // max(len(theirs), 1), int(_MOST_PAIRS**0.5))
            ours = rng.permutation(ours)[:side]
            detours = costs[theirs, worst] - costs[theirs, labels[theirs]]
            nearest = np.argsort(detours)[: _MOST_PAIRS // (len(ours) + 1)]
            theirs, detours = theirs[nearest], detours[nearest]
            # The last line gives no row, and the last k columns take none.
            partners: Indices = np.append(labels[theirs], np.arange(self._k))
            taken = np.append(self._shares[theirs], np.zeros(self._k))
            change = taken - np.append(self._shares[ours], 0.0)[:, None]
            mended = faults[worst] - self._faults(totals[worst] + change)
            mended += faults[partners] - self._faults(totals[partners] - change)
            helps = (mended > 1e-6 * faults[worst]) & (partners != worst)
            if not helps.any():
                return None
            extra = np.zeros(change.shape)
            extra[:-1] = costs[np.ix_(ours, partners)] - costs[ours, worst, None]
            extra[:, : len(theirs)] += detours
            prices = np.divide(extra, mended, out=np.full_like(extra, np.inf), where=helps)
            give, take = np.unravel_index(prices.argmin(), prices.shape)
            labels[ours[give : give + 1]] = partners[take]
            labels[theirs[take : take + 1]] = worst
        return None
