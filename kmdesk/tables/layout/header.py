"""Finding the row of column names among titles, notes and data."""

import re
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from statistics import median

from kmdesk.tables.formats.grid import Row
from kmdesk.tables.layout.data_rows import Body, count_filled, is_distinct, recurs
from kmdesk.tables.layout.surveys import ANSWER_TYPES, has_answer_types, rows_under_names
from kmdesk.tables.spelling import Sort, is_error_value, rough_value, sort_of

_LONGEST_PREAMBLE = 20  # rows such as `Year,2020` that look like data, but come before the header
_ENOUGH_ROWS = 5  # to say what a column's values are like
_LONGEST_NAME = 12  # words
_CORNER = re.compile(  # what heads a column of row names
    r"id|name|nom|nombre|nome|label|sample|subject|item|product|customer|gene|country|region|state"
    r"|city|land|pays|país|(?:sample|country|row|customer)[ _]?(?:id|name|labels)",
    re.IGNORECASE,
)


class _Names(IntEnum):
    """How surely a row holds names."""

    NO = 0
    PERHAPS = 1
    NUMBERED = 2  # such as years
    WORDS = 3


@dataclass(frozen=True)
class Header:
    place: int | None  # among the rows that were passed; None if there is no header
    first: int  # the first row of data
    rival: int | None = None  # a row that could as well be the header; `place` itself if none could
    stacked: bool = False  # the row above `place` names groups of columns


def find_header(rows: list[Row], after_gap: list[bool], body: Body, n_rows: int) -> Header:
    """`rows` are the first of `n_rows` that are not blank; `after_gap` says which follow one."""
    if square := _of_matrix(rows, n_rows):
        return square
    top = next(
        (place for place, row in enumerate(rows) if 2 * body.cover(row) > len(body.filled)), 0
    )
    if under := rows_under_names(rows[top:], body):
        return Header(top, top + 1 + under)
    if len(rows) > 2 and has_answer_types(rows[1]):
        return Header(1, 2, stacked=True)
    if not body.values:
        return _among_text(rows, body)
    if stacked := _of_two_rows(rows, after_gap, body):
        return stacked
    best: int | None = None
    rival: int | None = None
    sureness = _Names.NO
    data: list[int] = []  # the rows since `best` that look like data
    for place, row in enumerate(rows):
        names = _names_in(row, body)
        if best is not None and not after_gap[place] and _is_damaged_data(row, rows[best], body):
            names = _Names.NO
        if names is not _Names.NO and data:
            # Only a preamble can come before a header: short, and narrower or set off by a gap.
            narrower = all(count_filled(rows[other]) < count_filled(row) for other in data)
            fresh = best is None or row != rows[best]
            wide = best is None or body.cover(row) >= body.cover(rows[best])
            apart = after_gap[place] or (narrower and body.cover(row) == len(body.filled))
            if names > _Names.PERHAPS and fresh and wide and apart and n_rows - place > len(data):
                best, rival, sureness, data = place, None, names, []
        elif names is not _Names.NO:
            old = (0, _Names.NO) if best is None else (body.cover(rows[best]), sureness)
            new = (body.cover(row), names)
            if best is not None and (new[0] <= old[0] and body.is_remark(row)):
                continue
            if new > old or (new == old and is_distinct(row) and not recurs(row, body)):
                close = best is not None and new == old and not after_gap[place]
                close = close and _could_head(rows[best or 0], row)
                rival = (best if rival is None else rival) if close else None
                best, sureness = place, names
        if best != place and body.fits(row):
            data.append(place)
            if len(data) > _LONGEST_PREAMBLE:
                break
    if best is None:
        first = next((place for place, row in enumerate(rows) if not _is_title(row, body)), 0)
        above = rows[first - 1] if first else []
        clipped = count_filled(above) > 1 and not above[0].startswith("#") and not after_gap[first]
        return Header(None, first, first - 1 if clipped and not body.tally(above)[0] else None)
    return Header(best, best + 1, best if sureness is _Names.PERHAPS else rival)


