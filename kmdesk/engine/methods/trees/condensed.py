"""HDBSCAN's condensed tree: only splits into two parts of a minimum size make new clusters.

Density is one over height. As it rises, a cluster sheds rows until it splits or is gone.
"""

import numpy as np

from kmdesk.arrays import Floats, Indices, sums_by_label
from kmdesk.engine import kernels
from kmdesk.engine.methods.trees.dendrogram import Dendrogram
from kmdesk.jobs import Progress, Progressing

_CHOOSING = Progress("Choosing clusters")
_SPLITS_AT_ONCE = 500


class Condensed:
    """Cluster 0 holds all rows. Split i, counted from the top, makes clusters 2i + 1 and 2i + 2."""

    def __init__(self, dendrogram: Dendrogram, min_size: int) -> None:
        self.dendrogram = dendrogram
        rows, sizes, children = dendrogram.rows, dendrogram.sizes, dendrogram.children
        heights = dendrogram.heights
        owners, exits = np.zeros(len(sizes), np.intp), np.full(len(sizes), rows - 2)
        kernels.trees.merges.condense(children, sizes, heights, min_size, owners, exits)
        splits = np.flatnonzero((sizes[children[:, 1]] >= min_size) & (heights > 0))[::-1]
        # Equal rows would be infinitely dense, and outweigh all else.
        apart = heights[heights > 0]
        heights = np.maximum(np.append(heights, 0), apart.min() if len(apart) else 1.0)

        self.splits: Indices = splits  # as merges of the dendrogram
        self.parents: Indices = owners[rows + splits]  # the cluster that each split ends
        self.nodes: Indices = np.append(2 * rows - 2, children[splits])  # of each cluster
        self.births: Floats = np.append(np.inf, heights[splits].repeat(2))  # heights
        self.owners: Indices = owners[:rows]  # each row's last cluster
        self.exits: Floats = heights[exits[:rows]]  # the height at which it falls out of that

    @property
    def most_clusters(self) -> int:
        return len(self.parents) + 1

    def stabilities(self) -> Floats:
        """For each cluster, the sum over its rows of the range of density they spend in it."""
        born, sizes = 1 / self.births, self.dendrogram.sizes[self.nodes]
        found = sums_by_label(self.owners, 1 / self.exits - born[self.owners], len(born))
        found[self.parents] += (sizes[1::2] + sizes[2::2]) * (born[1::2] - born[self.parents])
        return found

    def most_stable(self) -> Progressing[Indices]:
        """The clusters with the most stability in all, none within another.

        The whole is one of them only if it never splits.
        """
        best, shares = self.stabilities().tolist(), {}
        for split, parent in reversed(list(enumerate(self.parents.tolist()))):
            below = best[2 * split + 1] + best[2 * split + 2]
            if below > best[parent] or parent == 0:
                best[parent], shares[parent] = below, split
            if split % (20 * _SPLITS_AT_ONCE) == 0:
                yield _CHOOSING
        chosen, waiting = [], [0]
        while waiting:
            if (cluster := waiting.pop()) in shares:
                waiting += [2 * shares[cluster] + 1, 2 * shares[cluster] + 2]
            else:
                chosen.append(cluster)
        return np.array(chosen)

    def most_stable_k(self, k: int) -> Progressing[Indices]:
        """The same among all ways to cover every branch with exactly k clusters."""
        # best[c][j] is the most stability of j + 1 clusters within c, and shares[c] says how.
        best = list(self.stabilities()[:, None])
        shares: dict[int, tuple[int, Indices]] = {}
        for split in range(len(self.parents) - 1, -1, -1):
            parent, pair = int(self.parents[split]), (2 * split + 1, 2 * split + 2)
            short, long = sorted(pair, key=lambda cluster: len(best[cluster]))
            totals = np.full(min(k, len(best[short]) + len(best[long])), -np.inf)
            totals[0], taken = best[parent][0], np.zeros(len(totals), np.intp)
            for count, stability in enumerate(best[short][: k - 1], 1):
                offered = stability + best[long][: len(totals) - count]
                better = np.flatnonzero(offered > totals[count : count + len(offered)])
                totals[count + better], taken[count + better] = offered[better], count
            best[parent], shares[parent] = totals, (short, taken)
            if split % _SPLITS_AT_ONCE == 0:
                yield _CHOOSING
        chosen, waiting = [], [(0, k)]
        while waiting:
            cluster, count = waiting.pop()
            if count == 1:
                chosen.append(cluster)
                continue
            short, taken = shares[cluster]
            share, sibling = int(taken[count - 1]), short + 1 if short % 2 else short - 1
            waiting += [(short, share), (sibling, count - share)]
        return np.array(chosen)
