"""Clustering at every k of a range, scoring each, and recommending one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from numbers import Integral

from kmdesk.analysis.assessment.plan import make_plan
from kmdesk.analysis.assessment.ranking import Assessment, assess
from kmdesk.analysis.assessment.run import search_any
from kmdesk.analysis.gap import Gap, GapStatistic, why_no_gap
from kmdesk.analysis.mean_silhouette import EXACT_ROWS, Silhouette, measure_silhouette
from kmdesk.analysis.recommend import Confidence, recommend
from kmdesk.analysis.scores import Picks, Score, bic, own_bic, picks_of, why_no_bic
from kmdesk.analysis.together import together
from kmdesk.engine.decision import Decision
from kmdesk.engine.distinct import count_distinct, too_few_rows
from kmdesk.engine.limits import why_not_at
from kmdesk.engine.methods.method import Centers
from kmdesk.engine.methods.table import FOR_TABLES, USUAL, method_named
from kmdesk.engine.options import Effort
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.phrases import listed

MOST_KS = 1_000

# Clusters with the settings it is given. It returns the space too, since it may fill gaps in it.
Clusterer = Callable[[Settings, Assessment], Job[tuple[Space, Result]]]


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

    def plainly(settings: Settings, assessment: Assessment) -> Job[tuple[Space, Result]]:
        return space, (yield from search_any(space, settings, assessment=assessment))

    assessment, scores, rated = (yield from assess(space, settings.seed)), [], {}
    for done, k in enumerate(possible):
        progress = Progress(f"Trying k = {k}", done / len(possible))
        yield progress
        at_k = replace(settings, k=k, find_k=False, start=())
        clustering, gap = (clusterer or plainly)(at_k, assessment), None
        if gaps is None:
            clustered, result = yield from reported_as(clustering, progress)
        else:
            both = together(clustering, gaps.noise_costs(k), progress)
            (clustered, result), noise_costs = yield from both
            gap = gaps.of(result, noise_costs)
        tried = yield from reported_as(_scored(clustered, result, gap, settings), progress)
        scores.append(tried.score)
        warnings += result.warnings
        yield tried
        if assessment.has_groups:
            rating = assessment.rate(result.labels, method_named(result.method))
            if candidate := (yield from reported_as(rating, progress)):
                rated[k] = candidate

    picks, decision = picks_of(scores), None
    if FOR_TABLES.takes(space.metric) and not settings.keeps_limits:
        open_ended = Settings(method=FOR_TABLES, metric=space.metric, seed=settings.seed)
        decision = (yield from make_plan(space, open_ended.with_k(None), assessment)).decision
    return Recommendation(
        **vars(recommend(assessment, method, possible, rated, picks, decision)),
        scores=scores,
        picks=picks,
        left_out=left_out,
        decision=decision,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _within_limits(ks: list[int], space: Space, settings: Settings, notes: list[str]) -> list[int]:
    """Those of `ks` at which the limits can be met. Adds a note on the others."""
    faults = {k: fault for k in ks if (fault := why_not_at(k, space, settings))}
    if len(faults) == len(ks):
        raise InputError(f"The limits cannot be met at any k of the range. {faults[ks[-1]]}")
    if faults:
        notes.append(f"The limits cannot be met at k = {listed([*map(str, faults)])}.")
    return [k for k in ks if k not in faults]


def _scored(space: Space, result: Result, gap: Gap | None, settings: Settings) -> Job[Tried]:
    silhouette = yield from measure_silhouette(space, result.labels)
    score = Score(
        k=result.k,
        cost=result.cost,
        silhouette=silhouette.mean,
        gap=None if gap is None else gap.value,
        gap_se=None if gap is None else gap.error,
        bic=_bic(space, result, settings),
    )
    return Tried(score, silhouette)


def _bic(space: Space, result: Result, settings: Settings) -> float | None:
    if settings.method.likelihood is not None:
        return own_bic(space, settings.method.likelihood(space, result, settings))
    return None if why_no_bic(settings) else bic(space, result)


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
