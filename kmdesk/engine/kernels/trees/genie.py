"""The order in which Genie merges along a spanning tree."""

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.trees.layout import Sizes
from kmdesk.engine.kernels.trees.merges import root_of


@kernel
def order_edges(
    ends: Indices,
    lengths: Floats,
    threshold: float,
    state: Sizes,
    first: int,
    stop: int,
    order: Indices,
) -> None:
    """Write the edges of merges `first` to `stop`. The edges are sorted, the shortest first."""
    parents, sizes, unused, rows = state.parents, state.sizes, state.unused, len(state.parents)
    differences, least, tried = state.marks[0], state.marks[1], state.marks[2]
    if first == 0:
        _count(state, 1, rows)
    for merge in range(first, stop):
        clusters = rows - merge
        edge = root_of(unused, 0)
        gini = differences / ((clusters - 1) * rows)
        if gini > threshold and lengths[edge] > 0:  # Equal rows are never kept apart.
            # An edge that was passed over touches no smallest cluster until those are all gone.
            edge = root_of(unused, tried)
            while least != min(
                sizes[root_of(parents, ends[edge, 0])], sizes[root_of(parents, ends[edge, 1])]
            ):
                edge = root_of(unused, edge + 1)
            tried = edge
        order[merge], unused[edge] = edge, edge + 1

        a, b = root_of(parents, ends[edge, 0]), root_of(parents, ends[edge, 1])
        if sizes[a] < sizes[b]:
            a, b = b, a
        others = rows
        for size in (sizes[a], sizes[b]):
            _count(state, size, -1)
            clusters, others = clusters - 1, others - size
            differences -= _differences(state, size, clusters, others)
        parents[b], sizes[a] = a, sizes[a] + sizes[b]
        differences += _differences(state, sizes[a], clusters, others)
        _count(state, sizes[a], 1)
        while not state.counts[least]:
            least, tried = least + 1, 0
    state.marks[0], state.marks[1], state.marks[2] = differences, least, tried


@inlined
def _count(state: Sizes, size: int, change: int) -> None:
    state.counts[size] += change
    at = size
    while at < len(state.sums):
        state.sums[at, 0] += change
        state.sums[at, 1] += change * size
        at += at & -at


@inlined
def _differences(state: Sizes, size: int, clusters: int, rows: int) -> int:
    """The sum of the differences between `size` and those of the clusters counted."""
    smaller, their_rows, at = 0, 0, size
    while at:
        smaller += state.sums[at, 0]
        their_rows += state.sums[at, 1]
        at -= at & -at
    return size * smaller - their_rows + (rows - their_rows) - size * (clusters - smaller)
