"""Bringing columns to a common scale, so that no column rules the distances by its unit alone."""

from collections.abc import Sequence

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.choice import Choice

# Beyond this ratio of standard deviations, the narrow column has under 1% of a say in the cost.
UNEQUAL_SPREADS = 10.0


class Scale(Choice):
    AUTO = "auto", "Automatic", "Z-scores if the columns' spreads differ more than tenfold."
    NONE = "none", "None", "Uses the values as they are; columns with large numbers count most."
    ZSCORE = "zscore", "Z-score", "Gives every column mean 0 and standard deviation 1."
    MINMAX = "minmax", "Min-max", "Makes every column run from 0 to 1."
    ROBUST = "robust", "Robust", "Uses the median and the quartiles, so outliers matter less."


def spreads_are_unequal(deviations: Sequence[float]) -> bool:
    """Whether the columns that vary at all differ more than tenfold in standard deviation."""
    varying = [deviation for deviation in deviations if deviation > 0]
    return bool(varying) and max(varying) > UNEQUAL_SPREADS * min(varying)


def standard_deviation(values: Floats, weights: Floats | None) -> float:
    """Exactly 0 for a constant column, whatever rounding makes of its mean."""
    extent = float(values.max() - values.min())
    if extent == 0:
        return 0.0
    # In units of the extent, the squares neither overflow nor vanish.
    deviations = (values - np.average(values, weights=weights)) / extent
    return extent * float(np.sqrt(np.average(deviations * deviations, weights=weights)))


def fit_scale(
    scale: Scale, values: Floats, weights: Floats | None, deviation: float
) -> tuple[float, float]:
    """The origin and the unit of a column: it is scaled as (value - origin) / unit."""
    if scale is Scale.NONE:
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    if low == high:
        return low, 1.0
    if scale is Scale.MINMAX:
        return low, high - low
    deviation = deviation or high - low  # Among the smallest floats, it can round to 0.
    if scale is Scale.ROBUST:
        lower, median, upper = quantiles(values, weights, (0.25, 0.5, 0.75))
        return median, upper - lower or deviation
    return float(np.average(values, weights=weights)), deviation


def quantiles(values: Floats, weights: Floats | None, shares: Sequence[float]) -> list[float]:
    """Interpolated quantiles. Whole weights give what repeating the rows would."""
    if weights is None:
        return [float(value) for value in np.quantile(values, shares)]
    if np.any(weights % 1):
        found = np.quantile(values, shares, weights=weights, method="inverted_cdf")
        return [float(value) for value in found]
    order = np.argsort(values)
    ends = np.cumsum(weights[order])
    places = np.multiply(shares, ends[-1] - 1)
    below, above = (
        values[order[np.searchsorted(ends[:-1], rounded(places), side="right")]]
        for rounded in (np.floor, np.ceil)
    )
    return [float(value) for value in below + (above - below) * (places % 1)]
