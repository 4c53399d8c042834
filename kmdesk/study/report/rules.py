"""For each cluster, a rule of up to three conditions that a person can apply by eye.

A beam search over round thresholds looks for the best F1 score, less a price for each condition
and for each digit. Rules are found on a sample and then counted on all rows.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Floats, Indices, Mask
from kmdesk.jobs import Job, Progress
from kmdesk.study.report.columns import WHOLE, Amounts, ColumnSummary, share_text
from kmdesk.study.report.names import clipped, titles_of
from kmdesk.study.report.rows import PlacedRows

_MOST_CONDITIONS, _BEAM = 3, 12
_MOST_COLUMNS, _MOST_LEVELS, _CUTS = 30, 20, 40
_CONDITION_PRICE, _DIGIT_PRICE = 0.02, 0.006  # in F1
_ROUGH = 0.6  # below this F1, a rule misleads about as often as it helps

Bits = NDArray[np.uint64]  # a truth value for each row, 64 to a word


class Test(StrEnum):
    OVER = "over"
    UNDER = "under"
    IS = "is"
    IS_NOT = "is not"


_COMPARISONS = {
    Test.OVER: np.greater,
    Test.UNDER: np.less,
    Test.IS: np.equal,
    Test.IS_NOT: np.not_equal,
}


@dataclass(frozen=True)
class Condition:
    """A row with a gap in the column does not meet it."""

    column: ColumnSummary
    test: Test
    value: float  # as the column reads
    spelled: str

    def met_by(self, values: Floats) -> Mask:
        return np.asarray(_COMPARISONS[self.test](values, self.value) & ~np.isnan(values))


@dataclass(frozen=True)
class Rule:
    conditions: tuple[Condition, ...]
    titles: tuple[str, ...]  # of their columns
    picked: int  # the rows that meet it, of all that were clustered
    right: int  # those of them that are in the cluster
    size: int  # of the cluster

    @property
    def precision(self) -> float:
        return self.right / max(self.picked, 1)

    @property
    def recall(self) -> float:
        return self.right / max(self.size, 1)

    @property
    def text(self) -> str:
        parts, previous = [], None
        for each, title in zip(self.conditions, self.titles, strict=True):
            subject = "" if each.column is previous else f"{title} "
            parts.append(f"{subject}{each.test} {each.spelled}")
            previous = each.column
        return " and ".join(parts)

    @property
    def record(self) -> str:
        """How often it is right, in words."""
        rough = 2 * self.right < _ROUGH * (self.picked + self.size)
        return (
            f"{'Only a rough guide: right' if rough else 'Right'} for "
            f"{share_text(self.precision)} of the rows it picks, and finds "
            f"{share_text(self.recall)} of this group."
        )


def find_rules(
    columns: Sequence[ColumnSummary], placed: PlacedRows, clustered: Indices
) -> Job[list[Rule | None]]:
    """`clustered` is the rows of `placed` with the noise. None where no rule beats guessing."""
    rows, labels = placed.rows[placed.sample], placed.sample_labels
    conditions: list[Condition] = []
    prices, bits = [], []
    for column in columns[:_MOST_COLUMNS] if placed.k > 1 else ():
        yield Progress("Looking for simple rules")
        values = column.read(rows)
        for condition, digits in _candidates(column, values):
            conditions.append(condition)
            prices.append(_CONDITION_PRICE + _DIGIT_PRICE * digits)
            bits.append(_packed(condition.met_by(values)))
    if not conditions:
        return [None] * placed.k
    meeting, order = np.array(bits), list(columns)
    titles = titles_of([column.name for column in columns])
    rules: list[Rule | None] = []
    for cluster, members in enumerate(placed.members):
        yield Progress("Looking for simple rules", cluster / placed.k)
        best = [conditions[i] for i in _search(meeting, np.array(prices), labels == cluster)]
        best.sort(key=lambda each: (order.index(each.column), each.test))
        own = tuple(titles[order.index(each.column)] for each in best)
        picked, right = (_count(best, some) for some in (clustered, placed.rows[members]))
        rules.append(
            Rule(tuple(best), own, picked, right, len(members)) if best and right else None
        )
    return rules


def _count(conditions: Sequence[Condition], rows: Indices) -> int:
    for condition in conditions:
        rows = rows[condition.met_by(condition.column.read(rows))]
    return len(rows)


def _search(meeting: Bits, prices: Floats, inside: Mask) -> tuple[int, ...]:
    """The conditions of the best rule."""
    wanted, size = _packed(inside), int(inside.sum())
    best: tuple[float, tuple[int, ...]] = (2 * size / (size + len(inside)), ())
    beam: list[tuple[int, ...]] = [()]
    for _ in range(_MOST_CONDITIONS):
        scores: dict[tuple[int, ...], float] = {}
        for rule in beam:
            met = meeting & np.bitwise_and.reduce(meeting[list(rule)], axis=0)
            picked = np.bitwise_count(met).sum(axis=1)
            right = np.bitwise_count(met & wanted).sum(axis=1)
            score = 2 * right / np.maximum(picked + size, 1) - prices - prices[list(rule)].sum()
            for added in np.argsort(-score, kind="stable")[:_BEAM].tolist():
                if added not in rule:
                    scores[tuple(sorted((*rule, added)))] = float(score[added])
        beam = sorted(scores, key=lambda rule: -scores[rule])[:_BEAM]
        if beam and scores[beam[0]] > best[0]:
            best = scores[beam[0]], beam[0]
    return best[1]


def _packed(mask: Mask) -> Bits:
    return np.packbits(np.append(mask, np.zeros(-len(mask) % 64, bool))).view(np.uint64)


def _candidates(column: ColumnSummary, values: Floats) -> Iterator[tuple[Condition, float]]:
    """Each with the digits that it takes to remember."""
    if not isinstance(column, Amounts):
        for code in np.argsort(-column.shares[WHOLE], kind="stable")[:_MOST_LEVELS]:
            level = column.levels[code]
            yield Condition(column, Test.IS, code, clipped(level, 60)), 0.5
            if len(column.levels) > 2:
                yield Condition(column, Test.IS_NOT, code, clipped(level, 60)), 1
        return
    if not len(values := values[np.isfinite(values)]):
        return
    if steps := column.coding.levels:
        for code, step in enumerate(steps[: 2 * _MOST_LEVELS]):
            yield from ((Condition(column, t, code, step), 1) for t in (Test.OVER, Test.UNDER))
        return
    marks = np.quantile(values, np.linspace(0, 1, _CUTS + 1), method="nearest")
    ends = column.quantiles[:_MOST_LEVELS, [0, -1]]  # A small cluster may lie between two marks.
    marks = np.unique(np.append(marks, ends[np.isfinite(ends)]))
    unit = 60.0 if column.is_duration and marks[-1] > 600 else 1.0
    for low, high in pairwise((marks / unit).tolist()):
        for test in (Test.OVER, Test.UNDER):
            cut, digits = roundest(low, high) if test is Test.OVER else roundest(-high, -low)
            cut = (cut if test is Test.OVER else -cut) * unit + 0.0
            yield Condition(column, test, cut, column.spelled(cut, 15)), digits


def roundest(low: float, high: float) -> tuple[float, float]:
    """The roundest number from `low` up to, but not at, `high`; and its digits (a last 5: half)."""
    if low <= 0 < high:
        return 0.0, 0.5
    top = math.floor(math.log10(max(abs(low), abs(high))))
    for digits in range(1, 16):
        for tenths, saved in ((10, 0.0), (5, 0.5)):
            power = top - digits
            step = tenths * 10.0**power
            nearest = round((low + high) / 2 / step) if step else 0
            for multiple in (nearest, nearest - 1):
                if low <= (cut := float(f"{multiple * tenths}e{power}")) < high:
                    return cut, digits + saved
    return low, 16
