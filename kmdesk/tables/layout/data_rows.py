"""What a table's rows of data are like, to tell other rows from them."""

import re
from collections import Counter

from kmdesk.tables.formats.grid import Row
from kmdesk.tables.spelling import Sort, is_error_value, sort_of

JUDGED_COLUMNS = 120  # enough to tell rows apart, however wide the table
_UNIT = re.compile(
    r"\(.*\)|\[.*\]|[-=_:+ ]+|[%°µ$€£].{0,5}|[kmcdnµ]?(?:g|m|l|s|pa|hz|w|wh|v|mol)[23²³]?(?:/.+)?"
    r"|units?|years?|yrs?|days?|min|sec|h|deg ?[cf]?|pp[mb]|usd|eur|in|ft|lbs?|count|pcs",
    re.IGNORECASE,
)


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
        if is_ruled(row) or self._numbers_columns(row):
            return True
        if {cell.strip() for cell in row} <= {"", "-"}:  # no unit, unless it is the word for a gap
            return not any("-" in column for column in self.columns)
        hits, misses = self.tally(row)
        if hits or not misses:
            return False
        lone = sum(bool(cell.strip()) for cell in row) == 1 < len(self.filled)
        return lone or all(_UNIT.fullmatch(row[place].strip()) for place in misses)

    def is_more_names(self, row: Row) -> bool:
        """Whether `row` has a word of its own over every column of values, as a header has."""
        _, misses = self.tally(row)
        worded = len(misses) == len(self.values) > 1 and not any(map(is_error_value, row))
        return worded and is_distinct(row) and not recurs(row, self)

    def _numbers_columns(self, row: Row) -> bool:
        """Official tables count their columns under the names: 1 2 3, or (1) (2) (3)."""
        cells = [cell.strip() for cell in row if cell.strip()]
        counting = [str(number) for number in range(1, len(cells) + 1)]
        over_text = row[0].strip() == "1" and 0 not in self.values
        bracketed = cells == [f"({number})" for number in counting]
        return len(cells) > 2 and (bracketed or (over_text and cells == counting))


def is_ruled(row: Row) -> bool:
    return all(re.fullmatch(r"\s*(?:[-=_:+]{3,})?\s*", cell) for cell in row)


def count_filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def is_distinct(row: Row) -> bool:
    return len({cell.strip() for cell in row} - {""}) == count_filled(row)


def recurs(row: Row, body: Body) -> bool:
    """Whether a word of `row` is also in its column of the data."""
    others = [other for other in body.rows if other != row]
    words = [(place, cell) for place, cell in enumerate(row) if sort_of(cell) is Sort.TEXT]
    return any(other[place] == cell for other in others for place, cell in words)
