"""Which cluster a selection of rows stands for."""

import numpy as np

from kmdesk.arrays import Indices
from kmdesk.study.clusters.study import Study


def cluster_holding(study: Study, rows: Indices) -> int | None:
    """The cluster that holds exactly these table rows, which rise."""
    if study.clustering is None or not len(rows):
        return None
    placed, labels = study.clustering.features.rows, study.clustering.result.labels
    cluster = int(labels[min(int(placed.searchsorted(rows[0])), len(placed) - 1)])
    return cluster if cluster >= 0 and np.array_equal(placed[labels == cluster], rows) else None
