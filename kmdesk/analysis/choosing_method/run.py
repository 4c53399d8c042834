"""Searching with settings whose method may be left open."""

from dataclasses import replace

import numpy as np

from kmdesk.analysis.choosing_method.candidates import placed
from kmdesk.analysis.choosing_method.choose import choose_method, rows_judged
from kmdesk.analysis.choosing_method.limited import choose_within_limits
from kmdesk.arrays import frozen
from kmdesk.engine.decision import Decision
from kmdesk.engine.methods.assigning import by_nearest_row
from kmdesk.engine.methods.grouping import Grouping
from kmdesk.engine.methods.table import method_named
from kmdesk.engine.report import Reporter
from kmdesk.engine.search import check_search, search
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Assign, Result
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Step
from kmdesk.jobs import Job, Progress, reported_as

_PLACING = Progress("Placing the remaining rows")
_PLACED = "Each remaining point joins the cluster of its nearest neighbor."


def search_any(space: Space, settings: Settings, *, watch: bool = False) -> Job[Result]:
    """As `search`. If the method has to be chosen, the `Decision` is news before any snapshot."""
    if not settings.method.chooses:
        return (yield from search(space, settings, watch=watch))
    check_search(space, settings)
    choose = choose_within_limits if settings.is_limited else choose_method
    decision = yield from choose(space, settings)
    yield decision
    return (yield from carry_out(decision, space, settings, watch=watch))


def carry_out(decision: Decision, space: Space, asked: Settings, *, watch: bool) -> Job[Result]:
    """Run the chosen method, and give every row a cluster."""
    settings = asked.following(decision)
    if settings.method.has_centers:
        return replace((yield from search(space, settings, watch=watch)), decision=decision)
    # The tree of other rows is another tree, and may be slow: the one that was judged is kept.
    rows = rows_judged(space, settings)
    whole = len(rows) == len(space)
    found = yield from search(space if whole else space.take(rows), settings, watch=watch and whole)
    labels = np.full(len(space), -1, np.int32)
    labels[rows] = found.labels
    result = found
    if labels.min() < 0:
        labels = yield from reported_as(placed(space, labels), _PLACING)
        solution, reporter = Grouping(space, labels).solution(), Reporter(space, settings)
        if watch:
            step = Step(list(settings.method.phases(settings))[-1], 1, solution, note=_PLACED)
            same_numbers = frozen(np.arange(found.k)) if whole else None
            yield replace(reporter.snapshot(step, 0), renumbered=same_numbers)
        tree = found.tree if whole else None
        outcome = Outcome(solution, found.iterations, True, found.warnings, None, tree, found.model)
        result = reporter.result(outcome, [reporter.cost_of(solution)])
    result = replace(result, decision=decision)
    return replace(result, assign=assigner_of(space, result))


def assigner_of(space: Space, result: Result) -> Assign:
    """The method's own, except that a chosen method calls no row noise."""
    method = method_named(result.method)
    if result.decision is not None and not method.has_centers:
        return by_nearest_row(space, result)
    return method.assigner(space, result)
