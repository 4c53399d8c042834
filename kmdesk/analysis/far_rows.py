"""Which new rows lie far from every cluster, whatever the clusters' shapes.

A row is near a cluster if a few of its rows are within that cluster's reach. Centers would not
do: the middle of a ring is on its center, and far from all of it.
"""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Floats, Labels, Mask
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress

_WITNESSES = 3  # so that a stray row of a cluster vouches for nobody
_KEPT_ROWS, _GLANCE_ROWS = 500, 48  # of each cluster
_FEWEST_ROWS = 10  # fewer cannot say what is usual
_ROWS_PER_STEP = 2_000
_COMPARING = "Looking for rows far from every cluster"


@dataclass(frozen=True, eq=False)
class _Territory:
    rows: Floats  # some of a cluster's, in random order
    reach: float

    def holds(self, ruler: Ruler, values: Floats, most: int = _KEPT_ROWS) -> Mask:
        within = ruler.distances(values, self.rows[:most]) <= self.reach
        return np.asarray(within.sum(axis=1) >= min(_WITNESSES, len(self.rows)))


def far_from_rows(space: Space, result: Result, values: Floats, labels: Labels) -> Job[Mask]:
    """For each of `values`, which were assigned `labels`. A gap (NaN) matches every row."""
    ruler, far = space.ruler, np.ones(len(values), bool)
    assert ruler is not None
    territories = yield from _territories(space, result, ruler)
    for start in range(0, len(values), _ROWS_PER_STEP):
        yield (progress := Progress(_COMPARING, start / len(values)))
        part = slice(start, start + _ROWS_PER_STEP)
        some, own, open_ = values[part], labels[part], far[part]
        filled = np.where(np.isnan(some), result.centers[own], some)
        for cluster in np.unique(own[own >= 0]):  # A glance at its own cluster settles most rows.
            at = own == cluster
            open_[at] = ~territories[cluster].holds(ruler, filled[at], _GLANCE_ROWS)
        for territory in territories:
            if open_.any():
                yield progress
                open_[open_] = ~territory.holds(ruler, _closest_fill(ruler, some[open_], territory))
    return far


def far_from_medoids(result: Result, to_medoids: Floats) -> Mask:
    """The same where only the (n, k) distances to the medoids are known."""
    parts = [result.distances[result.labels == cluster] for cluster in range(result.k)]
    reaches = [_fence(part if len(part) >= _FEWEST_ROWS else result.distances) for part in parts]
    return np.asarray(~(to_medoids <= np.array(reaches)).any(axis=1))


def _territories(space: Space, result: Result, ruler: Ruler) -> Job[list[_Territory]]:
    random, kept, reaches = np.random.default_rng(0), [], []
    for cluster in range(result.k):
        yield Progress(_COMPARING)
        members = np.flatnonzero(result.labels == cluster)
        drawn = random.choice(members, min(len(members), _KEPT_ROWS), replace=False)
        kept.append(rows := space.values[drawn])
        reaches.append(_reach(ruler, rows) if len(rows) >= _FEWEST_ROWS else 0.0)
    # A cluster that is tiny, or all one point, borrows the reach of the others or of the table.
    known = [reach for reach in reaches if reach]
    usual = float(np.median(known)) if known else _reach(ruler, np.vstack(kept)[:_KEPT_ROWS])
    return [_Territory(rows, reach or usual) for rows, reach in zip(kept, reaches, strict=True)]


def _reach(ruler: Ruler, rows: Floats) -> float:
    """Well beyond how far its own rows are from their witnesses, and at least half its width."""
    between = np.sort(ruler.distances(rows, rows), axis=1)
    to_witnesses = between[:, min(_WITNESSES, len(rows) - 1)]
    return max(_fence(to_witnesses), float(np.median(between)) / 2)


def _fence(distances: Floats) -> float:
    middle, high = np.quantile(distances, (0.5, 0.97))
    return float(high + (high - middle))


def _closest_fill(ruler: Ruler, values: Floats, territory: _Territory) -> Floats:
    """`values`, with each gap filled from the territory's row that is most like the rest."""
    gaps = np.isnan(values)
    if not (some := gaps.any(axis=1)).any():
        return values
    nearest, filled = ruler.nearest(values[some], territory.rows)[0], values.copy()
    filled[some] = np.where(gaps[some], territory.rows[nearest], values[some])
    return filled
