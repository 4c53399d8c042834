"""The rows below a header that are no data, and what to say about skipped rows."""

import numpy as np

from kmdesk.arrays import Indices
from kmdesk.phrases import numbered, quoted
from kmdesk.tables.formats.grid import Grid, Row, as_mask, is_blank, take
from kmdesk.tables.layout.data_rows import JUDGED_COLUMNS, Body
from kmdesk.tables.layout.footer import TOTAL_LABEL, count_footer
from kmdesk.tables.options import Flag, Message, with_flag
from kmdesk.tables.spelling import ERROR_VALUE

_TAIL_ROWS = 60
_MOST_GAPS = 30  # at which to look for another table
_MOST_REPEATS = 100_000  # of the header; each is handled in Python
_BOM = "\ufeff"
_TOP_ROWS = 3  # where units or another table's header may be

Repeats = list[tuple[int, bool]]
KEEPING = Message(Flag.FOOTER_ROWS, " 0 keeps such rows")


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


def second_table(grid: Grid, data: Indices, heading: Row, again: Repeats, body: Body) -> int | None:
    """The place in `data` where a table begins that has other names, or another order of them."""
    for row, moved in again:
        if moved and row in data:
            return int(np.searchsorted(data, row))
    gaps = np.flatnonzero(np.diff(data) > 1)
    for start in (gaps[:_MOST_GAPS] + 1).tolist():
        for cells in grid.rows(data[start : start + _TOP_ROWS], JUDGED_COLUMNS):
            hits, misses = body.tally(cells)
            if hits or cells == heading[:JUDGED_COLUMNS]:
                break
            if misses and not body.is_remark(cells):
                return int(start)
    return None


def remarks(grid: Grid, data: Indices, heading: Row, again: Repeats, body: Body) -> Indices:
    """Units under the header, and comments, subtotals and the header again among the rows."""
    top = grid.rows(data[:_TOP_ROWS], JUDGED_COLUMNS)
    no_data = [body.is_remark(row) or (bool(heading) and body.is_more_names(row)) for row in top]
    units = no_data.index(False) if False in no_data else 0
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
    repeats = [row for row, moved in again if not moved and len(data) and row <= data[-1]]
    return np.unique(np.concatenate([data[:units], comments, totals, np.array(repeats, np.intp)]))


def headers_again(grid: Grid, data: Indices, heading: Row, body: Body) -> Repeats:
    """Where files were joined: each row of the header's names, and if they were reordered."""
    if not heading or not (worded := body.tally(heading)[1]):
        return []  # Numeric names can be equal to a row by chance.
    names = [_bare(name) for name in heading]
    cells = take(grid.columns[worded[-1]], data)
    rows = data[as_mask(cells.is_in([*heading, *names, *(_BOM + name for name in names)]))]
    rows = rows[~is_blank(take(grid.columns[worded[-1]], rows))][:_MOST_REPEATS]
    found = zip(
        rows.tolist(), ([_bare(cell) for cell in row] for row in grid.rows(rows)), strict=True
    )
    return [(place, row != names) for place, row in found if sorted(row) == sorted(names)]


def _bare(name: str) -> str:
    return name.strip().removeprefix(_BOM).strip('"')


def glimpse(grid: Grid, row: int) -> str:
    cells = grid.rows(np.array([row]), JUDGED_COLUMNS)[0]
    return quoted(" ".join(cell.strip() for cell in cells if cell.strip()))


def skipped(grid: Grid, rows: Indices, where: str, option: str) -> list[str]:
    """A warning, if there are any `rows`."""
    if not len(rows):
        return []
    lines = numbered(grid.line_word, grid.lines[rows])
    more = " and so on" if len(rows) > 1 else ""
    return [with_flag(f"Skipped {lines} {where} the table: {glimpse(grid, rows[0])}{more}", option)]
