"""The words that tell a cluster from the others, and a name made of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.tables.prepare.words.tokens import joined
from kmdesk.tables.prepare.words.vocabulary import Corpus

_MOST_TELLING, _IN_A_NAME = 10, 3
_ENTRIES_JUDGED = 2_000_000  # over all clusters; beyond that, an even sample of each
_STEM = 4  # letters; a word that another only lengthens a little is the same to a reader
_ENDING = 3


class Word(NamedTuple):
    text: str
    code: int  # its place in the vocabulary
    share: float  # of the cluster's texts that have it


@dataclass(frozen=True)
class Topic:
    """One cluster in one column of words."""

    words: tuple[Word, ...]  # the most telling first; none if it has no texts

    def listed(self, most: int = _MOST_TELLING) -> str:
        return ", ".join(word.text for word in self.words[:most])


def topics_of(corpus: Corpus, rows: Indices, labels: Labels, k: int) -> tuple[Topic, ...]:
    """Each cluster's words. `labels` go with `rows`, which are rows of the corpus."""
    matrix, words = corpus.weighted, corpus.vocabulary.words
    lengths = np.diff(matrix.starts)[rows]
    members = [rows[(labels == cluster) & (lengths > 0)] for cluster in range(k)]
    step = int(lengths.sum()) // _ENTRIES_JUDGED + 1
    sizes = np.array([len(each) for each in members])

    def tally(texts: Indices) -> Floats:
        """(2, words) in how many of `texts` each word is, and its total weight there."""
        sample = texts[:: min(step, len(texts) // 100 + 1)]
        entries = matrix.entries_of(sample)
        columns, values = matrix.columns[entries], matrix.values[entries]
        sums = [np.bincount(columns, weights, len(words)) for weights in (None, values)]
        return np.array(sums, np.float64) * len(texts) / max(len(sample), 1)

    whole, topics = sum(map(tally, members)), []
    for texts, size in zip(members, sizes.tolist(), strict=True):
        own = tally(texts)
        share, weight = own / max(size, 1)
        elsewhere, other_weight = (whole - own).clip(0) / max(sizes.sum() - size, 1)
        # Weighty here, and seldom met elsewhere: which rules out "he" and "the" in any language.
        own_part = (1 - elsewhere / share.clip(1e-9)).clip(0)
        scores = (weight - other_weight).clip(0) * own_part**2 * (1 - elsewhere)
        best = np.argsort(-scores, kind="stable")[: 3 * _MOST_TELLING]
        found = [Word(words[at], int(at), float(share[at])) for at in best if scores[at]]
        topics.append(Topic(_without_repeats(found)[:_MOST_TELLING]))
    return tuple(topics)


def names_of(topics: Sequence[Topic]) -> tuple[str, ...]:
    """A few words each, and more where two would be alike. Empty for a cluster with none."""
    names: list[str] = []
    for topic in topics:
        tries = (topic.listed(most) for most in range(_IN_A_NAME, _MOST_TELLING + 1))
        names.append(next((name for name in tries if name not in names), ""))
    return tuple(names)


def _without_repeats(words: Sequence[Word]) -> tuple[Word, ...]:
    """Less other forms of a word, and with pairs of letters that go together joined again."""
    kept: list[Word] = []
    for word in words:
        for place, other in enumerate(kept):
            if _are_forms(word.text, other.text):
                break
            together = np.isclose(word.share, other.share, rtol=0.1)
            if together and (whole := joined(other.text, word.text)):
                kept[place] = other._replace(text=whole)
                break
        else:
            kept.append(word)
    return tuple(kept)


def _are_forms(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    stem = short[: max(_STEM, len(short) - 1)]
    return len(stem) >= _STEM and long.startswith(stem) and len(long) - len(short) <= _ENDING
