"""The nearest-neighbor chain: follow nearest clusters until two are each other's, and merge."""

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.lanes import if_less, lesser, load, multiply_add, splat, store
from kmdesk.engine.kernels.layout import WIDTH
from kmdesk.engine.kernels.trees.layout import AVERAGE, WARD, WORK_AT_ONCE, Chain

_MISS = 4  # a look into the distances takes about as long as this many numbers


@kernel
def follow(chain: Chain, linkage: int, ends: Indices, costs: Floats, merges: int) -> int:
    """Add to the `merges` so far, in no order of cost. Returns their count."""
    links, length, work = chain.links, chain.marks[0], 0
    while merges < len(ends) and work < WORK_AT_ONCE:
        count = len(chain.rows) - merges
        if not length:
            links[0], chain.link_costs[0], length = chain.rows[0], np.inf, 1
            chain.linked[links[0]] = True
        last = links[length - 1]
        if linkage == WARD:
            nearest, cost = _nearest_mean(chain, chain.slots[last], count)
            work += (count // WIDTH + 4) * (chain.tiles.shape[1] + 4)
        else:
            nearest, cost = _nearest_listed(chain, last, count)
            work += count * _MISS
        if cost < chain.link_costs[length - 1] and not chain.linked[nearest]:
            links[length], chain.link_costs[length], chain.linked[nearest] = nearest, cost, True
            length += 1
            continue
        length -= 2
        kept, gone = min(last, links[length]), max(last, links[length])
        ends[merges, 0], ends[merges, 1], costs[merges] = kept, gone, chain.link_costs[length + 1]
        chain.linked[kept] = False
        _merge(chain, linkage, kept, gone, count)
        merges += 1
    chain.marks[0] = length
    return merges


@inlined
def _nearest_mean(chain: Chain, slot: int, count: int) -> tuple[int, float]:
    """The cluster whose merge with this one adds least to the sum of squares, and how much."""
    tiles, room, columns = chain.tiles, chain.room, chain.tiles.shape[1]
    for column in range(columns):
        room[2 * WIDTH + column] = tiles[slot // WIDTH, column, slot % WIDTH]
    tiles[slot // WIDTH, 0, slot % WIDTH] = np.inf  # so that it does not find itself
    best, where, own = splat(np.inf), splat(0.0), splat(chain.lightness[slot])
    for at in range(0, count, WIDTH):
        total = splat(0.0)
        for column in range(columns):
            step = load(tiles, at * columns + column * WIDTH) - splat(room[2 * WIDTH + column])
            total = multiply_add(step, step, total)
        total = total / (own + load(chain.lightness, at))
        where = if_less(total, best, splat(float(at)), where)
        best = lesser(total, best)
    tiles[slot // WIDTH, 0, slot % WIDTH] = room[2 * WIDTH]
    store(room, 0, best)
    store(room, WIDTH, where)
    lane = 0
    for other in range(1, WIDTH):
        if room[other] < room[lane]:
            lane = other
    return chain.rows[int(room[WIDTH + lane]) + lane], room[lane]


@inlined
def _pair(rows: int, a: int, b: int) -> int:
    low, high = min(a, b), max(a, b)
    return low * (2 * rows - low - 3) // 2 + high - 1


@inlined
def _nearest_listed(chain: Chain, row: int, count: int) -> tuple[int, float]:
    nearest, least = row, np.inf
    for slot in range(count):
        other = chain.rows[slot]
        if other != row and chain.distances[_pair(len(chain.rows), row, other)] < least:
            nearest, least = other, chain.distances[_pair(len(chain.rows), row, other)]
    return nearest, least


@inlined
def _merge(chain: Chain, linkage: int, kept: int, gone: int, count: int) -> None:
    rows, tiles, lightness, distances = chain.rows, chain.tiles, chain.lightness, chain.distances
    into, hole, last = chain.slots[kept], chain.slots[gone], count - 1
    share = lightness[into] / (lightness[into] + lightness[hole])  # of the weight, in `gone`
    lightness[into] = lightness[hole] * share
    if linkage == WARD:
        for column in range(tiles.shape[1]):
            mean = tiles[into // WIDTH, column, into % WIDTH]
            mean += share * (tiles[hole // WIDTH, column, hole % WIDTH] - mean)
            tiles[into // WIDTH, column, into % WIDTH] = mean
            tiles[hole // WIDTH, column, hole % WIDTH] = tiles[last // WIDTH, column, last % WIDTH]
        tiles[last // WIDTH, 0, last % WIDTH] = np.inf
    else:
        for slot in range(count):
            if slot != into and slot != hole:
                at = _pair(len(rows), kept, rows[slot])
                ours, theirs = distances[at], distances[_pair(len(rows), gone, rows[slot])]
                mean = ours + share * (theirs - ours)
                distances[at] = mean if linkage == AVERAGE else max(ours, theirs)
    rows[hole], lightness[hole] = rows[last], lightness[last]
    chain.slots[rows[hole]] = hole
