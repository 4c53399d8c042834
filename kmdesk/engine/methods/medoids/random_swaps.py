"""Try a random swap of a medoid for another row, and keep it if the cost falls."""

import numpy as np
from numpy.random import Generator

from kmdesk.engine.methods.medoids.state import Medoids
from kmdesk.engine.snapshot import Phase, Swap
from kmdesk.engine.steps import CHEAPER, Step, Steps
from kmdesk.jobs import Progress

# With more possible swaps than this, so many refusals in a row end the search.
_MOST_REFUSALS = 2000
# With more possible swaps than this, refusals are too many to watch.
_MOST_SWAPS_TO_SHOW = 200


def random_swaps(medoids: Medoids, max_iter: int, rng: Generator) -> Steps[tuple[int, bool]]:
    """No swap is tried twice from one position. An iteration is as many tries as there are rows."""
    candidates, k = np.flatnonzero(medoids.weights), len(medoids.rows)
    possible = k * len(candidates)
    tries = 0
    while True:
        for pair in rng.choice(possible, min(possible, _MOST_REFUSALS), replace=False).tolist():
            label, entering = pair % k, int(candidates[pair // k])
            if medoids.distances[0, entering] == 0:
                continue
            iteration = tries // len(candidates) + 1
            if iteration > max_iter:
                return max_iter, False
            tries += 1
            cost = medoids.cost_after(label, entering)
            if cost < medoids.cost * CHEAPER:
                yield Step(Phase.SWAP, iteration, medoids, medoids.swap(label, entering))
                break
            if possible <= _MOST_SWAPS_TO_SHOW:
                refused = Swap(int(medoids.rows[label]), entering, cost, accepted=False)
                yield Step(Phase.SWAP, iteration, medoids, refused)
            else:
                yield Progress(f"Trying swaps, round {iteration}")
        else:
            return max(1, -(-tries // len(candidates))), True
