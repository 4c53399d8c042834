"""Moving the centers, and what that costs the rows' margins (see `Bounds`)."""

import math

from kmdesk.arrays import Floats
from kmdesk.engine.kernels.jit import impatient_kernel
from kmdesk.engine.kernels.lanes import greater, if_less, load, splat, store
from kmdesk.engine.kernels.layout import REACH, WIDTH, Bounds
from kmdesk.engine.kernels.tiles import costs_to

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
    radii = REACH * (1 + 1.7 / math.sqrt(columns)) * (math.sqrt(columns) if manhattan else 1.0)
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
