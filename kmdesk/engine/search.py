"""The engine's entry point: every start of a search, and the best of them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import frozen
from kmdesk.engine.centers import CenterSearch
from kmdesk.engine.distinct import count_distinct, too_few_rows
from kmdesk.engine.medoids.sampled import SampledSearch, matrix_limit
from kmdesk.engine.medoids.search import MatrixSearch
from kmdesk.engine.report import Reporter, numbered_by_first_row
from kmdesk.engine.ruler import refuse_zero_vectors
from kmdesk.engine.settings import Effort, Method, Metric, Settings
from kmdesk.engine.snapshot import Phase, Result
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Step, Steps
from kmdesk.engine.validate import as_matrix
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress

Start = Callable[[Generator], Steps[Outcome]]


def _center_start(space: Space, settings: Settings) -> Start:
    return CenterSearch(space, settings).run


def _medoid_start(space: Space, settings: Settings) -> Start:
    if len(space) > matrix_limit(space):
        return SampledSearch(space, settings).run
    return MatrixSearch(space, settings).run


_STARTS = {
    Method.KMEANS: _center_start,
    Method.KMEDIANS: _center_start,
    Method.KMEDOIDS: _medoid_start,
}


def search(space: Space, settings: Settings, *, watch: bool = False) -> Job[Result]:
    """Cluster the rows. Yields `Progress`, and with `watch` a `Snapshot` of every step."""
    check_search(space, settings)
    run_start = _STARTS[settings.method](space, settings)
    reporter = Reporter(space, settings)
    best: Outcome | None = None
    best_start, start_costs = 0, []
    for start in range(settings.restarts):
        steps = run_start(np.random.default_rng([settings.seed, start]))
        outcome = yield from _narrated(steps, start, settings, reporter if watch else None)
        start_costs.append(outcome.solution.cost)
        if best is None or outcome.solution.beats(best.solution):
            best, best_start = outcome, start
    assert best is not None

    # One plain start is the textbook and ends where it stopped. Any other search closes with its
    # best start, numbered so that equal clusterings get equal numbers whatever the seed.
    plain = settings.effort is Effort.PLAIN
    order_is_given = bool(settings.start or settings.locked)
    if settings.restarts > 1 or not (plain or order_is_given):
        solution, order = best.solution, np.arange(settings.k)
        if not order_is_given:
            solution, order = numbered_by_first_row(solution, settings.k)
        best = best._replace(solution=solution)
        if watch:
            closing = Step(Phase.ASSIGN if plain else Phase.IMPROVE, best.iterations, solution)
            yield replace(reporter.snapshot(closing, best_start), renumbered=frozen(order))
    return reporter.result(best, start_costs)


def check_search(space: Space, settings: Settings) -> None:
    """Raise `InputError` if the settings cannot work on these rows."""
    for name, centers in (("starting", settings.start), ("locked", settings.locked)):
        if not centers:
            continue
        given, columns = as_matrix(centers, f"{name} centers"), space.values.shape[1]
        if given.shape[1] != columns:
            raise InputError(
                f"The {name} centers have {given.shape[1]} columns, but the data has {columns}. "
                "Give each center one value for every column."
            )
        if space.metric is Metric.COSINE:
            refuse_zero_vectors(given, f"The {name} center")
    free = settings.k - len(settings.locked)
    if (distinct := count_distinct(space, free)) < free:
        raise too_few_rows(space, settings.k, distinct + len(settings.locked))


def _narrated(
    steps: Steps[Outcome], start: int, settings: Settings, reporter: Reporter | None
) -> Job[Outcome]:
    """`steps` as snapshots if there is a reporter, else as progress alone."""
    prefix = f"Start {start + 1} of {settings.restarts}: " if settings.restarts > 1 else ""
    while True:
        try:
            news = next(steps)
        except StopIteration as stop:
            outcome: Outcome = stop.value
            return outcome
        if isinstance(news, Step):
            if reporter is not None:
                yield reporter.snapshot(news, start)
            news = Progress(f"Round {news.iteration}" if news.iteration else "Seeding")
        if prefix:
            news = Progress(prefix + news.text, (start + (news.fraction or 0)) / settings.restarts)
        yield news
