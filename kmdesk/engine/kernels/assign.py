"""Lloyd's assignment, measuring only the rows and centers that can matter (see `Bounds`)."""

import math

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.kernels.jit import impatient_kernel, inlined
from kmdesk.engine.kernels.lanes import (
    greater,
    if_less,
    largest,
    lesser,
    load,
    magnitude,
    multiply_add,
    prefetch,
    root,
    splat,
    store,
)
from kmdesk.engine.kernels.layout import CLEARLY, REACH, WIDTH, Batch, Bounds, Tally
from kmdesk.engine.kernels.screen import aim, screen_rivals
from kmdesk.engine.kernels.tally import add_row
from kmdesk.engine.kernels.tiles import costs_to

_VALUES_IN_CACHE_LINE = 8
_LINES_AHEAD = 40
# Screening pays with at least this many columns and as many rivals.
_WIDE = 12


@impatient_kernel
def assign_rows(
    points: Floats,
    weights: Floats,
    labels: Labels,
    bounds: Bounds,
    tally: Tally,
    batch: Batch,
    manhattan: bool,
    fresh: bool,
    first: int,
    stop: int,
) -> int:
    """Give rows `first` to `stop` their nearest centers; count those with weight that changed.

    `fresh` says that the tally does not hold these rows yet.
    """
    wear, expiry = bounds.wear, bounds.expiry
    rows, old_labels, by_cluster, ends = batch.rows, batch.old_labels, batch.by_cluster, batch.ends
    anchors, chunks, chunk_rows = tally
    screen = not (manhattan or fresh)  # At first most rivals win some row, and all would pass.
    changed = 0
    while first < stop:
        count = 0
        while first < stop and 2 * count < len(rows):
            end = stop if stop < first + len(rows) - count else first + len(rows) - count
            for row in range(np.uint64(first), np.uint64(end)):
                rows[np.uint64(count)] = row
                count += expiry[row] <= wear[np.uint32(labels[row])]
            first = end

        for label in range(len(ends)):
            ends[label] = 0
        for at in range(count):
            old_labels[at] = labels[rows[at]]
            ends[np.uint32(old_labels[at])] += 1
        start = 0
        for label in range(len(ends)):
            start, ends[label] = start + ends[label], start
        for at in range(count):
            own = np.uint32(old_labels[at])
            by_cluster[ends[own]] = rows[at]
            ends[own] += 1

        start = 0
        for label in range(len(ends)):
            if ends[label] > start:
                _measure(points, labels, bounds, batch, manhattan, screen, label, start, count)
            start = ends[label]

        for at in range(count):
            row = rows[at]
            if fresh or labels[row] != old_labels[at]:
                sums = chunks[row // np.uint32(chunk_rows)]
                if not fresh:
                    add_row(points, row, -weights[row], old_labels[at], anchors, sums)
                add_row(points, row, weights[row], labels[row], anchors, sums)
                changed += weights[row] > 0
    return changed


@inlined
def _measure(
    points: Floats,
    labels: Labels,
    bounds: Bounds,
    batch: Batch,
    manhattan: bool,
    screen: bool,
    label: int,
    start: int,
    count: int,
) -> None:
    """Write the label and expiry of the batch's rows that are now in cluster `label`."""
    centers, tiles, horizons, wear, expiry = bounds
    _, _, by_cluster, ends, rivals, gaps, tile, singles = batch
    k, columns = centers.shape
    stop = np.int64(ends[label])
    for at in range(0, k, WIDTH):
        store(gaps, at, costs_to(tiles, at // WIDTH, centers, label, manhattan))
    gaps[label] = np.inf
    reach, rival_count, beyond = -1.0, 0, np.inf
    # Sorted by cluster, rows come in an order that the processor cannot foresee.
    lines = 1 if columns <= 2 else (columns - 2) // _VALUES_IN_CACHE_LINE + 2
    lead = 1 + _LINES_AHEAD // lines
    screening = screen and columns >= _WIDE and stop - start >= 2 * WIDTH
    aimed = False

    for at in range(start, stop, WIDTH):
        for lane in range(WIDTH):
            row = by_cluster[np.uint64(at + lane if at + lane < stop else stop - 1)]
            for column in range(columns):
                tile[column, lane] = points[row, column]
            later = at + lane + lead
            ahead = by_cluster[np.uint64(later if later < count else at)] * columns
            for line in range(lines):
                prefetch(points, ahead + line * _VALUES_IN_CACHE_LINE)
        own = costs_to(tile, 0, centers, label, manhattan)

        needed = largest(own) * (REACH if manhattan else REACH * REACH)
        if needed > reach or 3 * needed < reach:
            reach, rival_count, beyond = needed, 0, np.inf
            for center in range(k):
                rivals[0, np.uint64(rival_count)] = center
                within = gaps[center] <= reach
                rival_count += within
                outside = np.inf if within else gaps[center]
                beyond = outside if outside < beyond else beyond
            beyond = beyond if manhattan else math.sqrt(beyond)

        best, second, nearest = own, splat(np.inf), splat(float(label))
        shortlist, listed = 0, rival_count
        if screening and rival_count >= _WIDE and reach > 0:
            if not aimed:
                aim(centers, label, gaps, singles)
            aimed, shortlist = True, 1
            listed, second = screen_rivals(centers, label, own, batch, rival_count)
        for pair in range(0, listed, 2):  # Two at a time keeps the multipliers busy.
            one, other = rivals[shortlist, pair], rivals[shortlist, pair + 1]
            to_one = to_other = splat(0.0)
            for column in range(columns):
                values = load(tile, column * WIDTH)
                step_one = values - splat(centers[one, column])
                step_other = values - splat(centers[other, column])
                if manhattan:
                    to_one = to_one + magnitude(step_one)
                    to_other = to_other + magnitude(step_other)
                else:
                    to_one = multiply_add(step_one, step_one, to_one)
                    to_other = multiply_add(step_other, step_other, to_other)
            second = lesser(second, greater(best, to_one))
            nearest = if_less(to_one * splat(CLEARLY), best, splat(float(one)), nearest)
            best = if_less(to_one * splat(CLEARLY), best, to_one, best)
            if pair + 1 < listed:
                second = lesser(second, greater(best, to_other))
                nearest = if_less(to_other * splat(CLEARLY), best, splat(float(other)), nearest)
                best = if_less(to_other * splat(CLEARLY), best, to_other, best)

        if not manhattan:
            own, best, second = root(own), root(best), root(second)
        store(tile, columns * WIDTH, nearest)
        store(
            tile, (columns + 1) * WIDTH, lesser(second, splat(beyond) - own) - best * splat(CLEARLY)
        )
        store(tile, (columns + 2) * WIDTH, best + best)
        for lane in range(WIDTH if at + WIDTH < stop else stop - at):
            row, winner = by_cluster[np.uint64(at + lane)], np.uint32(tile[columns, lane])
            margin, cap = tile[columns + 1, lane], horizons[winner] - tile[columns + 2, lane]
            labels[row] = winner
            expiry[row] = wear[winner] + (margin if margin < cap else cap)
