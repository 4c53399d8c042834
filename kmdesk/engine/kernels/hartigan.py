"""Hartigan's moves: a row changes cluster if the cost falls once both means have followed it."""

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.kernels.jit import impatient_kernel
from kmdesk.engine.kernels.lanes import store
from kmdesk.engine.kernels.layout import COUNT, MASS, WIDTH, Bounds, Tally
from kmdesk.engine.kernels.tally import add_row
from kmdesk.engine.kernels.tiles import costs_to

# Below this a gain may be rounding, and rows could trade places for ever.
_REAL_GAIN = 1 - 1e-9
_SWEEPS = 4


@impatient_kernel
def move_single_rows(
    points: Floats,
    weights: Floats,
    labels: Labels,
    bounds: Bounds,
    tally: Tally,
    totals: Floats,
    means: Floats,
    locked: int,
    gaps: Floats,
) -> int:
    """Sweep over the rows near a border and count the moves made.

    The tiles follow the means as they shift, so the centers must be moved next.
    """
    _, tiles, horizons, wear, expiry = bounds
    anchors, chunks, chunk_rows = tally
    k, columns = means.shape
    typical_mass = 0.0
    for center in range(k):
        typical_mass += totals[center, MASS] / k
        for column in range(columns):
            tiles[center // WIDTH, column, center % WIDTH] = means[center, column]
    moves = 0
    for _ in range(_SWEEPS):
        moves_before = moves
        for row in range(points.shape[0]):
            own, weight = np.uint32(labels[row]), weights[row]
            rest = totals[own, MASS] - weight
            # A row shifts a mean by weight / mass of its distance; a wider margin is safe.
            sway = horizons[own] * weight * (rest + typical_mass)
            if (expiry[row] - wear[own]) * 4 * rest * typical_mass > sway:
                continue
            if weight == 0 or totals[own, COUNT] < 2 or rest < 1e-9 * weight:
                continue
            for at in range(0, k, WIDTH):
                store(gaps, at, costs_to(tiles, at // WIDTH, points, row, False))
            best = gaps[own] * _REAL_GAIN * (1.0 if own < locked else (rest + weight) / rest)
            target = own
            for center in range(k):
                mass = totals[center, MASS]
                if gaps[center] * mass < best * (mass + weight) and center != own:
                    cost = gaps[center] * (1.0 if center < locked else mass / (mass + weight))
                    if cost < best * _REAL_GAIN:
                        best, target = cost, np.uint32(center)
            if target == own:
                continue
            for side, change in ((own, -weight), (target, weight)):
                add_row(points, row, change, int(side), anchors, chunks[row // chunk_rows])
                totals[side, MASS] += change
                totals[side, COUNT] += 1 if change > 0 else -1
                if side >= locked:
                    for column in range(columns):
                        step = points[row, column] - means[side, column]
                        means[side, column] += step * change / totals[side, MASS]
                        tiles[side // WIDTH, column, side % WIDTH] = means[side, column]
            labels[row], expiry[row] = target, -np.inf
            moves += 1
        if moves == moves_before:
            break
    return moves
