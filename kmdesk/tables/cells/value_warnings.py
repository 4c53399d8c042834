"""What is suspicious in a column's values, and worth a warning."""

import re
import unicodedata
from collections import defaultdict

import numpy as np

from kmdesk.phrases import listed, quoted
from kmdesk.tables.options import Flag, Message
from kmdesk.tables.table import Column, Kind

_NINES = re.compile(r"-?9{2,}(?:\.9+)?|-9")
_FEWEST_VALUES = 8  # to say that one of them lies apart
_MOST_LEVELS = 300


def placeholder_in(column: Column) -> float | None:
    """A value such as -999 that lies apart from all others, and so may stand for "missing"."""
    if column.kind is not Kind.NUMBER or column.numbers is None:
        return None
    if len(column.gaps) - column.missing < _FEWEST_VALUES:
        return None
    numbers = column.numbers
    for extreme in (float(np.nanmin(numbers)), float(np.nanmax(numbers))):
        nines = _NINES.fullmatch(f"{extreme:.12g}") is not None
        if not (nines or extreme == -1 or (extreme < 0 and extreme % 100 == 0)):
            continue
        rest = numbers[(numbers != extreme) & ~column.gaps]
        repeated = len(numbers) - column.missing - len(rest) > 1
        if not len(rest) or not (nines or repeated) or (low := rest.min()) == (high := rest.max()):
            continue
        gap = max(low - extreme, extreme - high)
        alone_below_zero = extreme < 0 <= low and (extreme != -1 or low > 1)
        if gap > max(high - low, 2) or (alone_below_zero and repeated):
            return extreme
    return None


def placeholder_warnings(columns: list[Column], placeholders: list[float | None]) -> list[str]:
    names = defaultdict(list)
    for column, value in zip(columns, placeholders, strict=True):
        if value is not None:
            names[f"{value:.12g}"].append(quoted(column.name))
    return [
        Message(
            f"{value} lies far from the other values of {listed(where)}, and was read as a "
            "number. ",
            Message("If it stands for a missing value, say so with ", Flag.NA, f" {value}."),
        )
        for value, where in names.items()
    ]


def lookalike_warnings(column: Column) -> list[str]:
    """Categories that differ only as typing slips do."""
    if column.kind is not Kind.CATEGORY or len(column.levels) > _MOST_LEVELS:
        return []
    alike = defaultdict(list)
    for level in column.levels:
        if len(level) > 1:
            alike[unicodedata.normalize("NFKC", level).casefold().rstrip(".")].append(quoted(level))
    return [
        f"In {quoted(column.name)}, {listed(levels)} count as different categories."
        for levels in alike.values()
        if len(levels) > 1
    ][:1]
