"""A tree of merges, and the clusters that a cut through it leaves."""

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels, frozen
from kmdesk.engine import kernels
from kmdesk.engine.nearby.spanning import Edges


def tree_of(edges: Edges) -> Floats:
    """The linkage matrix of merging along `edges` in their order, at their lengths."""
    rows = len(edges.lengths) + 1
    tree = np.empty((rows - 1, 4))
    tree[:, 2] = edges.lengths
    kernels.trees.merges.link(edges.ends, np.arange(rows), np.arange(rows), tree)
    return frozen(tree)


def cut(tree: Floats, k: int) -> Labels:
    """Each row's cluster before the last k - 1 merges. For many cuts, keep a `Dendrogram`."""
    return Dendrogram(tree).cut(k)


class Dendrogram:
    """A linkage matrix with its rows lined up, so that those of every node stand together.

    Nodes 0 to n-1 are the rows, and merge i makes node n + i.
    """

    def __init__(self, tree: Floats) -> None:
        self.tree, self.rows = tree, len(tree) + 1
        self.heights = tree[:, 2].copy()
        self.sizes = np.concatenate([np.ones(self.rows, np.intp), tree[:, 3].astype(np.intp)])
        self.children = tree[:, :2].astype(np.intp, order="C")  # the larger first
        first, second = self.children.T
        swapped = self.sizes[first] < self.sizes[second]
        self.children[swapped] = self.children[swapped, ::-1]
        self.starts = np.zeros(len(self.sizes), np.intp)
        kernels.trees.merges.line_up(self.children, self.sizes, self.starts)

    def cut(self, k: int) -> Labels:
        return self.labels_of(self.nodes_at(k))

    def nodes_at(self, k: int) -> Indices:
        """The k clusters of a cut. At the next merge the last one joins another, so that every
        cluster keeps its number, and with it its color, for as long as it lasts."""
        nodes = [2 * self.rows - 2]
        numbers = {nodes[0]: 0}
        for undone, (larger, smaller) in enumerate(self.children[::-1][: k - 1].tolist()):
            number = numbers.pop(2 * self.rows - 2 - undone)
            numbers[larger], numbers[smaller] = number, len(nodes)
            nodes[number] = larger
            nodes.append(smaller)
        return np.array(nodes)

    def labels_of(self, nodes: Indices) -> Labels:
        """The index of the node that holds each row, or -1. No node may hold another."""
        changes, numbers = np.zeros(self.rows + 1, np.int32), np.arange(1, len(nodes) + 1)
        changes[self.starts[nodes]] += numbers
        changes[self.starts[nodes] + self.sizes[nodes]] -= numbers
        lined_up: Labels = changes.cumsum(dtype=np.int32) - 1
        return lined_up[self.starts[: self.rows]]
