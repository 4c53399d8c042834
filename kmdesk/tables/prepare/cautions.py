"""What to tell the user about prepared columns: stand-ins, extreme rows, near-duplicates."""

from collections import defaultdict

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.phrases import counted, figure, listed, numbered, quoted
from kmdesk.tables.prepare.column_map import Coding
from kmdesk.tables.prepare.ordered_scales import order_of
from kmdesk.tables.prepare.uses import Use
from kmdesk.tables.table import Table

_NEARLY_EQUAL = 0.95  # a correlation
_COMPARED_ROWS = 2_000
_FEWEST_COMPARED_ROWS = 20
_MOST_COMPARED_COLUMNS = 500
_MOST_SETS = 3
_UNCOMPARED = (Use.CATEGORY, Use.WORDS)


def extreme_rows(table: Table, coding: Coding, rows: Indices) -> dict[str, Indices]:
    """For each column with values that are held in, those of `rows` that have them."""
    found = {
        c.name: rows[c.beyond(c.read(table.column(c.name), rows))]
        for c in coding.columns
        if (c.low, c.high) != (None, None)
    }
    return {name: extreme for name, extreme in found.items() if len(extreme)}


def extreme_warnings(table: Table, coding: Coding, rows: Indices) -> list[str]:
    if not (found := extreme_rows(table, coding, rows)):
        return []
    extreme = np.unique(np.concatenate(list(found.values())))
    return [
        f"Extreme values of {listed([quoted(name) for name in found])} were held in, so that "
        f"{counted(len(extreme), 'row')} cannot capture a cluster: {numbered('row', extreme + 1)}. "
        "Exports keep the values, and mark them under 'extreme'."
    ]


def stand_in_warnings(coding: Coding) -> list[str]:
    names = defaultdict(list)
    for column in coding.columns:
        if column.stand_in is not None:
            names[figure(column.stand_in, 12)].append(quoted(column.name))
    return [
        f"Automatic preparation takes {value} for a missing value in {listed(where)}."
        for value, where in names.items()
    ]


def order_warnings(table: Table, coding: Coding) -> list[str]:
    return [
        f"The order of {quoted(c.name)} is not known, so it is alphabetical: "
        f"{listed([quoted(level) for level in c.levels])}. Number the answers to give another."
        for c in coding.columns
        if c.use is Use.ORDERED
        and not (column := table.column(c.name)).kind.is_quantity
        and not column.order
        and not order_of(c.levels, fewest=2)
    ]


def duplicate_warnings(coding: Coding, matrix: Floats) -> list[str]:
    """Of columns that rise and fall together. `matrix` may have NaN in its gaps."""
    places = [at for at, c in enumerate(coding.owners) if c.use not in _UNCOMPARED]
    places = places[:_MOST_COMPARED_COLUMNS]
    if len(places) < 2 or len(matrix) < _FEWEST_COMPARED_ROWS:
        return []
    alike = np.abs(_correlations(matrix[:: len(matrix) // _COMPARED_ROWS + 1, places]))
    free, sets = np.ones(len(places), bool), []
    for first, row in enumerate(alike >= _NEARLY_EQUAL):
        if free[first] and len(members := np.flatnonzero(row & free)) > 1:
            free[members] = False
            sets.append(listed([quoted(coding.owners[places[at]].name) for at in members]))
    if not sets:
        return []
    others = "".join(f" So are {names}." for names in sets[1:_MOST_SETS])
    return [
        f"{sets[0]} are near-duplicates (correlated by {_NEARLY_EQUAL} or more).{others} "
        "What they measure counts more than once; skip all but one to count it once."
    ]


def _correlations(values: Floats) -> Floats:
    """Of each pair of columns, over the rows that have both; 0 where that says nothing."""
    present = (~np.isnan(values)).astype(np.float64)
    values = np.nan_to_num(values - np.nansum(values, axis=0) / present.sum(axis=0).clip(1))
    values /= np.abs(values).max(axis=0).clip(np.finfo(np.float64).tiny)
    counts, sums = present.T @ present, values.T @ present
    products = counts * (values.T @ values) - sums * sums.T
    squares = (counts * (np.square(values).T @ present) - sums**2).clip(0)
    scale = np.sqrt(squares * squares.T)
    known = (scale > 0) & (counts >= _FEWEST_COMPARED_ROWS)
    found: Floats = np.divide(products, scale, out=np.zeros_like(scale), where=known)
    return found
