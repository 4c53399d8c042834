"""Clustering at every k of a range, scoring each, and recommending one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from numbers import Integral

import numpy as np

from kmdesk.analysis.choosing_method.choose import choose_method
from kmdesk.analysis.choosing_method.plain_noise import has_pattern
from kmdesk.analysis.choosing_method.run import search_any
from kmdesk.analysis.evidence import Evidence
from kmdesk.analysis.gap import Gap, GapStatistic, why_no_gap
from kmdesk.analysis.mean_silhouette import EXACT_ROWS, Silhouette, measure_silhouette
from kmdesk.analysis.recommend import Confidence, Elsewhere, recommend, second_opinion
from kmdesk.analysis.scores import Picks, Score, bic, own_bic, picks_of, why_no_bic
from kmdesk.analysis.together import together
from kmdesk.analysis.valleys import shallowest_valley
from kmdesk.analysis.weighting import row_counts
from kmdesk.arrays import sums_by_label
from kmdesk.engine.decision import Decision, Structure
from kmdesk.engine.distinct import count_distinct, too_few_rows
from kmdesk.engine.limits import why_not_at
from kmdesk.engine.methods.method import Centers
from kmdesk.engine.methods.table import FOR_TABLES, USUAL
from kmdesk.engine.options import Effort
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.phrases import listed

MOST_KS = 1_000
_STRAY_ROWS, _MANY_ROWS = 2, 10

# Clusters with the settings it is given. It returns the space too, since it may fill gaps in it.
Clusterer = Callable[[Settings], Job[tuple[Space, Result]]]


@dataclass(frozen=True)
class Recommendation:
    """`best` is 1 if there is no cluster structure, even when 1 was not in the range."""

    best: int
    confidence: Confidence
    reason: str
    runner_up: int | None
    try_larger: bool = field(repr=False)  # whether a better k may lie beyond the range
    scores: list[Score] = field(repr=False)  # by rising k
    picks: Picks = field(repr=False)
    left_out: Mapping[str, str] = field(repr=False)  # scores the method lacks, each with why
    warnings: tuple[str, ...] = field(repr=False)
    decision: Decision | None = field(default=None, repr=False)  # what `auto` makes of the rows


@dataclass(frozen=True, eq=False)
class Tried:
    """The news that one k is done."""

    score: Score
    silhouette: Silhouette


def scores_left_out(settings: Settings) -> dict[str, str]:
    """The scores that are not defined for `settings`, each with a sentence that says why."""
    reasons = {"gap": why_no_gap(settings), "bic": why_no_bic(settings)}
    return {score: why for score, why in reasons.items() if why}


def choose_k(
    space: Space, settings: Settings, ks: Iterable[int], clusterer: Clusterer | None = None
) -> Job[Recommendation]:
    """Try each of `ks` in place of the k of `settings`, and yield a `Tried` for it."""
    asked, method = _checked(ks), settings.method
    if method.finds_k and not (method.has_centers or method.chooses):
        raise InputError(
            f"{method.label} finds k by itself, and its noise would make the scores unfair. "
            "Cluster without giving k, or compare values of k with another method."
        )
    distinct = count_distinct(space, asked[-1] + 1)
    possible = [k for k in asked if k <= distinct]
    if not possible:
        raise too_few_rows(space, asked[0], distinct)
    warnings = _warnings(space, settings, distinct if possible != asked else None)
    if settings.keeps_limits:
        possible = _within_limits(possible, space, settings, warnings)
    left_out = scores_left_out(settings)
    yield Progress("Preparing to try each k", 0.0)
    for_noise = settings.with_method(USUAL) if settings.method.chooses else settings
    gaps = None if "gap" in left_out else GapStatistic(space, for_noise)

    def plainly(settings: Settings) -> Job[tuple[Space, Result]]:
        return space, (yield from search_any(space, settings))

    tried: list[Evidence] = []
    # Whether there is any structure is judged against k = 1, so that is always worked out.
    steps = sorted({1, *possible})
    for done, k in enumerate(steps):
        progress = Progress(f"Trying k = {k}", done / len(steps))
        yield progress
        at_k = settings if k in possible else settings.without_limits()
        clustering = (clusterer or plainly)(replace(at_k, k=k, find_k=False, start=()))
        gap = None
        if gaps is None:
            clustered, result = yield from reported_as(clustering, progress)
        else:
            both = together(clustering, gaps.noise_costs(k), progress)
            (clustered, result), noise_costs = yield from both
            gap = gaps.of(result, noise_costs)
        weighing = _weigh(clustered, result, gap, settings)
        evidence, silhouette = yield from reported_as(weighing, progress)
        if k in possible:
            tried.append(evidence)
            warnings += result.warnings
            yield Tried(evidence.score, silhouette)

    scores = [each.score for each in tried]
    picks = picks_of(scores)
    elsewhere = yield from _look_elsewhere(space, settings)
    rows = int(np.count_nonzero(space.relative_weights))
    advice = recommend(tried, picks, rows, distinct, elsewhere)
    if (decision := elsewhere.decision) is not None:
        advice = second_opinion(advice, decision, settings.method, possible)
    return Recommendation(
        **vars(advice),
        scores=scores,
        picks=picks,
        left_out=left_out,
        decision=decision,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _look_elsewhere(space: Space, settings: Settings) -> Job[Elsewhere]:
    if settings.keeps_limits or not FOR_TABLES.takes(space.metric):
        return Elsewhere()
    open_ended = Settings(method=FOR_TABLES, metric=space.metric, seed=settings.seed)
    decision = yield from choose_method(space, open_ended.with_k(None))
    if decision.structure is not Structure.NONE:
        return Elsewhere(decision)
    return Elsewhere(decision, (yield from has_pattern(space, settings.seed)))


def _within_limits(ks: list[int], space: Space, settings: Settings, notes: list[str]) -> list[int]:
    """Those of `ks` at which the limits can be met. Adds a note on the others."""
    faults = {k: fault for k in ks if (fault := why_not_at(k, space, settings))}
    if len(faults) == len(ks):
        raise InputError(f"The limits cannot be met at any k of the range. {faults[ks[-1]]}")
    if faults:
        notes.append(f"The limits cannot be met at k = {listed([*map(str, faults)])}.")
    return [k for k in ks if k not in faults]


def _weigh(
    space: Space, result: Result, gap: Gap | None, settings: Settings
) -> Job[tuple[Evidence, Silhouette]]:
    silhouette = yield from measure_silhouette(space, result.labels)
    valley = yield from shallowest_valley(space, result)
    score = Score(
        k=result.k,
        cost=result.cost,
        silhouette=silhouette.mean,
        gap=None if gap is None else gap.value,
        gap_se=None if gap is None else gap.error,
        bic=_bic(space, result, settings),
    )
    return Evidence(
        score, gap, valley, _strays(space, result), _sureness(space, result)
    ), silhouette


def _bic(space: Space, result: Result, settings: Settings) -> float | None:
    if settings.method.likelihood is not None:
        return own_bic(space, settings.method.likelihood(space, result, settings))
    return None if why_no_bic(settings) else bic(space, result)


def _sureness(space: Space, result: Result) -> float:
    if result.memberships is None or result.labels.min() < 0:
        return 0.0
    weights = space.relative_weights
    own = sums_by_label(result.labels, weights * result.memberships.max(axis=1))
    return float((own / sums_by_label(result.labels, weights)).min())


def _strays(space: Space, result: Result) -> int:
    sizes = np.maximum(result.sizes, sums_by_label(result.labels, row_counts(space)))
    return int((sizes <= _STRAY_ROWS).sum()) if sizes.mean() >= _MANY_ROWS else 0


def _checked(ks: Iterable[int]) -> list[int]:
    remedy = "Give whole numbers of 1 or more, such as range(1, 11)."
    if not isinstance(ks, Iterable) or getattr(ks, "ndim", 1) == 0:
        raise InputError(f"ks is {ks!r}, which is no range of k. {remedy}")
    given = list(islice(ks, MOST_KS + 1))
    if not given:
        raise InputError(f"The range of k is empty. {remedy}")
    if len(given) > MOST_KS:
        raise InputError(f"The range holds more than {MOST_KS:,} values of k. Choose fewer.")
    for k in given:
        if isinstance(k, bool) or not isinstance(k, Integral) or int(k) < 1:
            raise InputError(f"The range of k holds {k!r}. {remedy}")
    return sorted({int(k) for k in given})


def _warnings(space: Space, settings: Settings, cut_at: int | None) -> list[str]:
    warnings = []
    if cut_at is not None:
        rows = "1 distinct row" if cut_at == 1 else f"{cut_at} distinct rows"
        warnings.append(f"The range stops at k = {cut_at}, since the data has only {rows}.")
    if len(space) > EXACT_ROWS:
        warnings.append(f"Beyond {EXACT_ROWS:,} rows, the silhouettes are estimates.")
    one_start = settings.restarts == 1 and settings.method.centers is Centers.FREE
    if settings.effort is Effort.PLAIN and one_start:
        warnings.append(
            "One plain start can stop in a local minimum, which misleads every score. "
            "Normal effort is safer for choosing k."
        )
    return warnings
