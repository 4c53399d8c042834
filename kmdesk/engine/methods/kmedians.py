"""k-medians: the least sum of Manhattan distances to the medians."""

from functools import partial

from kmdesk.engine.methods.assigning import by_nearest_center
from kmdesk.engine.methods.centers.rows import CenterRule
from kmdesk.engine.methods.centers.start import CenterSearch, options_read
from kmdesk.engine.methods.local_search.captions import caption, phases
from kmdesk.engine.methods.method import Centers, Method
from kmdesk.engine.options import Metric

KMEDIANS = Method(
    "kmedians",
    "k-medians",
    "Each center is the median, so outliers pull it less.",
    lambda space, options: CenterSearch(space, options, CenterRule.MEDIAN).run,
    phases,
    reads=options_read,
    caption=partial(caption, middle="the median of its points"),
    assigner=by_nearest_center,
    metrics=(Metric.MANHATTAN,),
    centers=Centers.FREE,
    squared=False,
    quick_rows=2_000,
)
