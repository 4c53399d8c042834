"""The arithmetic of seeding: drawing rows by chance, and what a new center saves."""

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.kernels.jit import impatient_kernel
from kmdesk.engine.kernels.lanes import lesser, load, multiply_add, splat, store
from kmdesk.engine.kernels.layout import CLEARLY, WIDTH


@impatient_kernel
def capped_sums(
    costs: Floats, caps: Floats, weights: Floats, span: int, room: Floats, sums: Floats
) -> None:
    """Write `sums[i, s]`: weight x min(costs[i], caps) added up over the s-th span of rows."""
    count = len(weights)
    for candidate in range(costs.shape[0]):
        for part in range(sums.shape[1]):
            at = part * span
            stop = at + span if at + span < count else count
            lanes = splat(0.0)
            while at + WIDTH <= stop:
                least = lesser(load(costs, candidate * count + at), load(caps, at))
                lanes = multiply_add(least, load(weights, at), lanes)
                at += WIDTH
            store(room, 0, lanes)
            total = 0.0
            for lane in range(WIDTH):
                total += room[lane]
            for row in range(at, stop):
                cost = costs[candidate, row]
                total += weights[row] * (cost if cost < caps[row] else caps[row])
            sums[candidate, part] = total


@impatient_kernel
def locate(
    lengths: Floats, weights: Floats, span: int, span_sums: Floats, marks: Floats, rows: Indices
) -> None:
    """Lay weight x length of each row end to end; write the row that each mark falls on.

    Marks are shares of the whole line. A row of no length is never hit, even by rounding.
    """
    total = 0.0
    for part in range(len(span_sums)):
        total += span_sums[part]
    for mark in range(len(marks)):
        left, passed, hit = marks[mark] * total, 0.0, 0
        for part in range(len(span_sums)):
            if span_sums[part] > 0:
                left, passed, hit = left - passed, span_sums[part], part
                if left < passed:
                    break
        stop = (hit + 1) * span
        for row in range(hit * span, stop if stop < len(weights) else len(weights)):
            length = weights[row] * lengths[row]
            if length > 0:
                rows[mark] = row
                left -= length
                if left < 0:
                    break


@impatient_kernel
def adopt(costs: Floats, label: int, nearest: Floats, labels: Labels) -> None:
    """Hand a new center the rows that are nearer to it than to any so far."""
    for row in range(len(costs)):
        nearer = costs[row] * CLEARLY < nearest[row]
        labels[row] = label if nearer else labels[row]
        nearest[row] = costs[row] if costs[row] < nearest[row] else nearest[row]
