"""Spectral clustering (Ng, Jordan and Weiss 2002) on the nearest-neighbor graph.

The Laplacian's first k eigenvectors barely change along the graph's links, so rows that a chain
of neighbors connects get like coordinates. k-means then finds the clusters among those.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.measure import as_kernel_input
from kmdesk.engine.methods.centers.rows import CenterRule
from kmdesk.engine.methods.centers.start import CenterSearch
from kmdesk.engine.methods.grouping import Grouping
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.trees.cutting import unused_weights
from kmdesk.engine.nearby.laplacian import neighbor_graph
from kmdesk.engine.nearby.neighbors import kd_tree, neighbors_among
from kmdesk.engine.options import Metric, Options
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Solution, Step, Steps
from kmdesk.errors import InputError
from kmdesk.jobs import Progress, Progressing, finish, reported_as

MOST_LINKED_ROWS = 20_000
MOST_CLUSTERS = 300  # each takes an eigenvector
_MOST_NEIGHBORS = 500
_SHOWN_VECTORS = 8
_PHASES = {
    "link": "Each point is linked to its nearest neighbors.",
    "embed": "Each eigenvector of the graph is a coordinate that changes where links are few.",
    "group": "k-means groups the points by those coordinates.",
}


def _cluster_embedding(vectors: Floats, k: int, rng: Generator) -> Progressing[Labels]:
    """k-means on the rows of the first k eigenvectors, each scaled to a length of 1."""
    lengths = np.linalg.norm(vectors[:, :k], axis=1, keepdims=True)
    points = as_kernel_input(vectors[:, :k] / np.where(lengths > 0, lengths, 1))
    space, options = Space(points, None, Ruler(Metric.EUCLIDEAN)), Options(k, trials=k // 3)
    search = CenterSearch(space, options, CenterRule.MEAN).run(rng)
    return (yield from reported_as(search, Progress("Grouping the embedding"))).solution.labels


def _run(space: Space, options: Options, rng: Generator) -> Steps[Outcome]:
    k = options.k
    if k > MOST_CLUSTERS or options.neighbors > _MOST_NEIGHBORS:
        raise InputError(
            f"Spectral clustering takes a k of up to {MOST_CLUSTERS} and up to {_MOST_NEIGHBORS} "
            "neighbors. Ask for fewer, or choose k-means or Ward."
        )
    nodes, node_of, warnings = yield from _nodes(space, rng)
    labels = np.zeros(len(space), np.int32)
    note = f"Each of {len(nodes):,} points is linked to its nearest neighbors."
    yield Step("link", 1, Grouping(space, labels), note=note)
    if k > 1:
        graph = yield from neighbor_graph(nodes, options.neighbors)
        values, vectors = yield from graph.spectrum(k)
        for count in range(2, min(k, _SHOWN_VECTORS)):
            note = (
                f"The first {count} eigenvectors part the graph in {count}. The newest has the "
                f"eigenvalue {values[count - 1]:.4f}; at 0 it would cut no link."
            )
            yield Step("embed", count, _Embedded(space, node_of, vectors, count), note=note)
        of_nodes = yield from _cluster_embedding(vectors, k, rng)
        labels, cut = of_nodes[node_of], graph.cut(of_nodes)
        note = f"k-means groups the points by {k} eigenvectors, and cuts {cut:.1%} of the links."
        yield Step("group", k, Grouping(space, labels), note=note)
    warnings += unused_weights(space, SPECTRAL.label)
    return Outcome(Grouping(space, labels).solution(), k, True, warnings)


def _nodes(space: Space, rng: Generator) -> Progressing[tuple[Floats, Indices, tuple[str, ...]]]:
    """The distinct rows that have weight, and the nearest of them to each row."""
    rows = np.flatnonzero(space.relative_weights)
    warnings: tuple[str, ...] = ()
    if len(rows) > MOST_LINKED_ROWS:
        rows = rng.choice(rows, MOST_LINKED_ROWS, replace=False)
        warnings = (
            f"Spectral clustering linked a sample of {MOST_LINKED_ROWS:,} rows. Every other row "
            "joined the cluster of the nearest of those.",
        )
    nodes = np.unique(space.points[rows], axis=0)
    nearest = yield from neighbors_among((yield from kd_tree(nodes)), space.points)
    return nodes, nearest.rows[:, 0], warnings


@dataclass(frozen=True, eq=False)
class _Embedded:
    space: Space
    node_of: Indices
    vectors: Floats
    k: int

    def solution(self) -> Solution:
        labels = finish(_cluster_embedding(self.vectors, self.k, np.random.default_rng(0)))
        return Grouping(self.space, labels[self.node_of]).solution()


SPECTRAL = Method(
    "spectral",
    "Spectral",
    "Cuts the graph of nearest neighbors where it has few links. Finds any shape.",
    lambda space, options: lambda rng: _run(space, options, rng),
    lambda _: _PHASES,
    reads=lambda _: ("neighbors", "seed"),
    quick_rows=1_000,
)
