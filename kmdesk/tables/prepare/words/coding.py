"""The use `words`: a matrix column for each theme of a column's texts."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from kmdesk.arrays import Floats, Indices, frozen
from kmdesk.jobs import finish
from kmdesk.tables.prepare.column_map import ColumnCoding
from kmdesk.tables.prepare.uses import Use
from kmdesk.tables.prepare.words.corpus import corpus_of, share_corpus
from kmdesk.tables.prepare.words.vocabulary import Corpus, Vocabulary
from kmdesk.tables.table import Column

_DECODED_WORDS = 3


@dataclass(frozen=True)
class WordsCoding(ColumnCoding):
    """A text is `read` as a point of length 1. Jobs ask `corpus_of` first, which takes long."""

    use = Use.WORDS
    center_note = "given by its cluster's most telling words"

    vocabulary: Vocabulary = field(kw_only=True)

    @classmethod
    def takes(cls, column: Column) -> bool:
        return column.numbers is None

    @classmethod
    def fit(cls, column: Column, rows: Indices) -> Self:
        """The vocabulary is that of the whole column, so other choices never change it."""
        return cls(column.name, vocabulary=finish(corpus_of(column)).vocabulary)

    @classmethod
    def with_gaps(cls, column: Column) -> Column:
        gaps = np.isnan(finish(corpus_of(column)).points[:, 0])
        if gaps.sum() == column.missing:
            return column
        return share_corpus(column, replace(column, gaps=frozen(gaps)))

    @cached_property
    def names(self) -> tuple[str, ...]:
        themes = len(self.vocabulary.middle)
        return tuple(f"{self.name} theme {number}" for number in range(1, themes + 1))

    def fits(self, column: Column) -> bool:
        is_plain = not (self.levels or self.one_hot) and (self.low, self.high) == (None, None)
        return self.takes(column) and is_plain and self.unit > 0 and self.vocabulary.is_sound

    def corpus(self, column: Column) -> Corpus:
        return finish(corpus_of(column, self.vocabulary))

    def read(self, column: Column, rows: Indices | slice) -> Floats:
        """(n, themes)"""
        return self.corpus(column).points[rows]

    def encode(self, values: Floats) -> Floats:
        return values / self.unit

    def decode(self, block: Floats) -> list[str]:
        """The words that each point leans toward. A result's clusters have `telling` ones."""
        words, leanings = self.vocabulary.words, block @ self.vocabulary.axes.T
        firsts = np.argsort(-leanings, axis=1)[:, :_DECODED_WORDS].tolist()
        return [", ".join(words[at] for at in first) for first in firsts]
