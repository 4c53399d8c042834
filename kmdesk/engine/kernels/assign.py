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
from kmdesk.engine.kernels.layout import CLEARLY, WIDTH, Batch, Bounds, Tally
from kmdesk.engine.kernels.tally import add_row
from kmdesk.engine.kernels.tiles import costs_to

# A center more than twice a row's distance away from its own cannot be nearer. Looking a little
# farther than that gives the row a margin that lasts.
_REACH = 2.3
_VALUES_IN_CACHE_LINE = 8
# Centers this close, relative to the cluster's horizon, differ by rounding alone.
_SAME_PLACE = 1e-13


@impatient_kernel
def move_centers(
    bounds: Bounds, targets: Floats, spreads: Floats, manhattan: bool, drifts: Floats
) -> tuple[float, int]:
    """Move the centers to `targets` and wear down the margins. `drifts` is (3, k padded) room.

    Returns the longest move, and a center that landed on another one, or -1.
    """
    centers, tiles, horizons, wear, _ = bounds
    k, columns = centers.shape
    # Nearly all rows lie within (1 + 1.7 / sqrt(d)) root-mean-square radii of their center.
    radii = _REACH * (1 + 1.7 / math.sqrt(columns)) * (math.sqrt(columns) if manhattan else 1.0)
    longest, twin = 0.0, -1
    for center in range(k):
        drift = 0.0
        for column in range(columns):
            step = targets[center, column] - centers[center, column]
            drift += abs(step) if manhattan else step * step
            centers[center, column] = targets[center, column]
            tiles[center // WIDTH, column, center % WIDTH] = targets[center, column]
        drift = drift if manhattan else math.sqrt(drift)
        longest = drift if drift > longest else longest
        drifts[0, center], drifts[1, center] = drift, 0.0
        needed = radii * math.sqrt(abs(spreads[center]))
        if horizons[center] < needed:
            horizons[center] = needed
        elif horizons[center] > 1.5 * needed:  # Drawing a horizon in costs margin, so do it rarely.
            wear[center] += horizons[center] - needed
            horizons[center] = needed
    for center in range(k):
        if drifts[0, center] > 0:
            same = splat(-1.0)
            for at in range(0, k, WIDTH):
                gaps = costs_to(tiles, at // WIDTH, centers, center, manhattan)
                limits = load(horizons, at)
                near = splat(_SAME_PLACE * horizons[center])
                if not manhattan:
                    limits, near = limits * limits, near * near
                known = load(drifts, drifts.shape[1] + at)
                worst = if_less(limits, gaps, known, greater(known, splat(drifts[0, center])))
                store(drifts, drifts.shape[1] + at, worst)
                same = if_less(near, gaps, same, same + splat(1.0))
            store(drifts, 2 * drifts.shape[1], same)
            matches = float(WIDTH)
            for lane in range(WIDTH):
                matches += drifts[2, lane]
            if matches > 1:
                twin = center
    for center in range(k):
        wear[center] = (wear[center] + drifts[0, center] + drifts[1, center]) * (1 + 1e-15)
    return longest, twin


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
                _measure(points, labels, bounds, batch, manhattan, label, start, count)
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
    label: int,
    start: int,
    count: int,
) -> None:
    """Write the label and expiry of the batch's rows that are now in cluster `label`."""
    centers, tiles, horizons, wear, expiry = bounds
    _, _, by_cluster, ends, rivals, gaps, tile, found = batch
    k, columns = centers.shape
    stop = np.int64(ends[label])
    for at in range(0, k, WIDTH):
        store(gaps, at, costs_to(tiles, at // WIDTH, centers, label, manhattan))
    gaps[label] = np.inf
    reach, rival_count, beyond = -1.0, 0, np.inf

    for at in range(start, stop, WIDTH):
        for lane in range(WIDTH):
            row = by_cluster[np.uint64(at + lane if at + lane < stop else stop - 1)]
            for column in range(columns):
                tile[column, lane] = points[row, column]
            if columns >= _VALUES_IN_CACHE_LINE and at + lane + WIDTH < count:
                ahead = by_cluster[at + lane + WIDTH] * columns
                for column in range(0, columns, _VALUES_IN_CACHE_LINE):
                    prefetch(points, ahead + column)
        own = costs_to(tile, 0, centers, label, manhattan)

        needed = largest(own) * (_REACH if manhattan else _REACH * _REACH)
        if needed > reach or 3 * needed < reach:
            reach, rival_count, beyond = needed, 0, np.inf
            for center in range(k):
                rivals[np.uint64(rival_count)] = center
                within = gaps[center] <= reach
                rival_count += within
                outside = np.inf if within else gaps[center]
                beyond = outside if outside < beyond else beyond
            rivals[rival_count] = label
            beyond = beyond if manhattan else math.sqrt(beyond)

        best, second, nearest = own, splat(np.inf), splat(float(label))
        for pair in range(0, rival_count, 2):  # Two at a time keeps the multipliers busy.
            one, other = rivals[np.uint64(pair)], rivals[np.uint64(pair + 1)]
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
            if pair + 1 < rival_count:
                second = lesser(second, greater(best, to_other))
                nearest = if_less(to_other * splat(CLEARLY), best, splat(float(other)), nearest)
                best = if_less(to_other * splat(CLEARLY), best, to_other, best)

        if not manhattan:
            own, best, second = root(own), root(best), root(second)
        store(found, 0, nearest)
        store(found, WIDTH, lesser(second, splat(beyond) - own) - best * splat(CLEARLY))
        store(found, 2 * WIDTH, best + best)
        for lane in range(WIDTH if at + WIDTH < stop else stop - at):
            row, winner = by_cluster[np.uint64(at + lane)], np.uint32(found[0, lane])
            margin, cap = found[1, lane], horizons[winner] - found[2, lane]
            labels[row] = winner
            expiry[row] = wear[winner] + (margin if margin < cap else cap)
