"""The words that count, their weights, and the axes that turn a text into a point."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Floats, Indices, Singles, frozen
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.tables.prepare.words.reduction import principal_axes
from kmdesk.tables.prepare.words.sparse import Sparse
from kmdesk.tables.prepare.words.tokens import tokens_of
from kmdesk.waiting import aside, each_aside

if TYPE_CHECKING:
    import polars as pl

MOST_WORDS = 30_000  # the commonest; rarer ones link too few texts to shape a theme
MOST_THEMES, _FEWEST_THEMES = 100, 10
_TEXTS_A_THEME = 3
_BYTES_AT_ONCE = 500_000
_WEIGHING = Progress("Weighing the words")


@dataclass(frozen=True, eq=False)
class Vocabulary:
    words: tuple[str, ...]
    weights: Floats  # (words,) the rarer, the higher
    axes: Singles  # (words, themes)
    middle: Floats  # (themes,) where the average text lies

    @property
    def is_sound(self) -> bool:
        """Whether parts that come from a file fit together."""
        shape = len(self.words), len(self.middle)
        fits = self.axes.shape == shape and len(set(self.words)) == len(self.weights) == shape[0]
        return fits and self.axes.size > 0 and bool((self.weights > 0).all())


@dataclass(frozen=True, eq=False)
class Corpus:
    """Texts as a vocabulary sees them."""

    vocabulary: Vocabulary
    weighted: Sparse  # (texts, words), each row of length 1
    points: Floats  # (texts, themes), each of length 1; NaN for a text with none of the words


class _Counts(NamedTuple):
    """Of a block of texts: an entry for each word of each text, in the order of both."""

    words: pl.Series
    lengths: Indices  # the number of entries of each text
    codes: NDArray[np.int32]  # places in `words`
    times: NDArray[np.int32]


def corpus_from(texts: pl.Series, vocabulary: Vocabulary | None = None) -> Job[Corpus]:
    """Under `vocabulary`, or else under their own. That has no themes if no word tells apart."""
    blocks = yield from aside(partial(_blocks, texts), Progress("Counting the words"))
    counts = yield from each_aside(_counted, blocks, "Counting the words")
    if vocabulary is None:
        words, weights = yield from aside(partial(_shared_words, counts), _WEIGHING)
    else:
        words, weights = vocabulary.words, vocabulary.weights
    weighted = yield from _weighted(counts, words, weights)
    del counts
    has_words = np.diff(weighted.starts) > 0
    if vocabulary is not None:
        axes = vocabulary.axes
    elif words:
        filled = replace(weighted, starts=np.append(0, weighted.starts[1:][has_words]))
        axes = yield from principal_axes(filled, themes_for(len(filled)))
    else:
        axes = np.empty((0, 0), np.float32)
    places = yield from weighted.times(axes, Progress("Placing the texts"))
    if vocabulary is None:
        middle = places.sum(axis=0, dtype=np.float64) / max(has_words.sum(), 1)
        vocabulary = Vocabulary(words, frozen(weights), frozen(axes), frozen(middle))
    points = places - vocabulary.middle
    lengths = np.sqrt(np.einsum("ij,ij->i", points, points))
    points /= np.where(has_words & (lengths > 0), lengths, np.nan)[:, None]
    return Corpus(vocabulary, weighted, frozen(points))


def themes_for(texts: int) -> int:
    """Few texts show few themes; further axes would only hold each text's own quirks."""
    return min(max(texts // _TEXTS_A_THEME, _FEWEST_THEMES), MOST_THEMES)


def _blocks(texts: pl.Series) -> list[pl.Series]:
    ends = np.cumsum(texts.str.len_bytes().to_numpy(), dtype=np.int64)
    cuts = np.flatnonzero(np.diff(ends // _BYTES_AT_ONCE)) + 1
    return [texts[start:stop] for start, stop in pairwise([0, *cuts.tolist(), len(texts)])]


def _counted(texts: pl.Series) -> _Counts:
    tokens = tokens_of(texts)
    words = tokens["word"].unique().sort()
    width = max(len(words), 1)
    cells = tokens["row"].to_numpy().astype(np.int64) * width + _places(tokens["word"], words)
    cells, times = np.unique(cells, return_counts=True)
    rows, codes = np.divmod(cells, width)
    lengths = np.bincount(rows, minlength=len(texts))
    return _Counts(words, lengths, codes.astype(np.int32), times.astype(np.int32))


def _places(words: pl.Series, known: pl.Series) -> NDArray[np.int32]:
    """Where each of `words` is in `known`, or -1."""
    places = known.to_frame("word").with_row_index("place")
    found = words.to_frame("word").join(places, "word", "left", maintain_order="left")
    return found["place"].cast(int).fill_null(-1).to_numpy().astype(np.int32)


def _shared_words(counts: list[_Counts]) -> tuple[tuple[str, ...], Floats]:
    """Those in two texts or more, the commonest first, with their inverse document frequency."""
    import polars as pl

    found = pl.concat(
        block.words.to_frame("word").with_columns(texts=np.bincount(block.codes))
        for block in counts
    )
    shared = found.group_by("word").sum().filter(pl.col("texts") > 1)
    shared = shared.sort("texts", "word", descending=[True, False]).head(MOST_WORDS)
    texts = sum(np.count_nonzero(block.lengths) for block in counts)
    return tuple(shared["word"]), np.log((texts + 1) / shared["texts"].to_numpy())


def _weighted(counts: list[_Counts], words: tuple[str, ...], weights: Floats) -> Job[Sparse]:
    import polars as pl

    known = pl.Series(words, dtype=pl.String)

    def weigh(block: _Counts) -> tuple[Indices, NDArray[np.int32], Singles]:
        columns = _places(block.words, known)[block.codes]
        kept, texts = columns >= 0, len(block.lengths)
        rows, columns = np.repeat(np.arange(texts), block.lengths)[kept], columns[kept]
        # A word's tenth use says less than its first.
        values = (1 + np.log(block.times[kept])) * weights[columns]
        values /= np.sqrt(np.bincount(rows, values * values, texts))[rows]
        return np.bincount(rows, minlength=texts), columns, values.astype(np.float32)

    parts = yield from reported_as(each_aside(weigh, counts, ""), _WEIGHING)
    lengths, columns, values = map(np.concatenate, zip(*parts, strict=True))
    return Sparse.of(lengths, columns, values, len(words))
