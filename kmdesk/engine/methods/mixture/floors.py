"""The least variance that a Gaussian may have in each column.

Without one, a Gaussian can shrink onto a row, or onto one value of a 0/1 column, and become
infinitely likely. Each floor is in its column's own units, so rescaling a column changes nothing.
"""

from functools import partial

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine.steps import Steps
from kmdesk.jobs import Progress
from kmdesk.waiting import aside

# No Gaussian is thinner than this share of the middle half of a column's values,
_OF_MIDDLE = 1e-3
# nor than this share of their whole range, where rounding takes over.
_OF_RANGE = 1e-12
_SORTED_AT_ONCE = 1_000_000


def variance_floors(points: Floats, weights: Floats) -> Steps[Floats]:
    """(d,), with 0 for a constant column. Rows without weight play no part."""
    counted = slice(None) if weights.all() else weights > 0
    floors, progress = np.empty(points.shape[1]), Progress("Measuring the columns")
    for at, column in enumerate(points.T):
        if len(column) > _SORTED_AT_ONCE:
            floors[at] = yield from aside(partial(_floor, column[counted]), progress)
        else:
            floors[at] = _floor(column[counted])
            yield progress
    return floors


def _floor(column: Floats) -> float:
    values = np.unique(column)
    if len(values) == 1:
        return 0.0
    # Values that come in steps are only known to within one: a variance of step² / 12.
    middle = (len(values) - 2) // 2
    step = np.partition(np.diff(values), middle)[middle]
    quarter = (len(values) + 1) // 4
    spread = values[-1 - quarter] - values[quarter]
    width = max(step / np.sqrt(12), _OF_MIDDLE * spread, _OF_RANGE * (values[-1] - values[0]))
    floor = float(width) ** 2
    return floor if floor >= np.finfo(float).tiny else 0.0
