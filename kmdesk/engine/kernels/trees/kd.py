"""Building and searching a k-d tree.

WIDTH queries that lie close together walk the tree as one. In many columns, where few boxes can be
skipped, the same loop is a blocked comparison of all pairs.
"""

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.lanes import (
    Lanes,
    greater,
    if_less,
    largest,
    lesser,
    load,
    magnitude,
    multiply_add,
    splat,
    store,
)
from kmdesk.engine.kernels.layout import WIDTH
from kmdesk.engine.kernels.tiles import costs_to
from kmdesk.engine.kernels.trees.layout import WORK_AT_ONCE, KdTree


@kernel
def split_nodes(points: Floats, tree: KdTree, keys: Floats, node: int) -> int:
    """Box the nodes from `node` on and halve each along its longest side. Returns the next."""
    rows, spans, boxes = tree.rows, tree.spans, tree.boxes
    work = 0
    while node < len(spans) and work < WORK_AT_ONCE:
        first, stop = spans[node, 0], spans[node, 1]
        for column in range(points.shape[1]):
            boxes[node, 0, column], boxes[node, 1, column] = np.inf, -np.inf
        for place in range(first, stop):
            for column in range(points.shape[1]):
                value = points[rows[place], column]
                boxes[node, 0, column] = min(boxes[node, 0, column], value)
                boxes[node, 1, column] = max(boxes[node, 1, column], value)
        if 2 * node + 1 < len(spans):
            along, longest = 0, 0.0
            for column in range(points.shape[1]):
                if boxes[node, 1, column] - boxes[node, 0, column] > longest:
                    along, longest = column, boxes[node, 1, column] - boxes[node, 0, column]
            for place in range(first, stop):
                keys[place] = points[rows[place], along]
            middle = first + (stop - first + WIDTH - 1) // WIDTH // 2 * WIDTH
            _select(keys, rows, first, stop - 1, middle)
            tree.columns[node] = along
            spans[2 * node + 1, 0], spans[2 * node + 1, 1] = first, middle
            spans[2 * node + 2, 0], spans[2 * node + 2, 1] = middle, stop
        work += (stop - first) * (points.shape[1] + 8)
        node += 1
    return node


@inlined
def _select(keys: Floats, rows: Indices, low: int, high: int, middle: int) -> None:
    """Hoare's selection: no key before `middle` ends up larger than one from there on."""
    while low < high:
        # A scattered choice, since sorted and mirrored columns are common.
        pivot = keys[low + (low + high + 1) * 40_503 % 1_000_000_007 % (high - low + 1)]
        left, right = low, high
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while keys[right] > pivot:
                right -= 1
            if left <= right:
                keys[left], keys[right] = keys[right], keys[left]
                rows[left], rows[right] = rows[right], rows[left]
                left, right = left + 1, right - 1
        if right < middle:
            low = left
        if middle < left:
            high = right


@inlined
def costs_to_box(tile: Floats, boxes: Floats, node: int) -> Lanes:
    """Squared distances from the queries to a box. A gap (NaN) adds nothing."""
    total = splat(0.0)
    for column in range(boxes.shape[2]):
        own = load(tile, column * WIDTH)
        outside = greater(splat(boxes[node, 0, column]) - own, own - splat(boxes[node, 1, column]))
        step = greater(outside, splat(0.0))
        total = multiply_add(step, step, total)
    return total


@inlined
def any_less(a: Lanes, b: Lanes) -> bool:
    return largest(if_less(a, b, splat(1.0), splat(0.0))) > 0


@inlined
def if_other(a: Lanes, b: float, then: Lanes) -> Lanes:
    """`then` where the whole numbers `a` differ from `b`, and else infinity."""
    return if_less(splat(0.0), magnitude(a - splat(b)), then, splat(np.inf))


@inlined
def push_halves(tree: KdTree, node: int, tile: Floats, stack: Indices, depth: int) -> int:
    """Stack the halves of `node` so that the one nearer to the queries comes off first."""
    column = tree.columns[node]
    upper_first = int(tile[column, WIDTH // 2] >= tree.boxes[2 * node + 2, 0, column])
    stack[depth], stack[depth + 1] = 2 * node + 2 - upper_first, 2 * node + 1 + upper_first
    return depth + 2


@inlined
def _costs_with_gaps(tile: Floats, points: Floats, place: int) -> Lanes:
    total = splat(0.0)
    for column in range(points.shape[1]):
        step = load(tile, column * WIDTH) - splat(points[place, column])
        total = total + greater(step * step, splat(0.0))
    return total


@inlined
def _insert(best: Floats, cost: Lanes, row: Lanes) -> None:
    """Sort one more row into `best`: (count, 2, WIDTH) costs and rows, the nearest first."""
    for rank in range(len(best)):
        at = 2 * rank * WIDTH
        held, held_row = load(best, at), load(best, at + WIDTH)
        store(best, at, lesser(cost, held))
        store(best, at + WIDTH, if_less(cost, held, row, held_row))
        cost, row = greater(cost, held), if_less(cost, held, held_row, row)


@kernel
def find_nearest(
    tree: KdTree,
    queries: Floats,
    order: Indices,
    are_own: bool,
    tile: Floats,
    best: Floats,
    stack: Indices,
    rows: Indices,
    distances: Floats,
) -> None:
    """Find the `len(best)` nearest rows to each of `queries[order]`; write as many last as fit.

    If the queries `are_own` rows of the tree, none finds itself. `tile` is (d + 1, WIDTH).
    """
    columns, count, kept = queries.shape[1], len(best), rows.shape[1]
    for at in range(0, len(order), WIDTH):
        gaps = False
        for lane in range(WIDTH):
            query = order[min(at + lane, len(order) - 1)]
            tile[columns, lane] = query if are_own else -1
            for column in range(columns):
                tile[column, lane] = queries[query, column]
                gaps |= np.isnan(queries[query, column])
        own, worst = load(tile, columns * WIDTH), splat(np.inf)
        for rank in range(count):
            store(best, 2 * rank * WIDTH, worst)
            store(best, (2 * rank + 1) * WIDTH, splat(0.0))
        stack[0], depth = 0, 1
        while depth:
            depth -= 1
            node = stack[depth]
            if not any_less(costs_to_box(tile, tree.boxes, node), worst):
                continue
            if 2 * node + 1 < len(tree.spans):
                depth = push_halves(tree, node, tile, stack, depth)
                continue
            for place in range(tree.spans[node, 0], tree.spans[node, 1]):
                if gaps:
                    cost = _costs_with_gaps(tile, tree.points, place)
                else:
                    cost = costs_to(tile, 0, tree.points, place, False)
                if any_less(cost, worst):
                    row = float(tree.rows[place])
                    _insert(best, if_other(own, row, cost), splat(row))
                    worst = load(best, 2 * (count - 1) * WIDTH)
        for lane in range(min(WIDTH, len(order) - at)):
            for rank in range(kept):
                distances[order[at + lane], rank] = np.sqrt(best[count - kept + rank, 0, lane])
                rows[order[at + lane], rank] = best[count - kept + rank, 1, lane]
