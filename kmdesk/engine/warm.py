"""Compiles or loads the kernels ahead of their first use."""

import numpy as np

from kmdesk.engine.kernels import warming
from kmdesk.engine.search import search
from kmdesk.engine.settings import Effort, Method, Settings
from kmdesk.engine.space import make_space
from kmdesk.jobs import Job, Progress, reported_as

_REHEARSALS = (
    Settings(effort=Effort.PLAIN),
    Settings(k=8, trials=3),
    Settings(method=Method.KMEDIANS, effort=Effort.PLAIN),
    Settings(method=Method.KMEDOIDS, effort=Effort.PLAIN),
)


def warm_up() -> Job[None]:
    """Run tiny searches, the commonest kind first. Not for the GUI thread."""
    points = np.random.default_rng(0).random((12, 2))
    with warming.under_way():
        for settings in _REHEARSALS:
            job = search(make_space(points, settings), settings, watch=True)
            yield from reported_as(job, Progress("Preparing the engine"))
