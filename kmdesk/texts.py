"""`kmdesk.cluster_texts`: what `--as NAME=words` does, for a list of strings."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kmdesk.api import cluster
from kmdesk.arrays import Floats, Indices, Labels, frozen
from kmdesk.engine.methods.table import method_named
from kmdesk.engine.options import Metric
from kmdesk.engine.snapshot import Result
from kmdesk.errors import InputError
from kmdesk.jobs import finish
from kmdesk.tables.prepare.words.corpus import corpus_of
from kmdesk.tables.prepare.words.telling import names_of, topics_of
from kmdesk.tables.prepare.words.vocabulary import Corpus, Vocabulary
from kmdesk.tables.table import Column, Kind

_TYPICAL = 3


@dataclass(frozen=True, eq=False)
class TextClusters:
    """The tuples have an entry for each cluster."""

    names: tuple[str, ...]
    words: tuple[tuple[str, ...], ...]  # the most telling first
    typical: tuple[Indices, ...]  # places among the texts, the most typical first
    labels: Labels = field(repr=False)  # of each text; -1 if it was left out, or is noise
    used: Indices = field(repr=False)  # the places of the texts that were not left out
    points: Floats = field(repr=False)  # (used, themes) what was clustered
    result: Result = field(repr=False)  # of `points`
    _vocabulary: Vocabulary = field(repr=False)

    def predict(self, texts: Iterable[str | None]) -> Labels:
        """The cluster of each new text, or -1 if it has no known word."""
        corpus, used = _read(texts, self._vocabulary)
        labels = np.full(len(corpus.points), -1, np.int32)
        if len(used):
            labels[used] = self.result.predict(corpus.points[used])
        return labels


def cluster_texts(
    texts: Iterable[str | None],
    k: int | None = None,
    *,
    method: str = "kmeans",
    weights: ArrayLike | None = None,
    **options: Any,
) -> TextClusters:
    """Group texts in any language by their words, with the options of `cluster`.

    A text is left out if it is empty, None or NaN, or shares no word with another.
    """
    corpus, used = _read(texts)
    if options.get("metric") is None and method_named(method).takes(Metric.COSINE):
        options["metric"] = Metric.COSINE
    if weights is not None:
        if np.shape(weights) != (len(corpus.points),):
            raise InputError(f"There are {len(corpus.points):,} texts. Give a weight for each.")
        weights = np.asarray(weights)[used]
    points = frozen(corpus.points[used])
    result = cluster(points, k, method=method, weights=weights, **options)
    labels = np.full(len(corpus.points), -1, np.int32)
    labels[used] = result.labels
    topics = topics_of(corpus, used, result.labels, result.k)
    nearest = used[np.argsort(result.distances, kind="stable")]
    return TextClusters(
        names_of(topics),
        tuple(tuple(word.text for word in topic.words) for topic in topics),
        tuple(nearest[labels[nearest] == label][:_TYPICAL] for label in range(result.k)),
        frozen(labels),
        frozen(used),
        points,
        result,
        corpus.vocabulary,
    )


def _read(texts: object, vocabulary: Vocabulary | None = None) -> tuple[Corpus, Indices]:
    is_table = len(getattr(texts, "shape", ())) > 1
    if isinstance(texts, str | bytes) or is_table or not isinstance(texts, Iterable):
        raise InputError("texts is not a list of strings. Give one string for each document.")
    cells = tuple(_as_text(text, place) for place, text in enumerate(texts))
    if not cells:
        raise InputError("There are no texts. Give one string for each document.")
    column = Column("texts", Kind.TEXT, np.zeros(len(cells), bool), text=cells)
    corpus = finish(corpus_of(column, vocabulary))
    return corpus, np.flatnonzero(~np.isnan(corpus.points[:, 0]))


def _as_text(text: object, place: int) -> str:
    if isinstance(text, str):
        return text.encode(errors="replace").decode()  # Half a surrogate pair is no UTF-8.
    if text is None or str(text) in ("nan", "<NA>"):
        return ""
    raise InputError(
        f"The text at index {place} is of the type {type(text).__name__}. Give strings."
    )
