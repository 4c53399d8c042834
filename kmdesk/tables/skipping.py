"""The rows below a header that are no data, and what to say about skipped rows."""

import numpy as np

from kmdesk.arrays import Indices
from kmdesk.tables.footer import TOTAL_LABEL, count_footer
from kmdesk.tables.grid import Grid, Row, as_mask, take
from kmdesk.tables.header import JUDGED_COLUMNS, Body
from kmdesk.tables.spelling import ERROR_VALUE
from kmdesk.tables.wording import numbered, quoted

_TAIL_ROWS = 60
_MOST_GAPS = 30  # at which to look for another table
_TOP_ROWS = 3  # where units or another table's header may be


def after_gap(rows: Indices) -> list[bool]:
    """Which of `rows` follow a blank one, unless nearly all do."""
    gaps = np.diff(rows, prepend=rows[:1]) > 1
    double_spaced = gaps.sum() > max(0.8 * len(rows), 2) - 1 and len(rows) > 2
    return [bool(gap and not double_spaced) for gap in gaps]


def footer_length(grid: Grid, data: Indices, body: Body) -> int:
    tail = data[1:][-_TAIL_ROWS:]
    widths = [0] * len(tail) if grid.widths is None else grid.widths[tail].tolist()
    gaps = after_gap(data[-len(tail) - 1 :])[1:]
    return count_footer(grid.rows(tail, JUDGED_COLUMNS), gaps, widths, body)


def second_table(grid: Grid, data: Indices, heading: Row, body: Body) -> int | None:
    """The place in `data` where, after a blank row, a table with other names begins."""
    for start in (np.flatnonzero(np.diff(data) > 1)[:_MOST_GAPS] + 1).tolist():
        for row in grid.rows(data[start : start + _TOP_ROWS], JUDGED_COLUMNS):
            hits, misses = body.tally(row)
            if hits or row == heading[:JUDGED_COLUMNS]:
                break
            if misses and not body.is_remark(row):
                return int(start)
    return None


def remarks(grid: Grid, data: Indices, heading: Row, body: Body) -> Indices:
    """Units under the header, and comments, subtotals and the header again among the rows."""
    top = grid.rows(data[:_TOP_ROWS], JUDGED_COLUMNS)
    units = next((place for place, row in enumerate(top) if not body.is_remark(row)), 0)
    place = min(body.filled)
    first = take(grid.columns[place], data)
    comments = data[as_mask(first.str.starts_with("#"))]
    worded = data[as_mask(first > "@")]
    totals = worded[as_mask(take(grid.columns[place], worded).str.contains(TOTAL_LABEL))]
    if place in body.values:
        comments = comments[~as_mask(take(grid.columns[place], comments).str.contains(ERROR_VALUE))]
    else:  # Among names, `#1` and `Total` can be names too.
        comments = grid.blank_among(comments, place + 1) if len(body.filled) > 1 else data[:0]
        totals = totals[as_mask(take(grid.columns[place], totals).str.contains("(?i)sub|zwi"))]
    repeats = data[:0]
    if heading and body.tally(heading)[1]:  # Numeric names can be equal to a row by chance.
        repeats = data[as_mask(first == heading[place])]
        for column, name in zip(grid.columns, heading, strict=True):
            repeats = repeats[as_mask(take(column, repeats) == name)] if len(repeats) else repeats
    return np.unique(np.concatenate([data[:units], comments, totals, repeats]))


def glimpse(grid: Grid, row: int) -> str:
    cells = grid.rows(np.array([row]), JUDGED_COLUMNS)[0]
    return quoted(" ".join(cell.strip() for cell in cells if cell.strip()))


def skipped(grid: Grid, rows: Indices, where: str, option: str) -> list[str]:
    """A warning, if there are any `rows`."""
    if not len(rows):
        return []
    lines = numbered(grid.line_word, grid.lines[rows])
    more = " and so on" if len(rows) > 1 else ""
    return [f"Skipped {lines} {where} the table: {glimpse(grid, rows[0])}{more} ({option})."]
