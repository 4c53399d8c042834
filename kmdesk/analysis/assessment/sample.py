"""The rows that are judged, in an order and in units that depend on their values alone.

So shuffling a table's rows or columns, or changing its unit, gives the very same sample.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.random import Generator

from kmdesk.analysis.projection import principal_coordinates, standardized
from kmdesk.analysis.weighting import sample_rows
from kmdesk.arrays import Floats, Indices, Mask
from kmdesk.engine.methods.auto import AUTO
from kmdesk.engine.options import Metric
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress

FEW_VALUES = 12  # of a code, a rating or a month
MOST_ROWS, _MOST_CELLS = 4_000, 12_000  # Thin shapes, which need many rows, have few columns.
_USUAL_ROWS, _ROWS_BY_DISTANCE, _FEWEST_WEIGHTED = 2_000, 800, 40
# A row is judged if it has this share or this many of its values, or is among the fullest.
_FULL_SHARE, _FULL_COUNT, _FULLEST = 0.75, 8, 1 / 3
# These see the same gaps as straight lines do, whereas scaling them would flatten far clusters.
_STRAIGHT = (Metric.EUCLIDEAN, Metric.MANHATTAN, Metric.CHEBYSHEV)
_CELLS_AT_ONCE = 1_000_000
_DRAWING = Progress("Drawing a sample")


@dataclass(frozen=True, eq=False)
class Sample:
    """A category's 0/1 columns are one variable here, which holds the number of its level."""

    rows: Indices  # of the space, in random order
    values: Floats  # (rows, variables), NaN where nothing was measured
    weights: Floats | None
    columns: Indices  # of the space. For each of them:
    variable: Indices  # which one it belongs to,
    level: Indices  # which level it stands for, or -1 for a number,
    unit: Floats  # and what the variable is multiplied by.
    ruler: Ruler | None  # None if straight lines will do for distances
    is_whole: bool = True  # it has all the space's columns

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def nominal(self) -> Mask:
        """Which variables have three levels or more, and so no order."""
        return np.bincount(self.variable) > 2

    @cached_property
    def means(self) -> Floats:
        return np.asarray(np.nanmean(self.matrix(self.values), axis=0))

    @cached_property
    def deviations(self) -> Floats:
        """Of each column, with its gaps at its mean."""
        return np.asarray(np.nan_to_num(self.matrix(self.values) - self.means).std(axis=0))

    @cached_property
    def steps(self) -> Floats:
        """The usual space between a column's values if it repeats them, or else 0."""
        spaces = np.diff(np.sort(self.matrix(self.values), axis=0), axis=0, prepend=np.nan)
        repeats = (spaces > 0).sum(axis=0) < len(self) // 3
        repeats &= self.ruler is None or AUTO.takes(self.ruler.metric)
        # A rare 1 among zeros would drown in its own step.
        usual = np.fmin(quantiles_of(np.where(spaces > 0, spaces, np.nan)), 2 * self.deviations)
        return np.where(repeats, usual, 0.0)

    def spread_out(self, matrix: Floats, random: Generator) -> Floats:
        """With each value anywhere within its step. The two columns of a yes or no move as one."""
        along = random.uniform(-0.5, 0.5, (len(matrix), len(self.nominal)))[:, self.variable]
        own = random.uniform(-0.5, 0.5, matrix.shape)
        shifts = np.where(self.nominal[self.variable], own, np.where(self.level, along, -along))
        return np.asarray(matrix + self.steps * shifts)

    def matrix(self, values: Floats) -> Floats:
        """(m, columns) for any `values` of the variables."""
        spread = values[:, self.variable]
        is_level = (self.level >= 0) & ~np.isnan(spread)
        return np.where(is_level, spread == self.level, spread) * self.unit

    def embed(self, matrix: Floats) -> Floats:
        """Points whose straight distances are those of the metric. `matrix` has no gaps."""
        if self.ruler is None:
            return matrix
        values = matrix[:, np.argsort(self.columns)]
        if AUTO.takes(self.ruler.metric):
            return self.ruler.embed(values)
        # Their roots are distances along straight lines (Gower and Legendre 1986).
        return principal_coordinates(np.sqrt(self.ruler.distances(values, values)))

    def head(self, rows: int) -> Self:
        weights = None if self.weights is None else self.weights[:rows]
        return replace(self, rows=self.rows[:rows], values=self.values[:rows], weights=weights)

    def only(self, variables: Mask) -> Self:
        kept = variables[self.variable]
        return replace(
            self,
            values=self.values[:, variables],
            columns=self.columns[kept],
            variable=(variables.cumsum() - 1)[self.variable[kept]],
            level=self.level[kept],
            unit=self.unit[kept],
            is_whole=False,
        )


