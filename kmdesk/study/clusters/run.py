"""Clustering a study: the one path that the window and the commands share."""

from dataclasses import replace

from kmdesk.analysis.choosing_method.run import search_any
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.fill import cluster_with_gaps
from kmdesk.study.clusters.study import Clustering, Study, space_of
from kmdesk.study.clusters.topics import with_topics
from kmdesk.tables.prepare.features import prepared


def run_study(study: Study, *, watch: bool = False) -> Job[Study]:
    """Return `study` with a new clustering. With `watch`, yield snapshots in the matrix's units."""
    yield Progress("Preparing the columns")
    settings = study.settings_in_use
    features = yield from prepared(study.table, study.preparation, settings)
    if features.gaps is None:
        space = space_of(features, settings)
        result = yield from search_any(space, settings, watch=watch)
        clustering = Clustering(features, space, result)
    else:
        clustering = yield from cluster_with_gaps(features, settings, watch=watch)
    if not clustering.result.k:
        raise InputError(
            f"{settings.method.label} found no cluster: every row is noise. "
            "Change its options, or choose another method."
        )
    return (yield from with_topics(replace(study, clustering=clustering, cluster_names=())))