def _of_matrix(rows: list[Row], n_rows: int) -> Header | None:
    """A matrix of distances shows where it starts, even if its names are numbers."""
    width = len(rows[0])
    for top, left in ((0, 0), (1, 1), (1, 0), (0, 1)):
        size = min(len(rows) - top, width - left)
        diagonal = [rows[top + place][left + place].strip() for place in range(size)]
        labels = [cell.strip() for cell in rows[0][1:][:size]]
        mirrored = top == left == 1 and labels == [row[0].strip() for row in rows[1:][:size]]
        if mirrored and len(set(labels)) == size > 2 and rough_value(rows[0][0]) is None:
            return Header(0, 1)
        square = n_rows - top == size or size >= _LONGEST_PREAMBLE
        if size > 2 and square and all(rough_value(cell) == 0 for cell in diagonal):
            numbers = [rough_value(cell) for cell in rows[top][left + 1 :] if cell.strip()]
            if all(numbers):
                return Header(0, 1) if top else Header(None, 0)
    return None


def _of_two_rows(rows: list[Row], after_gap: list[bool], body: Body) -> Header | None:
    """`Sales` over `Q1` and `Q2`, then `Cost` over `Q1` and `Q2`: neither row is enough alone."""
    for place, (upper, lower) in enumerate(pairwise(rows[:_LONGEST_PREAMBLE]), start=1):
        hits, misses = body.tally(lower)
        years = len(hits) > 1 and _are_years(lower, hits) and not is_distinct(lower)
        if hits and not years:
            if len(hits) == len(body.values):
                break
            continue
        if (
            after_gap[place]
            or count_filled(upper) < 2
            or len(hits + misses) < 2
            or body.is_remark(lower)
        ):
            continue
        joined = stacked_names(upper, lower)
        lacks_first = count_filled(lower) < count_filled(joined) and not lower[0].strip()
        needed = lacks_first or not is_distinct(lower)
        below = rows[place + 1 : place + 2]
        grouped = count_filled(upper) < count_filled(joined) or not is_distinct(upper)
        complete = is_distinct(joined) and body.cover(joined) == len(body.filled)
        if needed and grouped and complete and any(map(body.fits, below)):
            return Header(place, place + 1, stacked=True)
    return None


def stacked_names(upper: Row, lower: Row) -> Row:
    """A merged cell is saved in its first column, and holds for the empty ones after it."""
    names, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        group = above.strip() or (group if below.strip() else "")
        names.append(group if below in ANSWER_TYPES else f"{group} {below.strip()}".strip())
    return names


def _are_years(row: Row, places: list[int]) -> bool:
    return all(_is_year(rough_value(row[place]) or 0.0) for place in places)


def _is_damaged_data(row: Row, header: Row, body: Body) -> bool:
    """Under a full header, a row with some values is data, whatever else it holds."""
    hits, misses = body.tally(row)
    mixed = bool(hits and misses) and not _are_years(row, hits)
    return mixed and body.cover(header) >= body.cover(row)


def _could_head(upper: Row, lower: Row) -> bool:
    labeled = upper[0].startswith("#") or upper[0].rstrip().endswith(":")
    return is_distinct(upper) and 1 < count_filled(upper) == count_filled(lower) and not labeled


def _is_title(row: Row, body: Body) -> bool:
    hits, misses = body.tally(row)
    if any(is_error_value(cell) for cell in row):
        return False
    if row[0].startswith("#") and not hits:
        return True
    lone = (
        count_filled(row) == 1 < len(body.filled)
        and not hits
        and sort_of(row[0]) is not Sort.MISSING
    )
    return lone or len(misses) > len(hits)


def _among_text(rows: list[Row], body: Body) -> Header:
    """With no numbers to go by, the header is the first full row, unless it recurs below."""
    widest = max(map(body.cover, rows))
    place = next(place for place, row in enumerate(rows) if body.cover(row) == widest)
    is_data = recurs(rows[place], body) or _is_document(rows[place])
    return Header(None, place) if is_data else Header(place, place + 1)


def _is_document(row: Row) -> bool:
    """A lone cell that is too long for a name, and asks no question as a survey's would."""
    return len(row) == 1 and len(row[0].split()) > _LONGEST_NAME and row[0].strip()[-1] not in "?:"


