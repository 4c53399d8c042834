"""What each cluster of documents is about."""

from collections.abc import Mapping, Sequence
from weakref import WeakKeyDictionary

from kmdesk.analysis.profiles import ColumnProfile, describe
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.study import Clustering, Study
from kmdesk.tables.prepare.words.coding import WordsCoding
from kmdesk.tables.prepare.words.telling import Topic, names_of, topics_of
from kmdesk.tables.table import Column
from kmdesk.waiting import aside

Topics = Mapping[str, tuple[Topic, ...]]

_DESCRIBING_WORDS = 6
_EXCERPT = 160  # characters
_found: WeakKeyDictionary[Clustering, Topics] = WeakKeyDictionary()
_suggested: WeakKeyDictionary[Clustering, tuple[str, ...]] = WeakKeyDictionary()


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


def suggest_names(study: Study, names: Sequence[str]) -> None:
    """Lend a report's names to its result. Unlike typed ones, they are no work to undo or save."""
    assert study.clustering is not None
    _suggested[study.clustering] = tuple(names)


def names_in_use(study: Study) -> tuple[str, ...]:
    """As `Study.cluster_names`. A cluster that was given none has its suggested name or words."""
    assert study.clustering is not None
    given, found = study.cluster_names, _suggested.get(study.clustering) or topic_names(study)
    if not (given and found):
        return given or found
    return tuple(name or words for name, words in zip(given, found, strict=True))


def default_name(cluster: int) -> str:
    """What a cluster without a name is called. They count from 0 here, and from 1 for users."""
    return f"Cluster {cluster + 1}"


def is_named(cluster: int, title: str) -> bool:
    return title != default_name(cluster)


def described(study: Study, columns: Sequence[ColumnProfile]) -> tuple[str, ...]:
    """Each cluster's words, then how the other columns that were used mark it."""
    assert study.k is not None
    parts = [[t.listed(_DESCRIBING_WORDS) for t in each] for each in topics_in(study).values()]
    if used := [column for column in columns if column.used]:
        parts.append(list(describe(used, study.k)))
    return tuple("; ".join(filter(None, each)) for each in zip(*parts, strict=True))


def excerpt(text: str, longest: int = _EXCERPT) -> str:
    """Its beginning, on one line."""
    line = " ".join(text[: 4 * longest].split())
    if len(line) <= longest:
        return line
    whole_words = line[:longest].rpartition(" ")[0].rstrip(".,;:")
    return (whole_words if len(whole_words) > longest / 2 else line[: longest - 1]) + "…"
