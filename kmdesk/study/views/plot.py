"""The rows of a study as points on a plane."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from kmdesk.analysis.projection import Projection, map_of_distances, principal_components
from kmdesk.arrays import Floats, Indices, Mask, frozen
from kmdesk.engine.globe import FlatMap, to_degrees, to_vectors
from kmdesk.engine.options import Metric
from kmdesk.engine.ruler import Ruler
from kmdesk.errors import InputError
from kmdesk.phrases import figure
from kmdesk.study.clusters.edits import Sketch, Tag
from kmdesk.study.clusters.study import Study, space_of
from kmdesk.tables.prepare.column_map import Coding, ColumnCoding
from kmdesk.tables.prepare.features import Features, Preparation, Scale, Use

Axes = tuple[int, int]  # two matrix columns
Mark = tuple[float, str]  # a place on an axis, and the value there

_MOST_NAMED = 60  # more names than this would hide the points
_MOST_LOPSIDED = 4.0  # a table's longer axis may be this many times its shorter, at equal scale
_SIZE_LIMITS = (0.5, 5.0)
_TINY = 1e-300
_GOLDEN = 0.6180339887498949  # its multiples spread evenly between 0 and 1


@dataclass(frozen=True, eq=False)
class Plot:
    """With `axes`, places are the columns' unscaled values; otherwise they are a projection's.

    A logarithm stays one, and an ordered scale counts its steps: `marks_along` names those.
    """

    features: Features
    places: Floats  # (n, 2)
    titles: tuple[str, str]
    axes: Axes | None = None
    projection: Projection | None = None
    ruler: Ruler | None = None  # None for a matrix of distances, or if the metric cannot work
    groups: Tag | None = None
    names: tuple[str, ...] = ()  # of few rows only
    flat_map: FlatMap | None = None  # for places on the Earth
    limited: bool = False  # limits keep some points from their nearest center

    def __len__(self) -> int:
        return len(self.places)

    @property
    def is_strip(self) -> bool:
        """There is one column only, and heights merely keep the points apart."""
        return self.axes is not None and self.features.matrix.shape[1] == 1

    @property
    def is_whole(self) -> bool:
        """Whether a place stands for exactly one point of the data's space."""
        if self.flat_map is not None:
            return True
        if self.axes is None or len(owners := self.features.coding.owners) > 2:
            return False
        return all(column.use.is_straight or column.one_hot for column in owners)

    @cached_property
    def bounds(self) -> Floats:
        """(2, 2): the least x and y, and the greatest."""
        x, y = self.places.T
        return np.array([[x.min(), y.min()], [x.max(), y.max()]])

    def levels_along(self, axis: int) -> tuple[str, ...]:
        """The categories at 0, 1, 2 and so on, if that axis shows a column of them."""
        if self.axes is None:
            return ()
        column = self.features.coding.owners[self.axes[axis]]
        return () if column.one_hot else column.levels

    def marks_along(self, axis: int, low: float, high: float, gap: float) -> list[Mark] | None:
        """Round values from place `low` to `high`, at least `gap` apart, if that axis is bent."""
        if self.axes is None:
            return None
        column = self.features.coding.owners[self.axes[axis]]
        if column.use is not Use.LOG:
            return None
        least, most = column.unbend(np.array([low, high])).tolist()
        marks: list[Mark] = []
        for values in _round_values(least, most, column.knee):
            for place, value in zip(column.bend(values).tolist(), values.tolist(), strict=True):
                if low <= place <= high and all(abs(place - other) >= gap for other, _ in marks):
                    marks.append((place, figure(value, 12)))
        return sorted(marks)

    def aspect(self, drawn: bool) -> float | None:
        """The length of a unit of y in units of x, so that nearest looks nearest; None: any."""
        if self.axes is None:
            return 1.0
        if self.is_strip or not self.is_whole:
            return None
        units = self.features.coding.units[list(self.axes)]
        if not drawn and len(self):
            shorter, longer = sorted((self.bounds[1] - self.bounds[0]) / units)
            if longer > _MOST_LOPSIDED * shorter:
                return None
        return float(units[0] / units[1])

    @cached_property
    def sizes(self) -> NDArray[np.float32] | None:
        """Each point's radius over the usual one: its area shows its weight."""
        weights = self.features.weights
        if weights is None or not weights.any():
            return None
        glance = weights[weights > 0]
        usual = np.quantile(glance[:: len(glance) // 10_000 + 1], 0.5, method="lower")
        return np.clip(np.sqrt(weights / usual), *_SIZE_LIMITS).astype(np.float32)

    def place(self, points: Floats) -> Floats:
        """(m, d) in the matrix's units -> (m, 2)"""
        if self.flat_map is not None:
            return self.flat_map.flatten(to_vectors(points))
        if self.projection is not None:
            return self.projection.place(points)
        assert self.axes is not None
        columns, coding = list(self.axes), self.features.coding
        places = np.ascontiguousarray(points[:, columns]) * coding.units[columns]
        places += coding.origins[columns]
        if self.is_strip:
            places[:, 1] = 0.0
        return places

    def lift(self, places: Floats) -> Floats:
        """The reverse of `place`, for a plot that is whole."""
        if self.flat_map is not None:
            return to_degrees(self.flat_map.lift(places))
        return self.features.from_table_units(places[:, :1] if self.is_strip else places)

    def points_of(self, table_rows: Indices) -> Indices:
        """The points that show these table rows; a row that was left out has none."""
        rows = self.features.rows
        if not len(rows) or rows[-1] == len(rows) - 1:
            return table_rows[table_rows < len(rows)]
        found = np.searchsorted(rows, table_rows).clip(max=len(rows) - 1)
        return np.compress(rows[found] == table_rows, found)

    def within(self, middle: Floats, reach: Floats) -> Indices:
        """The points in an ellipse, nearest first."""
        near = np.flatnonzero(np.abs(self.places[:, 0] - middle[0]) <= reach[0])
        squares = np.square((self.places[near] - middle) / reach).sum(axis=1)
        return np.compress(squares <= 1, near).take(np.argsort(squares[squares <= 1]))

    def enclosed(self, outline: Floats) -> Indices:
        """The points inside a polygon, by the even-odd rule."""
        x, y = self.places.T
        (left, low), (right, high) = outline.min(axis=0), outline.max(axis=0)
        rows = np.flatnonzero((x >= left) & (x <= right) & (y >= low) & (y <= high))
        rows = rows[np.argsort(y[rows])]  # so that each edge looks only at the rows beside it
        x, y = x[rows], y[rows]
        inside: Mask = np.zeros(len(rows), bool)
        for (x0, y0), (x1, y1) in zip(outline, np.roll(outline, 1, axis=0), strict=True):
            if y0 != y1:
                span = slice(*np.searchsorted(y, sorted((y0, y1))))
                inside[span] ^= x[span] < x0 + (y[span] - y0) / (y1 - y0) * (x1 - x0)
        return rows[inside]

    def sketched(self, sketch: Sketch, preparation: Preparation) -> Self:
        """This plot with points that are being edited."""
        features = Features(
            self.lift(sketch.points),
            np.arange(len(sketch.points)),
            sketch.weights,
            self.features.coding,
        )
        named = sketch.tags.get(preparation.row_names or "")
        few = len(sketch.points) <= _MOST_NAMED
        return replace(
            self,
            features=features,
            places=frozen(sketch.points.view()),
            groups=sketch.tags.get(preparation.groups or ""),
            names=tuple((*named.levels, "")[c] for c in named.codes) if named and few else (),
        )


def plot_to_draw_on(study: Study) -> Plot:
    """For an editable study that has no features, as when it has no points yet."""
    x, y = study.preparation.columns_in(study.table)
    coding = Coding((ColumnCoding(x), ColumnCoding(y)), Scale.NONE)
    nothing = np.empty((0, 2))
    features = Features(nothing, np.empty(0, np.intp), None, coding)
    return Plot(features, nothing, (x, y), (0, 1)).sketched(Sketch.of(study), study.preparation)


def make_plot(study: Study, features: Features, axes: Axes | None = None) -> Plot:
    """Up to two columns are shown as they are; more as `axes`, or else as principal components."""
    matrix, names = features.matrix, features.names
    settings = study.settings_in_use
    plot = Plot(features, matrix[:0], ("", ""), limited=settings.keeps_limits)
    with suppress(InputError):  # Running will say why.
        if settings.metric_in_use is not Metric.PRECOMPUTED:
            plot = replace(plot, ruler=space_of(features, settings).ruler)
    if settings.metric_in_use is Metric.PRECOMPUTED:
        plot = _projected(plot, map_of_distances(matrix), "Map axis {}", "the spread")
    elif settings.metric_in_use is Metric.GREATCIRCLE:
        plot = _on_map(plot)
    elif len(names) > 2 and axes is None:
        projection = principal_components(matrix, features.weights)
        plot = _projected(plot, projection, "Principal component {}", "the variance")
    elif len(names) == 1:
        plot = replace(plot, axes=(0, 0), titles=(_title(features, 0), ""))
    else:
        x, y = axes if axes is not None and len(names) > 2 else (0, 1)
        plot = replace(plot, axes=(x, y), titles=(_title(features, x), _title(features, y)))
    places = plot.place(matrix)
    if plot.is_strip:
        places[:, 1] = np.arange(len(places)) * _GOLDEN % 1 - 0.5
    table, preparation = study.table, study.preparation
    if preparation.groups is not None:
        column = table.column(preparation.groups)
        plot = replace(plot, groups=Tag(column.levels, frozen(column.codes()[features.rows])))
    if len(places) <= _MOST_NAMED:
        if preparation.row_names is not None:
            cells = table.column(preparation.row_names).cells(features.rows)
            plot = replace(plot, names=tuple(cells))
        elif preparation.distances:
            plot = replace(plot, names=names)
    return replace(plot, places=frozen(places))


def _on_map(plot: Plot) -> Plot:
    flat = FlatMap.around(to_vectors(plot.features.matrix))
    return replace(plot, flat_map=flat, titles=flat.titles)


def _title(features: Features, place: int) -> str:
    column = features.coding.owners[place]
    notes = ["log scale"] if column.use is Use.LOG else []
    notes += [] if (column.low, column.high) == (None, None) else ["extremes held in"]
    return features.names[place] + (f" ({', '.join(notes)})" if notes else "")


def _round_values(least: float, most: float, knee: float) -> list[Floats]:
    """Values to mark between two on a log scale, the roundest first."""
    top = math.ceil(math.log10(max(abs(least), abs(most), _TINY)))
    bottom = math.floor(math.log10(knee or max(least, _TINY)))
    powers = 10.0 ** np.arange(min(bottom, top), top + 1)
    found = [digit * powers for digit in (1, 3)]
    if knee:
        found = [np.zeros(1), *(np.concatenate([values, -values]) for values in found)]
    if top - bottom <= 2 or most - least < max(abs(least), abs(most)) / 2:  # Those are too few.
        power = 10.0 ** math.floor(math.log10(max(most - least, _TINY)))
        steps = (power, power / 2, power / 10)
        found += [np.arange(least // step, most // step + 1) * step for step in steps]
    return found


def _projected(plot: Plot, projection: Projection, axis: str, whole: str) -> Plot:
    first, second = (
        f"{axis.format(number)} ({share:.1%} of {whole})"
        for number, share in enumerate(projection.explained, 1)
    )
    return replace(plot, projection=projection, titles=(first, second))
