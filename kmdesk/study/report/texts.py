"""What a report says of columns of words: each group's words, a rule of them, and its texts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kmdesk.arrays import Floats, Indices, Mask
from kmdesk.phrases import listed
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.topics import excerpt, topic_names, topics_in
from kmdesk.study.report.columns import WHOLE, share_text
from kmdesk.study.report.model import Card, HeatLine, Report, Value
from kmdesk.study.report.names import clipped
from kmdesk.study.report.row_map import Axis
from kmdesk.study.report.rows import PlacedRows
from kmdesk.study.report.rules import Rule
from kmdesk.tables.prepare.words.coding import WordsCoding
from kmdesk.tables.prepare.words.telling import Topic, Word

_CARD_WORDS, _HEAT_WORDS, _RULE_WORDS, _AXIS_WORDS = 5, 3, 4, 3
_WORD_PRICE = 0.02  # in F1
_NAMING_CLUSTERS = 50  # whose words may name an axis of the map


@dataclass(frozen=True)
class WordRule(Rule):
    """A text meets it if it has any of `words`."""

    words: tuple[str, ...]

    @property
    def text(self) -> str:
        *others, last = map(_quoted, self.words)
        return f"{self.titles[0]} has {', '.join(others)}{' or ' * bool(others)}{last}"


@dataclass(frozen=True, eq=False)
class _Mentions:
    """Which texts of one column have the clusters' telling words."""

    study: Study
    coding: WordsCoding
    placed: PlacedRows

    @property
    def topics(self) -> tuple[Topic, ...]:
        return topics_in(self.study)[self.coding.name]

    @cached_property
    def _rows(self) -> dict[int, Indices]:
        codes = sorted({word.code for topic in self.topics for word in topic.words})
        matrix = self.coding.corpus(self.study.table.column(self.coding.name)).weighted
        return dict(zip(codes, matrix.rows_with(codes), strict=True))

    def among(self, word: Word, rows: Indices) -> Mask:
        has = np.zeros(self.study.table.n_rows, bool)
        has[self._rows[word.code]] = True
        return has[rows]

    def shares(self, word: Word) -> Floats:
        """(k + 1,) of each cluster's rows, and of all."""
        placed = self.placed
        having, totals = (
            np.bincount(placed.labels, counts, placed.k)
            for counts in (placed.counts * self.among(word, placed.rows), placed.counts)
        )
        return np.append(having / np.where(totals > 0, totals, np.nan), having.sum() / totals.sum())


def with_words(report: Report, study: Study, placed: PlacedRows) -> Report:
    """`report`, which knows only the other columns, with what those of words add."""
    codings = clustering_of(study).features.coding.columns
    texts = [_Mentions(study, c, placed) for c in codings if isinstance(c, WordsCoding)]
    alone, names = len(texts) == len(codings), topic_names(study)
    cards = tuple(_card(card, texts[0], alone, names) for card in report.cards)
    axes = report.row_map.axes
    if alone:
        across, up = (_axis(texts[0], report.row_map.rows, at) for at in report.row_map.places.T)
        axes = across, up
    return replace(
        report,
        cards=cards,
        row_headers=(report.row_headers[0], texts[0].coding.name),
        word_lines=tuple(line for each in texts for line in _heat_lines(each)),
        row_map=replace(report.row_map, axes=axes),
    )


def _card(card: Card, mentions: _Mentions, alone: bool, names: tuple[str, ...]) -> Card:
    topic, column = mentions.topics[card.cluster], mentions.study.table.column(mentions.coding.name)
    texts = zip(card.typical_cells, column.cells(card.typical_rows), strict=True)
    cells = tuple((cells[0], excerpt(text)) for cells, text in texts)
    card = replace(card, typical_cells=cells, of_texts=True)
    if not topic.words:
        return card
    values = []
    for word in topic.words[: _CARD_WORDS if alone else _HEAT_WORDS]:
        here, overall = map(share_text, mentions.shares(word)[[card.cluster, WHOLE]])
        values.append(Value(f"has {_quoted(word.text)}", here, overall))
    about = f"Its telling words are {listed([word.text for word in topic.words], 10)}."
    rules = filter(None, (card.rule, _rule(mentions, card.cluster)))
    name = card.suggested_name if alone else f"{topic.listed(2)}; {card.suggested_name}"
    return replace(
        card,
        suggested_name=(names[card.cluster] if names else "") or name,
        description=about if alone else f"{about} {card.description}",
        gist=about if alone else f"{about} {card.gist}",
        values=(*values, *card.values),
        rule=max(rules, key=lambda rule: rule.right / (rule.picked + rule.size), default=None),
    )


def _rule(mentions: _Mentions, cluster: int) -> Rule | None:
    """Words are added for as long as each clearly betters the F1 score."""
    clustering = clustering_of(mentions.study, with_noise=True)
    rows, inside = clustering.features.rows, clustering.result.labels == cluster
    having = {word.text: mentions.among(word, rows) for word in mentions.topics[cluster].words}
    picked, size = np.zeros(len(rows), bool), int(inside.sum())

    def score(met: Mask) -> float:
        return float(2 * np.count_nonzero(met & inside) / (np.count_nonzero(met) + size))

    words: list[str] = []
    while len(words) < _RULE_WORDS:
        best = max(having, key=lambda word: score(picked | having[word]))
        if score(picked | having[best]) < score(picked) + _WORD_PRICE:
            break
        words.append(best)
        picked |= having[best]
    if score(picked) <= score(np.ones(len(rows), bool)):  # No better than guessing.
        return None
    counts = int(picked.sum()), int((picked & inside).sum()), size
    return WordRule((), (clipped(mentions.coding.name),), *counts, tuple(words))


def _heat_lines(mentions: _Mentions) -> list[HeatLine]:
    words = {word.code: word for topic in mentions.topics for word in topic.words[:_HEAT_WORDS]}
    lines, name = [], mentions.coding.name
    for word in words.values():
        shares = mentions.shares(word)
        heats = np.nan_to_num((shares[:WHOLE] - shares[WHOLE]) / np.nanmax(shares))
        figures = tuple(shares.tolist()), tuple(map(share_text, shares)), tuple(heats.tolist())
        lines.append(
            HeatLine(name, f"{name} has {_quoted(word.text)}", True, True, False, *figures)
        )
    return lines


def _axis(mentions: _Mentions, rows: Indices, along: Floats) -> Axis:
    """Named by the words whose texts lie farthest along it."""
    words = (word for topic in mentions.topics[:_NAMING_CLUSTERS] for word in topic.words)
    pulls = {word.text: (along - along.mean())[mentions.among(word, rows)].sum() for word in words}
    first = sorted(filter(lambda word: pulls[word] > 0, pulls), key=lambda word: -pulls[word])
    named = ", ".join(map(_quoted, first[:_AXIS_WORDS]))
    return Axis(f"more {named} →" if named else "No word stands for this direction")


def _quoted(word: str) -> str:
    return f"“{word}”"
