"""Lloyd's assignment, measuring only the rows and centers that can matter (see `Bounds`)."""

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.kernels.jit import impatient_kernel, inlined
from kmdesk.engine.kernels.lanes import (
    at_most,
    largest,
    lesser,
    load,
    look_up,
    lowest_bit,
    prefetch,
    root,
    splat,
    store,
)
from kmdesk.engine.kernels.layout import CLEARLY, FLAGS, REACH, WIDTH, Batch, Bounds, Tally
from kmdesk.engine.kernels.rivals import expiry_of, fill_tile, list_rivals
from kmdesk.engine.kernels.screen import screen_rows
from kmdesk.engine.kernels.tally import add_row
from kmdesk.engine.kernels.tiles import costs_to, with_center

_ROWS_AHEAD = 512  # to fetch from memory, which is slower than the look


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
    centers, tiles, gaps, ends = bounds.centers, bounds.tiles, batch.gaps, batch.ends
    changed = 0
    while first < stop:
        first, count = _list_expired(points, labels, bounds, batch, first, stop)
        _sort_by_cluster(batch, count)
        for label in range(len(ends) - 1, -1, -1):  # Backwards, so `fill_tile` spoils no row.
            start, end = int(ends[label - 1]) if label else 0, int(ends[label])
            if end > start:
                for at in range(0, len(ends), WIDTH):
                    store(gaps, at, costs_to(tiles, at // WIDTH, centers, label, manhattan))
                gaps[label] = np.inf
                if not manhattan:
                    end = screen_rows(points, labels, bounds, batch, label, start, end)
            if end > start:
                _measure(points, labels, bounds, batch, manhattan, label, start, end)
        changed += _update_tally(points, weights, labels, tally, batch, count, fresh)
    return changed


@inlined
def _list_expired(
    points: Floats, labels: Labels, bounds: Bounds, batch: Batch, first: int, stop: int
) -> tuple[int, int]:
    """Fill the batch with rows whose margin is used up; give the row to go on from, and a count."""
    wear, expiry, rows = bounds.wear, bounds.expiry, batch.rows
    columns, count = points.shape[1], 0
    while first < stop and count + FLAGS <= len(rows):
        flags = 0  # As bits, they cost neither a branch nor a store for each row.
        if first + FLAGS <= stop:
            for lane in range(0, FLAGS, WIDTH):
                worn = look_up(wear, 0, 1, labels, first + lane)
                flags |= at_most(load(expiry, first + lane), worn) << lane
                prefetch(expiry, first + lane + _ROWS_AHEAD)
                prefetch(expiry, first + lane + _ROWS_AHEAD + WIDTH // 2)
                prefetch(labels, first + lane + _ROWS_AHEAD)
        else:
            for lane in range(stop - first):
                flags |= int(expiry[first + lane] <= wear[labels[first + lane]]) << lane
        while flags:
            row = np.uint64(first + lowest_bit(flags))
            rows[np.uint64(count)], batch.old_labels[np.uint64(count)] = row, labels[row]
            prefetch(points, np.int64(row) * columns)
            count, flags = count + 1, flags & (flags - 1)
        first += FLAGS
    return first, count


@inlined
def _sort_by_cluster(batch: Batch, count: int) -> None:
    rows, old_labels, by_cluster, ends = batch.rows, batch.old_labels, batch.by_cluster, batch.ends
    for label in range(len(ends)):
        ends[label] = 0
    for at in range(count):
        ends[np.uint32(old_labels[at])] += 1
    start = 0
    for label in range(len(ends)):
        start, ends[label] = start + ends[label], start
    for at in range(count):
        own = np.uint32(old_labels[at])
        by_cluster[ends[own]] = rows[at]
        ends[own] += 1


@inlined
def _update_tally(
    points: Floats,
    weights: Floats,
    labels: Labels,
    tally: Tally,
    batch: Batch,
    count: int,
    fresh: bool,
) -> int:
    """Move the batch's changed rows in the tally, in row order so that sums never vary."""
    rows, old_labels = batch.rows, batch.old_labels
    anchors, chunks, chunk_rows = tally
    moved = changed = 0
    for at in range(count):
        if fresh or labels[rows[at]] != old_labels[at]:
            rows[np.uint64(moved)], old_labels[np.uint64(moved)] = rows[at], old_labels[at]
            prefetch(weights, rows[at])
            moved += 1
    for at in range(moved):
        row = rows[at]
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
    stop: int,
) -> None:
    """Write the label and expiry of `by_cluster[start:stop]`, which are in cluster `label`."""
    centers, by_cluster, rivals, tile = bounds.centers, batch.by_cluster, batch.rivals, batch.tile
    columns = centers.shape[1]
    fill_tile(by_cluster, stop)
    reach, rival_count, beyond = -1.0, 0, np.inf
    for at in range(start, stop, WIDTH):
        for column in range(columns):
            store(tile, column * WIDTH, look_up(points, column, columns, by_cluster, at))
        own = costs_to(tile, 0, centers, label, manhattan)

        needed = largest(own) * (REACH if manhattan else REACH * REACH)
        if needed > reach or 3 * needed < reach:
            reach = needed
            rival_count, beyond = list_rivals(batch, reach, manhattan)

        lead = own, splat(np.inf), splat(float(label))
        for listed in range(rival_count):
            rival = rivals[listed]
            lead = with_center(lead, costs_to(tile, 0, centers, rival, manhattan), rival)

        best, second, nearest = lead
        if not manhattan:
            own, best, second = root(own), root(best), root(second)
        margins = lesser(second, splat(beyond) - own) - best * splat(CLEARLY)
        store(tile, columns * WIDTH, nearest)
        store(tile, (columns + 1) * WIDTH, margins)
        store(tile, (columns + 2) * WIDTH, best)
        for lane in range(WIDTH if at + WIDTH < stop else stop - at):
            row, winner = by_cluster[np.uint64(at + lane)], np.uint32(tile[columns, lane])
            margin, distance = tile[columns + 1, lane], tile[columns + 2, lane]
            labels[row] = winner
            bounds.expiry[row] = expiry_of(bounds, winner, margin, distance)
