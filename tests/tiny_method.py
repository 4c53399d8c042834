"""A whole method in one file, as unlike k-means as can be: no k, no centers, and noise."""

import numpy as np

from kmdesk.engine.methods.grouping import Grouping
from kmdesk.engine.methods.method import Method
from kmdesk.engine.steps import Outcome, Step

GAP = 10
# Two runs of three, and one point on its own.
POINTS = [(0, 0), (1, 3), (2, 0), (50, 0), (51, 3), (52, 0), (99, 0)]
LABELS = [0, 0, 0, 1, 1, 1, -1]


def _runs(space):
    order = np.argsort(space.values[:, 0])
    breaks = np.flatnonzero(np.diff(space.values[order, 0]) > GAP) + 1
    labels = np.full(len(space), -1, np.int32)
    for number, run in enumerate(run for run in np.split(order, breaks) if len(run) > 1):
        labels = labels.copy()
        labels[run] = number
        yield Step("gather", number, Grouping(space, labels), note=f"A run of {len(run)} points.")
    memberships = (labels[:, None] == np.arange(labels.max() + 1)).astype(float)
    chain = [[len(space) + at - 1 if at else 0, at + 1, at, at + 2] for at in range(len(space) - 1)]
    solution = Grouping(space, labels).solution()
    tree, model = np.array(chain, float), {"breaks": breaks.astype(float)}
    return Outcome(solution, 1, True, memberships=memberships, tree=tree, model=model)


RUNS = Method(
    "runs",
    "Runs",
    "Cuts the first column at its gaps.",
    begin=lambda space, options: lambda rng: _runs(space),
    phases=lambda options: {"gather": "Points with no gap between them become a cluster."},
    finds_k=True,
)
