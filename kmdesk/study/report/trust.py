"""What the assessment says of a study's clusters, and whether they come back."""

from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.assessment.alternatives import Alternative, alternatives_to
from kmdesk.analysis.assessment.ranking import Assessment, assess
from kmdesk.analysis.stability import Stability, measure_stability
from kmdesk.engine.decision import Structure
from kmdesk.engine.methods.auto import AUTO
from kmdesk.jobs import Job
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.report.rows import PlacedRows

_RESAMPLED_ROWS = 5_000


@dataclass(frozen=True)
class Judgment:
    assessment: Assessment
    structure: Structure  # of the study's clusters
    missed: bool  # the table has natural groups, and they are others
    alternatives: list[Alternative]


def judge(study: Study) -> Job[Judgment]:
    clustering, settings = clustering_of(study, with_noise=True), study.settings_in_use
    assessment = clustering.assessment or (yield from assess(clustering.space, settings.seed))
    own = yield from assessment.rate(clustering.result.labels, study.method)
    structure, missed = assessment.structure_of(own), not assessment.is_natural(own)
    if study.decision is not None and assessment.has_groups:
        structure = study.decision.structure  # It was passed on the rows and columns that counted.
        if settings.find_k and not settings.is_limited:
            missed = study.k != assessment.k
    alternatives = []
    if own is not None and AUTO.takes(clustering.space.metric) and not settings.keeps_limits:
        alternatives = yield from alternatives_to(own, assessment)
    return Judgment(assessment, structure, missed and assessment.has_groups, alternatives)


def stability_of(study: Study, assessment: Assessment) -> Job[Stability]:
    """On a sample of a large table, which tells as much in a fraction of the time."""
    clustering, settings = clustering_of(study, with_noise=True), study.settings_run
    space, result = clustering.space, clustering.result
    places = np.arange(len(space))
    if study.decision is not None and not settings.keeps_limits:
        places = assessment.sample.rows  # Its options suit the number of rows that were judged.
    elif study.method.has_centers:
        places = PlacedRows.of(clustering).drawn(_RESAMPLED_ROWS)
    if settings.keeps_limits and len(places) < len(space):
        settings = settings.for_sample(len(places), len(space))
    if len(places) < len(space) or study.decision is not None:
        space = space.take(places)
    return measure_stability(space, settings, result, rows=places)
