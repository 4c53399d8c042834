"""FasterPAM: go round the rows, and make each helpful swap as soon as it is found."""

import numpy as np
from numpy.random import Generator

from kmdesk.engine.methods.medoids.state import Medoids
from kmdesk.engine.snapshot import Phase
from kmdesk.engine.steps import Step, Steps
from kmdesk.jobs import Progress


def fasterpam(medoids: Medoids, max_iter: int, rng: Generator) -> Steps[tuple[int, bool]]:
    """Stop after a whole lap without a swap. An iteration is one lap."""
    candidates = rng.permutation(np.flatnonzero(medoids.weights))
    untried = len(candidates)
    for iteration in range(1, max_iter + 1):
        at = 0
        while at < len(candidates):
            batch = candidates[at : at + min(untried, medoids.batch_size)]
            offer = medoids.best_swap(batch, eager=True)
            if offer is None:
                at, untried = at + len(batch), untried - len(batch)
                yield Progress(f"Trying swaps, round {iteration}")
            else:
                at, untried = at + offer.position + 1, len(candidates)
                swap = medoids.swap(offer.label, batch[offer.position])
                yield Step(Phase.SWAP, iteration, medoids, swap)
            if not untried:
                return iteration, True
    return max_iter, False
