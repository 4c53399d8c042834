"""A report as a value. It holds no name that a user gave until `named` puts them in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kmdesk.analysis.stability import Verdict
from kmdesk.arrays import Indices
from kmdesk.engine.decision import Structure
from kmdesk.phrases import counted
from kmdesk.study.report.alternatives import OtherGrouping
from kmdesk.study.report.columns import WHOLE, Amounts, ColumnSummary, share_text
from kmdesk.study.report.outcomes import Link, link_of, range_in_words
from kmdesk.study.report.row_map import RowMap
from kmdesk.study.report.rules import Rule

_MOST_HEAT_LEVELS = 4


@dataclass(frozen=True)
class Answer:
    structure: Structure
    headline: str  # how many groups, and of what kind
    trust: tuple[str, ...]  # how far to trust them
    steps: tuple[str, ...]  # what was done to the data
    without_signal: tuple[str, ...]  # the columns that have nothing to do with the groups


@dataclass(frozen=True)
class Value:
    """A cluster's typical value in one column, beside that of all rows."""

    column: str
    here: str
    overall: str


@dataclass(frozen=True, eq=False)
class Card:
    cluster: int  # from 0
    suggested_name: str
    color: str  # such as "#1f7ac4"
    size: int
    share: float  # of the rows that were clustered
    weight_share: float | None
    description: str
    gist: str  # the same without its figures, for where `values` stand beside it
    values: tuple[Value, ...]  # what sets it apart comes first
    typical_rows: Indices  # of the table, the most typical first
    typical_cells: tuple[tuple[str, ...], ...]  # under `Report.row_headers`
    overlap: float  # with its counterpart when the rows are resampled; NaN if untested
    verdict: Verdict
    rule: Rule | None
    given_name: str = ""
    of_texts: bool = False  # each typical row is a name and how its text begins

    @property
    def name(self) -> str:
        return self.given_name or self.suggested_name

    @property
    def title(self) -> str:
        return f"{self.cluster + 1}. {self.name}"

    @property
    def size_text(self) -> str:
        text = f"{counted(self.size, 'row')} ({share_text(self.share)})"
        if self.weight_share is None:
            return text
        return f"{text}, {share_text(self.weight_share)} of the weight"

    @property
    def stability_text(self) -> str:
        figure = "" if self.verdict is Verdict.UNTESTED else f" ({self.overlap:.2f})"
        return f"{self.verdict.label}{figure}. {self.verdict.explanation}"

    @property
    def rule_text(self) -> str:
        return "No short rule picks out this group." if self.rule is None else self.rule.text


@dataclass(frozen=True)
class HeatLine:
    """One line of the profile heat map: a column of numbers, or one level of a category."""

    column: str
    label: str
    used: bool
    is_share: bool
    is_step: bool  # of an ordered scale, so that only its text means anything
    values: tuple[float, ...]  # for each cluster, and then for all rows
    texts: tuple[str, ...]  # likewise
    heats: tuple[float, ...]  # for each cluster: from -1, far below all rows, to 1


@dataclass(frozen=True)
class Finding:
    """How a column that was not clustered differs between the clusters."""

    column: ColumnSummary
    link: Link
    text: str


@dataclass(frozen=True, eq=False)
class Report:
    table_name: str
    rows: int
    rows_used: int
    method: str
    answer: Answer
    cards: tuple[Card, ...]
    row_headers: tuple[str, ...]
    columns: tuple[ColumnSummary, ...]  # the clustered ones first, then by how much they differ
    row_map: RowMap
    warnings: tuple[str, ...]
    alternatives: tuple[OtherGrouping, ...]  # the best first
    word_lines: tuple[HeatLine, ...] = ()  # for columns of words, which are not among `columns`

    @property
    def k(self) -> int:
        return len(self.cards)

    @property
    def names(self) -> tuple[str, ...]:
        """As `Study.cluster_names` takes them."""
        return tuple(card.name for card in self.cards)

    def named(self, names: Sequence[str]) -> Self:
        """With a study's `cluster_names`. Where one is empty, the suggested name stands."""
        pairs = zip(self.cards, names or ("",) * self.k, strict=True)
        return replace(self, cards=tuple(replace(card, given_name=name) for card, name in pairs))

    @property
    def heat_map(self) -> list[HeatLine]:
        return [*self.word_lines, *(line for c in self.columns for line in _heat_lines(c))]

    @property
    def findings(self) -> list[Finding]:
        """The strongest first."""
        others = [column for column in self.columns if not column.used and self.k > 1]
        found = [Finding(c, link_of(c, self.k), range_in_words(c, self.names)) for c in others]
        return sorted(found, key=lambda finding: list(Link).index(finding.link))


def _heat_lines(column: ColumnSummary) -> list[HeatLine]:
    def line(label: str, values: list[float], texts: list[str], heats: object) -> HeatLine:
        bounded = tuple(np.nan_to_num(np.asarray(heats)).clip(-1, 1).tolist())
        is_share = not isinstance(column, Amounts)
        is_step = not is_share and bool(column.coding.levels)
        return HeatLine(
            column.name, label, column.used, is_share, is_step, tuple(values), tuple(texts), bounded
        )

    if isinstance(column, Amounts):
        values = column.typical.tolist()
        texts = [column.spelled(value) for value in values]
        # A color must not say "above" of a figure that is not.
        agrees = column.leanings * (column.typical[:WHOLE] - column.typical[WHOLE]) > 0
        return [line(column.label, values, texts, agrees * column.leanings / 1.5)]
    lines = []
    for level in column.telling_levels(_MOST_HEAT_LEVELS):
        shares = column.shares[:, level]
        label, texts = f"{column.name}: {column.levels[level]}", [share_text(s) for s in shares]
        lines.append(line(label, shares.tolist(), texts, (shares[:WHOLE] - shares[WHOLE]) / 0.75))
    return lines
