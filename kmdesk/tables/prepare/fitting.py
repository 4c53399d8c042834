"""Fitting each column's coding: its limits, its scale and, for a category, its weight."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.options import Metric
from kmdesk.errors import InputError
from kmdesk.phrases import quoted
from kmdesk.tables.prepare import column_names
from kmdesk.tables.prepare.codings import CODINGS
from kmdesk.tables.prepare.column_map import (
    MOST_LEVELS,
    Coding,
    ColumnCoding,
    LatitudeCoding,
    LongitudeCoding,
)
from kmdesk.tables.prepare.extremes import HELD_WITHIN, limits_of
from kmdesk.tables.prepare.preparation import Preparation
from kmdesk.tables.prepare.scaling import Scale, fit_scale, spreads_are_unequal, standard_deviation
from kmdesk.tables.prepare.uses import Usage, Use
from kmdesk.tables.table import Column

LARGEST_VALUE = 1e150  # its square still fits a float
ONE_HOT_DEVIATION = 0.5  # that of a 0/1 column at its widest
# These compare categories for equality, so they need no one-hot columns.
_METRICS_FOR_LEVELS = (Metric.GOWER, Metric.HAMMING)
# These ignore units already, and for Jaccard a shift would change which values are zero.
_METRICS_WITHOUT_UNITS = (Metric.GOWER, Metric.HAMMING, Metric.JACCARD)
_FARTHEST = 2 * HELD_WITHIN  # z-score, in a column whose bulk is too narrow to give it limits

Counted = tuple[Floats, Floats | None]  # values that are present and carry weight; their weights


def fit_coding(
    columns: Sequence[Column],
    usages: Mapping[str, Usage],
    rows: Indices,
    weights: Floats | None,
    preparation: Preparation,
    metric: object,
) -> Coding:
    automatic = preparation.is_automatic
    axes = column_names.axes_among([column.name for column in columns])
    codings, counted = {}, {}
    for column in columns:
        name, usage = column.name, usages[column.name]
        # Jaccard compares what is not zero, and would count a column of "no" as shared.
        as_flags = metric is Metric.JACCARD and column.numbers is not None
        coding = CODINGS[Use.NUMBER if as_flags else usage.use].fit(column, rows)
        if coding.use is Use.CATEGORY:
            codings[name] = _spread_out(coding, metric not in _METRICS_FOR_LEVELS)
            continue
        if coding.use is Use.WORDS:
            codings[name] = coding
            continue
        if not coding.levels:
            check_magnitude(column, rows)
        values = coding.bend(coding.read(column, _all_or(rows, column)))
        if automatic and not coding.levels and not _is_coordinate(coding):
            low, high = limits_of(values, wary=name in axes)
            if (low, high) != (None, None):
                coding, values = replace(coding, low=low, high=high), np.clip(values, low, high)
        codings[name] = replace(coding, stand_in=usage.stand_in)
        counted[name] = _counted(column, values, weights)

    deviations = {name: standard_deviation(*values) for name, values in counted.items()}
    scale = preparation.scale
    if scale is Scale.AUTO:
        needed = metric not in _METRICS_WITHOUT_UNITS
        needed = needed and _needs_scaling(codings, deviations, automatic)
        scale = Scale.ZSCORE if needed else Scale.NONE
    for name, (values, counts) in counted.items():
        origin, unit = fit_scale(scale, values, counts, deviations[name])
        if automatic and preparation.scale is Scale.AUTO and scale is Scale.ZSCORE:
            unit = max(unit, float(max(values.max() - origin, origin - values.min())) / _FARTHEST)
        codings[name] = replace(codings[name], origin=origin, unit=unit)
    spreads = [deviation / codings[name].unit for name, deviation in deviations.items()]
    if automatic and metric not in _METRICS_WITHOUT_UNITS:
        kinds = [column for column in columns if codings[column.name].one_hot]
        unit = _category_unit(spreads, [_variety(column, rows, weights) for column in kinds])
        codings |= {column.name: replace(codings[column.name], unit=unit) for column in kinds}
    texts = [column for column in columns if codings[column.name].use is Use.WORDS]
    if len(texts) < len(columns):
        codings |= {c.name: _beside_others(codings[c.name], c, spreads) for c in texts}
    return Coding(tuple(codings.values()), scale)


def degrees_coding(place: Sequence[Column], scale: Scale) -> Coding:
    """A latitude and a longitude as great circles need them: just as they are."""
    if scale not in (Scale.AUTO, Scale.NONE):
        raise InputError(
            f"Great circles need degrees as they are, so the scaling cannot be {scale}. "
            "Choose no scaling, or another metric."
        )
    everywhere = np.arange(len(place[1].gaps))
    return Coding(
        (LatitudeCoding(place[0].name), LongitudeCoding.fit(place[1], everywhere)), Scale.NONE
    )


def _is_coordinate(coding: ColumnCoding) -> bool:
    return coding.use in (Use.LATITUDE, Use.LONGITUDE) or column_names.is_place(coding.name)


def _all_or(rows: Indices, column: Column) -> Indices | slice:
    return slice(None) if len(rows) == len(column.gaps) else rows


def _needs_scaling(
    codings: Mapping[str, ColumnCoding], deviations: Mapping[str, float], automatic: bool
) -> bool:
    spreads = list(deviations.values())
    if not automatic:
        kinds = [c for c in codings.values() if c.use is Use.CATEGORY and len(c.levels) > 1]
        return spreads_are_unequal(spreads + [ONE_HOT_DEVIATION] * len(kinds))
    if any(not codings[name].use.is_straight for name in deviations):
        return True
    return spreads_are_unequal(spreads) or not column_names.share_a_unit(list(deviations))


def _category_unit(spreads: Sequence[float], varieties: Sequence[float]) -> float:
    """A mismatch counts as much as two rows usually differ in one number column.

    Then splitting by a yes-or-no column gains a little less than halving a bell-shaped one. Many
    categories are turned down together, until they hold no more variance than the numbers.
    """
    if not (varying := sum(spread > 0 for spread in spreads)):
        return 1.0
    return float(max(1.0, sum(varieties) / varying) ** 0.5 / _usual(spreads))


def _beside_others(words: ColumnCoding, column: Column, spreads: Sequence[float]) -> ColumnCoding:
    """The texts' widest theme spreads as much as the usual number column."""
    widest = float(np.nanstd(words.read(column, slice(None))[:, 0]))
    return replace(words, unit=(widest or 1.0) / _usual(spreads))


