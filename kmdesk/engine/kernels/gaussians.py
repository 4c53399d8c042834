"""One pass of EM over the rows: their memberships, and the moments that these weigh."""

import math

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.lanes import Lanes, lesser, load, multiply_add, splat, store
from kmdesk.engine.kernels.layout import WIDTH

# A density this far below the highest, in logarithms, is lost in rounding their sum.
_NEGLIGIBLE = -37.0
# Squared distances stop here, so that a row far from everything still has memberships.
_FARTHEST = 1e300


@inlined
def _sum(lanes: Lanes, spare: Floats) -> float:
    store(spare, 0, lanes)
    total = 0.0
    for lane in range(WIDTH):
        total += spare[lane]
    return total


@inlined
def _log_densities(
    block: Floats, means: Floats, factors: Floats, peaks: Floats, size: int, found: Floats
) -> None:
    columns, room = block.shape
    band = factors.shape[2]
    for cluster in range(len(means)):
        for at in range(0, size, WIDTH):
            squares = splat(0.0)
            for column in range(columns):
                whitened = splat(0.0)
                for other in range(column, min(column + band, columns)):
                    step = load(block, other * room + at) - splat(means[cluster, other])
                    factor = splat(factors[cluster, column, other - column])
                    whitened = multiply_add(step, factor, whitened)
                squares = multiply_add(whitened, whitened, squares)
            fall = splat(0.5) * lesser(squares, splat(_FARTHEST))
            store(found, cluster * room + at, splat(peaks[cluster]) - fall)


@inlined
def _add_moments(
    block: Floats,
    means: Floats,
    pulls: Floats,
    size: int,
    weighed: Floats,
    spare: Floats,
    sums: Floats,
    products: Floats,
) -> None:
    columns, room = block.shape
    band = products.shape[2]
    for cluster in range(len(means)):
        total = splat(0.0)
        for at in range(0, size, WIDTH):
            total = total + load(pulls, cluster * room + at)
        mass = _sum(total, spare)
        sums[cluster, columns] += mass
        for column in range(columns if mass > 0 else 0):
            total, mean = splat(0.0), splat(means[cluster, column])
            for at in range(0, size, WIDTH):
                step = (load(block, column * room + at) - mean) * load(pulls, cluster * room + at)
                store(weighed, at, step)
                total = total + step
            sums[cluster, column] += _sum(total, spare)
            for other in range(column, min(column + band, columns)):
                total, mean = splat(0.0), splat(means[cluster, other])
                for at in range(0, size, WIDTH):
                    step = load(block, other * room + at) - mean
                    total = multiply_add(step, load(weighed, at), total)
                products[cluster, column, other - column] += _sum(total, spare)


@kernel
def weigh_rows(
    points: Floats,
    weights: Floats,
    means: Floats,
    factors: Floats,
    peaks: Floats,
    hard: bool,
    block: Floats,
    pulls: Floats,
    weighed: Floats,
    spare: Floats,
    labels: Labels,
    memberships: Floats,
    sums: Floats,
    products: Floats,
) -> float:
    """Returns the weighted log-likelihood. With `hard`, a row belongs to its likeliest alone.

    A cluster's log density is its peak less half of |factor @ (row - mean)|². `factors` and
    `products` are upper triangles, with [i, j] at [i, j - i]; a width of 1 holds a diagonal.
    Writes `labels`, and `memberships` unless it is empty. Unless they are empty, adds to `sums`
    (k, d + 1) the weighed steps from the means and then the mass, and to `products` their products.
    Scratch: `block` (d, room), `pulls` (k, room), `weighed` (room,) and `spare` (WIDTH,).
    """
    columns, room = block.shape
    k, log_likelihood = len(means), 0.0
    for first in range(0, len(points), room):
        count = min(room, len(points) - first)
        size = (count + WIDTH - 1) // WIDTH * WIDTH
        for at in range(size):
            for column in range(columns):
                block[column, at] = points[first + min(at, count - 1), column]
        _log_densities(block, means, factors, peaks, size, pulls)
        for at in range(count):
            row, best, highest = first + at, 0, pulls[0, at]
            for cluster in range(1, k):
                if pulls[cluster, at] > highest:
                    best, highest = cluster, pulls[cluster, at]
            total = 0.0
            for cluster in range(k):
                below = pulls[cluster, at] - highest
                odds = 1.0 if cluster == best else 0.0
                if below > _NEGLIGIBLE and cluster != best and not hard:
                    odds = math.exp(below)
                pulls[cluster, at] = odds
                total += odds
            labels[row] = best
            log_likelihood += weights[row] * (highest + math.log(total))
            for cluster in range(memberships.shape[1]):
                memberships[row, cluster] = pulls[cluster, at] / total
            share = weights[row] / total
            for cluster in range(k):
                pulls[cluster, at] *= share
        for at in range(count, size):
            for cluster in range(k):
                pulls[cluster, at] = 0.0
        if len(sums):
            _add_moments(block, means, pulls, size, weighed, spare, sums, products)
    return log_likelihood
