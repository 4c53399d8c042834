"""Lines in which an unquoted thousands comma has cut a number in two: `s3,1,020,6`."""

import math
import re
from itertools import combinations
from statistics import median

import numpy as np

from kmdesk.arrays import Indices
from kmdesk.phrases import numbered
from kmdesk.tables.formats.grid import Grid, Row
from kmdesk.tables.spelling import CURRENCY, Sort, sort_of

_JUDGED_ROWS = 200
_MOST_JOINED = 100_000  # rows; each is handled in Python
_MOST_WAYS = 200
_CLEARLY = 0.5  # in powers of ten: how much better one way must fit than the next
_PLAUSIBLE = 2.0  # in powers of ten: how far a joined number may lie from its column's median
_GROUP = re.compile(rf"[0-9]{{3}}(?:\.[0-9]+)?\)? ?{CURRENCY}?")
_GROUPED = re.compile(rf" ?[-+(]?{CURRENCY}? ?-?[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})*,{_GROUP.pattern}")
_SURE = re.compile(rf",0|{CURRENCY}")  # 020 is no number of its own


def with_thousands_joined(grid: Grid, data: Indices, width: int, warnings: list[str]) -> Grid:
    """Join the numbers in lines of more than `width` cells, where just one way makes sense."""
    assert grid.widths is not None
    longer = data[grid.widths[data] > width]
    longer = np.setdiff1d(longer, grid.blank_among(longer, width), assume_unique=True)
    if not len(longer):
        return grid
    rows = zip(longer.tolist(), grid.rows(longer[:_MOST_JOINED]), strict=False)
    ways = {place: _ways(row[: grid.widths[place]], width) for place, row in rows}
    usual = grid.rows(data[grid.widths[data] == width][:_JUDGED_ROWS], width)
    if not usual:  # Then the lines must vouch for each other, or their first cells may be names.
        usual = [found[0] for found in ways.values() if len(found) == 1][:_JUDGED_ROWS]
        sure = any(_SURE.search(cell) for row in usual for cell in row if "," in cell)
        if not sure or not all(ways.values()):
            return grid
    sizes = [[s for row in usual if (s := _size(row[p])) is not None] for p in range(width)]
    typical = [median(column) if column else None for column in sizes]
    joined = {place: way for place, found in ways.items() if (way := _best(found, typical))}
    if doubtful := [place for place, found in ways.items() if found and place not in joined]:
        warnings.append(
            f"In {numbered('line', grid.lines[doubtful])}, an unquoted thousands comma may have "
            "cut a number in two. If so, put the number in quotes or take the comma out."
        )
    if not joined:
        return grid
    places = np.array(list(joined))
    example = next(cell for cell in joined[places[0]] if _GROUPED.fullmatch(cell))
    warnings.append(
        f"Numbers with an unquoted thousands comma, such as {example.strip()}, were put together "
        f"again in {numbered('line', grid.lines[places])}."
    )
    plain = [
        [c.replace(",", "") if _GROUPED.fullmatch(c) else c for c in r] for r in joined.values()
    ]
    return grid.with_rows(places, plain)


def _ways(row: Row, width: int) -> list[Row]:
    groups = [place for place in range(1, len(row)) if _GROUP.fullmatch(row[place])]
    if math.comb(len(groups), len(row) - width) > _MOST_WAYS:
        return []
    ways = []
    for glued in combinations(groups, len(row) - width):
        way: Row = []
        for place, cell in enumerate(row):
            way.append(f"{way.pop()},{cell}" if place in glued else cell)
            if place in glued and not _GROUPED.fullmatch(way[-1]):
                break
        else:
            ways.append(way)
    return ways


def _size(cell: str) -> float | None:
    """About how many digits a number has before its point."""
    if sort_of(cell) is not Sort.NUMBER:
        return None
    return math.log10(1 + float(re.sub("[^0-9]", "", cell.partition(".")[0]) or 0))


def _best(ways: list[Row], typical: list[float | None]) -> Row | None:
    def misfit(way: Row) -> float:
        total = 0.0
        for cell, usual in zip(way, typical, strict=True):
            size = _size(cell)
            off = abs(size - usual) if size is not None and usual is not None else 0.0
            if _GROUPED.fullmatch(cell) and not _SURE.search(cell) and off > _PLAUSIBLE:
                return math.inf
            total += off + _PLAUSIBLE * bool(re.match("0[0-9]{2}", cell))
        return total

    ranked = sorted((misfit(way), way) for way in ways)
    misfits = [*(score for score, _ in ranked), math.inf, math.inf]
    return ranked[0][1] if misfits[0] + _CLEARLY < misfits[1] else None
