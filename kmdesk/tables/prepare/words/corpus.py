"""A column's corpus, worked out once however many ask for it."""

from threading import Lock
from weakref import WeakKeyDictionary

from kmdesk.errors import InputError
from kmdesk.jobs import Job
from kmdesk.phrases import quoted
from kmdesk.tables.prepare.words.vocabulary import Corpus, Vocabulary, corpus_from
from kmdesk.tables.table import Column


class _Reading:
    """One job that any thread may take further, so a run goes on where the canvas has got to."""

    def __init__(self, column: Column, vocabulary: Vocabulary | None) -> None:
        texts = column.series()
        if column.missing:  # A gap keeps what stood there, such as "missing".
            texts = texts.clone().scatter(column.gaps.nonzero()[0], "")
        self.vocabulary, self._lock = vocabulary, Lock()
        self._texts, self._job = texts, corpus_from(texts, vocabulary)
        self.corpus: Corpus | None = None

    def result(self) -> Job[Corpus]:
        while True:
            with self._lock:
                if self.corpus is not None:
                    return self.corpus
                try:
                    news = next(self._job)
                except StopIteration as stop:
                    self.corpus, self.vocabulary = stop.value, stop.value.vocabulary
                    continue
                except BaseException:  # It cannot go on, so the next to ask begins again.
                    self._job = corpus_from(self._texts, self.vocabulary)
                    raise
            yield news


_readings: WeakKeyDictionary[Column, _Reading] = WeakKeyDictionary()
_starting = Lock()


def corpus_of(column: Column, vocabulary: Vocabulary | None = None) -> Job[Corpus]:
    """Under `vocabulary`, or else under the one that the column last had, or its own."""
    if column.numbers is not None:
        raise InputError(
            f"The column {quoted(column.name)} holds numbers, so its use cannot be words. "
            "Use it as number or category, or skip it."
        )
    with _starting:
        reading = _readings.get(column)
        if reading is None or vocabulary not in (None, reading.vocabulary):
            reading = _readings[column] = _Reading(column, vocabulary)
    corpus = yield from reading.result()
    if not corpus.points.shape[1]:
        cause = "all have the same words" if corpus.vocabulary.words else "share no words"
        raise InputError(
            f"The texts in {quoted(column.name)} {cause}, so words cannot group them. "
            "Add more texts, or give the column another use."
        )
    return corpus


def share_corpus(column: Column, copy: Column) -> Column:
    """`copy`, which has the same texts and need not be read again."""
    _readings[copy] = _readings[column]
    return copy
