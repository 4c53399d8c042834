"""Each cluster's cheapest merge under Ward's rule, by a k-d tree of the means."""

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.kernels.jit import kernel
from kmdesk.engine.kernels.lanes import if_less, lesser, load, splat, store
from kmdesk.engine.kernels.layout import WIDTH
from kmdesk.engine.kernels.tiles import costs_to
from kmdesk.engine.kernels.trees.kd import any_less, costs_to_box, if_other, push_halves
from kmdesk.engine.kernels.trees.layout import WORK_AT_ONCE, KdTree, Offers


@kernel
def find_partners(tree: KdTree, offers: Offers, first: int, tile: Floats, stack: Indices) -> int:
    """Better the offers from place `first` on, and return the next. `tile` is (d + 4, WIDTH)."""
    count, columns = tree.points.shape
    work = 0
    while first < count and work < WORK_AT_ONCE:
        for lane in range(WIDTH):
            place = min(first + lane, count - 1)
            for column in range(columns):
                tile[column, lane] = tree.points[place, column]
            tile[columns, lane], tile[columns + 1, lane] = place, offers.lightness[place]
            tile[columns + 2, lane] = offers.partners[place]
            tile[columns + 3, lane] = offers.costs[place]
        own, lightness = load(tile, columns * WIDTH), load(tile, (columns + 1) * WIDTH)
        partner, best = load(tile, (columns + 2) * WIDTH), load(tile, (columns + 3) * WIDTH)
        stack[0], depth = 0, 1
        while depth:
            depth, work = depth - 1, work + 2 * (columns + 4)
            node = stack[depth]
            # No merge with a cluster in the box costs less than one with its lightest at its edge.
            least = costs_to_box(tile, tree.boxes, node)
            if not any_less(least / (lightness + splat(offers.node_lightness[node])), best):
                continue
            if 2 * node + 1 < len(tree.spans):
                depth = push_halves(tree, node, tile, stack, depth)
                continue
            for place in range(tree.spans[node, 0], tree.spans[node, 1]):
                cost = costs_to(tile, 0, tree.points, place, False)
                cost = if_other(
                    own, float(place), cost / (lightness + splat(offers.lightness[place]))
                )
                partner = if_less(cost, best, splat(float(place)), partner)
                best, work = lesser(cost, best), work + columns + 4
        store(tile, (columns + 2) * WIDTH, partner)
        store(tile, (columns + 3) * WIDTH, best)
        for lane in range(min(WIDTH, count - first)):
            offers.partners[first + lane] = tile[columns + 2, lane]
            offers.costs[first + lane] = tile[columns + 3, lane]
        first += WIDTH
    return first
