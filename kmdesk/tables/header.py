"""Finding the row of column names among titles, notes and data."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from statistics import median

from kmdesk.tables.grid import Row
from kmdesk.tables.spelling import Sort, is_error_value, rough_value, sort_of

JUDGED_COLUMNS = 120  # enough to tell rows apart, however wide the table
_LONGEST_PREAMBLE = 20  # rows such as `Year,2020` that look like data, but come before the header
_ENOUGH_ROWS = 5  # to say what a column's values are like
_UNIT = re.compile(
    r"\(.*\)|\[.*\]|[-=_:+ ]+|[%°µ$€£].{0,5}|[kmcdnµ]?(?:g|m|l|s|pa|hz|w|wh|v|mol)[23²³]?(?:/.+)?"
    r"|units?|years?|yrs?|days?|min|sec|h|deg ?[cf]?|pp[mb]|usd|eur|in|ft|lbs?|count|pcs",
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


class Body:
    """What the rows of data are like, from a sample of them."""

    def __init__(self, rows: list[Row], na: tuple[str, ...]) -> None:
        self.rows, self._na = rows, na
        self.columns = [[cell.strip() for cell in column] for column in zip(*rows, strict=True)]
        self.values: dict[int, Sort] = {}  # the columns of numbers or dates
        self.filled: set[int] = set()
        for place, column in enumerate(self.columns):
            sorts = Counter(sort_of(cell, na) for cell in column)
            commonest = max(Sort.NUMBER, Sort.DATE, key=lambda sort: sorts[sort])
            if sorts[commonest] and sorts[commonest] >= sorts[Sort.TEXT]:
                self.values[place] = commonest
            if sorts[Sort.EMPTY] <= len(column) / 2:
                self.filled.add(place)
        self.filled = self.filled or set(self.values) or {0}

    def tally(self, row: Row) -> tuple[list[int], list[int]]:
        """The columns of values where `row` has such a value, and where it has something else."""
        sorts = {place: sort_of(row[place], self._na) for place in self.values}
        present = [p for p, sort in sorts.items() if sort not in (Sort.EMPTY, Sort.MISSING)]
        return (
            [place for place in present if sorts[place] is self.values[place]],
            [place for place in present if sorts[place] is not self.values[place]],
        )

    def fits(self, row: Row) -> bool:
        hits, misses = self.tally(row)
        return len(hits) > len(misses)

    def cover(self, row: Row) -> int:
        """How many columns `row` has a cell for. Row names need no heading."""
        named = {place for place, cell in enumerate(row) if cell.strip()}
        corner = len(named) == len(self.filled) - 1 and (len(named) > 1 or not row[0].strip())
        return len(self.filled) if corner and named else len(named & self.filled)

    def is_remark(self, row: Row) -> bool:
        """Whether `row` holds units, a ruled line or a lone note, and no data."""
        if all(re.fullmatch(r"\s*(?:[-=_:+]{3,})?\s*", cell) for cell in row):
            return True
        hits, misses = self.tally(row)
        if hits or not misses:
            return False
        lone = sum(bool(cell.strip()) for cell in row) == 1 < len(self.filled)
        return lone or all(_UNIT.fullmatch(row[place].strip()) for place in misses)


def find_header(rows: list[Row], after_gap: list[bool], body: Body, n_rows: int) -> Header:
    """`rows` are the first of `n_rows` that are not blank; `after_gap` says which follow one."""
    if square := _of_matrix(rows, n_rows):
        return square
    if not body.values:
        return _among_text(rows, body)
    best: int | None = None
    rival: int | None = None
    sureness = _Names.NO
    data: list[int] = []  # the rows since `best` that look like data
    for place, row in enumerate(rows):
        names = _names_in(row, body)
        if names is not _Names.NO and data:
            # Only a preamble can come before a header: short, and narrower or set off by a gap.
            narrower = all(_count(rows[other]) < _count(row) for other in data)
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
            if new > old or (new == old and _is_distinct(row) and not _recurs(row, body)):
                close = best is not None and new == old and not after_gap[place]
                rival = best if close and _could_head(rows[best or 0], row) else None
                best, sureness = place, names
        if best != place and body.fits(row):
            data.append(place)
            if len(data) > _LONGEST_PREAMBLE:
                break
    if best is None:
        first = next((place for place, row in enumerate(rows) if not _is_title(row, body)), 0)
        above = rows[first - 1] if first else []
        clipped = _count(above) > 1 and not above[0].startswith("#") and not after_gap[first]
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


def _count(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _is_distinct(row: Row) -> bool:
    return len({cell.strip() for cell in row} - {""}) == _count(row)


def _recurs(row: Row, body: Body) -> bool:
    """Whether a word of `row` is also in its column of the data."""
    others = [other for other in body.rows if other != row]
    words = [(place, cell) for place, cell in enumerate(row) if sort_of(cell) is Sort.TEXT]
    return any(other[place] == cell for other in others for place, cell in words)


def _could_head(upper: Row, lower: Row) -> bool:
    labeled = upper[0].startswith("#") or upper[0].rstrip().endswith(":")
    return _is_distinct(upper) and 1 < _count(upper) == _count(lower) and not labeled


def _is_title(row: Row, body: Body) -> bool:
    hits, misses = body.tally(row)
    if any(is_error_value(cell) for cell in row):
        return False
    if row[0].startswith("#") and not hits:
        return True
    lone = _count(row) == 1 < len(body.filled) and not hits and sort_of(row[0]) is not Sort.MISSING
    return lone or len(misses) > len(hits)


def _among_text(rows: list[Row], body: Body) -> Header:
    """With no numbers to go by, the header is the first full row, unless it recurs below."""
    widest = max(map(body.cover, rows))
    place = next(place for place, row in enumerate(rows) if body.cover(row) == widest)
    return Header(None, place) if _recurs(rows[place], body) else Header(place, place + 1)


def _names_in(row: Row, body: Body) -> _Names:
    cover = body.cover(row)
    if cover < min(2, len(body.filled)) or cover <= len(body.filled) / 2:
        return _Names.NO
    hits, misses = body.tally(row)
    if not hits:
        return _Names.WORDS if misses else _Names.NO
    if len(misses) > len(hits):
        return _Names.WORDS if _is_distinct(row) else _Names.NUMBERED
    places = [place for place in hits if body.values[place] is Sort.NUMBER]
    labels = [value for place in places if (value := rough_value(row[place])) is not None]
    if len(labels) < len(hits) or _recurs(row, body):
        return _Names.PERHAPS if misses and not _recurs(row, body) else _Names.NO
    below = [[rough_value(other[place]) for place in places] for other in body.rows if other != row]
    complete = [[value for value in other if value is not None] for other in below]
    complete = [other for other in complete if len(other) == len(labels)]
    corner = not row[0].strip() and all(other[0].strip() for other in body.rows if other != row)
    numbered = _numbered(labels, complete, hinted=bool(misses) or corner)
    return max(numbered, _Names.PERHAPS) if misses else numbered


def _is_stepped(values: list[float]) -> bool:
    steps = [after - before for before, after in pairwise(values)]
    return bool(steps and steps[0]) and all(abs(s / steps[0] - 1) < 1e-6 for s in steps)


def _numbered(labels: list[float], below: list[list[float]], hinted: bool) -> _Names:
    """Whether numbers are names (years, wavelengths, 0 1 2), going by the rows `below`."""
    ordered = len(set(labels)) == len(labels) and labels in (sorted(labels), sorted(labels)[::-1])
    if not ordered:
        return _Names.NO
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
