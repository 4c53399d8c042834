"""Expectation-maximization (Dempster, Laird and Rubin 1977) for a mixture of Gaussians."""

from dataclasses import replace

import numpy as np

from kmdesk.engine.methods.mixture.mixing import Mixing
from kmdesk.engine.steps import Step, Steps

EXPECT, MAXIMIZE = "expect", "maximize"

# EM only nears its end, so it stops once a round adds this little to a row's log-likelihood.
_SETTLED = 1e-5


def em(mixing: Mixing, rounds: range, tol: float) -> Steps[tuple[int, bool]]:
    """Alternate fitting the Gaussians and weighing the rows until the likelihood stops rising.

    Returns the last round's number and whether it converged.
    """
    iteration = rounds.start - 1
    for iteration in rounds:
        before = mixing.weighing
        gaussians = yield from mixing.maximize()
        after = yield from mixing.expect(gaussians, iteration)
        # The new Gaussians' cost is known only now, so the two steps are told together.
        yield Step(MAXIMIZE, iteration, mixing.state(replace(after, labels=before.labels)))
        yield Step(EXPECT, iteration, mixing.state(after))
        gain = after.log_likelihood - before.log_likelihood
        longest_move = np.linalg.norm(gaussians.means - before.gaussians.means, axis=1).max()
        # The first round only gives k-means' clusters their shapes, and moves no center.
        if iteration > 1 and (gain < _SETTLED or longest_move < tol):
            return iteration, True
    return iteration, False
