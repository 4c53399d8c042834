"""Every row's summed distance to every cluster, measuring each pair of rows only once."""

from functools import partial

import numpy as np

from kmdesk.arrays import Floats, Labels, frozen
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import WIDTH, aligned, empty_tiles, padded
from kmdesk.engine.pool import spread
from kmdesk.jobs import Job, Progress

_BLOCK_ROWS = 256  # at most; fewer if their values would not fit in the first cache
_VALUES_IN_CACHE = 3072


def cluster_sums(
    points: Floats, weights: Floats, labels: Labels, norm: int, text: str
) -> Job[Floats]:
    """(n, k) weighted sums of distances. `text` is what to call the work."""
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    points, weights, ends = frozen(points[order]), weights[order], np.cumsum(sizes)
    count, columns = points.shape
    most = min(_BLOCK_ROWS, padded(max(WIDTH, _VALUES_IN_CACHE // columns)))
    # Blocks of rows, none of which crosses from one cluster to the next.
    starts = [np.arange(end - size, end, most) for size, end in zip(sizes, ends, strict=True)]
    edges = np.append(np.concatenate(starts), count)
    owners, blocks = labels[order[edges[:-1]]], len(edges) - 1
    sums = np.zeros((len(sizes), count))
    band_sums, row_sums = aligned(blocks * most).reshape(blocks, most), np.empty(count)

    def fill(band: int, first: int, stop: int) -> None:
        room = empty_tiles(most, columns), aligned(most)
        inputs = points, weights, edges, band, norm, band + first, band + stop
        kernels.silhouette.sums_both_ways(*inputs, *room, band_sums, row_sums)

    for band in range(blocks):
        yield Progress(text, 1 - (1 - band / blocks) ** 2)
        spread(partial(fill, band), blocks - band)
        start, stop = edges[band : band + 2]
        firsts = np.flatnonzero(np.diff(owners[band:], prepend=-1))
        by_cluster = np.add.reduceat(band_sums[band:, : stop - start], firsts)
        sums[owners[band + firsts], start:stop] += by_cluster
        sums[owners[band], stop:] += row_sums[stop:]
    by_row = np.empty((count, len(sizes)))
    by_row[order] = sums.T
    return by_row
