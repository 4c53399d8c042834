"""The charts as plain marks, which a page, a printer or a window only has to paint."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.phrases import brief
from kmdesk.study.report.columns import WHOLE, Amounts, ColumnSummary, Shares, share_text
from kmdesk.study.report.model import Card
from kmdesk.study.report.names import clipped
from kmdesk.study.report.row_map import Axis, RowMap
from kmdesk.study.views.coast import coast_dots

INK, MUTED, GRID, GRAY, PAPER = "#1d2430", "#5b6575", "#e3e7ed", "#9aa3b0", "#ffffff"
TEXT_SIZE = 12
_LETTER = 6.6  # about the width of one
_WIDTH, _NAMES, _LINE, _TOP = 480, 178, 21, 28
_MAP_WIDTH, _MAP_HEIGHT = 980, 500
_MOST_LEVELS = 4
_ABOVE, _BELOW = (240, 150, 80), (105, 165, 225)


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    color: str
    cluster: int | None = None  # the one that a click selects


@dataclass(frozen=True)
class Label:
    x: float
    y: float  # of its middle
    text: str
    anchor: float = 0.0  # x is at its left end (0), its middle (0.5) or its right end (1)
    color: str = MUTED
    bold: bool = False
    upright: bool = False  # it reads from bottom to top
    cluster: int | None = None


@dataclass(frozen=True, eq=False)
class Dots:
    places: Floats  # (n, 2)
    radius: float
    color: str
    cluster: int | None = None
    opacity: float = 1.0


Mark = Box | Label | Dots


@dataclass(frozen=True, eq=False)
class Figure:
    """y runs down. Marks are painted in order."""

    title: str
    width: float
    height: float
    marks: Sequence[Mark]


@dataclass(frozen=True, eq=False)
class _Ruler:
    place: Callable[[Floats], Floats]
    ticks: list[tuple[float, str]]  # places
    note: str = ""


def heat_color(heat: float) -> str:
    """Blue below all rows and orange above, light enough for dark text."""
    end = _ABOVE if heat > 0 else _BELOW
    return "#" + bytes(round(255 + (channel - 255) * abs(heat)) for channel in end).hex()


def ink_on(color: str) -> str:
    red, green, blue = bytes.fromhex(color[1:])
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else PAPER


def distribution_figure(column: ColumnSummary, cards: Sequence[Card]) -> Figure:
    """A line for each cluster and one for all rows: box plots, or the shares of the levels."""
    lines = [(card.cluster, card.title, card.color) for card in cards] + [(WHOLE, "All rows", GRAY)]
    bottom = _TOP + _LINE * len(lines)
    drawn, note = (
        _boxes(column, lines, bottom) if isinstance(column, Amounts) else _bars(column, lines)
    )
    title = clipped(column.name, 64 - len(note)) + note
    marks: list[Mark] = [Label(0, 10, title, color=INK, bold=True), *drawn]
    for place, (cluster, name, _) in enumerate(lines):
        owner, y = None if cluster == WHOLE else cluster, _TOP + _LINE * (place + 0.5)
        marks.append(Label(0, y, clipped(name, 27), color=INK, cluster=owner))
    return Figure(f"{column.name} by group", _WIDTH, bottom + 22, marks)


def _boxes(
    column: Amounts, lines: Sequence[tuple[int, str, str]], bottom: float
) -> tuple[list[Mark], str]:
    quantiles = column.quantiles[[line[0] for line in lines]]
    ruler = _ruler(quantiles[np.isfinite(quantiles)], column, _NAMES + 14, _WIDTH - 24)
    marks: list[Mark] = []
    for x, text in ruler.ticks:
        marks += [Box(x - 0.5, _TOP, 1, bottom - _TOP, GRID), Label(x, bottom + 10, text, 0.5)]
    for place, (cluster, _, color) in enumerate(lines):
        owner, y = None if cluster == WHOLE else cluster, _TOP + _LINE * (place + 0.5)
        if np.isnan(quantiles[place, 0]):
            marks.append(Label(_NAMES + 14, y, "no values", cluster=owner))
            continue
        least, low, middle, high, most = ruler.place(quantiles[place]).tolist()
        marks += [
            Box(least, y - 1, most - least, 2, color, owner),
            Box(low - 3, y - 6.5, high - low + 6, 13, color, owner)
            if high - low < 4
            else Box(low, y - 6.5, high - low, 13, color, owner),
            Box(middle - 1, y - 6.5, 2, 13, INK, owner),
        ]
    return marks, ruler.note


def _bars(column: Shares, lines: Sequence[tuple[int, str, str]]) -> tuple[list[Mark], str]:
    few = len(column.levels) <= _MOST_LEVELS
    levels = range(len(column.levels)) if few else column.telling_levels(_MOST_LEVELS)
    room = (_WIDTH - _NAMES - 8) / len(levels)
    largest = float(np.nanmax(column.shares[:, list(levels)])) or 1.0
    marks: list[Mark] = []
    for across, level in enumerate(levels):
        x, name = _NAMES + 8 + across * room, clipped(column.levels[level], int(room / _LETTER) - 1)
        marks.append(Label(x, _TOP + _LINE * len(lines) + 10, name))
        for place, (cluster, _, color) in enumerate(lines):
            owner, y = None if cluster == WHOLE else cluster, _TOP + _LINE * (place + 0.5)
            share = float(column.shares[cluster, level])
            length = (room - 42) * float(np.nan_to_num(share)) / largest
            marks.append(Box(x, y - 6.5, max(length, 0.5), 13, color, owner))
            marks.append(Label(x + length + 4, y, share_text(share), cluster=owner))
    return marks, "" if few else f" ({len(levels)} of {len(column.levels)} kinds)"


def map_figure(row_map: RowMap, cards: Sequence[Card]) -> Figure:
    """Rows of clusters that are not among `cards` are gray, as noise is."""
    across, up = row_map.axes
    left, right, top, bottom = 30 + 50 * bool(up.column), _MAP_WIDTH - 1, 1, _MAP_HEIGHT - 48
    extent, coast = row_map.places, np.empty((0, 2))
    if row_map.flat_map is not None:
        extent, coast = _in_proportion(row_map, right - left - 44, bottom - top - 32)
    x = _ruler(extent[:, 0], across.column, left + 20, right - 24)
    y = _ruler(extent[:, 1], up.column, bottom - 16, top + 16)
    marks: list[Mark] = [Box(left, at - 0.5, right - left, 1, GRID) for at in (top, bottom)]
    marks += [Box(at - 0.5, top, 1, bottom - top, GRID) for at in (left, right)]
    for at, text in x.ticks:
        marks += [Box(at - 0.5, top, 1, bottom - top, GRID), Label(at, bottom + 12, text, 0.5)]
    for at, text in y.ticks:
        marks += [Box(left, at - 0.5, right - left, 1, GRID), Label(left - 5, at, text, 1)]
    under = bottom + 16 + 18 * bool(x.ticks)
    marks.append(Label((left + right) / 2, under, _title(across, x, 130), 0.5, INK))
    marks.append(Label(12, (top + bottom) / 2, _title(up, y, 72), 0.5, INK, upright=True))
    if len(coast):
        marks.append(Dots(np.column_stack([x.place(coast[:, 0]), y.place(coast[:, 1])]), 0.7, GRAY))
    places = np.column_stack([x.place(row_map.places[:, 0]), y.place(row_map.places[:, 1])])
    radius = float(np.clip(60 / len(places) ** 0.45, 2, 5))
    marks.append(Dots(places[~np.isin(row_map.labels, [c.cluster for c in cards])], radius, GRAY))
    tags: list[Mark] = []
    for card in sorted(cards, key=lambda card: -card.size):  # so that small ones stay in sight
        if len(own := places[row_map.labels == card.cluster]):
            marks.append(Dots(own, radius, card.color, card.cluster, opacity=0.75))
            tags += _tag(own, card)
    return Figure("A map of the rows", _MAP_WIDTH, _MAP_HEIGHT, marks + tags)


def _in_proportion(row_map: RowMap, width: float, height: float) -> tuple[Floats, Floats]:
    """The corners of a box of that shape around the places, and dots along the coast in it."""
    assert row_map.flat_map is not None
    low, high = row_map.places.min(axis=0), row_map.places.max(axis=0)
    pixel = float(((high - low) / (width, height)).max()) or 1.0
    box = (low + high) / 2 + np.outer([-0.5, 0.5], [width, height]) * pixel
    return box, coast_dots(row_map.flat_map, box, 2.5 * pixel)


def _tag(places: Floats, card: Card) -> list[Mark]:
    """The cluster's number, on its most central row: the middle of a ring is not in it."""
    spot = places[[np.square(places - np.median(places, axis=0)).sum(axis=1).argmin()]]
    number, (x, y) = str(card.cluster + 1), spot[0].tolist()
    return [
        Dots(spot, 12, card.color, card.cluster),
        Dots(spot, 10, PAPER, card.cluster),
        Label(x, y, number, 0.5, INK, bold=True, cluster=card.cluster),
    ]


