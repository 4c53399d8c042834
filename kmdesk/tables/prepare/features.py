"""From a table and the user's choices to the matrix that is clustered."""

from dataclasses import dataclass, replace

import numpy as np

from kmdesk.arrays import Floats, Indices, Mask, frozen
from kmdesk.choice import Choice
from kmdesk.engine.methods.table import FOR_ANY_METRIC
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.phrases import quoted
from kmdesk.tables.limits import MOST_CELLS
from kmdesk.tables.prepare.column_map import Coding, ColumnCoding
from kmdesk.tables.prepare.distances import distance_matrix
from kmdesk.tables.prepare.scaling import Scale, fit_scale, spreads_are_unequal, standard_deviation
from kmdesk.tables.table import Column, Table

__all__ = ["Features", "Missing", "Preparation", "Scale", "build_features"]

MOST_ONE_HOT_LEVELS = 300  # enough for countries; past that a column holds names, not categories
LARGEST_VALUE = 1e150  # its square still fits a float
ONE_HOT_DEVIATION = 0.5  # that of a 0/1 column at its widest
# These compare categories for equality, so they need no one-hot columns.
_METRICS_FOR_LEVELS = (Metric.GOWER, Metric.HAMMING)
# These ignore units already, and for Jaccard a shift would change which values are zero.
_METRICS_WITHOUT_UNITS = (Metric.GOWER, Metric.HAMMING, Metric.JACCARD)


class Missing(Choice):
    DROP = "drop", "Leave out", "Rows with a missing value are left unclustered."
    FILL = "fill", "Fill in", "Clusters rows on the values they have; their center fills the gaps."


@dataclass(frozen=True)
class Preparation:
    """Which columns to use, and how."""

    columns: tuple[str, ...] | None = None  # None: those that the table uses by default
    weight: str | None = None
    row_names: str | None = None
    groups: str | None = None  # known groups, to compare the result with
    scale: Scale = Scale.AUTO
    missing: Missing = Missing.DROP
    distances: bool = False  # the table is a square matrix of distances

    def columns_in(self, table: Table) -> tuple[str, ...]:
        """The names of the columns to cluster."""
        if self.columns is not None:
            return tuple(dict.fromkeys(self.columns))
        taken = (self.weight, self.row_names, self.groups)
        return tuple(c.name for c in table.columns if c.used and c.name not in taken)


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
        return replace(self, matrix=matrix, rows=rows, weights=weights, gaps=gaps)

    def to_table_units(self, points: Floats) -> Floats:
        """(m, d) -> (m, d), with the scaling undone."""
        return points * self.coding.units + self.coding.origins

    def from_table_units(self, points: Floats) -> Floats:
        return (points - self.coding.origins) / self.coding.units


def settings_for(table: Table, preparation: Preparation, settings: Settings) -> Settings:
    """`settings` with what the data implies: k-medoids for distances, Gower for categories."""
    if preparation.distances:
        if not settings.method.takes(Metric.PRECOMPUTED):
            settings = settings.with_method(FOR_ANY_METRIC)
        return replace(settings, metric=Metric.PRECOMPUTED)
    if settings.method.takes(Metric.GOWER) and settings.metric is None:
        chosen = preparation.columns_in(table)
        if any(table.column(name).numbers is None for name in chosen):
            return replace(settings, metric=Metric.GOWER)
    return settings


