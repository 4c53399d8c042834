"""Clusters worth reporting: the table's natural groups, or else its best segments."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from kmdesk.analysis.stability import measure_stability
from kmdesk.analysis.weighting import sample_rows
from kmdesk.arrays import Indices
from kmdesk.engine.decision import Structure
from kmdesk.engine.distinct import count_distinct
from kmdesk.engine.limits import nearest_possible_k
from kmdesk.engine.methods.table import USUAL
from kmdesk.engine.options import Effort
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study, space_of
from kmdesk.study.report.trust import NaturalGroups, find_natural_groups
from kmdesk.tables.prepare.features import Use, prepared

MOST_SEGMENTS = 8
LEAST_SHARE = 0.03
_ROWS_PER_SEGMENT = 8  # fewer cannot be described
_TRIED_ROWS = 2_000
_FIRST_RESAMPLES, _LATER_RESAMPLES = 6, 20
_VERY_STABLE = 0.85  # Hennig's limit for a highly stable cluster
_AS_STABLE = 0.05  # about the error of a stability figure


@dataclass(frozen=True, eq=False)
class Segments:
    study: Study
    natural: NaturalGroups | None = None
    why_k: str = ""  # how k was settled, if it was for want of natural groups


def find_segments(study: Study) -> Job[Segments]:
    """Run `study` at a k of 2 or more, in place of its own."""
    settings = study.settings_in_use
    if settings.keeps_limits:
        return (yield from _within_limits(study))
    if settings.method.finds_k and not settings.method.chooses:
        found = yield from run_study(_at(study, None))
        if clustering_of(found).result.k > 1:
            return Segments(found)
    if settings.method.chooses:
        found = yield from run_study(_at(study, None))
        natural, space = NaturalGroups.found_by(found), clustering_of(found).space
        assert natural is not None
        if is_worth_reporting(natural):
            return Segments(found, natural)
        del found
        study = replace(study, settings=study.settings.with_method(USUAL))
    else:
        space = space_of((yield from prepared(study.table, study.preparation, settings)), settings)
        settings.method.check_rows(int(np.count_nonzero(space.relative_weights)))
        natural = yield from find_natural_groups(space, settings)
        if is_worth_reporting(natural):
            return Segments((yield from run_study(_at(study, natural.k))), natural)
    space = space.take(sample_rows(space, _TRIED_ROWS, settings.seed))
    ranking = yield from _ranked_ks(space, study.settings_in_use)
    for k in ranking:  # Among all rows, a segment may turn out smaller than in the sample.
        found = yield from run_study(_at(study, k))
        if _smallest_share(clustering_of(found).result.sizes) >= LEAST_SHARE:
            note = (
                f"Up to {MOST_SEGMENTS} segments were tried. These {k} are the finest division "
                f"among the most stable that leave no segment under {LEAST_SHARE:.0%} of the rows."
            )
            return Segments(found, natural, note)
    note = (
        f"No number of segments from 2 to {MOST_SEGMENTS} gives each {LEAST_SHARE:.0%} of the "
        "rows, since a few rows are unlike all others."
    )
    return Segments((yield from run_study(_at(study, 2))), natural, note)


def _within_limits(study: Study) -> Job[Segments]:
    """At the k nearest to that of the same rows without limits."""
    preparation, settings = study.preparation, study.settings_in_use
    if (balance := preparation.balance) is not None:
        is_used = balance in preparation.columns_in(study.table)
        preparation = preparation if is_used else preparation.with_use(balance, Use.SKIP)
    unlimited = Study(study.table, replace(preparation, balance=None), settings.without_limits())
    free = yield from find_segments(unlimited)
    space = space_of((yield from prepared(study.table, study.preparation, settings)), settings)
    k = max(2, nearest_possible_k(clustering_of(free.study).result.k, space, settings))
    note = f"{k} is the nearest that the limits allow to the k that suits the rows without them."
    return Segments((yield from run_study(_at(study, k))), free.natural, note)


def _at(study: Study, k: int | None) -> Study:
    return replace(study, settings=study.settings.with_k(k))


def _smallest_share(sizes: Indices) -> float:
    return float(sizes.min() / sizes.sum())


def is_worth_reporting(natural: NaturalGroups) -> bool:
    """Weak groups must be as useful as segments. So must clear ones, if one is nearly all."""
    if natural.structure is Structure.NONE or natural.k < 2:
        return False
    sizes = np.bincount(natural.labels)
    if natural.structure is Structure.CLEAR:
        return bool(sizes.max() <= (1 - LEAST_SHARE) * sizes.sum())
    return natural.k <= MOST_SEGMENTS and _smallest_share(sizes) >= LEAST_SHARE


def _ranked_ks(space: Space, settings: Settings) -> Job[list[int]]:
    """Each k that gives no tiny segment, the best first.

    Two halves are nearly always the most stable and say the least, so more segments win a tie.
    """
    most = count_distinct(space, min(max(len(space) // _ROWS_PER_SEGMENT, 2), MOST_SEGMENTS))
    if most < 2:
        raise InputError(
            "All rows are alike in the columns used, so there are no groups to report. "
            "Choose columns that vary."
        )
    results = {}
    for k in range(2, most + 1):
        brief = replace(settings.with_k(k), trials=k)
        result = yield from reported_as(search(space, brief), Progress(f"Trying {k} segments"))
        if _smallest_share(result.sizes) >= LEAST_SHARE:
            results[k] = result
    # A few resamples rule out most, and only the others are tested in full.
    stability = yield from _stabilities(space, settings, results, _FIRST_RESAMPLES)
    bar = min(max(stability.values(), default=0), _VERY_STABLE) - 2 * _AS_STABLE
    if len(rivals := {k: results[k] for k in results if stability[k] >= bar}) > 1:
        stability |= yield from _stabilities(space, settings, rivals, _LATER_RESAMPLES)
    enough = max(stability.values(), default=0) - _AS_STABLE
    good = [k for k in reversed(stability) if stability[k] >= min(enough, _VERY_STABLE)]
    return good + sorted(stability.keys() - set(good), key=lambda k: -stability[k])


def _stabilities(
    space: Space, settings: Settings, results: Mapping[int, Result], resamples: int
) -> Job[dict[int, float]]:
    found: dict[int, float] = {}
    for k, result in results.items():
        quick = replace(settings.with_k(k), effort=Effort.PLAIN, restarts=3)
        progress = Progress(f"Trying {k} segments", len(found) / len(results))
        tested = yield from reported_as(
            measure_stability(space, quick, result, resamples), progress
        )
        found[k] = float(np.nan_to_num(tested.overlaps).mean())
    return found
