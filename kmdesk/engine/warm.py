"""Compiles or loads the kernels ahead of their first use."""

import numpy as np

from kmdesk.engine.kernels import warming
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.options import Effort
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import Job, Progress, reported_as


def warm_up() -> Job[None]:
    """Run tiny searches, the commonest kind first. Not for the GUI thread."""
    points = np.random.default_rng(0).random((12, 2))
    first, *others = (
        Settings(method=method, effort=Effort.PLAIN, find_k=method.finds_k)
        for method in METHODS.values()
        if not method.chooses
    )
    with warming.under_way():
        for settings in (first, Settings(k=8, trials=3), *others):
            job = search(make_space(points, settings), settings, watch=True)
            yield from reported_as(job, Progress("Preparing the engine"))
