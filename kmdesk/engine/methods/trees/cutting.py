"""What the tree methods share: a tree is grown once, and then cut at any k."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine.methods.grouping import Grouping
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.trees.dendrogram import Dendrogram, tree_of
from kmdesk.engine.nearby.neighbors import kd_tree, neighbors_among
from kmdesk.engine.nearby.spanning import Edges
from kmdesk.engine.options import OPTIONS, Options
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Solution, Step, Steps
from kmdesk.jobs import Progress, Progressing
from kmdesk.phrases import counted

# From points and their weights, all above zero, to the edges that merge them, in order.
Merging = Callable[[Floats, Floats, Options], Progressing[Edges]]

_MOST_SHOWN = 200  # clusters in the first step; more could not be told apart
_MOST_STEPS = 40
_GROWING = Progress("Building the tree")
# Choosing k cuts the same tree again and again.
_newest_trees: WeakKeyDictionary[Space, tuple[Hashable, Floats]] = WeakKeyDictionary()


def tree_method(
    name: str,
    label: str,
    explanation: str,
    merging: Merging,
    rule: str,
    *,
    reads: Collection[str] = (),
    ignores_weights: bool = False,
    **more: Any,
) -> Method:
    """The entry of a method whose `rule` says which two clusters merge next."""

    def run(space: Space, options: Options) -> Steps[Outcome]:
        merge = partial(_merge_weighted, space, options, merging)
        outcome = yield from _play(
            space, options.k, (yield from grown(space, name, options, merge))
        )
        return outcome._replace(warnings=unused_weights(space, label) if ignores_weights else ())

    return Method(
        name,
        label,
        explanation,
        lambda space, options: lambda _: run(space, options),
        lambda _: {"merge": rule},
        reads=lambda _: reads,
        **more,
    )


def grown(
    space: Space, method: str, options: Options, merge: Callable[[], Progressing[Edges]]
) -> Progressing[Floats]:
    """The tree in the data's units. It is kept until `space` is asked for another."""
    recipe, tree = _newest_trees.get(space, (None, None))
    if tree is None or recipe != _recipe(method, options):
        assert space.ruler is not None
        edges = yield from merge()
        yield _GROWING
        tree = tree_of(edges._replace(lengths=edges.lengths * space.ruler.unit))
        keep_tree(space, method, options, tree)
        yield _GROWING
    return tree


def keep_tree(space: Space, method: str, options: Options, tree: Floats) -> None:
    """The next search of `space` that differs only in k will cut this tree."""
    _newest_trees[space] = _recipe(method, options), tree


def _recipe(method: str, options: Options) -> Hashable:
    return method, *(getattr(options, name) for name in OPTIONS)


def unused_weights(space: Space, label: str) -> tuple[str, ...]:
    if space.weights is None or np.ptp(space.weights) == 0:
        return ()
    return (
        f"{label} counts rows and not their weights, which shape only the clusters' means and "
        "the cost. For weighted clusters, choose Ward or k-means.",
    )


def _merge_weighted(space: Space, options: Options, merging: Merging) -> Progressing[Edges]:
    """A row without weight plays no part: it is attached to the nearest that has some."""
    points = space.points
    weights = np.ones(len(space)) if space.weights is None else space.weights
    if weights.all():
        return (yield from merging(points, weights, options))
    heavy, light = np.flatnonzero(weights), np.flatnonzero(weights == 0)
    edges = yield from merging(points[heavy], weights[heavy], options)
    nearest = yield from neighbors_among((yield from kd_tree(points[heavy])), points[light])
    ends = np.vstack([np.column_stack([light, heavy[nearest.rows]]), heavy[edges.ends]])
    return Edges(ends, np.concatenate([np.zeros(len(light)), edges.lengths]))


@dataclass(frozen=True, eq=False)
class _Cut:
    space: Space
    dendrogram: Dendrogram
    k: int

    def solution(self) -> Solution:
        return Grouping(self.space, self.dendrogram.cut(self.k)).solution()


def _play(space: Space, k: int, tree: Floats) -> Steps[Outcome]:
    """The merges up to k clusters: many to a step at first, and the last ones singly."""
    dendrogram, before = Dendrogram(tree), len(space)
    most = max(k, min(len(space), _MOST_SHOWN))
    beyond_k = np.unique(np.geomspace(1, most - k + 1, _MOST_STEPS).round().astype(int)) - 1
    counts = range(most, k - 1, -1) if most - k < _MOST_STEPS else (k + beyond_k[::-1]).tolist()
    for number, count in enumerate(counts, 1):
        note = _note(dendrogram, before, count)
        yield Step("merge", number, _Cut(space, dendrogram, count), note=note)
        before = count
    return Outcome(_Cut(space, dendrogram, k).solution(), len(space) - k, True, tree=tree)


def _note(dendrogram: Dendrogram, before: int, count: int) -> str:
    if count == dendrogram.rows:
        return "Every point begins as a cluster of its own."
    last = dendrogram.rows - count - 1
    height, left = f"{dendrogram.heights[last]:.3g}", counted(count, "cluster")
    if before - count > 1:
        return f"{before - count:,} merges, up to a height of {height}, leave {left}."
    larger, smaller = dendrogram.sizes[dendrogram.children[last]]
    joining = f"A cluster of {smaller:,} joins one of {larger:,}"
    return f"{joining} at a height of {height}. That leaves {left}."