def build_features(table: Table, preparation: Preparation, settings: Settings) -> Features:
    """Choose, encode and scale the columns, and settle which rows take part."""
    metric = settings_for(table, preparation, settings).metric_in_use
    for name in (preparation.row_names, preparation.groups):
        if name is not None:
            table.column(name)
    weights = _weights(table, preparation.weight)
    if preparation.distances:
        return _distance_features(table, preparation, weights)

    columns = [table.column(name) for name in preparation.columns_in(table)]
    if not columns:
        raise InputError(
            f"There is no column of {table.name} to cluster. Tick a column in the window, "
            "or name one with --column; `kmdesk inspect` shows how each was read."
        )
    rows, warnings = _rows_in_use(columns, weights, preparation.missing)
    weights = _weights_in_use(weights, rows)
    scale = preparation.scale
    one_hot = metric not in _METRICS_FOR_LEVELS
    if scale is Scale.AUTO and metric in _METRICS_WITHOUT_UNITS:
        scale = Scale.NONE
    elif scale is Scale.AUTO:
        unequal = spreads_are_unequal([_deviation(column, rows, weights) for column in columns])
        scale = Scale.ZSCORE if unequal else Scale.NONE
    coding = Coding(tuple(_fit(c, rows, weights, scale, one_hot) for c in columns), scale)
    matrix = encode_rows(table, coding, rows)
    gaps = _stop_gaps(matrix, coding) if preparation.missing is Missing.FILL else None
    return Features(frozen(matrix), frozen(rows), weights, coding, gaps, warnings)


def restore_features(
    table: Table, preparation: Preparation, coding: Coding, rows: Indices, filled: Floats
) -> Features:
    """The features of a saved result. `filled` holds the values of its gaps, row by row."""
    weights = _weights(table, preparation.weight)
    if preparation.distances:
        return _distance_features(table, preparation, weights)
    weights = _weights_in_use(weights, rows)
    matrix = encode_rows(table, coding, rows)
    gaps = np.isnan(matrix)
    matrix[gaps] = filled
    return Features(frozen(matrix), frozen(rows), weights, coding, gaps if len(filled) else None)


def encode_rows(table: Table, coding: Coding, rows: Indices) -> Floats:
    """(rows, d) under `coding`; NaN where a value is missing or a category is unknown to it."""
    width = len(coding.names)
    if len(rows) * width > MOST_CELLS:
        raise InputError(
            f"With a column for each category, the data would have {len(rows) * width:,} cells; "
            f"the limit is {MOST_CELLS:,}. Use fewer categories, or k-medoids with Gower's metric."
        )
    matrix = np.empty((len(rows), width))
    for column_coding, span in coding.spans():
        column = table.column(column_coding.name)
        if column_coding.levels:
            place = {level: float(code) for code, level in enumerate(column_coding.levels)}
            known = [place.get(level, np.nan) for level in column.levels]
            values = np.array([*known, np.nan])[column.codes()[rows]]
        else:
            assert column.numbers is not None
            values = column.numbers[rows]
        matrix[:, span] = column_coding.encode(values)
    return matrix


def _weights(table: Table, name: str | None) -> Floats | None:
    if name is None:
        return None
    weights = table.column(name).numbers
    if weights is None:
        raise InputError(
            f"The weight column {quoted(name)} does not hold numbers. Choose one that does."
        )
    if len(negative := np.flatnonzero(weights < 0)):
        raise InputError(
            f"The weight column {quoted(name)} holds {weights[negative[0]]:g} "
            f"in row {negative[0] + 1}. Weights must be 0 or more."
        )
    return weights


def _weights_in_use(weights: Floats | None, rows: Indices) -> Floats | None:
    if weights is None:
        return None
    if not weights[rows].any():
        raise InputError("Every row's weight is 0. Choose another weight column, or none.")
    return frozen(weights[rows])


def _rows_in_use(
    columns: list[Column], weights: Floats | None, missing: Missing
) -> tuple[Indices, tuple[str, ...]]:
    """The rows to cluster, and what to say about the others."""
    lacking = np.zeros(len(columns[0].gaps), np.int32)
    for column in columns:
        lacking += column.gaps
    if not len(lacking):
        raise InputError("There are no rows to cluster. Add some points, or open a table.")
    worst = max(columns, key=lambda column: column.missing)
    if worst.missing == len(lacking):
        raise InputError(f"The column {quoted(worst.name)} is empty. Leave it out.")
    if missing is Missing.DROP:
        used = lacking == 0
        cause = f"for missing values (most in {quoted(worst.name)})"
    else:
        used = lacking < len(columns)
        cause = "for having no value in any column used"
    if not used.any():
        raise InputError(
            f"Every row has a missing value (most in {quoted(worst.name)}). Leave that column out, "
            "or choose to fill in missing values (--missing fill)."
        )
    warnings = [f"{_rows_were(~used)} left out {cause}."] if not used.all() else []
    if weights is not None and (unweighted := used & np.isnan(weights)).any():
        used &= ~unweighted
        warnings.append(f"{_rows_were(unweighted)} left out for having no weight.")
    if (filled := used & (lacking > 0)).any():
        warnings.append(f"{_rows_were(filled)} incomplete; gaps are filled from the centers.")
    return np.flatnonzero(used), tuple(warnings)


