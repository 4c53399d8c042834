"""Pricing medoid swaps as FasterPAM does (Schubert and Rousseeuw 2021): all k in one pass.

`matrix[m, row]` is the distance from a row to the medoid m. `labels` and `distances` are (2, n):
each row's nearest and second nearest medoid, and how far they are.
"""

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.kernels.jit import impatient_kernel
from kmdesk.engine.kernels.layout import CLEARLY

# Neighboring rows often share a cluster; separate sums keep each from waiting on the last.
STRANDS = 4


@impatient_kernel
def best_swap(
    matrix: Floats,
    weights: Floats,
    labels: Labels,
    distances: Floats,
    candidates: Indices,
    least_gain: float,
    eager: bool,
    losses: Floats,
) -> tuple[int, int, float]:
    """The candidate's position, the cluster it should take over, and the gain.

    The position is -1 if no swap gains `least_gain`. `eager` takes the first that does.
    `losses` is (k + 1, STRANDS) room.
    """
    k = losses.shape[0] - 1
    found, leaving, best_gain = -1, -1, 0.0
    for position in range(len(candidates)):
        candidate = np.uint64(candidates[position])
        if distances[0, candidate] == 0:
            continue  # It is a medoid, or the twin of one.
        for label in range(k + 1):
            for strand in range(STRANDS):
                losses[label, strand] = 0.0
        gained = 0.0
        for row in range(len(weights)):
            distance = matrix[candidate, row]
            nearest, second = distances[0, row], distances[1, row]
            kept = distance if distance < nearest else nearest
            orphaned = distance if distance < second else second
            gained += weights[row] * (nearest - kept)
            losses[np.uint32(labels[0, row]), row & (STRANDS - 1)] += weights[row] * (
                orphaned - kept
            )
        for label in range(k):
            gain = gained
            for strand in range(STRANDS):
                gain -= losses[label, strand]
            if gain > best_gain + least_gain:
                found, leaving, best_gain = position, label, gain
        if eager and found >= 0:
            break
    return found, leaving, best_gain


@impatient_kernel
def rank_medoids(
    matrix: Floats,
    weights: Floats,
    medoids: Indices,
    swapped: int,
    labels: Labels,
    distances: Floats,
) -> float:
    """Update the nearest two after medoid `swapped` was replaced (-1: all); return the cost."""
    cost = 0.0
    for row in range(len(weights)):
        first, stop = swapped, swapped + 1
        if swapped < 0 or labels[0, row] == swapped or labels[1, row] == swapped:
            first, stop = 0, len(medoids)
            distances[0, row] = distances[1, row] = np.inf
            labels[0, row] = labels[1, row] = -1
        for label in range(first, stop):
            distance = matrix[medoids[label], row]
            if distance * CLEARLY < distances[0, row] or medoids[label] == row:
                labels[1, row], distances[1, row] = labels[0, row], distances[0, row]
                labels[0, row], distances[0, row] = label, distance
            elif distance < distances[1, row]:
                labels[1, row], distances[1, row] = label, distance
        cost += weights[row] * distances[0, row]
    return cost
