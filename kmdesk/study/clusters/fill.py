"""Clustering incomplete rows on the values they have, and filling their gaps from the centers.

A gap filled from the row's own center adds nothing to the cost. So we alternate between filling
and clustering (Chi, Chi and Baraniuk's k-POD), but assign rows by their present values alone:
otherwise a filled value would hold its row in the cluster that it came from.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kmdesk.analysis.assessment.plan import Plan
from kmdesk.analysis.assessment.run import carry_out
from kmdesk.arrays import Floats, Indices, Labels, Mask, frozen
from kmdesk.engine.distinct import count_distinct
from kmdesk.engine.methods.table import USUAL
from kmdesk.engine.options import Effort, MedoidSearch, Metric, as_points
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Phase, Result, Snapshot
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress, reported_as, retold
from kmdesk.study.clusters.study import Clustering, space_of
from kmdesk.tables.prepare.features import Features
from kmdesk.tables.prepare.scaling import quantiles
from kmdesk.waiting import aside

SAMPLE_ROWS = 2_000  # enough to place the centers that give the first filling
SWAPS = 60  # random moves of one center, to get out of clusters that only mirror the gaps
BRIEF_ROUNDS = 6  # after a swap, enough to tell whether it helped
MOST_ROUNDS = 30  # labels usually settle in two or three
LARGE_TABLE_ROUNDS = 2  # later ones move only a few rows that lie between two clusters
_FILLING_K = 8  # where k is not known yet; too many centers fill gaps better than too few
_FILLING = Progress("Filling in missing values")


@dataclass(frozen=True, eq=False)
class _Incomplete:
    """Rows with NaN in their gaps, and how to measure them."""

    values: Floats
    weights: Floats
    categorical: Mask
    ruler: Ruler
    squared: bool  # centers are means, and not medians

    def take(self, rows: Indices) -> "_Incomplete":
        return replace(self, values=self.values[rows], weights=self.weights[rows])

    def assign(self, centers: Floats) -> tuple[Labels, Floats]:
        """Each row's nearest center, and its share of the cost."""
        labels, distances = self.ruler.nearest(self.values, centers)
        return labels, self.weights * distances ** (2 if self.squared else 1)

    def centers_of(self, labels: Labels, old: Floats) -> Floats:
        """Centers from the present values. Where a cluster has none, the old value stays."""
        centers = old.copy()
        for index, column in enumerate(self.values.T):
            present = ~np.isnan(column) & (self.weights > 0)
            values, owners, weights = column[present], labels[present], self.weights[present]
            totals = np.bincount(owners, weights, len(old))
            if self.squared:
                sums = np.bincount(owners, weights * values, len(old))
                np.divide(sums, totals, out=centers[:, index], where=totals > 0)
                continue
            for cluster in np.flatnonzero(totals):
                own = owners == cluster
                centers[cluster, index] = (
                    np.bincount(values[own].astype(np.intp), weights[own]).argmax()
                    if self.categorical[index]
                    else quantiles(values[own], weights[own], (0.5,))[0]
                )
        return centers

    def settle(self, centers: Floats, rounds: int) -> tuple[Floats, Labels, Floats]:
        """Lloyd's rounds on the present values: centers, labels and each row's cost."""
        labels, costs = self.assign(centers)
        for _ in range(rounds):
            centers, before = self.centers_of(labels, centers), labels
            labels, costs = self.assign(centers)
            if np.array_equal(labels, before):
                break
        return centers, labels, costs


def cluster_with_gaps(
    features: Features, space: Space, settings: Settings, plan: Plan | None, *, watch: bool
) -> Job[Clustering]:
    """Cluster `features`, which has gaps. The clustering's own features have them filled."""
    assert features.gaps is not None
    assert space.ruler is not None
    rows = _Incomplete(
        np.where(features.gaps, np.nan, features.matrix),
        np.ones(len(space)) if features.weights is None else features.weights,
        features.categorical,
        space.ruler,
        settings.method.squared,
    )
    # A method without centers of its own has the gaps filled once, from those of the usual one.
    filler = settings.following(None if plan is None else plan.decision)
    filler = filler if filler.method.has_centers else filler.with_method(USUAL)
    if plan is not None and plan.labels is not None:
        overall = np.tile(features.matrix.mean(axis=0), (filler.k, 1))
        guess = rows.take(plan.assessment.sample.rows).centers_of(plan.labels, overall)
    else:
        if plan is None and settings.find_k:
            filler = replace(filler, k=count_distinct(space, _FILLING_K))
        guess = yield from reported_as(_guess_centers(space, rows, filler), _FILLING)
    ignored = () if plan is None else plan.decision.ignored
    if ignored:
        rows.values[:, ignored] = np.nan
    guessed = _filled(features, guess[rows.assign(guess)[0]], settings)
    if count_distinct(guessed_space := space_of(guessed, settings), filler.k) == filler.k:
        features, space = guessed, guessed_space
    closings: list[Snapshot] = []  # A run closes once, and only when its gaps are filled.

    def unless_closing(news: object) -> list[object]:
        if isinstance(news, Snapshot) and news.renumbered is not None:
            closings.append(news)
            return []
        return [news]

    if plan is None:
        searching = search(space, settings, watch=watch)
    else:
        searching = carry_out(plan, space, settings, watch=watch)
    first = yield from retold(searching, unless_closing)
    settings, clustering = settings.following(first.decision), Clustering(features, space, first)
    if settings.method.has_centers and not ignored:
        settings = replace(settings, k=first.k, find_k=False)
        clustering = yield from reported_as(_refill(clustering, rows, settings), _FILLING)
    result = clustering.result
    if result is first:
        yield from closings
        return clustering
    best = int(np.argmin(first.start_costs))
    result = replace(
        result,
        iterations=first.iterations,
        converged=first.converged and result.converged,
        start_costs=(*first.start_costs[:best], result.cost, *first.start_costs[best + 1 :]),
        warnings=first.warnings,
        decision=first.decision,
    )
    if watch:
        yield _closing_step(result, best, closings[-1] if closings else None)
    return replace(clustering, result=result)


