"""The limits that keep a few extreme values from capturing a cluster."""

import math

import numpy as np

from kmdesk.arrays import Floats

HELD_WITHIN = 4.0  # standard deviations
_MOST_HELD = 0.02  # of the rows on each side; more than that are a group, and not strays
_FEWEST_VALUES = 20
_GLANCE = 20_000  # values, which settle a column's shape well enough


def glance_at(values: Floats) -> Floats:
    """Those of a fixed sample that are not NaN, sorted."""
    if len(values) > _GLANCE:
        sample = values[np.random.default_rng(0).integers(len(values), size=_GLANCE)]
        values = values if np.isnan(sample).all() else sample
    return np.sort(values[~np.isnan(values)])


def without_tails(ordered: Floats, share: float) -> Floats:
    """Sorted values, with `share` at each end moved to the nearest of the others."""
    tail = min(math.ceil(share * len(ordered)), (len(ordered) - 1) // 2)
    return ordered.clip(ordered[tail], ordered[-1 - tail])


def limits_of(values: Floats, *, wary: bool = False) -> tuple[float | None, float | None]:
    """The least and the greatest value to use, or None where none lies too far out.

    If `wary`, as for coordinates, only values that are wildly off are held.
    """
    if len(ordered := glance_at(values)) < _FEWEST_VALUES:
        return None, None
    bulk = without_tails(ordered, _MOST_HELD)
    if bulk[0] == bulk[-1]:
        return None, None
    middle, deviation = float(bulk.mean()), float(bulk.std())
    # The largest of n normal values lies near sqrt(2 ln n), and is no stray.
    far = max(HELD_WITHIN, math.sqrt(2 * math.log(len(values))) + 1) * (3 if wary else 1)
    low = min(middle - HELD_WITHIN * deviation, float(bulk[0]))
    high = max(middle + HELD_WITHIN * deviation, float(bulk[-1]))
    return (
        low if np.nanmin(values) < min(low, middle - far * deviation) else None,
        high if np.nanmax(values) > max(high, middle + far * deviation) else None,
    )