def draw_sample(space: Space, seed: int, columns: Indices | None = None) -> Job[Sample]:
    """From all of the space's columns, or from these, which must be rising."""
    yield _DRAWING
    if space.ruler is None or not isinstance(space.metric, Metric):
        return _by_distances(space, seed)
    columns = np.arange(space.values.shape[1]) if columns is None else columns
    rows = _fullest_rows(space, columns)
    marks, keys = yield from _signatures(space, rows, columns)
    rows = _drawn(rows[np.argsort(keys, kind="stable")], space, seed)
    most = int(np.clip(_MOST_CELLS // len(columns), _USUAL_ROWS, MOST_ROWS))
    ruler = None if space.metric in _STRAIGHT else space.ruler
    rows = rows[: most if ruler is None or AUTO.takes(space.metric) else _ROWS_BY_DISTANCE]
    matrix = space.measured(rows)[:, columns]
    matrix[:, np.isnan(matrix).all(axis=0)] = 0.0
    if space.metric is Metric.GREATCIRCLE:  # Places around the 180th meridian stay together.
        middle = np.angle(np.exp(1j * np.radians(matrix[:, 1])).sum(), deg=True)
        matrix[:, 1] = (matrix[:, 1] - middle + 180) % 360 - 180
    sample = _as_variables(space, rows, matrix, columns, marks, ruler)
    return replace(_without_copies(sample), is_whole=len(columns) == space.values.shape[1])


def _by_distances(space: Space, seed: int) -> Sample:
    """Rows that have only distances get coordinates from those."""
    rows = sample_rows(space, _ROWS_BY_DISTANCE if space.ruler else len(space), seed)
    totals = space.between(rows, rows).sum(1) if space.ruler else space.values.sum(1)[rows]
    rows = _drawn(rows[totals.argsort()], space, seed)[:_ROWS_BY_DISTANCE]
    points = principal_coordinates(space.between(rows, rows))
    columns = np.arange(points.shape[1])
    return _as_variables(space, rows, points, columns, columns.astype(float), None)


def _drawn(rows: Indices, space: Space, seed: int) -> Indices:
    """In random order; with weights the heavy first, and only Kish's effective number of them."""
    random, weights = np.random.default_rng(seed), space.relative_weights[rows]
    if space.weights is None or not np.ptp(weights):
        return random.permutation(rows)
    effective = max(round(weights.sum() ** 2 / (weights @ weights)), _FEWEST_WEIGHTED)
    return rows[
        np.argsort(np.log(random.exponential(size=len(rows))) - np.log(weights))[:effective]
    ]


def _fullest_rows(space: Space, columns: Indices) -> Indices:
    """Where a row lies is unknown if it lacks much, so it is left to follow the others."""
    rows = np.flatnonzero(space.relative_weights)
    if space.gaps is None:
        return rows
    present = len(columns) - space.gaps[np.ix_(rows, columns)].sum(axis=1)
    fullest = np.quantile(present, 1 - _FULLEST, method="lower")
    return rows.compress(present >= min(_FULL_SHARE * len(columns), _FULL_COUNT, fullest))


def _signatures(space: Space, rows: Indices, columns: Indices) -> Job[tuple[Floats, Floats]]:
    """A number for each column and for each row, which no order and no unit changes."""
    width = max(_CELLS_AT_ONCE // len(rows), 1)
    blocks = np.split(columns, range(width, len(columns), width))

    def bent(block: Indices) -> Floats:
        cells = np.ix_(rows, block)
        gaps = False if space.gaps is None else space.gaps[cells]
        scores = np.where(gaps, np.e, standardized(np.where(gaps, np.nan, space.values[cells])))
        return np.asarray(scores / (np.pi + np.abs(scores - 1)))  # bounded, and not symmetric

    totals, keys, marks = np.zeros(len(rows)), np.zeros(len(rows)), []
    for block in blocks:
        yield _DRAWING
        totals += bent(block).sum(axis=1)
    for block in blocks:
        yield _DRAWING
        scores = bent(block)
        # Columns with the same values differ in what the rest of their rows hold.
        marks.append(np.cos(totals) @ scores / len(rows) + np.square(scores).mean(axis=0))
        keys += scores @ np.cos(100 * marks[-1])
    return np.concatenate(marks), keys + space.relative_weights[rows]


def _as_variables(
    space: Space,
    rows: Indices,
    matrix: Floats,
    columns: Indices,
    marks: Floats,
    ruler: Ruler | None,
) -> Sample:
    """In the order of the columns' `marks`."""
    low, high = np.nanmin(matrix, axis=0), np.nanmax(matrix, axis=0)
    is_high = matrix == high
    two_valued = (is_high | (matrix == low) | np.isnan(matrix)).all(axis=0)
    unit = np.ones(len(columns))
    if ruler is None:  # Rounding removes what a change of unit left in the last digits.
        unit = high / 2 - low / 2
        middle = np.where(two_valued, low, quantiles_of(matrix))
        matrix = ((matrix / 2 - middle / 2) / np.where(unit > 0, unit, 1)).astype(np.float32)
        matrix, unit = matrix.astype(float), (unit / (unit.max() or 1)).astype(np.float32)
    else:
        two_valued &= (low == 0) | (low == high)
    first = _first_of_category(is_high & (low < high), two_valued, np.isnan(matrix))
    is_level = np.bincount(first)[first] > 1
    unit = np.where(is_level, unit * np.nanmax(matrix, axis=0), unit)

    order = np.argsort(marks, kind="stable")
    numbers = {owner: number for number, owner in enumerate(dict.fromkeys(first[order].tolist()))}
    variable = np.array([numbers[owner] for owner in first[order].tolist()])
    values, level = matrix[:, list(numbers)], np.full(len(order), -1)
    for number in np.unique(variable[is_level[order]]):
        own = variable == number
        level[own] = np.arange(own.sum())
        block = matrix[:, order[own]]
        values[:, number] = np.where(np.isnan(block[:, 0]), np.nan, block.argmax(axis=1))
    weights = None if space.weights is None else space.relative_weights[rows]
    return Sample(rows, values, weights, columns[order], variable, level, unit[order], ruler)


def quantiles_of(values: Floats, share: float = 0.5) -> Floats:
    """The lower quantile of each column's present values; NaN if it has none."""
    places = (share * (np.count_nonzero(~np.isnan(values), axis=0) - 1)).astype(int)
    return np.asarray(np.sort(values, axis=0)[places, np.arange(len(places))])


def _first_of_category(ticks: Mask, two_valued: Mask, gaps: Mask) -> Indices:
    """For each column, the first of a run that has one tick in every row; or else itself."""
    first, start = np.arange(ticks.shape[1]), 0
    while start < len(first):
        ticked = gaps[:, start].copy()
        for column in range(start, len(first)):
            if not two_valued[column] or (ticked & ticks[:, column]).any():
                break
            ticked |= ticks[:, column]
            if ticked.all():
                first[start : column + 1], start = start, column
                break
        start += 1
    return first


def _without_copies(sample: Sample) -> Sample:
    """Rows that are alike in two fine measurements were copied, and are no new evidence."""
    filled = np.nan_to_num(sample.values, nan=np.inf)
    sizes = np.sort(1 + (np.diff(np.sort(np.nan_to_num(sample.values), axis=0), axis=0) > 0).sum(0))
    if len(sizes) < 2 or not FEW_VALUES < sizes[-2] <= len(sample) / 2:
        return sample
    _, firsts, copy_of = np.unique(filled, axis=0, return_index=True, return_inverse=True)
    if sizes[-2] < 0.9 * len(firsts):
        return sample
    weights, order = np.bincount(copy_of, sample.weights).astype(float), np.argsort(firsts)
    kept = firsts[order]
    return replace(
        sample, rows=sample.rows[kept], values=sample.values[kept], weights=weights[order]
    )
