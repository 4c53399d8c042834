"""k-medoids: the least sum of distances to k of the rows."""

from functools import partial

from kmdesk.engine.methods.assigning import by_nearest_center
from kmdesk.engine.methods.limited.middles import Medoids
from kmdesk.engine.methods.limited.search import LimitedSearch
from kmdesk.engine.methods.local_search.captions import caption, phases
from kmdesk.engine.methods.local_search.seeding import options_of_draws
from kmdesk.engine.methods.medoids.sampled import SampledSearch, matrix_limit
from kmdesk.engine.methods.medoids.search import MatrixSearch
from kmdesk.engine.methods.method import Centers, Method, Start
from kmdesk.engine.options import MedoidSearch, Metric, Options
from kmdesk.engine.space import Space


def _begin(space: Space, options: Options) -> Start:
    if options.is_limited:
        return LimitedSearch(space, options, Medoids(space, options)).run
    if len(space) > matrix_limit(space):
        return SampledSearch(space, options).run
    return MatrixSearch(space, options).run


def _reads(options: Options) -> set[str]:
    always = {"effort", "seed", "max_iter", *options.size_limits_read}
    if options.is_limited:
        return always | options_of_draws(options)
    builds = options.medoid_search is MedoidSearch.PAM and options.restarts == 1
    drawing = {"restarts"} if builds and not options.start else options_of_draws(options)
    return {"medoid_search", *always, *drawing}


def _swaps(options: Options) -> bool:
    """Under limits, pricing a swap would take a whole assignment, so the medoids alternate."""
    return options.medoid_search is not MedoidSearch.ALTERNATE and not options.is_limited


KMEDOIDS = Method(
    "kmedoids",
    "k-medoids",
    "Each center is one of the rows; works with any metric.",
    _begin,
    lambda options: phases(options, swaps=_swaps(options)),
    reads=_reads,
    caption=partial(caption, middle="the most central of its points", medoids=True),
    assigner=by_nearest_center,
    metrics=tuple(Metric),
    centers=Centers.MEDOIDS,
    squared=False,
    keeps_limits=True,
    quick_rows=600,
)
