"""How far to trust a study's clusters: are they the table's own, and do they come back?"""

from dataclasses import dataclass, replace

import numpy as np

from kmdesk.analysis.agreement import adjusted_rand_index
from kmdesk.analysis.choose_k import choose_k
from kmdesk.analysis.choosing_method.choose import APART, choose_method, rows_judged
from kmdesk.analysis.choosing_method.graph import link_neighbors
from kmdesk.analysis.choosing_method.run import carry_out
from kmdesk.analysis.stability import Stability, Verdict, measure_stability
from kmdesk.analysis.weighting import sample_rows
from kmdesk.arrays import Indices, Labels
from kmdesk.engine.decision import Structure
from kmdesk.engine.distinct import count_distinct
from kmdesk.engine.methods.auto import AUTO
from kmdesk.engine.methods.table import FOR_ANY_METRIC, method_named
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.report.rows import PlacedRows

_SAME, _ALIKE = 0.8, 0.5  # adjusted Rand index
_MEDOID_ROWS, _MOST_MEDOIDS = 1_000, 10
_RESAMPLED_ROWS = 5_000
_LOOKING = Progress("Looking for natural groups")


@dataclass(frozen=True, eq=False)
class NaturalGroups:
    """What the rows fall into when neither k nor the method is given."""

    structure: Structure
    k: int
    method: str
    places: Indices  # the rows of the matrix that were judged
    labels: Labels  # of those

    @classmethod
    def found_by(cls, study: Study) -> "NaturalGroups | None":
        """Those of a result for which both were left open."""
        settings = study.settings_in_use
        if study.decision is None or not settings.find_k or settings.is_limited:
            return None
        result = clustering_of(study).result
        places = np.arange(len(result.labels))
        return cls(study.decision.structure, result.k, result.method, places, result.labels)


@dataclass(frozen=True)
class Judgment:
    structure: Structure  # of the study's clusters
    missed: NaturalGroups | None = None  # the table's, if it has some and they are others


def find_natural_groups(space: Space, settings: Settings) -> Job[NaturalGroups]:
    return reported_as(_natural_groups(space, settings), _LOOKING)


def _natural_groups(space: Space, asked: Settings) -> Job[NaturalGroups]:
    if AUTO.takes(space.metric) and asked.method.squared:
        settings = Settings(method=AUTO, metric=asked.metric, seed=asked.seed, find_k=True)
        places = rows_judged(space, settings)
        decision = yield from choose_method(space, settings)
        result = yield from carry_out(decision, space.take(places), settings, watch=False)
        return NaturalGroups(decision.structure, result.k, result.method, places, result.labels)
    method = asked.method if asked.method.has_centers else FOR_ANY_METRIC
    settings = Settings(method=method, metric=asked.metric_in_use, seed=asked.seed, trials=3)
    places = sample_rows(space, _MEDOID_ROWS, asked.seed)
    advice = yield from choose_k(space.take(places), settings, range(1, _MOST_MEDOIDS + 1))
    result = yield from search(space.take(places), settings.with_k(advice.best))
    structure = Structure.NONE if advice.best == 1 else Structure(advice.confidence.value)
    return NaturalGroups(structure, result.k, result.method, places, result.labels)


def judge(study: Study, stability: Stability, natural: NaturalGroups | None) -> Job[Judgment]:
    """No clusters are called clear if one of them dissolves."""
    judgment = yield from _compare(study, natural)
    if judgment.structure is Structure.CLEAR and Verdict.DISSOLVES in stability.verdicts:
        return replace(judgment, structure=Structure.WEAK)
    return judgment


def _compare(study: Study, natural: NaturalGroups | None) -> Job[Judgment]:
    """Clusters are natural if they are those that the rows fall into, or if gaps part them."""
    clustering, settings = clustering_of(study, with_noise=True), study.settings_in_use
    natural = natural or NaturalGroups.found_by(study)
    natural = natural or (yield from find_natural_groups(clustering.space, settings))
    if natural.structure is Structure.NONE:
        return Judgment(Structure.NONE)
    if clustering.result.k == 1:
        return Judgment(Structure.NONE, natural)
    agreement = adjusted_rand_index(clustering.result.labels[natural.places], natural.labels)
    if agreement >= _SAME and clustering.result.k <= natural.k:
        return Judgment(natural.structure)
    if natural.structure is Structure.CLEAR and (yield from _are_apart(study)):
        return Judgment(Structure.CLEAR, natural)
    denied = study.decision is not None and study.decision.structure is Structure.NONE
    return Judgment(
        Structure.WEAK if agreement >= _ALIKE and not denied else Structure.NONE, natural
    )


def _are_apart(study: Study) -> Job[bool]:
    clustering, settings = clustering_of(study), study.settings_in_use
    if not AUTO.takes(clustering.space.metric):
        return False
    places = rows_judged(clustering.space, settings)
    sample = clustering.space.take(places)
    if count_distinct(sample, 2) < 2:
        return False
    graph = yield from reported_as(link_neighbors(sample.points, settings.seed), _LOOKING)
    return graph.leak(clustering.result.labels[places]) < APART


def stability_of(study: Study) -> Job[Stability]:
    """On a sample of a large table, which tells as much in a fraction of the time."""
    clustering, settings = clustering_of(study, with_noise=True), study.settings_run
    space, result = clustering.space, clustering.result
    places = np.arange(len(space))
    if method_named(result.method).has_centers:
        places = PlacedRows.of(clustering).drawn(_RESAMPLED_ROWS)
    elif study.decision is not None:  # Its options suit the number of rows that were judged.
        places = rows_judged(space, settings)
    if len(places) < len(space):
        if settings.keeps_limits:
            settings = settings.for_sample(len(places), len(space))
        space, result = space.take(places), replace(result, labels=result.labels[places])
    return measure_stability(space, settings, result)
