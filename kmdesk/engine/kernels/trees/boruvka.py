"""The two halves of one of Boruvka's rounds. Costs are squared distances."""

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import inlined, kernel
from kmdesk.engine.kernels.lanes import greater, if_less, lesser, load, splat, store
from kmdesk.engine.kernels.layout import WIDTH
from kmdesk.engine.kernels.tiles import costs_to
from kmdesk.engine.kernels.trees.kd import any_less, costs_to_box, if_other, push_halves
from kmdesk.engine.kernels.trees.layout import WORK_AT_ONCE, Forest, KdTree
from kmdesk.engine.kernels.trees.merges import root_of


@kernel
def find_exits(
    tree: KdTree, forest: Forest, place: int, tile: Floats, asking: Indices, stack: Indices
) -> int:
    """Look for each part's cheapest edge, from `place` on. Returns the next place.

    `tile` is (d + 3, WIDTH). Only places that may still beat their part's best edge are searched.
    """
    points, parts, columns = tree.points, forest.parts, tree.points.shape[1]
    work = 0
    while place < len(points) and work < WORK_AT_ONCE:
        count = 0
        while place < len(points) and count < WIDTH:
            if forest.costs[place] < forest.exit_costs[parts[place]]:
                asking[count] = place
                count += 1
            place += 1
        if not count:
            break
        for lane in range(WIDTH):
            asker = asking[min(lane, count - 1)]
            for column in range(columns):
                tile[column, lane] = points[asker, column]
            tile[columns, lane] = forest.exit_costs[parts[asker]]
            tile[columns + 1, lane] = parts[asker]
            tile[columns + 2, lane] = forest.cores[asker]
        work += _search(tree, forest, tile, stack) * (columns + 4)
        for lane in range(count):
            asker = asking[lane]
            forest.costs[asker] = tile[columns, lane]
            forest.partners[asker] = tile[columns + 1, lane]
            _offer(forest, asker)
    return place


@inlined
def _search(tree: KdTree, forest: Forest, tile: Floats, stack: Indices) -> int:
    """Replace the tile's bounds and parts with costs and partners. Returns the steps it took."""
    at = tree.points.shape[1] * WIDTH
    best, own, core = load(tile, at), load(tile, at + WIDTH), load(tile, at + 2 * WIDTH)
    partner = splat(-1.0)
    stack[0], depth, steps = 0, 1, 0
    while depth:
        depth, steps = depth - 1, steps + 2
        node = stack[depth]
        least = greater(costs_to_box(tile, tree.boxes, node), splat(forest.node_cores[node]))
        if not any_less(if_other(own, float(forest.node_parts[node]), greater(least, core)), best):
            continue
        if 2 * node + 1 < len(tree.spans):
            depth = push_halves(tree, node, tile, stack, depth)
            continue
        for place in range(tree.spans[node, 0], tree.spans[node, 1]):
            cost = greater(costs_to(tile, 0, tree.points, place, False), core)
            cost = greater(cost, splat(forest.cores[place]))
            cost = if_other(own, float(forest.parts[place]), cost)
            partner = if_less(cost, best, splat(float(place)), partner)
            best = lesser(cost, best)
            steps += 1
    store(tile, at, best)
    store(tile, at + WIDTH, partner)
    return steps


@inlined
def _offer(forest: Forest, place: int) -> None:
    part = forest.parts[place]
    if forest.partners[place] >= 0 and forest.costs[place] < forest.exit_costs[part]:
        forest.exits[part], forest.exit_costs[part] = place, forest.costs[place]


@kernel
def join_parts(tree: KdTree, forest: Forest, ends: Indices, costs: Floats, edges: int) -> int:
    """Add each part's exit to the `edges` so far, and ready the next round. Returns their count."""
    parts, partners = forest.parts, forest.partners
    for part in range(len(parts)):
        if forest.exit_costs[part] < np.inf:
            place = forest.exits[part]
            ours, theirs = root_of(parts, place), root_of(parts, partners[place])
            if ours != theirs:
                parts[max(ours, theirs)] = min(ours, theirs)
                ends[edges, 0], ends[edges, 1] = tree.rows[place], tree.rows[partners[place]]
                costs[edges] = forest.exit_costs[part]
                edges += 1
            forest.exit_costs[part] = np.inf
    for place in range(len(parts)):
        parts[place] = parts[parts[place]]  # Parents come first, and so are roots by now.
    for place in range(len(parts)):
        if partners[place] >= 0 and parts[partners[place]] == parts[place]:
            partners[place] = -1
        _offer(forest, place)
    for node in range(len(tree.spans) - 1, -1, -1):
        if 2 * node + 1 < len(tree.spans):
            part = forest.node_parts[2 * node + 1]
            mixed = part != forest.node_parts[2 * node + 2]
            core = min(forest.node_cores[2 * node + 1], forest.node_cores[2 * node + 2])
        else:
            part, mixed, core = parts[tree.spans[node, 0]], False, np.inf
            for place in range(tree.spans[node, 0], tree.spans[node, 1]):
                mixed |= parts[place] != part
                core = min(core, forest.cores[place])
        forest.node_parts[node], forest.node_cores[node] = -1 if mixed else part, core
    return edges
