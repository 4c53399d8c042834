"""Lines of a text file that have more or fewer cells than the others."""

import numpy as np
import polars as pl

from kmdesk.arrays import Indices
from kmdesk.tables.grid import Grid, Row, as_mask, is_blank, take
from kmdesk.tables.spelling import Sort, sort_of
from kmdesk.tables.wording import counted, numbered

_ROWS_AT_ONCE = 5_000
_JUDGED_ROWS = 200


def without_doubled_tabs(grid: Grid, rows: Indices, warnings: list[str]) -> Grid:
    """Close up the lines that were aligned with extra tabs, where that makes them all alike."""
    assert grid.widths is not None
    widths = grid.widths[rows]
    if widths.min() == widths.max():
        return grid
    filled = np.zeros(len(rows), np.intp)
    reach = np.zeros(len(rows), np.intp)  # the cells up to the last that is filled
    for place, column in enumerate(grid.columns, start=1):
        present = ~is_blank(take(column, rows))
        filled += present
        reach[present] = place
    width = int(np.bincount(filled).argmax())
    # An empty column, or gaps in a wider table, would leave holes in lines of one width.
    holed = (filled == width) & (reach > width)
    commonest = int(np.bincount(widths).argmax())
    fuller = np.count_nonzero(filled > width) > max(len(rows) // 100, 0)
    if not holed.any() or fuller or (commonest > width and (widths == commonest).mean() > 0.8):
        return grid
    doubled = rows[holed]
    closed = [
        [cell for cell in row if cell.strip()]
        for start in range(0, len(doubled), _ROWS_AT_ONCE)
        for row in grid.rows(doubled[start : start + _ROWS_AT_ONCE])
    ]
    warnings.append(f"Repeated tabs were read as one in {numbered('line', grid.lines[doubled])}.")
    return grid.with_rows(doubled, closed)


class Ragged:
    """The heading as it lies over the data, and warnings about lines that do not fit it."""

    def __init__(self, grid: Grid, data: Indices, heading: Row) -> None:
        self.heading = heading[
            : max((p + 1 for p, c in enumerate(heading) if c.strip()), default=0)
        ]
        self.warnings: list[str] = []
        if grid.widths is None:
            return
        widths = grid.widths[data]
        usual = int(np.bincount(widths).argmax())
        if self.heading and self._lacks_corner(grid, data, usual, heading):
            self.heading = ["", *self.heading]
        width = len(self.heading) or usual
        longer = data[widths > width]
        longer = np.setdiff1d(longer, grid.blank_among(longer, width), assume_unique=True)
        if len(longer) and not (
            usual > width and widths.min() == widths.max() and heading[-1] == ""
        ):
            self.warnings.append(
                f"There are more than {counted(width, 'cell')} in "
                f"{numbered('line', grid.lines[longer])}; the extra ones were kept in a column of "
                "their own. If a cell there holds an unquoted separator, the next are shifted."
            )
        if len(shorter := data[widths < width]):
            self.warnings.append(
                f"There are fewer than {counted(width, 'cell')} in "
                f"{numbered('line', grid.lines[shorter])}; the last ones were taken as missing."
            )

    def _lacks_corner(self, grid: Grid, data: Indices, usual: int, heading: Row) -> bool:
        """R writes no heading, not even an empty one, over its row names."""
        if usual != len(self.heading) + 1 or not heading[0].strip():
            return False
        sample = data[:_JUDGED_ROWS]
        first = take(grid.columns[0], sample)
        if is_blank(take(grid.columns[usual - 1], sample)).mean() > 0.5:
            return False
        counts = first.cast(pl.Int64, strict=False)
        rising = not counts.has_nulls() and as_mask(counts.diff()[1:] > 0).all() and counts[0] < 10
        named = all(sort_of(cell) is Sort.TEXT for cell in first)
        return first.n_unique() == len(first) and bool(rising or named)
