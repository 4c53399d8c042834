"""CSV that a spreadsheet opened with the wrong separator, and then saved again."""

from dataclasses import replace

import numpy as np

from kmdesk.tables.formats.dialect import holds_named_cells
from kmdesk.tables.formats.grid import Grid, is_blank

_PROBED_ROWS = 100
REWRAPPED = "Each row was a single cell with separators in it, and was split at those."


def inner_text(grid: Grid) -> bytes | None:
    """The lines of a table that stands whole in the first column, if one does."""
    if not len(grid) or not holds_named_cells("\n".join(grid.columns[0].head(_PROBED_ROWS))):
        return None
    if len(grid.blank_among(np.arange(len(grid)), 1)) < len(grid):
        return None
    return str(grid.columns[0].str.join("\n").item()).encode()


def without_trailing_semicolons(grid: Grid) -> Grid:
    """`1,2,3;;` was saved with empty columns, by a program that took the line for one cell."""
    if not len(grid):
        return grid
    last = grid.columns[-1]
    for part in (last.head(_PROBED_ROWS), last):
        if part.str.ends_with(";").sum() <= 0.9 * np.count_nonzero(~is_blank(part)):
            return grid
    return replace(grid, columns=[*grid.columns[:-1], last.str.strip_chars_end(";")])
