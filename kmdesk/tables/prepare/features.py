"""From a table and the user's choices to the matrix that is clustered."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from kmdesk.arrays import Floats, Indices, Mask, frozen
from kmdesk.engine.methods.table import FOR_ANY_METRIC
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.tables.limits import MOST_CELLS
from kmdesk.tables.prepare import cautions
from kmdesk.tables.prepare.advice import without_stand_in
from kmdesk.tables.prepare.codings import CODINGS
from kmdesk.tables.prepare.column_map import MOST_LEVELS, Coding, ColumnCoding
from kmdesk.tables.prepare.distances import distance_matrix
from kmdesk.tables.prepare.fitting import degrees_coding, fit_coding
from kmdesk.tables.prepare.places import is_only_a_place, on_the_globe, place_warnings
from kmdesk.tables.prepare.preparation import Missing, Preparation, Prepare
from kmdesk.tables.prepare.rows import (
    amount_warnings,
    amounts_of,
    rows_in_use,
    weights_in_use,
    weights_of,
)
from kmdesk.tables.prepare.scaling import Scale
from kmdesk.tables.prepare.uses import Usage, Use
from kmdesk.tables.prepare.words.corpus import corpus_of
from kmdesk.tables.table import Column, Table

__all__ = ["Features", "Missing", "Preparation", "Prepare", "Scale", "Use", "build_features"]

_PREPARING = Progress("Preparing the columns")
_MOST_ROWS_AT_LEISURE = 20_000
_ROWS_AT_ONCE = 8_192  # so few stay in the cache while their columns are written one by one


@dataclass(frozen=True, eq=False)
class Features:
    """The rows in use, as numbers."""

    matrix: Floats  # (rows used, d), scaled and encoded; never NaN
    rows: Indices  # the table row of each matrix row, rising
    weights: Floats | None
    coding: Coding
    # Like `matrix`: the cells that were missing. They hold a typical value of their column
    # until a run fills them from the centers. None if there are none.
    gaps: Mask | None = None
    warnings: tuple[str, ...] = ()
    hurried: bool = False  # too large to fill its gaps again until nothing changes
    amounts: Floats | None = None  # of the column to balance

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the matrix columns."""
        return self.coding.names

    @property
    def categorical(self) -> Mask:
        return self.coding.categorical

    @property
    def scale(self) -> Scale:
        return self.coding.scale

    def take(self, places: Indices) -> "Features":
        """Only these rows of the matrix."""
        weights = None if self.weights is None else frozen(self.weights[places])
        gaps = None if self.gaps is None else frozen(self.gaps[places])
        matrix, rows = frozen(self.matrix[places]), frozen(self.rows[places])
        amounts = None if self.amounts is None else frozen(self.amounts[places])
        return replace(self, matrix=matrix, rows=rows, weights=weights, gaps=gaps, amounts=amounts)

    def to_table_units(self, points: Floats) -> Floats:
        """(m, d) -> (m, d), with scaling and logarithms undone. Levels stay numbers."""
        values = points * self.coding.units + self.coding.origins
        for column, span in self.coding.spans():
            values[..., span] = column.unbend(values[..., span])
        return values

    def from_table_units(self, points: Floats) -> Floats:
        bent = np.array(points, np.float64)
        for column, span in self.coding.spans():
            bent[..., span] = column.bend(bent[..., span])
        return (bent - self.coding.origins) / self.coding.units

    def uses_in(self, table: Table) -> dict[str, Use]:
        """Every column's use, by name."""
        uses = {column.name: column.use for column in self.coding.columns}
        return {name: uses.get(name, Use.SKIP) for name in table.names}


def settings_for(table: Table, preparation: Preparation, settings: Settings) -> Settings:
    """`settings` with what the data implies: k-medoids for distances, cosine for words."""
    settings = _with_metric(table, preparation, settings)
    balanced = preparation.balance is not None
    return settings if settings.balanced == balanced else replace(settings, balanced=balanced)


def _with_metric(table: Table, preparation: Preparation, settings: Settings) -> Settings:
    if preparation.distances:
        if not settings.method.takes(Metric.PRECOMPUTED):
            settings = settings.with_method(FOR_ANY_METRIC)
        return replace(settings, metric=Metric.PRECOMPUTED)
    if texts := preparation.texts_in(table):
        # Texts are points of length 1, so other metrics tell much the same.
        alone = len(texts) == len(preparation.columns_in(table))
        if alone and settings.metric is None and settings.method.takes(Metric.COSINE):
            return replace(settings, metric=Metric.COSINE)
        return settings
    unscaled = settings.metric is None and preparation.scale in (Scale.AUTO, Scale.NONE)
    on_globe = unscaled and settings.method.takes(Metric.GREATCIRCLE)
    if on_globe and is_only_a_place(preparation.usages_in(table)):
        return replace(settings, metric=Metric.GREATCIRCLE)
    # Gower's metric would undo the weights that automatic preparation gives to categories.
    unweighted = settings.metric is None and not preparation.is_automatic
    if unweighted and settings.method.takes(Metric.GOWER):
        usages = preparation.usages_in(table)
        if any(usage.use is Use.CATEGORY for usage in usages.values()):
            return replace(settings, metric=Metric.GOWER)
    return settings


def prepared(table: Table, preparation: Preparation, settings: Settings) -> Job[Features]:
    """`build_features`, with progress and the chance to cancel while texts are read."""
    yield _PREPARING
    for name in preparation.texts_in(table):
        yield from corpus_of(table.column(name))
    features = build_features(table, preparation, settings)
    yield _PREPARING
    return features


