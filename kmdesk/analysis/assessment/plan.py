"""What `auto` does with an assessment, and its reason in a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kmdesk.analysis.agreement import adjusted_rand_index
from kmdesk.analysis.assessment.candidates import Candidate, rough_kmeans
from kmdesk.analysis.assessment.ranking import FEW_ROWS, SAME, Assessment, assess
from kmdesk.arrays import Indices, Labels
from kmdesk.engine.decision import Decision, Structure, Trial
from kmdesk.engine.limits import check_limits, nearest_possible_k
from kmdesk.engine.methods.auto import AUTO
from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.engine.search import check_search
from kmdesk.engine.settings import Settings
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.phrases import counted

_NEARLY_ALL = 0.95  # Leaving out a few rows with many gaps makes no sample.
_CHOOSING = Progress("Choosing the method")


@dataclass(frozen=True, eq=False)
class Plan:
    decision: Decision
    assessment: Assessment
    labels: Labels | None = None  # of its sample, if they were judged at this k


def make_plan(space: Space, settings: Settings, assessment: Assessment | None = None) -> Job[Plan]:
    """Settle the method, and k if `settings` leave that open."""
    check_search(space, settings)
    assessment = assessment or (yield from assess(space, settings.seed))
    if settings.is_limited:
        return _within_limits(space, settings, assessment)
    k, rows = assessment.k if settings.find_k else settings.k, assessment.sample.rows
    if not (ranking := (yield from assessment.ranking_at(k))):
        reason = _why_no_choice(settings, len(rows))
        return Plan(Decision(KMEANS.name, k, Structure.NONE, reason), assessment)
    plan = plan_for(ranking, assessment, found_k=settings.find_k)
    decision = plan.decision
    if len(rows) < _NEARLY_ALL * np.count_nonzero(space.relative_weights):
        reason = f"{decision.reason[:-1]} (judged on a sample of {len(rows):,} rows)."
        decision = replace(decision, reason=reason)
    if decision.ignored and ranking[0].method is KMEANS:  # Columns that do no harm stay.
        usual = yield from reported_as(rough_kmeans(space.take(rows), k, settings.seed), _CHOOSING)
        if adjusted_rand_index(usual, ranking[0].labels) >= SAME:
            decision = replace(decision, ignored=())
    return replace(plan, decision=decision)


def plan_for(
    ranking: Sequence[Candidate],
    assessment: Assessment,
    unused: Indices | tuple[()] = (),
    structure: Structure | None = None,
    *,
    found_k: bool = True,
) -> Plan:
    """For the first of `ranking`, found without the `unused` columns, and maybe judged so too."""
    best, trials = ranking[0], dict[str, Trial]()
    for each in ranking:
        trials.setdefault(each.method.name, Trial(each.method.name, each.k, each.leak))
    structure, with_k = structure or assessment.structure_of(best), f" with k = {best.k}" * found_k
    reason = f"Chose {best.method.label}{with_k}, since {_why(best, structure)}."
    ignored = tuple(sorted(map(int, (*assessment.without_signal, *unused))))
    decision = Decision(
        best.method.name, best.k, structure, reason, best.options, (*trials.values(),), ignored
    )
    return Plan(decision, assessment, best.labels)


def better_method(space: Space, settings: Settings) -> Job[Decision | None]:
    """What `auto` would do, if gaps part its clusters and k-means cannot find them."""
    if settings.keeps_limits or not AUTO.takes(space.metric):
        return None
    plan = yield from make_plan(space, settings.with_method(AUTO).with_k(None))
    ranking = yield from plan.assessment.ranking_at(plan.decision.k)
    found = any(each.method is KMEANS and plan.assessment.is_natural(each) for each in ranking)
    return plan.decision if plan.decision.structure is Structure.CLEAR and not found else None


def _why(candidate: Candidate, structure: Structure) -> str:
    if structure is Structure.NONE:
        return f"these divide the rows best, though they are not {candidate.k} natural clusters"
    if candidate.method is KMEANS and structure is Structure.CLEAR:
        return "the clusters are compact, with gaps between them"
    if candidate.method is KMEANS:
        return "the rows gather around centers, and no other method parts them better"
    if candidate.method.has_centers:
        return "the clusters are stretched or unequal, which ellipses fit and k-means cuts"
    gaps = "gaps" if structure is Structure.CLEAR else "thinner places"
    return f"its clusters follow the {gaps} in the data better than those of k-means"


def _why_no_choice(settings: Settings, rows: int) -> str:
    if not settings.find_k:
        why = "k is 1" if settings.k == 1 else "there are too few distinct rows to compare methods"
        return f"Chose {KMEANS.label}, since {why}."
    if rows < FEW_ROWS:
        return f"There is no structure that {counted(rows, 'row')} could show."
    return "There is no structure: the rows are no more grouped than noise of the same kind."


def _within_limits(space: Space, settings: Settings, assessment: Assessment) -> Plan:
    """Only k-means keeps to limits. They reshape its clusters, which are judged once found."""
    free = assessment.k
    k = nearest_possible_k(free, space, settings) if settings.find_k else settings.k
    check_limits(space, replace(settings, k=k))
    reason = f"Chose {KMEANS.label}, since it can keep to the limits."
    if settings.find_k and k == free:
        reason += f" k = {k} is what the rows suggest without them."
    elif settings.find_k:
        reason += f" The rows suggest k = {free}, and {k} is the nearest that the limits allow."
    return Plan(Decision(KMEANS.name, k, Structure.NONE, reason), assessment)
