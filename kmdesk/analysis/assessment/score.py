"""One score for any labelling, so that methods and values of k compete on equal terms.

No index serves both round crowds and thin shapes, so it is a weighted sum of several, as in
Akhanli and Hennig (2020). `benchmarks/weights.py` fits the weights.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels, Singles
from kmdesk.engine.methods.trees.dendrogram import Dendrogram, tree_of
from kmdesk.engine.nearby.laplacian import NeighborGraph, neighbor_graph
from kmdesk.engine.nearby.spanning import Edges
from kmdesk.jobs import Job

_SILHOUETTE_ROWS, _GAUSSIAN_COLUMNS = 700, 8
_SLICES = np.array([0.35, 0.5, 0.65])  # where a cluster is cut through, as shares of its rows
_LEAST_EIGENVALUES, _ZERO_EIGENVALUE = 22, 0.001


class Score(NamedTuple):
    valleys: float  # the clusters' mean of 1 - leak, times the share of pairs that they part
    silhouette: float  # with the widest gap on the way between two rows as their distance
    cut: float  # the share of the graph's links that are cut, over that of a random labelling
    eigenvalue: float  # the log of the Laplacian's (k + 1)th: low if one more cut would be cheap
    balance: float  # the root of the smallest cluster's size, over an equal share
    ellipses: float  # how much likelier the clusters are as Gaussians than those of k-means

    @property
    def total(self) -> float:
        return float(np.dot(self, WEIGHTS))


WEIGHTS = Score(valleys=0.45, silhouette=1, cut=-0.9, eigenvalue=0.11, balance=0.65, ellipses=1.2)


@dataclass(eq=False)
class Scorer:
    """What all labellings of the same points share."""

    points: Floats
    graph: NeighborGraph
    paths: Singles
    eigenvalues: Floats  # as many as were needed so far

    @classmethod
    def of(cls, points: Floats, spanning: Edges) -> Job[Self]:
        graph = yield from neighbor_graph(points)
        return cls(points, graph, _minimax_distances(spanning), np.empty(0))

    def score(self, labels: Labels, usual: Labels) -> Job[tuple[Score, float]]:
        """With the leak of the worst cluster. `usual` are the labels of k-means at the same k."""
        sizes = np.bincount(labels)
        k, shares = min(int(usual.max()) + 1, len(labels) - 1), sizes / len(labels)
        if len(self.eigenvalues) <= k:
            more = (yield from self.graph.spectrum(max(_LEAST_EIGENVALUES, k + k // 4))).values
            self.eigenvalues = np.append(self.eigenvalues, more[len(self.eigenvalues) :])
        leaks, parted = self._leaks(labels), 1 - float(np.square(shares).sum())
        gain = _icl(self.points, labels) - _icl(self.points, usual)
        score = Score(
            valleys=np.maximum(1 - leaks, 0).mean() * parted,
            silhouette=_silhouette(self.paths, labels),
            cut=self.graph.cut(labels) / parted,
            eigenvalue=np.log(self.eigenvalues[k] + _ZERO_EIGENVALUE),
            balance=np.sqrt(sizes.min() / sizes.mean()),
            ellipses=np.tanh(max(gain, 0)),
        )
        return score, float(leaks.max())

    def _leaks(self, labels: Labels) -> Floats:
        """The density along each cluster's worst border, over that along a cut through its middle.

        It is 0 for a gap, and about 1 for slices of one crowd. Strays reach across any gap for
        their neighbors, so only mutual ones count.
        """
        (starts, ends, ranks, density), k = self.graph.mutual, int(labels.max()) + 1
        slices = np.zeros(len(labels))
        for cluster in range(k):
            slices[labels == cluster] = _slices(self.points[labels == cluster])
        own, other = labels[starts], labels[ends]
        # A row of a small cluster runs out of fellows, and must link to others.
        across = (own != other) & (ranks < np.bincount(labels)[own] - 1)
        borders = np.bincount(own * k + other, density * across, k * k).reshape(k, k)
        severed = np.abs(slices[starts] - slices[ends]) * (own == other) / len(_SLICES)
        # One more link on either side keeps a handful of rows from proving a gap.
        one = (np.bincount(own, density, k) + 1) / (np.bincount(own, minlength=k) + 1)
        middles = np.bincount(own, density * severed, k)
        return np.asarray((2 * borders.max(axis=1) + one) / (middles + one))


def _silhouette(distances: Singles, labels: Labels) -> float:
    """Of the first rows, between which `distances` are known."""
    own = np.unique(labels[: len(distances)], return_inverse=True)[1]
    sizes, rows = np.bincount(own), np.arange(len(own))
    if len(sizes) == 1:
        return 0.0
    sums = np.eye(len(sizes), dtype=np.float32)[:, own] @ distances
    within, means = sums[own, rows] / np.maximum(sizes[own] - 1, 1), sums / sizes[:, None]
    means[own, rows] = np.inf
    other = means.min(axis=0)
    widths = (other - within) / np.maximum(np.maximum(other, within), 1e-30)
    return float(np.mean(widths * (sizes[own] > 1)))


def _minimax_distances(spanning: Edges) -> Singles:
    """Between the first rows: the longest edge on their path through the minimum spanning tree."""
    tree = Dendrogram(tree_of(spanning))
    heights = np.zeros(tree.rows, np.float32)  # between each row and the next, as they line up
    heights[tree.starts[tree.children].max(axis=1) - 1] = tree.heights
    places = tree.starts[: min(tree.rows, _SILHOUETTE_ROWS)]
    steps = np.roll(np.maximum.reduceat(heights, np.sort(places)), 1)
    upper = np.maximum.accumulate(np.triu(np.tile(steps, (len(steps), 1)), 1), axis=1)
    ranks = places.argsort().argsort()
    return np.asarray((upper + upper.T)[np.ix_(ranks, ranks)])


def _slices(points: Floats) -> Indices:
    """How many of the `_SLICES` each point lies beyond, along their first principal axis."""
    along = points @ np.linalg.eigh(_scatter(points))[1][:, -1]
    return np.asarray(np.sort(along)[(_SLICES * len(along)).astype(int)].searchsorted(along))


def _icl(points: Floats, labels: Labels) -> float:
    """The integrated completed likelihood (Biernacki, Celeux and Govaert 2000) of the clusters as
    Gaussians, beyond that of one: for each row and column, and 0 at least."""
    points, sizes = points[:, :_GAUSSIAN_COLUMNS], np.bincount(labels)
    (rows, columns), shares = points.shape, sizes / len(labels)
    scatters = np.array([_scatter(points[labels == label]) for label in range(len(sizes))])
    whole, prior = _scatter(points) / rows, columns + 2  # rows' worth of the pooled covariance
    pooled = scatters.sum(axis=0) / rows + 1e-6 * whole
    volumes = np.linalg.slogdet((scatters + prior * pooled) / (sizes + prior)[:, None, None])[1]
    gain = (np.linalg.slogdet(whole)[1] - shares @ volumes) / 2 + shares @ np.log(shares)
    parameters = (len(sizes) - 1) * (columns + 1) * (columns + 2) / 2
    return max(float(gain - parameters * np.log(rows) / (2 * rows)) / columns, 0.0)


def _scatter(points: Floats) -> Floats:
    centered = points - points.mean(axis=0)
    return np.asarray(centered.T @ centered)
