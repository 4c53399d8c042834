"""Passes over a tree of merges. Nodes 0 to n-1 are the rows, and merge i makes node n + i."""

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel


@inlined
def root_of(parents: Indices, member: int) -> int:
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member


@kernel
def link(ends: Indices, parents: Indices, nodes: Indices, merges: Floats) -> None:
    """Write the children and sizes of the merges that the edges make, in their order."""
    rows = len(parents)
    for edge in range(len(ends)):
        a, b = root_of(parents, ends[edge, 0]), root_of(parents, ends[edge, 1])
        size_a = merges[nodes[a] - rows, 3] if nodes[a] >= rows else 1.0
        size_b = merges[nodes[b] - rows, 3] if nodes[b] >= rows else 1.0
        merges[edge, 0], merges[edge, 1] = min(nodes[a], nodes[b]), max(nodes[a], nodes[b])
        merges[edge, 3] = size_a + size_b
        if size_a < size_b:
            a, b = b, a
        parents[b], nodes[a] = a, rows + edge


@kernel
def line_up(children: Indices, sizes: Indices, starts: Indices) -> None:
    """Write where each node's rows begin, when those of a first child stand before the second's."""
    rows = len(children) + 1
    for merge in range(rows - 2, -1, -1):
        starts[children[merge, 0]] = starts[rows + merge]
        starts[children[merge, 1]] = starts[rows + merge] + sizes[children[merge, 0]]


@kernel
def condense(
    children: Indices,
    sizes: Indices,
    heights: Floats,
    min_size: int,
    owners: Indices,
    exits: Indices,
) -> None:
    """Write the last cluster that each node belongs to, and the merge at which it falls out.

    The root is cluster 0, and each split into two of `min_size` rows makes the next two.
    """
    rows, clusters = len(children) + 1, 1
    for merge in range(rows - 2, -1, -1):
        node, larger, smaller = rows + merge, children[merge, 0], children[merge, 1]
        if sizes[smaller] >= min_size and heights[merge] > 0:
            owners[larger], owners[smaller] = clusters, clusters + 1
            clusters += 2
        else:
            owners[larger] = owners[smaller] = owners[node]
        exits[larger] = exits[smaller] = merge if sizes[node] >= min_size else exits[node]
