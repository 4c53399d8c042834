"""The use that a careful analyst would give each column, and why."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from kmdesk.arrays import Floats, frozen
from kmdesk.jobs import Job, Progress, finish
from kmdesk.phrases import figure
from kmdesk.tables.prepare import column_names
from kmdesk.tables.prepare.column_map import knee_for, logarithm
from kmdesk.tables.prepare.extremes import glance_at, without_tails
from kmdesk.tables.prepare.ordered_scales import order_of
from kmdesk.tables.prepare.places import fault_of, named_place
from kmdesk.tables.prepare.uses import Usage, Use
from kmdesk.tables.prepare.words.prose import prose_length
from kmdesk.tables.table import Column, Kind, Table

_SKEWED = 1.5
_SKEWED_WITHOUT_TAILS = 1.0  # Below this, the skew comes from a few strays, which are held in.
_FEWEST_AMOUNTS = 8  # different values; fewer are steps
_FEWEST_ROWS = 12  # in fewer, a value that repeats is no sign of a code
_MOST_UNNAMED_CODES = 3
_MOST_STEPS = 15  # of an ordered scale
# Each of more kinds than this holds too few rows to shape a cluster, and they blur the distances.
_MOST_KINDS = 20
_MOST_KINDS_ALONE = 100  # where a table has nothing better
_MOST_MISSING = 0.5
_MOST_LABELS = 3  # categories beside a text; more are answers of their own, as in a survey
_FEWEST_PREDICTORS = 3  # beside fewer measurements, a yes or no is too much of the table to lose
_ANSWERS = "yes/no y/n true/false t/f ja/nein ja/nee oui/non si/no sim/nao да/нет 是/否"
_YES_AND_NO = [set(pair.split("/")) for pair in _ANSWERS.split()]
_LAST_IS_OUTCOME = "A final yes or no is often the outcome, so it is compared with the clusters"
_NOT_CLUSTERED = {
    Kind.DATE: "Dates: they say when, not what a row is like",
    Kind.ID: "An identifier",
    Kind.TEXT: "Names or free text: nearly every row differs",
}
_LOOKING = Progress("Looking at the columns")
_advised: WeakKeyDictionary[Table, Mapping[str, Usage]] = WeakKeyDictionary()


def advice_for(table: Table) -> Mapping[str, Usage]:
    """By column name. It is worked out once for a table."""
    return _advised[table] if table in _advised else _advised[finish(advised(table))]


def advised(table: Table) -> Job[Table]:
    """`table`, once `advice_for` has its answer ready."""
    if table in _advised:
        return table
    axes, advice = column_names.axes_among(table.names), {}
    stand_ins = yield from _stand_ins(table)
    for column in table.columns:
        yield _LOOKING
        stand_in = None if column.name in axes else stand_ins.get(column.name)
        usage = _advise(without_stand_in(column, stand_in), column.name in axes, _MOST_KINDS)
        if stand_in is not None:
            why = f"{usage.why}; {figure(stand_in, 12)} is taken for missing"
            usage = Usage(usage.use, why, stand_in)
        advice[column.name] = usage
    if (place := named_place(table.columns)) and not fault_of(place):
        north, east = place
        if advice[north.name].use is not Use.SKIP or advice[east.name].use is not Use.SKIP:
            advice[north.name] = Usage(Use.LATITUDE, "Degrees north, going by its name")
            advice[east.name] = Usage(Use.LONGITUDE, "Degrees east, going by its name")
    if _ends_in_an_outcome(table, advice):
        advice[table.names[-1]] = Usage(Use.SKIP, _LAST_IS_OUTCOME)
    advice = with_documents(table, advice)
    if all(usage.use is Use.SKIP for usage in advice.values()):
        kinds = (column for column in table.columns if column.kind is Kind.CATEGORY)
        advice |= {c.name: _advise(c, False, _MOST_KINDS_ALONE) for c in kinds}
    _advised[table] = advice
    return table


def _ends_in_an_outcome(table: Table, advice: Mapping[str, Usage]) -> bool:
    """Whether a yes or no stands last, after measurements, and is not one of a run of them."""
    uses = [advice[name].use for name in table.names]
    if uses.count(Use.NUMBER) + uses.count(Use.LOG) < _FEWEST_PREDICTORS:
        return False
    before, last = table.columns[-2:]
    in_a_run = uses[-2] is Use.CATEGORY and _is_yes_or_no(before)
    return uses[-1] is Use.CATEGORY and _is_yes_or_no(last) and not in_a_run


def _is_yes_or_no(column: Column) -> bool:
    if column.numbers is not None:
        return _are_few(column.numbers, np.array([0.0, 1.0]))
    return {column_names.folded(level) for level in column.levels} in _YES_AND_NO


def with_documents(
    table: Table, advice: Mapping[str, Usage], aside: Collection[str | None] = ()
) -> dict[str, Usage]:
    """`advice`, with the longest text as words if the rest, less those `aside`, only label it."""
    free = [column for column in table.columns if column.name not in aside]
    texts = [column for column in free if prose_length(column)]
    labels = [c.name for c in free if advice[c.name].use is not Use.SKIP and not prose_length(c)]
    only_labels = all(advice[name].use is Use.CATEGORY for name in labels)
    if not texts or not only_labels or len(labels) > _MOST_LABELS:
        return dict(advice)
    label = Usage(Use.SKIP, "Labels the texts, so it is compared with the clusters instead")
    words = Usage(Use.WORDS, "Free text, with no measurements beside it")
    return {**advice, **dict.fromkeys(labels, label), max(texts, key=prose_length).name: words}


def without_stand_in(column: Column, stand_in: float | None) -> Column:
    if stand_in is None or column.numbers is None:
        return column
    gaps = column.gaps | (column.numbers == stand_in)
    return replace(column, gaps=frozen(gaps), numbers=np.where(gaps, np.nan, column.numbers))


def _stand_ins(table: Table) -> Job[dict[str, float]]:
    """Values such as -999 that lie apart and recur, in their column or in others."""
    from kmdesk.tables.cells.value_warnings import placeholder_in

    found = {}
    for column in table.columns:
        yield _LOOKING
        if (value := placeholder_in(column)) is not None:
            found[column.name] = value
    columns_with = Counter(found.values())
    return {
        name: value
        for name, value in found.items()
        if columns_with[value] > 1 or np.count_nonzero(table.column(name).numbers == value) > 1
    }


def _advise(column: Column, is_axis: bool, most_kinds: int) -> Usage:
    rows = len(column.gaps)
    if column.missing == rows:
        return Usage(Use.SKIP, "Empty")
    if prose_length(column):
        return Usage(Use.SKIP, "Free text, which can be used as words")
    if column.kind in _NOT_CLUSTERED:
        note = f" ({column.note})" if column.note else ""
        return Usage(Use.SKIP, _NOT_CLUSTERED[column.kind] + note)
    if column.missing > _MOST_MISSING * rows:
        return Usage(Use.SKIP, f"Mostly empty: {column.missing / rows:.0%} of it is missing")
    if column.numbers is None:
        usage = _advise_words(column, most_kinds)
    elif np.nanmin(column.numbers) == np.nanmax(column.numbers):
        return Usage(Use.SKIP, "The same in every row")
    elif is_axis or column_names.is_place(column.name):
        return Usage(Use.NUMBER, "A coordinate")
    else:
        usage = _advise_numbers(column, most_kinds)
    if column_names.is_outcome(column.name) and usage.use is Use.CATEGORY:
        return Usage(Use.SKIP, "Named like an answer, so it is compared with the clusters instead")
    return usage


def _advise_words(column: Column, most_kinds: int) -> Usage:
    kinds = len(column.levels)
    if kinds == 1:
        return Usage(Use.SKIP, "The same in every row")
    if kinds <= _MOST_STEPS and (order := order_of(column.levels)):
        return Usage(Use.ORDERED, f"A scale of {len(order)} steps, {order[0]} to {order[-1]}")
    return _as_kinds(kinds, most_kinds, f"{kinds} kinds, in no known order")


def _as_kinds(kinds: int, most_kinds: int, why: str) -> Usage:
    if kinds > most_kinds:
        return Usage(Use.SKIP, f"{kinds:,} different kinds, too many to group rows by")
    return Usage(Use.CATEGORY, why)


def _advise_numbers(column: Column, most_kinds: int) -> Usage:
    assert column.numbers is not None
    name, values = column.name, glance_at(column.numbers)
    distinct = values[np.append(True, values[1:] != values[:-1])]
    kinds = len(distinct)
    repeats = len(values) >= max(_FEWEST_ROWS, 3 * kinds)
    if column.kind is Kind.NUMBER and repeats and not (distinct % 1).any():
        if column_names.is_year(name) and kinds <= _MOST_KINDS and distinct[0] > 1800:
            return Usage(Use.SKIP, "Years: they say when, not what a row is like")
        # An area or a payment is as often an amount, and then has many values.
        if column_names.is_code(name) and distinct[0] >= 0 and kinds <= _MOST_KINDS:
            return _as_kinds(kinds, most_kinds, f"{kinds} codes, going by its name")
        if kinds <= _MOST_UNNAMED_CODES and _are_few(column.numbers, distinct):
            if distinct.tolist() == [0, 1]:
                return Usage(Use.CATEGORY, "Only 0 and 1: no or yes")
            counts_up = distinct[0] in (0, 1) and distinct[-1] - distinct[0] == kinds - 1
            if (kinds == 2 or counts_up) and not column_names.is_quantity(name):
                return Usage(Use.CATEGORY, f"Only {kinds} whole numbers, which look like codes")
    if kinds >= _FEWEST_AMOUNTS and not column_names.has_no_ratios(name) and _is_skewed(values):
        median, top = figure(float(np.median(values)), 3), figure(np.nanmax(column.numbers), 3)
        return Usage(Use.LOG, f"Skewed: median {median}, largest {top}")
    if kinds < _FEWEST_AMOUNTS and repeats:
        return Usage(Use.NUMBER, "Few values, taken for counts or ratings and not for codes")
    return Usage(Use.NUMBER, "A measurement")


def _are_few(numbers: Floats, seen: Floats) -> bool:
    """Whether the whole column holds only the values `seen` in a sample."""
    known = np.isnan(numbers)
    for value in seen:
        known |= numbers == value
    return bool(known.all())


def _is_skewed(values: Floats) -> bool:
    """Whether sorted `values` have a long tail away from zero, which a logarithm would shorten."""
    bulk = without_tails(values, 0.01)
    side = -1 if -bulk[0] > bulk[-1] else 1
    skew = side * _skew(bulk)
    if skew < _SKEWED_WITHOUT_TAILS or side * _skew(values) < _SKEWED:
        return False
    return abs(_skew(logarithm(bulk, knee_for(values)))) < skew


def _skew(ordered: Floats) -> float:
    if not (extent := ordered[-1] / 2 - ordered[0] / 2):
        return 0.0
    offsets = ordered / extent  # so that cubes neither overflow nor vanish
    offsets -= offsets.mean()
    squares = offsets * offsets
    return float((squares * offsets).mean() / squares.mean() ** 1.5)
