"""A table that is a matrix of pairwise distances, with or without names."""

from collections.abc import Collection

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.errors import InputError
from kmdesk.phrases import counted, quoted
from kmdesk.tables.options import Flag, Message
from kmdesk.tables.table import Column, Table

_SMALLEST_TELLTALE = 3  # rows; two can look like a matrix by chance


def looks_like_distances(table: Table) -> bool:
    """Whether the table is square with zeros on its diagonal, and has no negative number."""
    columns, _ = _split(table, ())
    return len(columns) == table.n_rows >= _SMALLEST_TELLTALE and all(
        column.numbers is not None
        and not column.numbers[place] > 0
        and not (column.numbers < 0).any()
        for place, column in enumerate(columns)
    )


def distance_matrix(
    table: Table, leave_out: Collection[str | None] = ()
) -> tuple[tuple[str, ...], Floats]:
    """The columns' names in the order of the rows, and the full matrix.

    One triangle is mirrored, and an empty diagonal is zero. The engine checks the values.
    """
    columns, labels = _split(table, leave_out)
    if len(columns) != table.n_rows:
        raise InputError(
            Message(
                f"A matrix of distances must be square, but {table.name} has "
                f"{counted(table.n_rows, 'row')} and {counted(len(columns), 'column')} of numbers. "
                "Check its header (",
                Flag.HEADER_ROW,
                "), or read it as an ordinary table.",
            )
        )
    by_name = {column.name: column for column in columns}
    names = [] if labels is None else [cell.strip() for cell in labels.cells()]
    if sorted(names) == sorted(by_name):
        columns = [by_name[name] for name in names]
    matrix = np.empty((len(columns), len(columns)))
    for place, column in enumerate(columns):
        matrix[:, place] = column.numbers
    if np.isnan(matrix).any():
        matrix = np.where(np.isnan(matrix), matrix.T, matrix)
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
        _refuse_gaps(np.argwhere(np.isnan(matrix)), columns)
    return tuple(column.name for column in columns), matrix


def _split(table: Table, leave_out: Collection[str | None]) -> tuple[list[Column], Column | None]:
    """The columns of distances, and the one that names the rows."""
    columns = [c for c in table.columns if c.numbers is not None and c.name not in leave_out]
    first = table.columns[0] if table.columns else None
    if len(columns) == table.n_rows + 1 and columns[0] is first:
        assert first.numbers is not None
        if len(np.unique(first.numbers)) == table.n_rows:
            columns = columns[1:]
    return columns, None if columns and columns[0] is first else first


def _refuse_gaps(gaps: Indices, columns: list[Column]) -> None:
    if len(gaps):
        row, place = gaps[0]
        raise InputError(
            f"The matrix has no distance in row {row + 1}, column {quoted(columns[place].name)}, "
            "nor in the cell that mirrors it. Every pair needs one."
        )
