"""k-means: the least sum of squared distances to the means."""

from functools import partial

from kmdesk.engine.methods.assigning import by_nearest_center
from kmdesk.engine.methods.centers.rows import CenterRule
from kmdesk.engine.methods.centers.start import CenterSearch, options_read
from kmdesk.engine.methods.limited.middles import Means
from kmdesk.engine.methods.limited.search import LimitedSearch
from kmdesk.engine.methods.local_search.captions import caption, phases
from kmdesk.engine.methods.method import Centers, Method, Start
from kmdesk.engine.options import Options
from kmdesk.engine.space import Space


def _begin(space: Space, options: Options) -> Start:
    assert space.ruler is not None
    rule = CenterRule.UNIT_MEAN if space.ruler.on_sphere else CenterRule.MEAN
    search = CenterSearch(space, options, rule)
    return LimitedSearch(space, options, Means(search)).run if options.is_limited else search.run


KMEANS = Method(
    "kmeans",
    "k-means",
    "Each center is the mean of its rows.",
    _begin,
    phases,
    reads=lambda options: {*options_read(options), *options.size_limits_read},
    caption=partial(caption, middle="the mean of its points"),
    assigner=by_nearest_center,
    centers=Centers.FREE,
    keeps_limits=True,
)