def _rows_were(which: Mask) -> str:
    count = int(which.sum())
    return f"{count:,} of {len(which):,} rows {'was' if count == 1 else 'were'}"


def check_magnitude(column: Column, rows: Indices) -> None:
    """Refuse numbers whose squares would overflow."""
    assert column.numbers is not None
    if len(huge := rows[(np.abs(column.numbers) > LARGEST_VALUE)[rows]]):
        raise InputError(
            f"The column {quoted(column.name)} holds {column.numbers[huge[0]]:g} "
            f"in row {huge[0] + 1}, which is too large to measure distances with. "
            "Correct it, or leave the column out."
        )


def _counted(column: Column, rows: Indices, weights: Floats | None) -> tuple[Floats, Floats | None]:
    """A number column's values that are present and carry weight, with those weights."""
    assert column.numbers is not None
    check_magnitude(column, rows)
    values = column.numbers[rows]
    if weights is None and not column.missing:
        return values, None
    counts = ~np.isnan(values) if weights is None else ~np.isnan(values) & (weights > 0)
    if not counts.any():
        raise _empty(column)
    return values[counts], None if weights is None else weights[counts]


def _empty(column: Column) -> InputError:
    return InputError(f"The column {quoted(column.name)} is empty in the rows used. Leave it out.")


def _deviation(column: Column, rows: Indices, weights: Floats | None) -> float:
    if column.numbers is None:
        return ONE_HOT_DEVIATION if len(column.levels) > 1 else 0.0
    return standard_deviation(*_counted(column, rows, weights))


def _fit(
    column: Column, rows: Indices, weights: Floats | None, scale: Scale, one_hot: bool
) -> ColumnCoding:
    if column.numbers is not None:
        return ColumnCoding(column.name, *fit_scale(scale, *_counted(column, rows, weights)))
    codes = np.unique(column.codes()[rows])
    levels = tuple(column.levels[code] for code in codes[codes >= 0].tolist())
    if not levels:
        raise _empty(column)
    if one_hot and len(levels) > MOST_ONE_HOT_LEVELS:
        raise InputError(
            f"The column {quoted(column.name)} has {len(levels):,} different values, too many "
            f"to use as categories (the limit is {MOST_ONE_HOT_LEVELS}). Leave it out."
        )
    return ColumnCoding(column.name, levels=levels, one_hot=one_hot)


def _stop_gaps(matrix: Floats, coding: Coding) -> Mask | None:
    """Put its column's mean or commonest level in each gap, and return where the gaps were."""
    gaps = np.isnan(matrix)
    categorical = coding.categorical
    for index in np.flatnonzero(gaps.any(axis=0)):
        present = matrix[~gaps[:, index], index]
        typical = np.bincount(present.astype(np.intp)).argmax() if categorical[index] else None
        matrix[gaps[:, index], index] = present.mean() if typical is None else typical
    return frozen(gaps) if gaps.any() else None


def _distance_features(table: Table, preparation: Preparation, weights: Floats | None) -> Features:
    taken = (preparation.weight, preparation.row_names, preparation.groups)
    names, matrix = distance_matrix(table, taken)
    coding = Coding(tuple(map(ColumnCoding, names)), Scale.NONE)
    rows = frozen(np.arange(table.n_rows))
    return Features(frozen(matrix), rows, _weights_in_use(weights, rows), coding)
