"""What each cluster of documents is about."""

from collections.abc import Mapping
from weakref import WeakKeyDictionary

from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.study import Clustering, Study
from kmdesk.tables.prepare.words.coding import WordsCoding
from kmdesk.tables.prepare.words.telling import Topic, names_of, topics_of
from kmdesk.tables.table import Column
from kmdesk.waiting import aside

Topics = Mapping[str, tuple[Topic, ...]]

_EXCERPT = 160  # characters
_found: WeakKeyDictionary[Clustering, Topics] = WeakKeyDictionary()


def topics_in(study: Study) -> Topics:
    """For each column of words, every cluster's topic. Worked out once for a result."""
    clustering = study.clustering
    assert clustering is not None
    if clustering not in _found:
        rows, result = clustering.features.rows, clustering.result
        _found[clustering] = {
            c.name: topics_of(c.corpus(study.table.column(c.name)), rows, result.labels, result.k)
            for c in clustering.features.coding.columns
            if isinstance(c, WordsCoding)
        }
    return _found[clustering]


def with_topics(study: Study) -> Job[Study]:
    """`study`, once `topics_in` has its answer ready."""
    if document_column(study) is not None:
        yield from aside(lambda: topics_in(study), Progress("Finding the telling words"))
    return study


def document_column(study: Study) -> Column | None:
    """The first that the result used as words."""
    assert study.clustering is not None
    codings = study.clustering.features.coding.columns
    return next((study.table.column(c.name) for c in codings if isinstance(c, WordsCoding)), None)


def topic_names(study: Study) -> tuple[str, ...]:
    """A name for each cluster, or () unless they were made from words alone."""
    assert study.clustering is not None
    topics = list(topics_in(study).values())
    if len(topics) < len(study.clustering.features.coding.columns) or len(topics[0]) == 1:
        return ()
    return names_of(topics[0])


def excerpt(text: str, longest: int = _EXCERPT) -> str:
    """Its beginning, on one line."""
    line = " ".join(text[: 4 * longest].split())
    if len(line) <= longest:
        return line
    whole_words = line[:longest].rpartition(" ")[0]
    return (whole_words if len(whole_words) > longest / 2 else line[: longest - 1]) + "…"