def _guess_centers(space: Space, rows: _Incomplete, settings: Settings) -> Job[Floats]:
    """Good centers for the present values, found on a sample by random swaps."""
    random = np.random.default_rng(settings.seed)
    sample = np.flatnonzero(rows.weights > 0)
    if len(sample) > (size := max(SAMPLE_ROWS, 20 * settings.k)):
        drawn = np.sort(random.choice(sample, size, replace=False))
        if count_distinct(space.take(drawn), settings.k) == settings.k:
            sample = drawn
    rows = rows.take(sample)
    rough = Settings(settings.k, method=settings.method, metric=settings.metric, seed=settings.seed)
    start = yield from search(space.take(sample), rough)
    centers, labels, costs = rows.settle(start.centers, MOST_ROUNDS)
    for _ in range(SWAPS):
        yield _FILLING
        if not costs.sum() > 0:
            break
        row = random.choice(len(costs), p=costs / costs.sum())
        # A second row lends the values that the first lacks.
        lent = space.values[random.choice(sample)]
        swapped = centers.copy()
        swapped[random.integers(settings.k)] = np.where(
            np.isnan(rows.values[row]), lent, rows.values[row]
        )
        trial = rows.settle(swapped, BRIEF_ROUNDS)
        if trial[2].sum() < costs.sum() and len(np.unique(trial[1])) >= len(np.unique(labels)):
            centers, labels, costs = trial
    return rows.settle(centers, MOST_ROUNDS)[0]


def _refill(clustering: Clustering, rows: _Incomplete, settings: Settings) -> Job[Clustering]:
    """Fill from the centers and cluster again from them, until the filling stays as it is."""
    plain = replace(settings, effort=Effort.PLAIN, restarts=1, medoid_search=MedoidSearch.FAST)
    # The mean or median of the present values is where repeated filling would end up.
    shortcut = not settings.method.has_medoids and settings.metric is not Metric.COSINE
    for _ in range(LARGE_TABLE_ROUNDS if clustering.features.hurried else MOST_ROUNDS):
        result = clustering.result
        if result.memberships is not None and result.assign is not None:
            labels = (yield from aside(partial(result.assign, rows.values), _FILLING))[0]
        else:
            labels = result.labels if settings.is_limited else rows.assign(result.centers)[0]
        centers = result.centers
        if shortcut and result.converged:
            centers = rows.centers_of(labels, centers)
        features = _filled(clustering.features, centers[labels], settings)
        gaps = features.gaps  # Only these can differ, and comparing all would copy the matrix.
        if np.allclose(features.matrix[gaps], clustering.features.matrix[gaps], 1e-13, atol=0):
            break
        space = space_of(features, settings)
        if count_distinct(space, settings.k) < settings.k:
            break
        result = yield from search(space, replace(plain, start=as_points(centers)))
        clustering = Clustering(features, space, result)
    return clustering


def _filled(features: Features, own_centers: Floats, settings: Settings) -> Features:
    """`features` with each gap filled from (n, d) `own_centers`, which is written over."""
    assert features.gaps is not None
    if settings.metric is Metric.COSINE:
        # A center is only a direction: give it the length of the row.
        length, center_length = (
            np.linalg.norm(np.where(features.gaps, 0, points), axis=1, keepdims=True)
            for points in (features.matrix, own_centers)
        )
        known = (length > 0) & (center_length > 0)
        own_centers = own_centers * np.divide(
            length, center_length, out=np.ones_like(length), where=known
        )
    np.copyto(own_centers, features.matrix, where=~features.gaps)
    return replace(features, matrix=frozen(own_centers))


def _closing_step(result: Result, start: int, replaced: Snapshot | None) -> Snapshot:
    return Snapshot(
        Phase.ASSIGN if replaced is None else replaced.phase,
        result.iterations,
        result.centers,
        result.labels,
        result.cost,
        start=start,
        medoids=result.medoids,
        renumbered=None if replaced is None else replaced.renumbered,
        model=result.model,
    )
