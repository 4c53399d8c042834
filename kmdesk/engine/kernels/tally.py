"""Running sums of each cluster's rows, and the means that follow from them."""

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.kernels.jit import impatient_kernel, inlined
from kmdesk.engine.kernels.lanes import load, splat, store, sum_of
from kmdesk.engine.kernels.layout import COUNT, MASS, SQUARES, WIDTH, Tally

# Sums that fell below this share of their peak have lost too many digits to cancellation.
_WORN_OUT = 1e-6


@inlined
def add_row(
    points: Floats, row: int, weight: float, label: int, anchors: Floats, sums: Floats
) -> None:
    """Add a row to a cluster's `sums`, or with a negative weight take it out."""
    columns = points.shape[1]
    whole, squares = columns - columns % WIDTH, 0.0
    for column in range(0, whole, WIDTH):
        steps = load(points, row * columns + column) - load(anchors, label * columns + column)
        at = label * sums.shape[1] + column
        store(sums, at, load(sums, at) + splat(weight) * steps)
        squares += sum_of(steps * steps)
    for column in range(np.uint64(whole), np.uint64(columns)):
        step = points[row, column] - anchors[label, column]
        sums[label, column] += weight * step
        squares += step * step
    sums[label, MASS] += weight
    sums[label, COUNT] += 1.0 if weight > 0 else -1.0 if weight < 0 else 0.0
    sums[label, SQUARES] += weight * squares


@impatient_kernel
def merge_chunks(
    tally: Tally, totals: Floats, peaks: Floats, means: Floats, spreads: Floats
) -> tuple[int, int]:
    """Write each cluster's totals, mean and mean squared radius; count the empty and worn out.

    An empty cluster's mean is left as it was. A worn-out cluster's spread is -1.
    """
    anchors, chunks, _ = tally
    empty = worn_out = 0
    for label in range(totals.shape[0]):
        for column in range(totals.shape[1]):
            totals[label, column] = chunks[0, label, column]
        for chunk in range(1, chunks.shape[0]):
            for column in range(totals.shape[1]):
                totals[label, column] += chunks[chunk, label, column]
        spreads[label] = 0.0
        if totals[label, COUNT] == 0:
            empty += 1
            continue
        mass = totals[label, MASS]
        error = totals[label, SQUARES]
        if mass > peaks[label, 0]:
            peaks[label, 0] = mass
        if error > peaks[label, 1]:
            peaks[label, 1] = error
        for column in range(means.shape[1]):
            step = totals[label, column] / mass
            means[label, column] = anchors[label, column] + step
            error -= step * totals[label, column]
        if mass > _WORN_OUT * peaks[label, 0] and error >= _WORN_OUT * peaks[label, 1]:
            spreads[label] = error / mass
        else:
            spreads[label] = -1.0
            worn_out += 1
    return empty, worn_out


@impatient_kernel
def recount(
    points: Floats, weights: Floats, labels: Labels, tally: Tally, spreads: Floats, peaks: Floats
) -> None:
    """Sum the worn-out clusters afresh, each around its heaviest row."""
    anchors, chunks, chunk_rows = tally
    for label in range(anchors.shape[0]):
        if spreads[label] < 0:
            peaks[label, 0] = peaks[label, 1] = 0.0
            for chunk in range(chunks.shape[0]):
                for column in range(chunks.shape[2]):
                    chunks[chunk, label, column] = 0.0
    for row in range(points.shape[0]):
        label = labels[row]
        if spreads[label] < 0 and weights[row] > peaks[label, 0]:
            peaks[label, 0] = weights[row]
            for column in range(points.shape[1]):
                anchors[label, column] = points[row, column]
    for row in range(points.shape[0]):
        if spreads[labels[row]] < 0:
            add_row(points, row, weights[row], labels[row], anchors, chunks[row // chunk_rows])
