"""Editing points by hand."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Floats, Indices
from kmdesk.study.study import Study
from kmdesk.tables.features import Preparation, Scale
from kmdesk.tables.table import Column, Table

DRAWN = "Drawn points"
MOST_EDITABLE_ROWS = 100_000  # every step of undo keeps a copy of them
_WEIGHT = "weight"


def blank_study() -> Study:
    """An empty sheet to draw on."""
    table = Table.from_arrays(DRAWN, {"x": np.empty(0), "y": np.empty(0)})
    return Study(table, Preparation(columns=("x", "y"), scale=Scale.NONE))


def why_not_editable(study: Study) -> str:
    """Why points cannot be added, moved or erased; empty if they can."""
    table, preparation = study.table, study.preparation
    if preparation.distances:
        return "A matrix of distances gives its rows no coordinates to edit."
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
    return ""


@dataclass(frozen=True, eq=False)
class Sketch:
    """The points of an editable study, in the table's units. Every edit returns a new sketch."""

    points: Floats  # (n, 2)
    weights: Floats | None = None
    tags: dict[str, NDArray[Any]] = field(default_factory=dict)  # known groups and row names

    @classmethod
    def of(cls, study: Study) -> Self:
        table, preparation = study.table, study.preparation
        axes = preparation.columns_in(table)
        tagged = {preparation.groups, preparation.row_names} - {*axes, preparation.weight}
        return cls(
            np.column_stack([_values(table.column(name)) for name in axes]),
            None if preparation.weight is None else table.column(preparation.weight).numbers,
            {c.name: _values(c) for c in table.columns if c.name in tagged},
        )

    def into(self, study: Study) -> Study:
        """`study` with these points, and no result."""
        preparation = study.preparation
        axes = preparation.columns_in(study.table)
        columns: dict[str, Any] = {column.name: None for column in study.table.columns}
        weight = preparation.weight
        if self.weights is not None:
            weight = weight or _unused(_WEIGHT, columns)
            columns[weight] = self.weights
        columns |= {name: self.points[:, index].copy() for index, name in enumerate(axes)}
        columns |= {n: v.tolist() if v.dtype == object else v for n, v in self.tags.items()}
        table = Table.from_arrays(study.table.name, columns)
        return Study(table, replace(preparation, columns=axes, weight=weight), study.settings)

    def added(self, points: Floats) -> Self:
        count = len(points)
        return replace(
            self,
            points=np.vstack([self.points, points]),
            weights=None if self.weights is None else np.append(self.weights, np.ones(count)),
            tags={
                name: np.append(tags, np.full(count, "" if tags.dtype == object else np.nan))
                for name, tags in self.tags.items()
            },
        )

    def moved(self, rows: Indices, by: Floats) -> Self:
        points = self.points.copy()
        points[rows] += by
        return replace(self, points=points)

    def removed(self, rows: Indices) -> Self:
        return replace(
            self,
            points=np.delete(self.points, rows, axis=0),
            weights=None if self.weights is None else np.delete(self.weights, rows),
            tags={name: np.delete(tags, rows) for name, tags in self.tags.items()},
        )

    def weighted(self, rows: Indices, weight: float) -> Self:
        weights = np.ones(len(self.points)) if self.weights is None else self.weights.copy()
        weights[rows] = weight
        return replace(self, weights=weights)


def _values(column: Column) -> NDArray[Any]:
    if column.numbers is not None:
        return column.numbers
    levels: NDArray[Any] = np.array([*column.levels, ""], dtype=object)
    return levels[column.codes()]


def _unused(name: str, taken: dict[str, Any]) -> str:
    return _unused(f"{name}_", taken) if name in taken else name
