"""Colors for points that are being edited, under a method without centers."""

from dataclasses import replace

from kmdesk.study.clusters.study import Clustering
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.timeline import Frame


def carried_over(latest: Clustering | None, plot: Plot) -> Frame | None:
    """The points of `plot` in the clusters that the latest finished search would give them."""
    if latest is None or latest.result.assign is None or not len(plot):
        return None
    values = latest.features.from_table_units(plot.features.to_table_units(plot.features.matrix))
    return replace(Frame.of(latest.result), labels=latest.result.assign(values)[0])
