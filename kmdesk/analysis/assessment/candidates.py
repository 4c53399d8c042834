"""The sample clustered in many ways. The graph and the trees are built once, and serve every k."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from kmdesk.analysis.assessment.sample import Sample
from kmdesk.analysis.assessment.score import Score, Scorer
from kmdesk.analysis.assessment.view import points_of
from kmdesk.arrays import Floats, Labels
from kmdesk.engine.distinct import count_distinct
from kmdesk.engine.methods.genie import GENIE, genie_tree
from kmdesk.engine.methods.hdbscan import HDBSCAN
from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.mixture.entry import MIXTURE
from kmdesk.engine.methods.trees.dendrogram import Dendrogram
from kmdesk.engine.nearby.neighbors import kd_tree, neighbors_among
from kmdesk.engine.nearby.spanning import spanning_tree
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.engine.space import Space
from kmdesk.errors import TooFewRowsError
from kmdesk.jobs import Job

METHODS = (KMEANS, MIXTURE, GENIE, HDBSCAN)  # The easiest to explain comes first, and wins a tie.
MOST_CLUSTERS = 100
FEWEST_ROWS = 5  # of a cluster; fewer are strays
_GINIS = (0.1, 0.3, 0.5)  # from clusters of like sizes to unlike ones
_DENSE_SHARE, _DENSE_NEIGHBORS = 0.01, 6  # of HDBSCAN's smallest cluster, and of its density
_MOST_MIXTURE_COLUMNS, _MOST_ELLIPSES = 8, 12
_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class Candidate:
    method: Method
    labels: Labels  # of the sample, without noise
    score: Score
    leak: float  # of its worst cluster: 0 for a gap, about 1 for a slice of one crowd
    options: Mapping[str, float] = field(default_factory=dict)

    @property
    def k(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def smallest(self) -> int:
        return int(np.bincount(self.labels).min())


@dataclass(eq=False)
class Candidates:
    """Each is made once, when it is first asked for."""

    sample: Sample
    space: Space  # its principal components
    seed: int
    distinct: int  # rows, 2 or more
    _scorer: Scorer
    _genies: dict[float, Dendrogram]
    _kmeans: dict[int, Labels] = field(default_factory=dict)
    _made: dict[tuple[Method, int], list[Candidate]] = field(default_factory=dict)

    @classmethod
    def of(cls, sample: Sample, seed: int) -> Job[Self | None]:
        """None if the rows are all alike."""
        points, spread_out = yield from points_of(sample, seed)
        if (distinct := len(np.unique(points.round(12), axis=0))) < 2:
            return None
        spanning, genies = (yield from spanning_tree(points)), {}
        for gini in _GINIS:
            genies[gini] = Dendrogram((yield from genie_tree(spanning, gini)))
        if spread_out is not points:
            spanning = yield from spanning_tree(spread_out)
        scorer = yield from Scorer.of(spread_out, spanning)
        space = make_space(points, Settings(), sample.weights)
        return cls(sample, space, seed, distinct, scorer, genies)

    def at(self, k: int, methods: tuple[Method, ...] = METHODS) -> Job[list[Candidate]]:
        """Those of `methods` that give just k clusters, from 2 to `distinct`."""
        for method in methods:
            if (method, k) not in self._made:
                found = []
                for labels, options in (yield from self._labellings(method, k)):
                    found.append((yield from self.rate(labels, method, options)))
                self._made[method, k] = [each for each in found if each and each.k == k]
        return [each for method in methods for each in self._made[method, k]]

    def rate(
        self, labels: Labels, method: Method, options: Mapping[str, float] | None = None
    ) -> Job[Candidate | None]:
        """Any labels of the sample, with noise in its nearest cluster; None for a single one."""
        labels = yield from placed(self.space.points, labels, self.space.points)
        labels = np.unique(labels, return_inverse=True)[1].astype(np.int32)
        if not labels.any():
            return None
        usual = yield from self._kmeans_at(min(labels.max() + 1, MOST_CLUSTERS))
        score, leak = yield from self._scorer.score(labels, usual)
        return Candidate(method, labels, score, leak, options or {})

    def _labellings(self, method: Method, k: int) -> Job[list[tuple[Labels, dict[str, Any]]]]:
        if method is KMEANS:
            return [((yield from self._kmeans_at(k)), {})]
        if method is GENIE:
            return [(tree.cut(k), {"gini": gini}) for gini, tree in self._genies.items()]
        if method is MIXTURE and not self._suits_ellipses(k):
            return []
        size = min(max(FEWEST_ROWS, int(_DENSE_SHARE * len(self.sample))), len(self.sample))
        options: dict[str, Any] = {"min_size": size, "neighbors": _DENSE_NEIGHBORS}
        options = options if method is HDBSCAN else {}
        settings = Settings(k, method=method, seed=self.seed, trials=2, max_iter=_ROUNDS, **options)
        try:
            return [((yield from search(self.space, settings)).labels, options)]
        except TooFewRowsError:  # It has fewer dense regions.
            return []

    def _kmeans_at(self, k: int) -> Job[Labels]:
        if k not in self._kmeans:
            self._kmeans[k] = yield from rough_kmeans(self.space, int(k), self.seed)
        return self._kmeans[k]

    def _suits_ellipses(self, k: int) -> bool:
        """They would collapse onto a column's two values, or onto too few rows."""
        sample, columns = self.sample, len(self.sample.columns)
        plain = sample.ruler is None and sample.is_whole and all(sample.steps < sample.deviations)
        most = min(_MOST_ELLIPSES, len(sample) // (FEWEST_ROWS * columns))
        return plain and columns <= _MOST_MIXTURE_COLUMNS and k <= most


def rough_kmeans(space: Space, k: int, seed: int) -> Job[Labels]:
    """Enough of a search to get each center into its cluster."""
    k = count_distinct(space, k)
    settings = Settings(k, seed=seed, trials=min(10 + k // 3, 40), max_iter=_ROUNDS)
    return (yield from search(space, settings)).labels


def placed(points: Floats, labels: Labels, queries: Floats) -> Job[Labels]:
    """`labels`, with each row that has no cluster in that of the nearest row that has one.

    `queries` are the same points, and may have NaN in their gaps.
    """
    known, labels = labels >= 0, labels.copy()
    if known.any() and not known.all():
        tree = yield from kd_tree(points[known])
        nearest = yield from neighbors_among(tree, queries[~known])
        labels[~known] = labels[known][nearest.rows[:, 0]]
    return labels
