"""Lines of a text file that have more or fewer cells than the others."""

import numpy as np
import polars as pl

from kmdesk.arrays import Indices
from kmdesk.phrases import numbered
from kmdesk.tables.formats.grid import Grid, Row, as_mask, is_blank, take
from kmdesk.tables.spelling import Sort, sort_of
from kmdesk.tables.table import WHITESPACE

_ROWS_AT_ONCE = 5_000
_JUDGED_ROWS = 200
_MOST_JOINED = 100_000  # rows; each is handled in Python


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


def without_comment_mark(grid: Grid, head: Indices) -> Grid:
    """NumPy and gnuplot write the header as `# x y`, where the mark is no cell."""
    assert grid.widths is not None
    comments = int(np.argmin(as_mask(take(grid.columns[0], head).str.starts_with("#"))))
    last = head[comments - 1 : comments]
    if not comments or grid.widths[last] != grid.widths[head[comments]] + 1:
        return grid
    return grid.with_rows(last, [grid.rows(last)[0][1 : grid.widths[last][0]]])


def with_words_joined(grid: Grid, rows: Indices, mark: str, warnings: list[str]) -> Grid:
    """Put `New York` or `Lee, Ann` together again, where an unquoted `mark` cut a cell of text."""
    assert grid.widths is not None
    widths = grid.widths[rows]
    counts = np.bincount(widths)
    width = int(np.argmax(counts >= counts.max() / 3))
    if mark != WHITESPACE and width != widths[0]:  # Lines may as well lack their last cells.
        return grid
    longer = rows[widths > width]
    if not 0 < len(longer) <= _MOST_JOINED:
        return grid
    usual = grid.rows(rows[widths == width][-_JUDGED_ROWS:], width)
    worded = [p for p in range(width) if 2 * sum(_is_word(row[p]) for row in usual) > len(usual)]
    joined = {}
    for place, row in zip(longer.tolist(), grid.rows(longer), strict=True):
        if mended := _joined(row[: grid.widths[place]], width, worded, mark):
            joined[place] = mended
    if not joined:
        return grid
    places = np.array(list(joined))
    warnings.append(
        f"Several words were read as one cell in {numbered('line', grid.lines[places])}."
    )
    return grid.with_rows(places, list(joined.values()))


def _joined(row: Row, width: int, worded: list[int], mark: str) -> Row | None:
    """`row` at `width`, if just one way to join cells leaves values in the other columns."""
    ways = []
    for start in worded:
        stop = start + len(row) - width + 1
        way = [*row[:start], mark.join(row[start:stop]), *row[stop:]]
        values = [cell for place, cell in enumerate(way) if place not in worded]
        if values and _is_word(row[stop - 1]) and not any(map(_is_word, values)):
            ways.append((all(cell.startswith(" ") for cell in row[start + 1 : stop]), way))
    # In prose a space follows the comma.
    ways = [way for way in ways if way[0]] or ways
    return ways[0][1] if len(ways) == 1 else None


def _is_word(cell: str) -> bool:
    return sort_of(cell) is Sort.TEXT


def lacks_corner(grid: Grid, data: Indices, header: int) -> bool:
    """R writes no heading, not even an empty one, over its row names."""
    sample = data[:_JUDGED_ROWS]
    if grid.widths is None or (grid.widths[sample] != grid.widths[header] + 1).any():
        return False
    first = take(grid.columns[0], sample)
    if is_blank(take(grid.columns[grid.widths[header]], sample)).mean() > 0.5:
        return False
    counts = first.cast(pl.Int64, strict=False)
    rising = not counts.has_nulls() and as_mask(counts.diff()[1:] > 0).all() and counts[0] < 10
    return first.n_unique() == len(first) and bool(rising or all(map(_is_word, first)))


def named_width(heading: Row) -> int:
    return max((place for place, cell in enumerate(heading, start=1) if cell.strip()), default=0)


def ragged_warnings(grid: Grid, data: Indices, heading: Row, delimiter: str | None) -> list[str]:
    if grid.widths is None:
        return []
    widths = grid.widths[data]
    if widths.max() - widths.min() == len(widths) - 1 > 1 and (np.diff(widths, 2) == 0).all():
        return []  # one triangle of a matrix
    width = named_width(heading) or int(np.bincount(widths).argmax())
    longer = data[widths > width]
    longer = np.setdiff1d(longer, grid.blank_among(longer, width), assume_unique=True)
    warnings = []
    if len(longer):
        warnings.append(
            f"There are cells past column {width:,} in {numbered('line', grid.lines[longer])}; "
            "they were kept in columns of their own. If a cell there holds an unquoted separator, "
            "those after it are in the wrong columns."
        )
    if len(shorter := data[widths < width]):
        doubt = " If the gap is elsewhere, write NA in it." if delimiter == WHITESPACE else ""
        warnings.append(
            f"There are fewer than {width:,} cells in {numbered('line', grid.lines[shorter])}; "
            f"the last ones were taken as missing.{doubt}"
        )
    return warnings + _swallowed_lines(grid, data, delimiter)


def _swallowed_lines(grid: Grid, data: Indices, delimiter: str | None) -> list[str]:
    """Two stray quotes, such as ditto marks, make one cell of the lines between them."""
    long = data[:-1][np.diff(grid.lines[data]) > 1]
    if not len(long) or delimiter in (None, WHITESPACE):
        return []
    row_end = rf"\x{ord(delimiter or ','):02x}-?[0-9.]+\r?\n"
    odd = np.any([as_mask(take(column, long).str.contains(row_end)) for column in grid.columns], 0)
    if not odd.any():
        return []
    return [
        f"In {numbered('line', grid.lines[long[odd]])}, a quoted cell runs over what look like "
        "other rows. If the quotes there are strays, delete them."
    ]
