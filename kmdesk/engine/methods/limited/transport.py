"""Sharing rows among clusters at the least cost, when each cluster must hold so much."""

import math

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import Shipment
from kmdesk.engine.steps import Steps
from kmdesk.jobs import Progress

_WORK_AT_ONCE = 20_000_000
_CALL_WORK = 100_000
_SHARING = Progress("Keeping the clusters within their limits")


class Transport:
    """Solves one problem after another, each from the prices that the last one ended with."""

    def __init__(self, amounts: Floats, k: int) -> None:
        """`amounts` are whole numbers. Rows of amount 1 are never split."""
        rows = len(amounts)
        block_rows = math.isqrt(rows * k) + 1  # as much work within a block as across them
        self.prices = np.zeros(k + 1)
        self.work = 0  # so far, in the units of `Budget`
        self._amounts = amounts
        self._shipment = Shipment(
            np.zeros(rows, np.int32),
            np.empty((k, rows)),
            np.empty((k, k)),
            np.empty((k, -(-rows // block_rows), k)),
            block_rows,
        )
        self._path_work = k * k + 16 * block_rows
        self._paths = max(1, _WORK_AT_ONCE // self._path_work)

    @property
    def split_rows(self) -> Indices:
        """Those that the last solution divides among clusters. A label names one of the parts."""
        labels, held = self._shipment[:2]
        return np.flatnonzero(held[labels, np.arange(len(labels))] < self._amounts)

    def solve(self, costs: Floats, least: float, most: float) -> Steps[Labels]:
        """`costs` is (n, k), for each unit of a row's amount. The limits must be possible."""
        shipment, prices, k = self._shipment, self.prices, costs.shape[1]
        shipment.held.fill(0.0)
        shipment.block_gaps.fill(np.inf)
        kernels.transport.place_rows(costs, self._amounts, prices, shipment)
        totals = np.bincount(shipment.labels, self._amounts, k)
        # A cluster may charge only if it is full, and pay only if it is as small as it may be.
        quotas = np.where(prices[:k] > 0, most, np.where(prices[:k] < 0, least, totals))
        quotas = quotas.clip(least, most)
        excess = np.append(totals - quotas, quotas.sum() - totals.sum())
        room = np.empty(k + 1), np.empty((3, k + 1), np.intp)
        inputs = costs, shipment, prices, excess, quotas, float(least), float(most), self._paths
        while True:
            paths = kernels.transport.pass_on(*inputs, *room)
            self.work += paths * self._path_work
            if paths < self._paths:
                break
            yield _SHARING
        self.work += _CALL_WORK + 2 * costs.size
        prices -= prices[k]
        prices[:k][(least < quotas) & (quotas < most)] = 0.0  # It is, but for rounding.
        labels = shipment.labels.copy()
        if len(idle := np.flatnonzero(self._amounts == 0)):
            labels[idle] = (costs[idle] + prices[:k]).argmin(axis=1)
        return labels


def pin(costs: Floats, rows: Indices, labels: Labels | Indices, dearest: float) -> None:
    """Make every cluster but its own cost each of `rows` more than any chain of moves."""
    costs[rows] = dearest * (costs.shape[1] + 1) or 1.0
    costs[rows, labels] = 0.0
