"""The clusterings of a sample that `choose` picks from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kmdesk.analysis.choosing_method.graph import Graph
from kmdesk.analysis.weighting import sample_rows
from kmdesk.arrays import Labels
from kmdesk.engine.distinct import count_distinct
from kmdesk.engine.methods.genie import GENIE, genie_tree
from kmdesk.engine.methods.hdbscan import HDBSCAN
from kmdesk.engine.methods.linkages import WARD
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.mixture.entry import MIXTURE
from kmdesk.engine.methods.trees.dendrogram import Dendrogram
from kmdesk.engine.nearby.neighbors import kd_tree, neighbors_among
from kmdesk.engine.nearby.spanning import spanning_tree
from kmdesk.engine.options import Metric, Options
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress

_GINIS = (0.1, 0.3, 0.5, 0.7)  # from clusters of like sizes to very unlike ones
_DENSE_SHARES = (10, 40)  # HDBSCAN's smallest cluster is one of so many parts of the rows
_DENSE_NEIGHBORS = 6
_MOST_SHAPES = 30
_MOST_ROUND = 128
_PATIENCE = 3  # cuts in a row through crowds, after which a tree is not cut further
_CROWDED = 0.5
_CENTER_ROWS = 3_000  # enough to place centers and ellipses
_MOST_MIXTURE_COLUMNS = 40
_MANY_COLUMNS = 20
_STANDS_OUT = 1.25  # times the variance of the next axis; those of noise fall off more gently
_ROWS_PER_CLUSTER = 5
_TRYING = Progress("Trying methods")


@dataclass(frozen=True, eq=False)
class Candidate:
    method: Method
    labels: Labels  # of the sample, without noise
    graph: Graph
    options: Mapping[str, float] = field(default_factory=dict)
    result: Result | None = None  # for a method with centers, on `Candidates.few`

    @cached_property
    def k(self) -> int:
        return int(self.labels.max()) + 1

    @cached_property
    def smallest(self) -> int:
        return int(np.bincount(self.labels).min())

    @property
    def is_even(self) -> bool:
        """Whether every cluster has at least a quarter of an equal share."""
        return 4 * self.smallest * self.k >= len(self.labels)

    @cached_property
    def leak(self) -> float:
        return self.graph.leak(self.labels)

    @cached_property
    def cut(self) -> float:
        return self.graph.cut(self.labels)


class Candidates:
    """Makes each candidate once, on request."""

    def __init__(self, sample: Space, graph: Graph, settings: Settings) -> None:
        self.sample, self.graph = sample, graph
        self.few = sample.take(sample_rows(sample, _CENTER_ROWS, settings.seed))
        self.settings = Settings(metric=settings.metric, seed=settings.seed)
        self.most = count_distinct(self.few, max(2, len(self.few) // _ROWS_PER_CLUSTER))
        self.made: list[Candidate] = []
        # Fewer rows than this are strays, and no reason to leave k-means.
        self.least = max(_ROWS_PER_CLUSTER, min(len(sample) // 10, max(10, len(sample) // 100)))

    def kmeans(self, k: int) -> Job[Candidate]:
        return self._fitted(replace(self.settings, k=k, trials=3 + k // 3))

    def mixture(self, k: int) -> Job[Candidate | None]:
        """None where ellipses would collapse: on a column's few values, or on too few rows."""
        columns = self.sample.points.shape[1]
        suits = not self.graph.has_steps and columns <= _MOST_MIXTURE_COLUMNS
        enough = k <= min(self.most, len(self.few) // (3 * columns))
        if not (suits and enough and MIXTURE.takes(self.sample.metric)):
            return None
        settings = replace(self.settings, k=k, method=MIXTURE, trials=3 + k // 3)
        return (yield from self._fitted(settings))

    def shapes(self, k: int | None) -> Job[list[Candidate]]:
        """Clusters of any shape, at `k` or at every likely k, of which none is a few strays."""
        if self.sample.points.shape[1] == 1:
            return []
        found = [*(yield from self._genie(k)), *(yield from self._dense(k))]
        found = [each for each in found if each.k > 1 and each.smallest >= self.least]
        self.made += found
        return found

    def round_k(self) -> Job[int | None]:
        """The k of the highest Calinski-Harabasz index, unless that rises to the last.

        Ward's tree gives a cost for every k at once, and k-means then climbs from its best.
        """
        most = min(self.most, _MOST_ROUND)
        if most < 3:
            return None
        ward = yield from search(self.few, replace(self.settings, k=1, method=WARD))
        assert ward.tree is not None
        costs = np.cumsum((ward.tree[:, 2] / ward.tree[-1, 2]) ** 2)[::-1]
        k = max(range(2, most + 1), key=lambda k: self._ratio(k, costs[k - 1] / costs[0]))
        if k > 0.8 * most + 1:
            return None
        while True:
            ratios = {}
            for near in range(max(2, k - 1), min(k + 1, most) + 1):
                result = (yield from self.kmeans(near)).result
                assert result is not None
                ratios[near] = self._ratio(near, result.cost / (ward.cost or 1))
            if ratios[best := max(ratios, key=ratios.__getitem__)] <= ratios[k]:
                return k if k < most else None
            k = best

    def spanning_k(self) -> int | None:
        """For directions in many columns, such as texts, where that index nearly always says 2.

        k centers span k - 1 axes, so this is one more than the last axis that stands out.
        """
        points = self.few.points
        if self.few.metric is not Metric.COSINE or points.shape[1] < _MANY_COLUMNS:
            return None
        variances = np.linalg.eigvalsh(np.cov(points.T))[::-1]
        widest = variances[: min(self.most, _MOST_SHAPES, min(points.shape) // 3)]
        drops = np.flatnonzero(widest[:-1] > _STANDS_OUT * np.maximum(widest[1:], 1e-9))
        return int(drops[-1]) + 2 if len(drops) else None

    def _ratio(self, k: int, share_left: float) -> float:
        return (1 / max(share_left, 1e-12) - 1) * (len(self.few) - k) / (k - 1)

    def _fitted(self, settings: Settings) -> Job[Candidate]:
        for known in self.made:
            if known.method is settings.method and known.result and known.result.k == settings.k:
                return known
        few = self.few if count_distinct(self.few, settings.k) == settings.k else self.sample
        result = yield from search(few, settings)
        labels = (
            result.labels if len(few) == len(self.sample) else result.predict(self.sample.values)
        )
        self.made.append(Candidate(settings.method, labels, self.graph, result=result))
        return self.made[-1]

    def _genie(self, k: int | None) -> Job[list[Candidate]]:
        spanning, found = (yield from spanning_tree(self.sample.points)), []
        for gini in _GINIS:
            tree, crowded = Dendrogram((yield from genie_tree(spanning, gini))), 0
            for count in [k] if k else range(2, min(self.most, _MOST_SHAPES) + 1):
                yield _TRYING
                found.append(cut := Candidate(GENIE, tree.cut(count), self.graph, {"gini": gini}))
                if k or cut.smallest < self.least:
                    break
                crowded = crowded + 1 if cut.leak > _CROWDED else 0
                if crowded == _PATIENCE:
                    break
        return found

    def _dense(self, k: int | None) -> Job[list[Candidate]]:
        found = []
        for parts in _DENSE_SHARES:
            size = max(self.least, len(self.sample) // parts)
            settings = replace(
                self.settings, method=HDBSCAN, min_size=size, neighbors=_DENSE_NEIGHBORS
            )
            try:
                result = yield from search(self.sample, settings.with_k(k))
            except InputError:  # It has too few dense regions for k.
                continue
            labels = yield from placed(self.sample, result.labels)
            options = {"min_size": size, "neighbors": _DENSE_NEIGHBORS}
            found.append(Candidate(HDBSCAN, labels, self.graph, options))
        return found


def placed(space: Space, labels: Labels) -> Job[Labels]:
    """`labels`, with each row that has no cluster in that of the nearest row that has one."""
    known, labels = labels >= 0, labels.copy()
    if known.any() and not known.all():
        tree = yield from kd_tree(space.points[known])
        nearest = yield from neighbors_among(tree, space.points[~known])
        labels[~known] = labels[known][nearest.rows[:, 0]]
    return labels


def likelihood_of(space: Space, mixture: Candidate) -> tuple[float, int]:
    """The mean log-likelihood of a mixture's rows, and how many parameters it has."""
    assert mixture.result is not None and mixture.method.likelihood is not None
    return mixture.method.likelihood(space, mixture.result, Options(k=mixture.k))
