"""The arrays and codes that these kernels and their callers agree on. Loads no compiler."""

from typing import NamedTuple

from kmdesk.arrays import Floats, Indices, Mask

# A kernel that can be resumed returns after about this many numbers: some 20 ms.
WORK_AT_ONCE = 4_000_000
DEEPEST = 64  # no k-d tree has more levels

# How far apart two clusters are.
WARD = 0
AVERAGE = 1
COMPLETE = 2


class KdTree(NamedTuple):
    """Boxes within boxes. Node i holds nodes 2i + 1 and 2i + 2; a place is an index of `points`."""

    points: Floats  # (n, d), sorted so that those of each node stand together
    rows: Indices  # (n,) the row at each place
    spans: Indices  # (nodes, 2) first and stop place
    boxes: Floats  # (nodes, 2, d) lowest and highest corner
    columns: Indices  # (nodes,) the one along which each node is split


class Forest(NamedTuple):
    """The parts of an unfinished spanning tree, by place. A part is named by one of its places."""

    parts: Indices
    node_parts: Indices  # (nodes,) the part that holds the whole node, or -1
    cores: Floats  # no edge of a place costs less
    node_cores: Floats  # (nodes,) the least of them
    partners: Indices  # the cheapest place in another part, or -1 if that is unknown
    costs: Floats  # of the edge to the partner; without one, a lower bound
    exits: Indices  # by part: the place with the cheapest edge known
    exit_costs: Floats


class Sizes(NamedTuple):
    """Genie's clusters. Each is named by one of its rows."""

    parents: Indices
    sizes: Indices
    counts: Indices  # (n + 1,) how many clusters have each size
    sums: Indices  # (n + 1, 2) a Fenwick tree over sizes, of clusters and of their rows
    unused: Indices  # (n,) leads from an edge to the next that is not merged yet
    marks: Indices  # the sum of all differences in size, the least size, and the edge last tried


class Chain(NamedTuple):
    """Clusters on their way up a tree. Each is named by one of its rows, and fills a slot."""

    rows: Indices  # by slot; the slots in use come first
    slots: Indices  # by row
    lightness: Floats  # by slot: one over the weight
    tiles: Floats  # Ward's means by slot, padded with infinity
    distances: Floats  # the others' distances between rows: the upper triangle, row by row
    links: Indices  # the chain: each cluster is the nearest to the one before
    link_costs: Floats
    linked: Mask  # by row
    marks: Indices  # the length of the chain
    room: Floats  # (2 WIDTH + d,)


class Offers(NamedTuple):
    """The cheapest merge known for each of Ward's clusters, by place."""

    lightness: Floats  # one over the weight
    node_lightness: Floats  # (nodes,) the greatest of them
    partners: Indices
    costs: Floats
