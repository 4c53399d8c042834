"""Weighted medians of every cluster, in one pass down each sorted column."""

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.kernels.jit import impatient_kernel
from kmdesk.engine.kernels.layout import RowNumbers

# A running sum of weights this close to half of the whole is exactly half.
_ROUNDING = 1e-12


@impatient_kernel
def column_medians(
    points: Floats,
    weights: Floats,
    labels: Labels,
    order: RowNumbers,
    masses: Floats,
    column: int,
    lacking: Floats,
    medians: Floats,
) -> None:
    """Write `medians[:, column]`. `order` sorts the column; `lacking` is room for k numbers.

    Where the weight splits evenly between two values, the median is halfway between them.
    """
    for label in range(len(masses)):
        lacking[label] = masses[label] / 2
    for row in order:
        label, weight = labels[row], weights[row]
        before, slack = lacking[label], _ROUNDING * masses[label]
        lacking[label] = before - weight
        if before >= -slack and before - weight <= slack and weight > 0:
            if before > slack:
                medians[label, column] = points[row, column]
            else:
                medians[label, column] += (points[row, column] - medians[label, column]) / 2