def build_features(table: Table, preparation: Preparation, settings: Settings) -> Features:
    """Choose, encode and scale the columns, and settle which rows take part."""
    metric = settings_for(table, preparation, settings).metric_in_use
    for name in (preparation.row_names, preparation.groups):
        if name is not None:
            table.column(name)
    weights = weights_of(table, preparation.weight)
    if preparation.distances:
        return _distance_features(table, preparation, weights)

    usages = preparation.usages_in(table)
    columns = [_as_used(table.column(name), usages) for name in preparation.columns_in(table)]
    if not columns:
        raise InputError(
            f"There is no column of {table.name} to cluster. Give one a use in the window, "
            "or name one with --column, or free text with --as NAME=words; "
            "`kmdesk inspect` shows how each was read."
        )
    if metric is Metric.GREATCIRCLE:
        return _place_features(table, preparation, columns, weights)
    rows, warnings = rows_in_use(columns, weights, preparation.missing, preparation.texts_in(table))
    amounts = amounts_of(table, preparation.balance, rows)
    warnings += amount_warnings(table, preparation.balance, rows)
    weights = weights_in_use(weights, rows)
    coding = fit_coding(columns, usages, rows, weights, preparation, metric)
    matrix = encode_rows(table, coding, rows)
    warnings += tuple(cautions.order_warnings(table, coding))
    if preparation.is_automatic:
        warnings = (
            *cautions.stand_in_warnings(coding),
            *warnings,
            *place_warnings(columns),
            *cautions.extreme_warnings(table, coding, rows),
            *cautions.duplicate_warnings(coding, matrix),
        )
    gaps = _stop_gaps(matrix, coding) if preparation.missing is Missing.FILL else None
    hurried = preparation.is_automatic and len(rows) > _MOST_ROWS_AT_LEISURE
    return Features(frozen(matrix), frozen(rows), weights, coding, gaps, warnings, hurried, amounts)


def restore_features(
    table: Table, preparation: Preparation, coding: Coding, rows: Indices, filled: Floats
) -> Features:
    """The features of a saved result. `filled` holds the values of its gaps, row by row."""
    weights = weights_of(table, preparation.weight)
    if preparation.distances:
        return _distance_features(table, preparation, weights)
    weights = weights_in_use(weights, rows)
    matrix = encode_rows(table, coding, rows)
    gaps = np.isnan(matrix)
    matrix[gaps] = filled
    features = Features(
        frozen(matrix), frozen(rows), weights, coding, gaps if len(filled) else None
    )
    return replace(features, amounts=amounts_of(table, preparation.balance, rows))


def encode_rows(table: Table, coding: Coding, rows: Indices) -> Floats:
    """(rows, d) under `coding`; NaN where a value is missing or a category is unknown to it."""
    width = len(coding.names)
    if len(rows) * width > MOST_CELLS:
        raise InputError(
            f"With a column for each category, the data would have {len(rows) * width:,} cells; "
            f"the limit is {MOST_CELLS:,}. Use fewer categories, or k-medoids with Gower's metric."
        )
    matrix = np.empty((len(rows), width))
    # Looking many levels up again for each block would cost more than the cache saves.
    many_levels = any(len(column.levels) > MOST_LEVELS for column in coding.columns)
    step = len(rows) + 1 if many_levels else _ROWS_AT_ONCE
    for start in range(0, len(rows), step):
        part = slice(start, start + step)
        for column, span in coding.spans():
            matrix[part, span] = column.encode(column.read(table.column(column.name), rows[part]))
    return matrix


def _as_used(column: Column, usages: Mapping[str, Usage]) -> Column:
    usage = usages[column.name]
    return CODINGS[usage.use].with_gaps(without_stand_in(column, usage.stand_in))


def _stop_gaps(matrix: Floats, coding: Coding) -> Mask | None:
    """Put its column's mean or commonest level in each gap, and return where the gaps were."""
    gaps = np.isnan(matrix)
    if not gaps.any():
        return None
    rows, columns = np.divmod(np.flatnonzero(gaps), matrix.shape[1])
    matrix[rows, columns] = 0.0
    typical = matrix.sum(axis=0) / (len(matrix) - np.bincount(columns, minlength=matrix.shape[1]))
    for index in np.flatnonzero(coding.categorical):
        typical[index] = np.bincount(matrix[~gaps[:, index], index].astype(np.intp)).argmax()
    matrix[rows, columns] = typical[columns]
    return frozen(gaps)


def _place_features(
    table: Table, preparation: Preparation, columns: list[Column], weights: Floats | None
) -> Features:
    """Half a place is none, so its gaps are never filled."""
    chosen = preparation.columns is not None
    columns, warnings = on_the_globe(columns, preparation.usages_in(table), chosen)
    rows, left_out = rows_in_use(columns, weights, Missing.DROP)
    warnings += left_out + amount_warnings(table, preparation.balance, rows)
    coding = degrees_coding(columns, preparation.scale)
    matrix, weights = frozen(encode_rows(table, coding, rows)), weights_in_use(weights, rows)
    amounts = amounts_of(table, preparation.balance, rows)
    return Features(matrix, frozen(rows), weights, coding, warnings=warnings, amounts=amounts)


def _distance_features(table: Table, preparation: Preparation, weights: Floats | None) -> Features:
    taken = (preparation.weight, preparation.row_names, preparation.groups, preparation.balance)
    names, matrix = distance_matrix(table, taken)
    coding = Coding(tuple(map(ColumnCoding, names)), Scale.NONE)
    rows = frozen(np.arange(table.n_rows))
    amounts = amounts_of(table, preparation.balance, rows)
    return Features(frozen(matrix), rows, weights_in_use(weights, rows), coding, amounts=amounts)
