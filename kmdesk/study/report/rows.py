"""The rows that have a cluster, and a sample of them in which no cluster is lost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kmdesk.analysis.weighting import row_counts
from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.study.clusters.study import Clustering

_SAMPLE_ROWS = 20_000  # enough to rank columns and find rules; figures come from all rows
_FEWEST_OF_A_CLUSTER = 30


@dataclass(frozen=True, eq=False)
class PlacedRows:
    rows: Indices  # of the table
    labels: Labels
    k: int
    counts: Floats  # how many observations each row stands for
    weighted: bool

    @classmethod
    def of(cls, clustering: Clustering) -> "PlacedRows":
        clustering = clustering.without_noise
        result, space = clustering.result, clustering.space
        weighted = space.weights is not None
        return cls(clustering.features.rows, result.labels, result.k, row_counts(space), weighted)

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.labels, minlength=self.k)

    @cached_property
    def members(self) -> list[Indices]:
        """For each cluster, its places in `rows`."""
        return np.split(np.argsort(self.labels, kind="stable"), np.cumsum(self.sizes)[:-1])

    @cached_property
    def sample(self) -> Indices:
        return self.drawn(_SAMPLE_ROWS)

    @cached_property
    def sample_labels(self) -> Labels:
        return self.labels[self.sample]

    @cached_property
    def sample_counts(self) -> Floats:
        """Raised so that each cluster weighs what it does among all rows."""
        drawn = np.bincount(self.sample_labels, minlength=self.k)
        return self.counts[self.sample] * (self.sizes / np.maximum(drawn, 1))[self.sample_labels]

    def drawn(self, most: int) -> Indices:
        """About `most` places in `rows`, rising."""
        if len(self.rows) <= most:
            return np.arange(len(self.rows))
        random, fewest = np.random.default_rng(0), min(_FEWEST_OF_A_CLUSTER, most // self.k + 1)
        wanted = np.maximum(self.sizes * most // len(self.rows), fewest).clip(max=self.sizes)
        pairs = zip(self.members, wanted.tolist(), strict=True)
        return np.sort(np.concatenate([random.choice(m, n, replace=False) for m, n in pairs]))
