"""Clusters worth reporting: the table's natural groups, or else its best segments."""

from dataclasses import replace

import numpy as np

from kmdesk.analysis.assessment.plan import Plan
from kmdesk.analysis.assessment.ranking import Assessment, assess
from kmdesk.engine.limits import nearest_possible_k
from kmdesk.engine.methods.auto import AUTO
from kmdesk.engine.methods.table import method_named
from kmdesk.errors import InputError
from kmdesk.jobs import Job
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study, space_of
from kmdesk.tables.prepare.features import prepared


def find_segments(study: Study, assessment: Assessment | None = None) -> Job[Study]:
    """Run `study` at a k of 2 or more, in place of its own."""
    settings = study.settings_in_use
    features = yield from prepared(study.table, study.preparation, settings)
    space = space_of(features, settings)
    settings.method.check_rows(int(np.count_nonzero(space.relative_weights)))
    assessment = assessment or (yield from assess(space, settings.seed))
    if not assessment.ranking:
        raise InputError(
            "All rows are alike in the columns used, so there are no groups to report. "
            "Choose columns that vary."
        )

    def run_at(k: int | None) -> Job[Study]:
        at_k = replace(study, settings=study.settings.with_k(k))
        return run_study(at_k, features=features, known=assessment)

    k = assessment.ranking[0].k
    if settings.keeps_limits:
        k = max(2, nearest_possible_k(k, space, settings))
    elif settings.method.finds_k and (assessment.has_groups or not settings.method.chooses):
        found = yield from run_at(None)
        if clustering_of(found).result.k > 1:
            return found
    return (yield from run_at(k))


def adopt(study: Study, plan: Plan) -> Job[Study]:
    """`study` with one of its report's alternatives as its result."""
    settings = replace(study.settings, locked=()).with_method(AUTO).with_k(plan.decision.k)
    metric, adopted = study.settings_in_use.metric_in_use, replace(study, settings=settings)
    if adopted.settings_in_use.metric_in_use is not metric:
        adopted = replace(study, settings=replace(settings, metric=metric))
    label = method_named(plan.decision.method).label
    reason = f"Took {label} with k = {plan.decision.k}, as one of the other good groupings."
    return run_study(adopted, known=replace(plan, decision=replace(plan.decision, reason=reason)))
