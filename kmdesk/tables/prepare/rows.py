"""Which rows take part, and with what weight."""

from collections.abc import Collection

import numpy as np

from kmdesk.arrays import Floats, Indices, Mask, frozen
from kmdesk.errors import InputError
from kmdesk.phrases import quoted
from kmdesk.tables.prepare.preparation import Missing
from kmdesk.tables.table import Column, Table


def weights_of(table: Table, name: str | None) -> Floats | None:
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


def amounts_of(table: Table, name: str | None, rows: Indices) -> Floats | None:
    """What is to be balanced. A row that lacks an amount has none, and still gets a cluster."""
    if name is None:
        return None
    amounts = table.column(name).numbers
    if amounts is None:
        raise InputError(
            f"The column to balance, {quoted(name)}, does not hold numbers. Choose one that does."
        )
    if len(negative := rows[amounts[rows] < 0]):
        raise InputError(
            f"The column to balance, {quoted(name)}, holds {amounts[negative[0]]:g} "
            f"in row {negative[0] + 1}. Amounts must be 0 or more."
        )
    return frozen(np.nan_to_num(amounts[rows]))


def amount_warnings(table: Table, name: str | None, rows: Indices) -> tuple[str, ...]:
    if name is None or not (lacking := table.column(name).gaps[rows]).any():
        return ()
    return (f"{_rows_were(lacking)} without a value of {quoted(name)}, and counted as 0 of it.",)


def weights_in_use(weights: Floats | None, rows: Indices) -> Floats | None:
    if weights is None:
        return None
    if not weights[rows].any():
        raise InputError("Every row's weight is 0. Choose another weight column, or none.")
    return frozen(weights[rows])


def rows_in_use(
    columns: list[Column], weights: Floats | None, missing: Missing, texts: Collection[str] = ()
) -> tuple[Indices, tuple[str, ...]]:
    """The rows to cluster, and what to say about the others. `texts` are used as words."""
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
    if worst.name in texts and (worst.gaps == ~used).all():
        cause = f"because the text in {quoted(worst.name)} is empty, or shares no word with another"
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
