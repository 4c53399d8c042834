"""Lloyd's algorithm for medoids: take each cluster's most central row, then assign again."""

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.methods.medoids.state import Medoids, medoid_solution
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.steps import CHEAPER, Step, Steps
from kmdesk.jobs import Progress

_DISTANCES_AT_ONCE = 1 << 20


def alternate(medoids: Medoids, max_iter: int, rng: Generator) -> Steps[tuple[int, bool]]:
    matrix, weights = medoids.matrix, medoids.weights
    for iteration in range(1, max_iter + 1):
        labels = medoids.labels[0].copy()
        central = yield from most_central(matrix, weights, labels, medoids.rows)
        distances = matrix[central[labels], np.arange(len(labels))]
        yield Step(Phase.MOVE, iteration, medoid_solution(weights, central, labels, distances))
        moved = np.flatnonzero(central != medoids.rows)
        for label in moved.tolist():
            medoids.swap(label, central[label])
        yield Step(Phase.ASSIGN, iteration, medoids)
        if not moved.size:
            return iteration, True
    return max_iter, False


def most_central(
    matrix: Floats, weights: Floats, labels: Labels, holders: Indices
) -> Steps[Indices]:
    """Each cluster's most central row. Its holder yields only to a strictly better one."""
    central = holders.copy()
    for label, holder in enumerate(holders):
        members = np.flatnonzero((labels == label) & (weights > 0))
        least = (matrix[holder, members] * weights[members]).sum()
        # A twin of another cluster's medoid would make two centers coincide.
        free = members[(matrix[np.ix_(np.delete(central, label), members)] > 0).all(axis=0)]
        step = max(1, _DISTANCES_AT_ONCE // len(members))
        for at in range(0, len(free), step):
            block = matrix[np.ix_(free[at : at + step], members)]
            costs = np.einsum("ij,j->i", block, weights[members])
            best = (costs * CHEAPER <= costs.min()).argmax()
            if costs[best] < least * CHEAPER:
                least, central[label] = costs[best], free[at + best]
            yield Progress("Finding the most central rows")
    return central
