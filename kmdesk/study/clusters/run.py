"""Clustering a study: the one path that the window and the commands share."""

from dataclasses import replace

from kmdesk.analysis.assessment.plan import Plan, make_plan
from kmdesk.analysis.assessment.ranking import Assessment
from kmdesk.analysis.assessment.run import carry_out
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.fill import cluster_with_gaps
from kmdesk.study.clusters.study import Clustering, Study, space_of
from kmdesk.study.clusters.topics import with_topics
from kmdesk.tables.prepare.features import Features, prepared


def run_study(
    study: Study,
    *,
    watch: bool = False,
    features: Features | None = None,
    known: Assessment | Plan | None = None,
) -> Job[Study]:
    """Return `study` with a new clustering. With `watch`, yield snapshots in the matrix's units.

    Whoever has its `features` already, or has assessed them, saves that work by passing them.
    """
    yield Progress("Preparing the columns")
    settings = study.settings_in_use
    features = features or (yield from prepared(study.table, study.preparation, settings))
    clustering = yield from cluster_features(features, settings, known, watch=watch)
    if not clustering.result.k:
        raise InputError(
            f"{settings.method.label} found no cluster: every row is noise. "
            "Change its options, or choose another method."
        )
    return (yield from with_topics(replace(study, clustering=clustering, cluster_names=())))


def cluster_features(
    features: Features, settings: Settings, known: Assessment | Plan | None, *, watch: bool = False
) -> Job[Clustering]:
    space = space_of(features, settings)
    plan, assessment = (known, known.assessment) if isinstance(known, Plan) else (None, known)
    if settings.method.chooses:
        plan = plan or (yield from make_plan(space, settings, assessment))
        assessment = plan.assessment
    if features.gaps is not None:
        clustering = yield from cluster_with_gaps(features, space, settings, plan, watch=watch)
    elif plan is None:
        clustering = Clustering(features, space, (yield from search(space, settings, watch=watch)))
    else:
        result = yield from carry_out(plan, space, settings, watch=watch)
        clustering = Clustering(features, space, result)
    return replace(clustering, assessment=assessment)
