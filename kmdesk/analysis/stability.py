"""Whether each cluster comes back when the rows are resampled (Hennig 2007)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kmdesk.analysis.agreement import cross_table
from kmdesk.analysis.imputation import hot_deck
from kmdesk.analysis.projection import principal_scores
from kmdesk.arrays import Floats, Indices, Labels, frozen
from kmdesk.choice import Choice
from kmdesk.engine.distinct import count_distinct
from kmdesk.engine.limits import LimitError
from kmdesk.engine.options import Effort
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space
from kmdesk.errors import TooFewRowsError
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.waiting import aside

RESAMPLES = 30
# Hennig's limits for the mean Jaccard overlap.
STABLE_FROM = 0.75
DISSOLVES_UP_TO = 0.5

# Larger resamples would take longer and tell no more.
_MAX_DRAWS = 20_000
_MAX_MEDOID_DRAWS = 3_000
# Misplaced centers are mended in the first trials of a search; the rest only move borders a little.
_LEAST_TRIALS = 15
_MEDOID_TRIALS = 3  # Swaps mend misplaced medoids by themselves.
_FEWEST_ROWS = 4
_WIDE, _COMPONENTS = 100, 30  # So many columns are resampled as their first principal components.
_RESAMPLING = Progress("Resampling to test stability")


class Verdict(Choice):
    STABLE = "stable", "Stable", "It comes back with nearly the same rows."
    DOUBTFUL = "doubtful", "Doubtful", "Something is there, but its border moves."
    DISSOLVES = "dissolves", "Dissolves", "It does not come back; read no meaning into it."
    UNTESTED = "untested", "Untested", "Resampling can tell nothing about it."


@dataclass(frozen=True, eq=False)
class Stability:
    overlaps: Floats  # (k,) the mean best Jaccard overlap; NaN for a cluster that is untested
    note: str = ""  # why any cluster is untested

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        return tuple(_verdict(overlap) for overlap in self.overlaps)

    @property
    def figures(self) -> tuple[str, ...]:
        """Each cluster's verdict with its overlap, such as "stable (0.97)"."""
        return tuple(
            verdict.value if verdict is Verdict.UNTESTED else f"{verdict} ({overlap:.2f})"
            for verdict, overlap in zip(self.verdicts, self.overlaps, strict=True)
        )


def measure_stability(
    space: Space,
    settings: Settings,
    result: Result,
    resamples: int = RESAMPLES,
    rows: Indices | None = None,
) -> Job[Stability]:
    """Recluster bootstrap resamples, and match each cluster with its most similar one.

    With `rows`, the space holds only those of the result's.
    """
    k, labels = result.k, result.labels if rows is None else result.labels[rows]
    if k == 1:
        note = "A single cluster holds every row of any resample, so there is nothing to test."
        return Stability(np.full(1, np.nan), note)
    # Given centers would lead every resample back to the same answer.
    effort = Effort.NORMAL if settings.effort is Effort.THOROUGH else settings.effort
    settings = replace(settings, start=(), effort=effort)
    if effort is Effort.NORMAL:
        trials = _MEDOID_TRIALS if settings.method.has_medoids else _LEAST_TRIALS + k
        settings = replace(settings, trials=trials)
    random = np.random.default_rng(settings.seed)
    if space.gaps is not None:  # Values that were filled from the centers would lead back to them.
        some = random.permutation(np.flatnonzero(space.relative_weights))[:_MAX_DRAWS]
        settings, labels = settings.for_sample(len(some), len(space)), labels[some]
        values = yield from reported_as(hot_deck(space.measured(some)), _RESAMPLING)
        space = replace(space.take(some), values=frozen(values), gaps=None)
    space = space.ignoring(result.decision.ignored if result.decision else ())
    if space.points.shape[1] > _WIDE and settings.method.squared:
        settings = replace(settings, metric=None, locked=())
        points = yield from aside(
            partial(principal_scores, space.points, max(_COMPONENTS, k)), _RESAMPLING
        )
        space = make_space(points, settings, space.weights, amounts=space.amounts)
    totals, tests = np.zeros(k), np.zeros(k)
    for resample in range(resamples):
        drawn, sample = _resample(space, settings, random)
        again = replace(settings, k=count_distinct(sample, k), seed=settings.seed + resample + 1)
        progress = replace(_RESAMPLING, fraction=resample / resamples)
        yield progress
        again = again.for_sample(len(drawn), len(space))
        try:
            found = yield from reported_as(search(sample, again), progress)
        except LimitError:  # These rows cannot be balanced, which says nothing of the clusters.
            continue
        except TooFewRowsError as error:  # It has fewer dense regions, so some have dissolved.
            again = again.with_k(error.largest_k)
            found = yield from reported_as(search(sample, again), progress)
        overlaps = _best_overlaps(labels[drawn], found.labels, k)
        totals += overlaps
        tests += np.isin(np.arange(k), labels[drawn])
    # A row or two come back together by chance, which says nothing.
    tested = (tests > 0) & (result.sizes >= _FEWEST_ROWS)
    means = np.divide(totals, tests, out=np.full(k, np.nan), where=tested)
    note = f"A cluster of under {_FEWEST_ROWS} rows, or one too rare to be drawn, is untested."
    note = "" if tested.all() else note
    if not tests.any():
        note = "No resample could be clustered within the limits, so nothing was tested."
    return Stability(frozen(means), note)


def _resample(
    space: Space, settings: Settings, random: np.random.Generator
) -> tuple[Indices, Space]:
    """Draw rows with replacement; a row drawn twice counts twice."""
    pool = np.flatnonzero(space.relative_weights)
    most = _MAX_MEDOID_DRAWS if settings.method.has_medoids else _MAX_DRAWS
    rows, repeats = np.unique(random.choice(pool, min(len(pool), most)), return_counts=True)
    if settings.keeps_limits:  # They count each row once, and would send the lightest far away.
        return rows, space.take(rows)
    return rows, space.take(rows, repeats * space.relative_weights[rows])


def _best_overlaps(original: Labels, found: Labels, k: int) -> Floats:
    """(k,) each original cluster's best Jaccard overlap; 0 if none of its rows were drawn."""
    # The first line and column are for noise, which counts against an overlap but matches nothing.
    shared = cross_table(original + 1, found + 1, (k + 1, found.max() + 2))
    either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    return np.asarray((shared / np.maximum(either, 1))[1:, 1:].max(axis=1, initial=0))


def _verdict(overlap: float) -> Verdict:
    if np.isnan(overlap):
        return Verdict.UNTESTED
    if overlap >= STABLE_FROM:
        return Verdict.STABLE
    return Verdict.DOUBTFUL if overlap > DISSOLVES_UP_TO else Verdict.DISSOLVES
