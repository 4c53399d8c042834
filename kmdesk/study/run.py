"""Clustering a study: the one path that the window and the commands share."""

from dataclasses import replace

from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.space import Space, make_space
from kmdesk.jobs import Job, Progress
from kmdesk.study.fill import cluster_with_gaps
from kmdesk.study.study import Clustering, Study
from kmdesk.tables.features import Features, build_features


def space_of(features: Features, settings: Settings) -> Space:
    """`features` under the metric of `settings`, which are a study's `settings_in_use`."""
    categorical = features.categorical if features.categorical.any() else None
    return make_space(features.matrix, settings, features.weights, categorical)


def run_study(study: Study, *, watch: bool = False) -> Job[Study]:
    """Return `study` with a new clustering. With `watch`, yield snapshots in the matrix's units."""
    yield Progress("Preparing the columns")
    settings = study.settings_in_use
    features = build_features(study.table, study.preparation, settings)
    yield Progress("Preparing the columns")
    if features.gaps is None:
        space = space_of(features, settings)
        clustering = Clustering(features, space, (yield from search(space, settings, watch=watch)))
    else:
        clustering = yield from cluster_with_gaps(
            features, settings, lambda filled: space_of(filled, settings), watch=watch
        )
    return replace(study, clustering=clustering, cluster_names=())
