"""PAM (Kaufman and Rousseeuw): build greedily, then make the best swap of all, repeatedly."""

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats
from kmdesk.engine.methods.local_search.seeding import Seeds
from kmdesk.engine.methods.medoids.state import Medoids
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.steps import CHEAPER, Step, Steps
from kmdesk.jobs import Progress

_DISTANCES_AT_ONCE = 1 << 17


def build(seeds: Seeds, matrix: Floats, weights: Floats, k: int) -> Steps[None]:
    """Add the row that lowers the cost most, until there are k or no distinct row is left."""
    step = max(1, _DISTANCES_AT_ONCE // len(weights))
    while seeds.count < k:
        costs = np.empty(len(weights))
        for at in range(0, len(weights), step):
            capped = np.minimum(matrix[at : at + step], seeds.nearest)
            costs[at : at + step] = np.einsum("ij,j->i", capped, weights)
            yield Progress("Building", seeds.count / k)
        costs[(weights == 0) | (seeds.nearest == 0)] = np.inf
        if np.isinf(costs.min()):
            return
        seeds.add_best_of(np.flatnonzero(costs * CHEAPER <= costs.min())[:1])
        yield Step(Phase.SEED, 0, seeds)


def pam(medoids: Medoids, max_iter: int, rng: Generator) -> Steps[tuple[int, bool]]:
    """An iteration prices every swap and makes the best."""
    candidates = np.flatnonzero(medoids.weights)
    for iteration in range(1, max_iter + 1):
        gain, label, entering = 0.0, -1, -1
        for at in range(0, len(candidates), medoids.batch_size):
            offer = medoids.best_swap(candidates[at : at + medoids.batch_size])
            if offer is not None and offer.gain > gain:
                gain, label, entering = offer.gain, offer.label, candidates[at + offer.position]
            yield Progress(f"Trying swaps, round {iteration}")
        if label < 0:
            return iteration, True
        yield Step(Phase.SWAP, iteration, medoids, medoids.swap(label, entering))
    return max_iter, False
