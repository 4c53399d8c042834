"""Searching with settings whose method may be left open."""

from dataclasses import replace
from functools import partial

import numpy as np

from kmdesk.analysis.agreement import adjusted_rand_index
from kmdesk.analysis.assessment.candidates import placed
from kmdesk.analysis.assessment.plan import Plan, make_plan
from kmdesk.analysis.assessment.ranking import ALIKE, SAME, Assessment
from kmdesk.arrays import Floats, Labels, frozen
from kmdesk.engine.decision import Structure
from kmdesk.engine.methods.assigning import by_nearest_row, distances_to_own
from kmdesk.engine.methods.grouping import Grouping
from kmdesk.engine.methods.table import method_named
from kmdesk.engine.options import Effort, Metric, as_points
from kmdesk.engine.report import Reporter, by_first_row
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Assign, Result
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Step
from kmdesk.jobs import Job, Progress, reported_as

_CHECKING = Progress("Choosing the start")
_PLACING = Progress("Placing the remaining rows")
_PLACED = "Each remaining point joins the cluster of its nearest neighbor."
_IGNORED = "Some columns played no part in finding these clusters. Each center is still a mean."


def search_any(
    space: Space, settings: Settings, *, watch: bool = False, assessment: Assessment | None = None
) -> Job[Result]:
    """As `search`. If the method has to be chosen, the `Decision` is news before any snapshot."""
    if not settings.method.chooses:
        return (yield from search(space, settings, watch=watch))
    plan = yield from make_plan(space, settings, assessment)
    return (yield from carry_out(plan, space, settings, watch=watch))


def carry_out(plan: Plan, space: Space, asked: Settings, *, watch: bool) -> Job[Result]:
    """Run the chosen method, and give every row a cluster."""
    decision, rows = plan.decision, plan.assessment.sample.rows
    yield decision
    settings, seen = asked.following(decision), space.ignoring(decision.ignored)
    method, found = settings.method, None
    if method.has_centers and plan.assessment.has_groups and not settings.start:
        settings = yield from reported_as(_leading_to(plan, seen.take(rows), settings), _CHECKING)
    if method.has_centers or len(rows) == len(space):
        found = yield from search(seen, settings, watch=watch)
    labels = np.full(len(space), -1, np.int32) if found is None else found.labels
    # Other rows or other coordinates have another tree. The one that was judged counts.
    judged = None if method.has_centers else plan.labels
    if judged is not None and (found is None or adjusted_rand_index(labels[rows], judged) < SAME):
        labels[rows], found = judged, None
    if found is None or decision.ignored or labels.min() < 0:
        found = yield from _completed(labels, found, space, seen, settings, watch)
    if settings.is_limited:
        rated = yield from plan.assessment.rate(found.labels, method)
        decision = replace(decision, structure=plan.assessment.structure_of(rated))
    result = replace(found, decision=decision)
    return replace(result, assign=assigner_of(space, result))


def _leading_to(plan: Plan, sample: Space, settings: Settings) -> Job[Settings]:
    """`settings`, started at the judged clusters if a free search would leave those.

    The cheapest clusters need not be the best: k-means gives a far row a cluster of its own.
    """
    if plan.labels is None or sample.ruler is None:
        return settings
    free = yield from search(sample, settings)
    enough = SAME if plan.decision.structure is Structure.CLEAR else ALIKE
    if adjusted_rand_index(free.labels, plan.labels) >= enough:
        return settings
    means = Grouping(sample, plan.labels).solution().centers
    assert means is not None
    start = as_points(sample.ruler.restore(means))
    return replace(settings, start=start, effort=Effort.PLAIN, restarts=1)


def assigner_of(space: Space, result: Result) -> Assign:
    """The method's own, except that a chosen one calls no row noise, and may ignore columns."""
    method, decision = method_named(result.method), result.decision
    if decision is None:
        return method.assigner(space, result)
    assign = (method.assigner if method.has_centers else by_nearest_row)(space, result)
    return partial(_ignoring, assign, space, result) if decision.ignored else assign


def _ignoring(
    assign: Assign, space: Space, result: Result, values: Floats
) -> tuple[Labels, Floats]:
    assert result.decision is not None
    blanked = values.copy()
    blanked[:, result.decision.ignored] = np.nan
    labels = assign(blanked)[0]
    return labels, distances_to_own(space, result, values, labels)


def _completed(
    labels: Labels, found: Result | None, space: Space, seen: Space, settings: Settings, watch: bool
) -> Job[Result]:
    """With every row placed by the columns that were `seen`, and with means of all columns."""
    note = _PLACED if found is None or labels.min() < 0 else _IGNORED
    queries = seen.points
    if seen.gaps is not None and seen.metric is Metric.EUCLIDEAN:
        queries = np.where(seen.gaps, np.nan, queries)
    labels = yield from reported_as(placed(seen.points, labels, queries), _PLACING)
    if found is None:
        labels = by_first_row(labels, settings.k).argsort().astype(np.int32)[labels]
    method = replace(settings.method, assigner=by_nearest_row)
    reporter = Reporter(space, replace(settings, method=method))
    outcome = Outcome(Grouping(space, labels).solution(), 1, True)
    if watch:
        step = Step(list(method.phases(settings))[-1], 1, outcome.solution, note=note)
        same_numbers = None if found is None else frozen(np.arange(settings.k))
        yield replace(reporter.snapshot(step, 0), renumbered=same_numbers)
    if found is not None:
        outcome = outcome._replace(
            iterations=found.iterations,
            warnings=found.warnings,
            tree=found.tree if seen is space else None,
            model=found.model,
        )
    return reporter.result(outcome, [reporter.cost_of(outcome.solution)])