def _names_in(row: Row, body: Body) -> _Names:
    cover = body.cover(row)
    if cover < min(2, len(body.filled)) or cover <= len(body.filled) / 2:
        return _Names.NO
    hits, misses = body.tally(row)
    if not hits:
        return _Names.WORDS if misses else _Names.NO
    if len(misses) > len(hits):
        return _Names.WORDS if is_distinct(row) else _Names.NUMBERED
    if _heads_numbers(row, hits, body):
        return _Names.NUMBERED
    places = [place for place in hits if body.values[place] is Sort.NUMBER]
    labels = [value for place in places if (value := rough_value(row[place])) is not None]
    if len(labels) < len(hits) or recurs(row, body):
        return _Names.PERHAPS if misses and not recurs(row, body) else _Names.NO
    if len(set(labels)) < len(labels) or sorted(labels) not in (labels, labels[::-1]):
        return _Names.PERHAPS if misses else _Names.NO
    below = [[rough_value(other[place]) for place in places] for other in body.rows if other != row]
    complete = [[value for value in other if value is not None] for other in below]
    complete = [other for other in complete if len(other) == len(labels)]
    corner = not row[0].strip() and all(other[0].strip() for other in body.rows if other != row)
    numbered = _numbered(labels, complete, hinted=bool(misses) or corner)
    return max(numbered, _Names.PERHAPS) if misses else numbered


def _heads_numbers(row: Row, hits: list[int], body: Body) -> bool:
    """Whether a row with numbers in it shows by its wording that they are names."""
    if not is_distinct(row) or recurs(row, body):
        return False
    if 0 not in body.values and _CORNER.fullmatch(row[0].strip()):
        return True
    others = [other for other in body.rows if other != row]
    return len(hits) > 1 and all(
        "%" in row[place] and not any("%" in other[place] for other in others) for place in hits
    )


def _is_stepped(values: list[float]) -> bool:
    steps = [after - before for before, after in pairwise(values)]
    return bool(steps and steps[0]) and all(abs(s / steps[0] - 1) < 1e-6 for s in steps)


def _numbered(labels: list[float], below: list[list[float]], hinted: bool) -> _Names:
    """Whether numbers in order are names (years, wavelengths, 0 1 2), by the rows `below`."""
    whole = all(label.is_integer() for label in labels)
    if hinted:
        return _Names.NUMBERED if whole or len(labels) > 2 else _Names.NO
    if len(labels) < 2 or not below:
        return _Names.NO
    strange = len(below) >= _ENOUGH_ROWS and all(
        _is_far(label, column)
        for label, column in zip(labels, zip(*below, strict=True), strict=True)
    )
    if whole and all(map(_is_year, labels)):
        spread = max(labels) - min(labels)
        if median(sum(map(_is_year, row)) for row in below) < len(labels) / 2:
            return _Names.NUMBERED
        return _Names.PERHAPS if len(labels) > 2 and spread == len(labels) - 1 else _Names.NO
    if not _is_stepped(labels) or (
        len(labels) > 2 and sum(map(_is_stepped, below)) > len(below) / 3
    ):
        return _Names.PERHAPS if strange and len(labels) > 2 else _Names.NO
    fractional = sum(not value.is_integer() for row in below for value in row)
    unlike = whole and len(below) >= _ENOUGH_ROWS and fractional > 0.7 * len(below) * len(labels)
    counting = labels[:2] in ([0, 1], [1, 2])
    if len(labels) == 2:
        if counting and (unlike or strange):
            return _Names.NUMBERED if labels[0] == 0 else _Names.PERHAPS
        return _Names.NO
    if strange or unlike or len(labels) >= 6:
        return _Names.NUMBERED
    return _Names.PERHAPS if counting and len(labels) > 3 else _Names.NO


def _is_year(value: float) -> bool:
    return value.is_integer() and 1800 <= value <= 2100


def _is_far(label: float, column: tuple[float, ...]) -> bool:
    low, high = min(column), max(column)
    return not low - (high - low) / 2 <= label <= high + (high - low) / 2
