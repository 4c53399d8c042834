"""Checked rows, their weights and the metric between them: what every search and score takes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kmdesk.arrays import Floats, Indices, Mask, frozen
from kmdesk.engine import measure
from kmdesk.engine.options import Metric, MetricFunction
from kmdesk.engine.ruler import Ruler, call_metric, fit_ruler
from kmdesk.engine.validate import as_amounts, as_distance_matrix, as_matrix, as_weights


@dataclass(frozen=True, eq=False)
class Space:
    values: Floats  # (n, d) as given; (n, n) for a precomputed matrix
    weights: Floats | None
    ruler: Ruler | None  # None for a precomputed matrix
    amounts: Floats | None = None  # (n,) what balanced clusters get equal totals of
    gaps: Mask | None = None  # (n, d) the values that were not measured, but filled in

    def __len__(self) -> int:
        return len(self.values)

    @property
    def metric(self) -> Metric | MetricFunction:
        return Metric.PRECOMPUTED if self.ruler is None else self.ruler.metric

    @cached_property
    def points(self) -> Floats:
        """The rows in the kernels' coordinates."""
        return self.values if self.ruler is None else self.ruler.embed(self.values)

    @cached_property
    def weight_unit(self) -> float:
        """The power of two that brings the weights near 1, so that no product overflows."""
        heaviest = 1.0 if self.weights is None else self.weights.max()
        return float(np.ldexp(0.5, np.frexp(heaviest)[1]))

    @cached_property
    def relative_weights(self) -> Floats:
        """Every row's weight in `weight_unit`s."""
        if self.weights is None:
            return frozen(np.ones(len(self)))
        return frozen(self.weights / self.weight_unit)

    def take(self, rows: Indices, weights: Floats | None = None) -> Space:
        """Only these rows, measured as before, with their own weights or new ones."""
        values = self.values[np.ix_(rows, rows)] if self.ruler is None else self.values[rows]
        if weights is None and self.weights is not None:
            weights = self.weights[rows]
        amounts = None if self.amounts is None else self.amounts[rows]
        gaps = None if self.gaps is None else self.gaps[rows]
        return Space(frozen(values), weights, self.ruler, amounts, gaps)

    def measured(self, rows: Indices | slice) -> Floats:
        """The values of these rows, with NaN in place of any that was filled in."""
        values = self.values[rows]
        return values if self.gaps is None else np.where(self.gaps[rows], np.nan, values)

    def ignoring(self, columns: tuple[int, ...]) -> Space:
        """With the mean throughout these columns, so that they add nothing to any distance."""
        if not columns:
            return self
        values = self.values.copy()
        values[:, columns] = values[:, columns].mean(axis=0)
        return replace(self, values=frozen(values))

    def between(self, these: Indices, those: Indices) -> Floats:
        """(these, those) distances between rows."""
        if self.ruler is None:
            return self.values[np.ix_(these, those)]
        return self.ruler.distances(self.values[these], self.values[those])

    def to_rows(self, targets: Indices, out: Floats | None = None) -> Floats:
        """(targets, n): the distance from every row to each target row."""
        if self.ruler is not None and isinstance(self.metric, Metric):
            found = measure.pairwise(self.points[targets], self.points, self.ruler.norm, out)
            if self.ruler.unit != 1:
                found *= self.ruler.unit
            return found
        found = np.empty((len(targets), len(self))) if out is None else out
        if isinstance(self.metric, Metric):
            found[:] = self.values[:, targets].T
        else:
            found[:] = call_metric(self.metric, self.values, self.values[targets]).T
            found[np.arange(len(targets)), targets] = 0.0
        return found


def fit_space(
    data: object,
    metric: Metric | MetricFunction,
    weights: object,
    categorical: Mask | None,
    chord: bool,
    amounts: object = None,
) -> Space:
    """Check `data` and `weights`, and fit the metric. `categorical` marks Gower's code columns."""
    values = as_matrix(data)
    checked = None if weights is None else as_weights(weights, len(values))
    shared = None if amounts is None else as_amounts(amounts, len(values))
    if metric is Metric.PRECOMPUTED:
        return Space(as_distance_matrix(values), checked, None, shared)
    return Space(values, checked, fit_ruler(values, metric, checked, categorical, chord), shared)