def _title(axis: Axis, ruler: _Ruler, longest: int) -> str:
    return clipped(axis.title, longest - len(ruler.note)) + ruler.note


def _ruler(values: Floats, column: Amounts | None, start: float, end: float) -> _Ruler:
    """Spread `values` from `start` to `end`. Without a column they have no unit, nor ticks."""
    low, high = float(values.min()), float(values.max())
    positive = values[values > 0]
    by_ratio = column is not None and column.is_skewed and low >= 0 and len(positive) > 0
    knee = float(np.quantile(positive, 0.02)) if by_ratio else 0.0
    by_ratio = by_ratio and high > 10 * knee

    def bent(numbers: Floats) -> Floats:
        return np.log(numbers + (0 if low else knee)) if by_ratio else numbers

    first, last = bent(np.array([low, high]))

    def place(numbers: Floats) -> Floats:
        shares = (bent(numbers) - first) / (last - first) if last > first else 0 * numbers + 0.5
        return np.asarray(start + shares * (end - start))

    if column is None:
        return _Ruler(place, [])
    marks = _ratio_ticks(low, high, knee) if by_ratio else _even_ticks(low, high, column)
    ticks: list[tuple[float, str]] = []
    for mark, at in zip(marks, place(np.array(marks)).tolist(), strict=True):
        short = by_ratio or (abs(mark) >= 1e5 and high - low > abs(high) / 10)
        text = brief(mark) if short and mark >= 1e4 else clipped(column.spelled(mark, 12), 12)
        if not ticks or abs(at - ticks[-1][0]) > (len(text) + len(ticks[-1][1]) + 3) * _LETTER / 2:
            ticks.append((at, text))
    return _Ruler(place, ticks, " (log scale)" * by_ratio)


def _even_ticks(low: float, high: float, column: Amounts) -> list[float]:
    if high == low:
        return [low]
    unit = 60 if column.is_duration and high - low > 240 else 1
    rough = (high - low) / unit / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = unit * next(m * power for m in (1, 2, 5, 10) if m * power >= rough)
    step = max(step, 1) if column.whole_numbers else step
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _ratio_ticks(low: float, high: float, knee: float) -> list[float]:
    least = low or knee
    powers = range(math.floor(math.log10(least)), math.ceil(math.log10(high)) + 1)
    leads = (1, 3) if high < 300 * least else (1,)
    marks = [float(f"{lead}e{power}") for power in powers for lead in leads]
    return [0.0] * (not low) + [mark for mark in marks if least <= mark <= high]
