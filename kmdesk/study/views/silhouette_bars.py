"""The rows in the order of the silhouette plot, gathered into as many bars as can be drawn."""

from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.weighting import row_counts
from kmdesk.arrays import Floats, Indices
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.study import Clustering

_MOST_BARS = 400
_GAP_SHARE = 0.1  # of the height, in all the gaps between clusters


@dataclass(frozen=True, eq=False)
class SilhouetteBars:
    """By cluster, and within each from the highest value down."""

    rows: Indices  # (n,) table rows, in that order
    edges: Indices  # (bars + 1,) bar i holds rows[edges[i]:edges[i + 1]]
    values: Floats  # (bars,) the mean of those rows
    clusters: Indices  # (bars,)
    places: Floats  # (bars,) rising; each bar is 1 thick
    cluster_means: Floats  # (k,)
    misfits: Indices  # the table rows that score below 0

    def rows_between(self, one_place: float, other_place: float) -> Indices:
        """The rows of the bars that the span touches."""
        low, high = sorted((one_place, other_place))
        first, stop = self.places.searchsorted([low - 0.5, high + 0.5])
        return self.rows[self.edges[first] : self.edges[stop]]


def arrange_bars(clustering: Clustering, values: Floats) -> Job[SilhouetteBars]:
    labels, sizes = clustering.result.labels, clustering.result.sizes
    k, orders, starts = len(sizes), [], []
    bars = np.minimum(sizes, -(-sizes * _MOST_BARS // len(labels)))
    for cluster, first in enumerate(sizes.cumsum() - sizes):
        yield Progress("Sorting the silhouette", cluster / k)
        members = np.flatnonzero(labels == cluster)
        orders.append(members[np.argsort(-values[members])])
        starts.append(first + np.arange(bars[cluster]) * len(members) // max(bars[cluster], 1))
    order, edges = np.concatenate(orders), np.concatenate([*starts, [len(labels)]])
    clusters, counts = np.repeat(np.arange(k), bars), row_counts(clustering.space)
    totals = np.bincount(labels, counts, k)
    return SilhouetteBars(
        rows=clustering.features.rows[order],
        edges=edges,
        values=np.add.reduceat(values[order], edges[:-1]) / np.diff(edges),
        clusters=clusters,
        places=np.arange(len(clusters)) + clusters * _GAP_SHARE * len(clusters) / max(k, 5),
        cluster_means=np.bincount(labels, counts * values, k) / np.where(totals > 0, totals, 1),
        misfits=clustering.features.rows[values < 0],
    )
