"""The cheapest way to share rows among clusters of limited size, by successive shortest paths.

Every row sits where its cost plus the cluster's price is least. A cluster that holds too much
passes some on along the cheapest chain of clusters, and prices rise just enough to keep that true.
The graph has a node for each cluster, and a last one that trades quotas within the limits.
"""

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.layout import Shipment


@kernel
def place_rows(costs: Floats, amounts: Floats, prices: Floats, shipment: Shipment) -> None:
    """Put each row wholly in its cheapest cluster. `held` must be zero, and both gaps infinite."""
    labels, held, gaps, block_gaps, block_rows = shipment
    k = costs.shape[1]
    for row in range(costs.shape[0]):
        own = int(labels[row])
        least = costs[row, own] + prices[own]
        for cluster in range(k):
            if costs[row, cluster] + prices[cluster] < least:
                own, least = cluster, costs[row, cluster] + prices[cluster]
        labels[row], held[own, row] = own, amounts[row]
        if amounts[row] > 0:
            _admit(costs, row, own, block_gaps[own, row // block_rows])
    for cluster in range(k):
        _merge_blocks(block_gaps[cluster], gaps[cluster])


@kernel
def pass_on(
    costs: Floats,
    shipment: Shipment,
    prices: Floats,
    excess: Floats,
    quotas: Floats,
    least: float,
    most: float,
    paths: int,
    lengths: Floats,
    links: Indices,
) -> int:
    """Use up to `paths` chains to even out `excess`, and count them. All amounts are whole.

    `prices`, `excess` and `lengths` have an entry for each node, and `links` has three.
    """
    k = len(quotas)
    before, movers = links[0], links[1]
    for done in range(paths):
        source = 0
        for node in range(k + 1):
            if excess[node] > excess[source]:
                source = node
        if excess[source] <= 0:
            return done
        end = _nearest_need(
            source, shipment.gaps, prices, excess, quotas, least, most, lengths, links
        )
        amount, to = min(excess[source], -excess[end]), end
        while to != source:
            giver = before[to]
            if to == k:
                amount = min(amount, most - quotas[giver])
            elif giver == k:
                amount = min(amount, quotas[to] - least)
            else:
                movers[to] = _cheapest_mover(costs, shipment, giver, to)
                amount = min(amount, shipment.held[giver, movers[to]])
            to = giver
        to = end
        while to != source:
            giver = before[to]
            if to == k:
                quotas[giver] += amount
            elif giver == k:
                quotas[to] -= amount
            else:
                _move(costs, shipment, movers[to], giver, to, amount)
            to = giver
        excess[source] -= amount
        excess[end] += amount
    return paths


@inlined
def _nearest_need(
    source: int,
    gaps: Floats,
    prices: Floats,
    excess: Floats,
    quotas: Floats,
    least: float,
    most: float,
    lengths: Floats,
    links: Indices,
) -> int:
    """Dijkstra's search for a node that lacks something. Raises the prices of those it passed."""
    k = len(quotas)
    before, settled = links[0], links[2]
    for node in range(k + 1):
        lengths[node], settled[node] = np.inf, 0
    lengths[source], at = 0.0, source
    while excess[at] >= 0:
        settled[at], nearest, shortest = 1, at, np.inf
        for node in range(k + 1):
            if settled[node]:
                continue
            if at == k:
                gap = 0.0 if quotas[node] > least else np.inf
            elif node == k:
                gap = 0.0 if quotas[at] < most else np.inf
            else:
                gap = gaps[at, node]
            length = lengths[at] + max(gap + prices[node] - prices[at], 0.0)
            if length < lengths[node]:
                lengths[node], before[node] = length, at
            if lengths[node] < shortest:
                nearest, shortest = node, lengths[node]
        at = nearest
    for node in range(k + 1):
        prices[node] += max(lengths[at] - lengths[node], 0.0)
    return at


@inlined
def _cheapest_mover(costs: Floats, shipment: Shipment, giver: int, to: int) -> int:
    _, held, gaps, block_gaps, block_rows = shipment
    block = 0
    while block_gaps[giver, block, to] != gaps[giver, to]:
        block += 1
    row = block * block_rows
    while held[giver, row] == 0 or costs[row, to] - costs[row, giver] != gaps[giver, to]:
        row += 1
    return row


@inlined
def _move(costs: Floats, shipment: Shipment, row: int, giver: int, to: int, amount: float) -> None:
    labels, held, gaps, block_gaps, block_rows = shipment
    block = row // block_rows
    held[giver, row] -= amount
    held[to, row] += amount
    if held[to, row] > held[labels[row], row]:
        labels[row] = to
    _admit(costs, row, to, block_gaps[to, block])
    _admit(costs, row, to, gaps[to])
    if held[giver, row] == 0:
        own = block_gaps[giver, block]
        for cluster in range(len(own)):
            own[cluster] = np.inf
        for other in range(block * block_rows, min((block + 1) * block_rows, len(labels))):
            if held[giver, np.uint64(other)] > 0:
                _admit(costs, other, giver, own)
        _merge_blocks(block_gaps[giver], gaps[giver])


@inlined
def _admit(costs: Floats, row: int, own: int, gaps: Floats) -> None:
    line, here = costs[row], costs[row, own]
    for cluster in range(len(gaps)):
        gap = line[cluster] - here
        gaps[cluster] = gap if gap < gaps[cluster] else gaps[cluster]


@inlined
def _merge_blocks(block_gaps: Floats, gaps: Floats) -> None:
    for cluster in range(len(gaps)):
        gaps[cluster] = np.inf
    for block in range(len(block_gaps)):
        line = block_gaps[block]
        for cluster in range(len(gaps)):
            gaps[cluster] = line[cluster] if line[cluster] < gaps[cluster] else gaps[cluster]
