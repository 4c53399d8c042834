"""The top of a result's tree as branches to draw: a dendrogram, or a condensed tree."""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine.methods.trees.condensed import Condensed
from kmdesk.engine.methods.trees.dendrogram import Dendrogram
from kmdesk.engine.snapshot import Result
from kmdesk.jobs import Job, Progress

_USUAL_SPLITS, _MOST_SPLITS = 40, 400
_TOP_SPLITS = 10  # a drag must be able to tell these apart
_OUTLINE_POINTS = 40
_SAMPLED_ROWS = 2_000
_STEM = 1.08  # the root stands this much higher than its split
_DRAWING = Progress("Drawing the tree")


@dataclass(frozen=True, eq=False)
class Branch:
    x: float
    parent_x: float
    heights: Floats  # from its top down
    widths: Floats  # the rows that it holds at each; zeros in a dendrogram
    cluster: int  # the one that all its rows belong to, or -1


@dataclass(frozen=True, eq=False)
class TreeView:
    branches: list[Branch]  # the root, then two for each split from the top down
    splits: Floats  # their heights
    min_size: int = 0  # of a condensed tree, which has no level cut
    by_order: bool = False  # heights tie, so the merges are spaced by their order

    def height_of(self, k: int) -> float:
        """Where a cut leaves k clusters."""
        levels = [self.branches[0].heights[0], *self.splits, 0.0]
        return float(np.mean(levels[k - 1 : k + 1])) if k < len(levels) else 0.0

    def k_at(self, height: float) -> int:
        return 1 + int((self.splits > max(height, 0)).sum())


def tree_view(result: Result) -> Job[TreeView]:
    assert result.tree is not None
    yield _DRAWING
    dendrogram = Dendrogram(result.tree)
    yield _DRAWING
    shown = min(_USUAL_SPLITS * (result.k // _USUAL_SPLITS + 1), _MOST_SPLITS)
    lined_up = np.empty_like(result.labels)
    lined_up[dendrogram.starts[: dendrogram.rows]] = result.labels
    min_size = int(result.model["min_size"].sum()) if "min_size" in result.model else 0
    merges = np.arange(dendrogram.rows - 2, -1, -1)[:shown]
    if min_size:
        condensed = Condensed(dendrogram, min(max(min_size, 2), dendrogram.rows + 1))
        merges, exits = condensed.splits[:shown], np.empty(dendrogram.rows)
        exits[dendrogram.starts[: dendrogram.rows]] = condensed.exits
        parents = condensed.parents[:shown].tolist()
    nodes = np.append(2 * dendrogram.rows - 2, dendrogram.children[merges])
    if not min_size:
        parents = [nodes.tolist().index(dendrogram.rows + merge) for merge in merges]
    starts, sizes, splits = (
        dendrogram.starts[nodes],
        dendrogram.sizes[nodes],
        result.tree[merges, 2],
    )
    top = splits[:_TOP_SPLITS]
    by_order = not min_size and bool(np.isclose(top[1:], top[:-1], rtol=1e-9, atol=0).any())
    if by_order:
        splits = np.log((len(splits) + 1) / np.arange(1, len(splits) + 1))

    stem = _STEM * (splits[0] if len(splits) else exits.max() if min_size else 0) or 1.0
    tops, bottoms = np.append(stem, splits.repeat(2)), np.zeros(len(nodes))
    bottoms[parents] = splits
    xs = starts + sizes / 2
    if not min_size:  # Leaves are evenly spaced, and a merge stands between its two.
        xs = np.unique(starts).searchsorted(starts).astype(float)
        for split, parent in reversed(list(enumerate(parents))):
            xs[parent] = xs[2 * split + 1 : 2 * split + 3].mean()
    branches = []
    for at, (start, size) in enumerate(zip(starts, sizes, strict=True)):
        yield _DRAWING
        heights, widths = np.array([tops[at], bottoms[at]]), np.zeros(2)
        if min_size:
            heights, widths = _outline(exits[start : start + size], tops[at], bottoms[at])
        labels = lined_up[start : start + size]
        cluster = int(labels[0]) if labels.min() == labels.max() else -1
        parent_x = xs[parents[(at - 1) // 2]] if at else xs[0]
        branches.append(Branch(xs[at], parent_x, heights, widths, cluster))
    return TreeView(branches, splits, min_size, by_order)


def _outline(exits: Floats, top: float, bottom: float) -> tuple[Floats, Floats]:
    """Heights down a cluster, and how many of its rows have not yet fallen out at each."""
    sample = np.sort(exits[:: len(exits) // _SAMPLED_ROWS + 1])
    heights = np.geomspace(top, min(top, max(bottom, sample[0])), _OUTLINE_POINTS)
    return heights, sample.searchsorted(heights, "right") * len(exits) / len(sample)
