"""Editing points by hand."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.study.clusters.study import Study
from kmdesk.tables.prepare.column_map import Coding
from kmdesk.tables.prepare.features import Preparation, Prepare, Scale, build_features
from kmdesk.tables.table import Table

DRAWN = "Drawn points"
MOST_EDITABLE_ROWS = 100_000  # every step of undo keeps a copy of them
_WEIGHT = "weight"
_codings: WeakKeyDictionary[Table, tuple[Preparation, Coding | None]] = WeakKeyDictionary()


def blank_study(settings: Settings | None = None) -> Study:
    """An empty sheet to draw on."""
    table = Table.from_arrays(DRAWN, {"x": np.empty(0), "y": np.empty(0)})
    return Study(table, Preparation(columns=("x", "y"), scale=Scale.NONE), settings or Settings())


def why_not_editable(study: Study) -> str:
    """Why points cannot be added, moved or erased; empty if they can."""
    table, preparation = study.table, study.preparation
    if preparation.distances:
        return "A matrix of distances gives its rows no coordinates to edit."
    if study.settings_in_use.metric is Metric.GREATCIRCLE:
        return "Places on a map cannot be edited. Choose another metric to move points."
    if preparation.balance is not None:
        return "A drawn point would lack the amount that is balanced."
    names = preparation.columns_in(table)
    if len(names) != 2:
        return f"A place on the canvas gives two values, but this clustering uses {len(names)}."
    roles = (*names, preparation.weight, preparation.groups, preparation.row_names)
    if any(column.name not in roles for column in table.columns):
        return "The table has other columns too, which a drawn point would lack."
    numeric = [c for c in table.columns if c.name in (*names, preparation.weight)]
    if any(column.numbers is None or column.missing for column in numeric):
        return "Only points with a number in each of their two columns can be edited."
    if table.n_rows > MOST_EDITABLE_ROWS:
        return f"Only tables of up to {MOST_EDITABLE_ROWS:,} rows can be edited."
    return _why_not_as_drawn(study) if preparation.is_automatic or preparation.uses else ""


def _why_not_as_drawn(study: Study) -> str:
    """A point is put where the pointer is, so both columns must count just as they are."""
    if (coding := _coding_of(study)) is None:
        return ""
    for column in coding.columns:
        if column.knee or not column.use.is_straight:
            return f"{column.name} is used as {column.use}. Make it a number to edit points."
        if (column.low, column.high, column.stand_in) != (None, None, None):
            return "Some values are held in or taken for gaps. Prepare plainly to edit points."
    return ""


def _coding_of(study: Study) -> Coding | None:
    known = _codings.get(study.table)
    if known is None or known[0] != study.preparation:
        try:
            coding = build_features(study.table, study.preparation, Settings()).coding
        except InputError:
            coding = None
        known = _codings[study.table] = study.preparation, coding
    return known[1]


class Tag(NamedTuple):
    """A column of known groups or of row names."""

    levels: tuple[str, ...]
    codes: Labels  # -1 for a point that has none


@dataclass(frozen=True, eq=False)
class Sketch:
    """The points of an editable study, in the table's units. Every edit returns a new sketch."""

    points: Floats  # (n, 2)
    weights: Floats | None = None
    tags: dict[str, Tag] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Study) -> Self:
        table, preparation = study.table, study.preparation
        axes = preparation.columns_in(table)
        tagged = [c for c in table.columns if c.name not in (*axes, preparation.weight)]
        return cls(
            np.array([table.column(name).numbers for name in axes]).T.copy(),
            None if preparation.weight is None else table.column(preparation.weight).numbers,
            {column.name: Tag(column.levels, column.codes()) for column in tagged},
        )

    def into(self, study: Study) -> Study:
        """`study` with these points, and no result."""
        preparation, names = study.preparation, study.table.names
        axes, weight = preparation.columns_in(study.table), preparation.weight
        columns: dict[str, ArrayLike] = dict.fromkeys(names, ())
        if self.weights is not None:
            weight = weight or _unused(_WEIGHT, names)
            columns[weight] = self.weights
        columns |= dict(zip(axes, self.points.T, strict=True))
        columns |= {name: np.array([*tag.levels, ""])[tag.codes] for name, tag in self.tags.items()}
        table = Table.from_arrays(study.table.name, columns)
        if preparation.is_automatic:  # It must not change its mind in the middle of a stroke.
            coding = _coding_of(study)
            scale = preparation.scale if coding is None else coding.scale
            preparation = replace(preparation, prepare=Prepare.PLAIN, scale=scale)
        return Study(table, replace(preparation, columns=axes, weight=weight), study.settings)

    def added(self, points: Floats) -> Self:
        untagged = np.full(len(points), -1, np.int32)
        return type(self)(
            np.vstack([self.points, points]),
            None if self.weights is None else np.append(self.weights, np.ones(len(points))),
            {name: Tag(t.levels, np.append(t.codes, untagged)) for name, t in self.tags.items()},
        )

    def moved(self, rows: Indices, by: Floats) -> Self:
        points = self.points.copy()
        points[rows] += by
        return replace(self, points=points)

    def removed(self, rows: Indices) -> Self:
        return type(self)(
            np.delete(self.points, rows, axis=0),
            None if self.weights is None else np.delete(self.weights, rows),
            {name: Tag(t.levels, np.delete(t.codes, rows)) for name, t in self.tags.items()},
        )

    def weighted(self, rows: Indices, weight: float) -> Self:
        weights = np.ones(len(self.points)) if self.weights is None else self.weights.copy()
        weights[rows] = weight
        return replace(self, weights=weights)


def _unused(name: str, taken: tuple[str, ...]) -> str:
    return _unused(f"{name}_", taken) if name in taken else name
