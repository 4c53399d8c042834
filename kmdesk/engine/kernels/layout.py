"""The arrays and codes that kernels and their callers agree on. Loads no compiler."""

import ctypes
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Floats, Labels, Singles

RowNumbers = NDArray[np.uint32]

# Kernels measure this many rows at once, held as a tile: a (d, WIDTH) array.
WIDTH = 16
# The screen takes this many rows of a cluster at once, and lists their rivals once.
BLOCK = 16 * WIDTH
# This many rows are looked over at once, with a flag for each in one integer.
FLAGS = 3 * WIDTH

# How differences between two rows add up to a distance.
SQUARED = 0
MANHATTAN = 1
EUCLIDEAN = 2
CHEBYSHEV = 3
HAMMING = 4
JACCARD = 5  # of rows that hold only 0 and 1
GOWER = 6  # of columns scaled to a range of 1, and category codes
ARC = 7  # the angle between unit vectors

# "Nearer" means by more than rounding, so that a tie stays a tie in any units.
CLEARLY = 1 + 1e-12

# A center more than twice a row's distance away from its own cannot be nearer. Looking a little
# farther than that gives the row a margin that lasts.
REACH = 2.3

# A tally row holds d weighted sums, then these, counted from its end.
MASS, COUNT, SQUARES = -3, -2, -1
TALLY_EXTRAS = 3


class Bounds(NamedTuple):
    """What lets an assignment skip the rows that cannot have changed cluster.

    A row's margin is how much farther its second center is than its own. Each move of the
    centers wears down the margins of a cluster's rows by one amount, added to `wear`. A row is
    measured again once its cluster's wear reaches the row's `expiry`. Margins are capped so that
    centers beyond a cluster's horizon cannot matter, and moves out there cost it nothing.
    """

    centers: Floats  # (k, d)
    tiles: Floats  # (k / WIDTH, d, WIDTH): the centers again, padded with infinity
    horizons: Floats  # (k padded,)
    wear: Floats  # (k,)
    expiry: Floats  # (n,)


class Tally(NamedTuple):
    """Running sums of each cluster, kept per fixed chunk of rows so threads never share one."""

    anchors: Floats  # (k, d): sums are of differences from these, which keeps their digits
    chunks: Floats  # (chunks, k, d + TALLY_EXTRAS)
    chunk_rows: int


class Batch(NamedTuple):
    """One thread's room for the rows that it is measuring."""

    rows: RowNumbers  # in row order
    old_labels: Labels
    by_cluster: RowNumbers  # with room for one more tile
    ends: RowNumbers  # (k,): where each cluster stops in `by_cluster`
    rivals: RowNumbers  # (k,): the centers within reach
    gaps: Floats  # (k padded,)
    tile: Floats  # (d + 3, WIDTH): the rows, then three results for each
    block: Singles  # (BLOCK / WIDTH, d + 3, WIDTH): tiles for the screen, as seen from a center
    pulls: Singles  # (k + 3, d + 4): what the screen needs of each rival


class Shipment(NamedTuple):
    """Rows shared among clusters of limited size, and the cheapest way to pass one on."""

    labels: Labels
    held: Floats  # (k, n): how much of each row's amount each cluster has
    gaps: Floats  # (k, k): the least that a row's cost rises by going from one to the other
    block_gaps: Floats  # (k, blocks, k): the same within each block of rows
    block_rows: int


def padded(count: int) -> int:
    """`count` rounded up to whole tiles."""
    return -(-count // WIDTH) * WIDTH


def aligned(size: int) -> Floats:
    """Room for `size` numbers, placed so that no vector straddles two cache lines."""
    room = np.empty(size + 8)
    skip = -ctypes.addressof(ctypes.c_char.from_buffer(room.data)) % 64 // 8
    return room[skip : skip + size]


def empty_tiles(count: int, columns: int) -> Floats:
    """Room for `count` rows as tiles."""
    return aligned(padded(count) * columns).reshape(-1, columns, WIDTH)


def empty_batch(all_rows: int, k: int, columns: int) -> Batch:
    # A block for each cluster, if its rows will still be in the cache when their turn comes.
    rows = min(max(k, 16) * BLOCK, 64 * BLOCK, all_rows + FLAGS)
    block = aligned(min(BLOCK, padded(rows)) * (columns + 3) // 2).view(np.float32)
    return Batch(
        np.empty(rows, np.uint32),
        np.empty(rows, np.int32),
        np.empty(rows + WIDTH, np.uint32),
        np.empty(k, np.uint32),
        np.empty(k, np.uint32),
        np.empty(padded(k)),
        aligned((columns + 3) * WIDTH).reshape(-1, WIDTH),
        block.reshape(-1, columns + 3, WIDTH),
        np.zeros((k + 3, columns + 4), np.float32),
    )
