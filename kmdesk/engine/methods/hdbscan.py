"""HDBSCAN (Campello, Moulavi and Sander 2013): the dense regions that last longest, and noise."""

from dataclasses import dataclass, replace
from functools import partial
from math import isqrt

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.methods.assigning import by_nearest_row
from kmdesk.engine.methods.grouping import Grouping
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.trees.condensed import Condensed
from kmdesk.engine.methods.trees.cutting import grown, unused_weights
from kmdesk.engine.methods.trees.dendrogram import Dendrogram
from kmdesk.engine.nearby.spanning import spanning_tree
from kmdesk.engine.options import Options
from kmdesk.engine.snapshot import Assign, Result
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Solution, Step, Steps
from kmdesk.errors import InputError, TooFewRowsError
from kmdesk.jobs import Progress, Progressing
from kmdesk.phrases import counted

_LEAST_USUAL_SIZE = 5
_USUAL_NEIGHBORS = 5
_MOST_NEIGHBORS = 100  # unless asked for: more take long, and blur the density
_LEVELS = 24  # steps on the timeline
_CONDENSING = Progress("Condensing the tree")


def _run(space: Space, options: Options) -> Steps[Outcome]:
    if options.min_size > len(space):
        raise InputError(
            f"The smallest cluster (min_size) is {options.min_size:,} rows, but the data has only "
            f"{len(space):,}. Lower it, or leave it out."
        )
    neighbors = options.neighbors or min(options.min_size, _MOST_NEIGHBORS) or _USUAL_NEIGHBORS
    merge = partial(spanning_tree, space.points, neighbors)
    tree = yield from grown(space, HDBSCAN.name, options, merge)
    assert space.ruler is not None
    condensed, min_size = yield from _condense(Dendrogram(tree), options)
    choosing = condensed.most_stable() if options.find_k else condensed.most_stable_k(options.k)
    chosen = yield from choosing
    labels = condensed.dendrogram.labels_of(condensed.nodes[chosen])
    yield _CONDENSING
    labels = yield from _play(space, labels, condensed.exits)

    reach = np.zeros(len(chosen) + 1)  # The last is for noise.
    np.maximum.at(reach, labels, condensed.exits / space.ruler.unit)
    solution = replace(Grouping(space, labels).solution(), model={"reach": reach[:-1]})
    warnings = unused_weights(space, HDBSCAN.label)
    if options.find_k and len(chosen) == 1:
        warnings += (
            f"HDBSCAN found no two dense regions of {min_size:,} or more rows, so all rows form "
            "one cluster. To look for smaller ones, lower the smallest cluster (min_size).",
        )
    model = {"min_size": np.array([float(min_size)])}
    return Outcome(solution, 1, True, warnings, tree=tree, model=model)


def _condense(dendrogram: Dendrogram, options: Options) -> Progressing[tuple[Condensed, int]]:
    """The usual size is the root of the number of rows, and smaller if k needs that."""
    size = max(2, options.min_size or max(_LEAST_USUAL_SIZE, isqrt(dendrogram.rows)))
    while True:
        yield _CONDENSING
        condensed = Condensed(dendrogram, size)
        most = condensed.most_clusters
        if options.find_k or most >= options.k:
            return condensed, size
        if options.min_size or size == 2:
            lower = "the smallest cluster (min_size)" if size > 2 else "the neighbors"
            raise TooFewRowsError(
                f"k is {options.k}, but HDBSCAN finds only {counted(most, 'dense region')} of "
                f"{size:,} or more rows. Choose k of {most}{' or less' * (most > 1)}, leave k "
                f"out, or lower {lower}.",
                largest_k=most,
            )
        size = max(2, size * 2 // 3)


@dataclass(frozen=True, eq=False)
class _Level:
    space: Space
    labels: Labels
    exits: Floats
    height: float

    def solution(self) -> Solution:
        return Grouping(self.space, np.where(self.exits <= self.height, self.labels, -1)).solution()


def _play(space: Space, labels: Labels, exits: Floats) -> Steps[Labels]:
    """The clusters grow from their densest rows. Returns them numbered as they appear."""
    firsts = np.full(labels.max() + 2, np.inf)
    np.minimum.at(firsts, labels, exits)
    labels = np.append(firsts[:-1].argsort().argsort(), -1).astype(np.int32)[labels]
    joining = np.sort(exits[labels >= 0])
    heights = np.unique(joining[np.linspace(0, len(joining) - 1, _LEVELS + 1)[1:].astype(int)])
    for number, height in enumerate(heights, 1):
        placed = counted(int(joining.searchsorted(height, "right")), "point")
        clusters = counted(int((firsts[:-1] <= height).sum()), "cluster")
        note = f"Within a reach of {height:.3g}, dense regions hold {placed} of {clusters}."
        yield Step("grow", number, _Level(space, labels, exits, height), note=note)
    return labels


def _assigner(space: Space, result: Result) -> Assign:
    """A new row is noise if it is farther from its nearest than any row of that cluster was."""
    reach = result.model.get("reach", np.empty(0))
    if reach.shape != (result.k,):
        raise InputError("the clusters' reach is missing")
    return by_nearest_row(space, result, reach)


HDBSCAN = Method(
    "hdbscan",
    "HDBSCAN",
    "Finds dense regions of any shape, and how many. Points between them are noise.",
    lambda space, options: lambda _: _run(space, options),
    lambda _: {"grow": "Clusters grow outward from their densest points. The rest is noise."},
    reads=lambda _: ("min_size", "neighbors"),
    assigner=_assigner,
    finds_k=True,
)
