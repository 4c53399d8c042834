"""The engine's entry point: every start of a search, and the best of them."""

from dataclasses import replace

import numpy as np

from kmdesk.arrays import frozen
from kmdesk.engine.distinct import count_distinct, too_few_rows
from kmdesk.engine.limits import check_limits
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.options import Effort, Metric
from kmdesk.engine.report import Reporter, by_first_row, renumbered
from kmdesk.engine.ruler import refuse_zero_vectors
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Phase, Result
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Outcome, Step, Steps
from kmdesk.engine.validate import as_matrix
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress, retold


def search(space: Space, settings: Settings, *, watch: bool = False) -> Job[Result]:
    """Cluster the rows. Yields `Progress`, and with `watch` a `Snapshot` of every step."""
    check_search(space, settings)
    method, reporter = settings.method, Reporter(space, settings)
    run_start = method.begin(space, settings)
    starts = settings.starts
    best: Outcome | None = None
    best_start, start_costs = 0, []
    for start in range(starts):
        steps = run_start(np.random.default_rng([settings.seed, start]))
        outcome = yield from _narrated(steps, start, starts, reporter if watch else None)
        start_costs.append(reporter.cost_of(outcome.solution))
        if best is None or outcome.solution.beats(best.solution):
            best, best_start = outcome, start
    assert best is not None

    # One plain start is the textbook and ends where it stopped. Any other search closes with its
    # best start, numbered so that equal clusterings get equal numbers whatever the seed.
    plain = settings.effort is Effort.PLAIN and method.has_centers
    order_is_given = bool(settings.start or settings.locked)
    if starts > 1 or not (plain or order_is_given):
        order = np.arange(best.solution.k)
        if not order_is_given:
            order = by_first_row(best.solution.labels, best.solution.k)
            best = renumbered(best, order)
        if watch:
            last_phase = Phase.ASSIGN if plain else list(method.phases(settings))[-1]
            closing = Step(last_phase, best.iterations, best.solution)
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
    _refuse_unkept_limits(settings)
    free = 1 if settings.find_k else settings.k - len(settings.locked)
    if (distinct := count_distinct(space, free)) < free:
        raise too_few_rows(space, settings.k, distinct + len(settings.locked))
    if settings.keeps_limits and not settings.find_k:
        check_limits(space, settings)


def _refuse_unkept_limits(settings: Settings) -> None:
    method = settings.method
    asked = {name for name in (*settings.SIZE_LIMITS, "balanced") if getattr(settings, name)}
    if not method.keeps_limits and (unkept := asked - set(method.reads(settings))):
        able = " or ".join(m.name for m in METHODS.values() if m.keeps_limits and not m.chooses)
        what = "balance the clusters" if "balanced" in unkept else f"keep to {min(unkept)}"
        raise InputError(f"{method.label} cannot {what}. Leave that out, or choose {able}.")


def _narrated(
    steps: Steps[Outcome], start: int, starts: int, reporter: Reporter | None
) -> Job[Outcome]:
    """`steps` as snapshots if there is a reporter, else as progress alone."""

    def reword(news: object) -> list[object]:
        snapshots: list[object] = []
        if isinstance(news, Step):
            if reporter is not None:
                snapshots.append(reporter.snapshot(news, start))
            news = Progress(f"Round {news.iteration}" if news.iteration else "Seeding")
        if starts > 1 and isinstance(news, Progress):
            text = f"Start {start + 1} of {starts}: {news.text}"
            news = Progress(text, (start + (news.fraction or 0)) / starts)
        return [*snapshots, news]

    return retold(steps, reword)
