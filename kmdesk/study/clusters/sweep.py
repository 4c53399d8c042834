"""Choosing k for a study. Each k is clustered exactly as running the study with it would."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from kmdesk.analysis.assessment.ranking import Assessment
from kmdesk.analysis.choose_k import Recommendation, Tried, choose_k
from kmdesk.analysis.mean_silhouette import Silhouette
from kmdesk.analysis.scores import Score
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress, relayed
from kmdesk.study.clusters.run import cluster_features
from kmdesk.study.clusters.study import Clustering, Study, space_of
from kmdesk.tables.prepare.features import Features, prepared


@dataclass(frozen=True, eq=False)
class Candidate:
    """The news that one k is done: the study with that k and its result."""

    study: Study
    score: Score
    silhouette: Silhouette


@dataclass(frozen=True, eq=False)
class Sweep:
    features: Features
    recommendation: Recommendation


def study_at(study: Study, k: int, clustering: Clustering | None = None) -> Study:
    """`study` with another k, and so without its placed centers and its names."""
    settings = replace(study.settings, k=k, find_k=False, start=())
    return replace(study, settings=settings, clustering=clustering, cluster_names=())


def sweep_study(study: Study, ks: Iterable[int]) -> Job[Sweep]:
    """Yield a `Candidate` for each of `ks` that the rows allow."""
    yield Progress("Preparing the columns")
    settings = study.settings_in_use
    features = yield from prepared(study.table, study.preparation, settings)
    space = space_of(features, settings)
    newest: Clustering | None = None

    def clusterer(settings: Settings, assessment: Assessment) -> Job[tuple[Space, Result]]:
        nonlocal newest
        newest = yield from cluster_features(features, settings, assessment)
        return newest.space, newest.result

    def with_study(news: object) -> object:
        if isinstance(news, Tried):
            return Candidate(study_at(study, news.score.k, newest), news.score, news.silhouette)
        return news

    found = yield from relayed(choose_k(space, settings, ks, clusterer), with_study)
    return Sweep(features, found)
