"""Every method on the same rows, to be seen side by side."""

from dataclasses import dataclass

from kmdesk.analysis.assessment.plan import make_plan
from kmdesk.analysis.weighting import sample_rows
from kmdesk.arrays import Indices, Labels
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.table import FOR_TABLES, METHODS
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.engine.space import Space
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress, reported_as

MOST_ROWS = 2_000  # as many as a small picture can show, and every method takes them quickly


@dataclass(frozen=True, eq=False)
class Attempt:
    """The news that one method is done."""

    settings: Settings
    rows: Indices
    labels: Labels | None  # None if the method cannot work here
    problem: str = ""
    favored: bool = False  # it is what `auto` chooses


def compared_methods() -> list[Method]:
    return [method for method in METHODS.values() if not method.chooses]


def compare_methods(space: Space, settings: Settings) -> Job[None]:
    """Yield an `Attempt` for each method, at the k of `settings` or else at the one found."""
    decision, rows = None, sample_rows(space, MOST_ROWS, settings.seed)
    if FOR_TABLES.takes(space.metric):
        open_ended = settings.with_method(FOR_TABLES).with_k(
            None if settings.find_k else settings.k
        )
        decision = (yield from make_plan(space, open_ended.without_limits())).decision
    k = settings.k if decision is None or decision.k == 1 else decision.k
    sample, methods = space.take(rows), compared_methods()
    for done, method in enumerate(methods):
        progress = Progress(f"Trying {method.label}", done / len(methods))
        yield progress
        metric = settings.metric if method.takes(settings.metric) else None
        own = Settings(k, method=method, metric=metric, seed=settings.seed)
        favored = decision is not None and (decision.method, decision.k) == (method.name, k)
        if favored and len(rows) == len(space):
            own = own.following(decision)
        try:
            if own.metric_in_use is space.metric:
                measured = sample
            else:
                measured = make_space(sample.values, own, sample.weights)
            result = yield from reported_as(search(measured, own), progress)
        except InputError as error:
            yield Attempt(own, rows, None, str(error))
        else:
            yield Attempt(own, rows, result.labels, favored=favored)