def _usual(spreads: Sequence[float]) -> float:
    varying = [spread for spread in spreads if spread > 0] or [1.0]
    return float(np.hypot.reduce(varying) / len(varying) ** 0.5)


def _variety(column: Column, rows: Indices, weights: Floats | None) -> float:
    """The variance of a category's 0/1 columns together."""
    counts = np.bincount(column.codes()[rows] + 1, weights)[1:]
    return 1 - float(np.square(counts / counts.sum()).sum()) if counts.any() else 0.0


def _spread_out(coding: ColumnCoding, one_hot: bool) -> ColumnCoding:
    if not coding.levels:
        raise _empty(coding.name)
    if one_hot and len(coding.levels) > MOST_LEVELS:
        raise InputError(
            f"The column {quoted(coding.name)} has {len(coding.levels):,} different values, too "
            f"many to use as categories (the limit is {MOST_LEVELS}). Leave it out, or use "
            "it as words if it is free text."
        )
    return replace(coding, one_hot=one_hot)


def check_magnitude(column: Column, rows: Indices) -> None:
    """Refuse numbers whose squares would overflow."""
    assert column.numbers is not None
    if len(huge := rows[(np.abs(column.numbers) > LARGEST_VALUE)[rows]]):
        raise InputError(
            f"The column {quoted(column.name)} holds {column.numbers[huge[0]]:g} "
            f"in row {huge[0] + 1}, which is too large to measure distances with. "
            "Correct it, or leave the column out."
        )


def _counted(column: Column, values: Floats, weights: Floats | None) -> Counted:
    if weights is None and not column.missing:
        return values, None
    counts = ~np.isnan(values) if weights is None else ~np.isnan(values) & (weights > 0)
    if not counts.any():
        raise _empty(column.name)
    return values[counts], None if weights is None else weights[counts]


def _empty(name: str) -> InputError:
    return InputError(f"The column {quoted(name)} is empty in the rows used. Leave it out.")
