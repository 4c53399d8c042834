"""What a search yields on its way, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.decision import Decision
from kmdesk.engine.validate import as_matrix
from kmdesk.errors import InputError

# From new rows, with NaN in their gaps, to their clusters and their distances to those centers.
Assign = Callable[[Floats], tuple[Labels, Floats]]
# What a method fitted beyond centers, by name, in the kernels' coordinates.
Model = Mapping[str, Floats]


class Phase(StrEnum):
    """Those of the searches that move centers. Any method may name others."""

    SEED = "seed"
    ASSIGN = "assign"
    MOVE = "move"
    SWAP = "swap"
    IMPROVE = "improve"


@dataclass(frozen=True, eq=False)
class Swap:
    """A medoid swap that was tried: row numbers, and the cost it gives or would have given."""

    leaving: int
    entering: int
    cost: float
    accepted: bool


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One step of a search. Its arrays are read-only and never change."""

    phase: str
    iteration: int
    centers: Floats  # (k, d) in the data's units; fewer than k while seeding
    labels: Labels  # (n,); while seeding, the nearest center so far; -1 for no cluster
    cost: float
    start: int = 0  # which restart this step belongs to
    medoids: Indices | None = None
    chances: Floats | None = None  # (n,) while seeding: each row's chance of being drawn next
    swap: Swap | None = None
    # Only on the closing step that some searches add, which returns to the best start and
    # numbers its clusters by their first rows: new cluster i was cluster renumbered[i].
    renumbered: Indices | None = None
    note: str = ""  # what happened, in the method's own words
    model: Model = field(default_factory=dict)  # each with one entry for each cluster


@dataclass(frozen=True, eq=False)
class Moment:
    """A snapshot without its rows: enough to say what happened."""

    phase: str
    iteration: int
    centers: Floats
    cost: float
    start: int
    swap: Swap | None
    note: str
    changed: int  # rows whose label differs from the step before


@dataclass(frozen=True, eq=False)
class Result:
    """A finished clustering. Labels, distances and cost belong to these centers."""

    labels: Labels  # (n,) 0 to k-1, or -1 for noise
    centers: Floats  # (k, d); with a precomputed matrix, the medoids' rows of it
    cost: float
    iterations: int
    converged: bool
    medoids: Indices | None
    distances: Floats  # (n,) from each row to its center, not squared; NaN for noise
    start_costs: tuple[float, ...]  # the final cost of every start
    warnings: tuple[str, ...] = ()
    method: str = ""
    memberships: Floats | None = None  # (n, k) how likely each row is to belong to each cluster
    tree: Floats | None = None  # (n - 1, 4) merges, laid out as SciPy's linkage matrix
    model: Model = field(default_factory=dict, repr=False)
    assign: Assign | None = field(default=None, repr=False)
    decision: Decision | None = None  # why this method and k, if they were left open

    @property
    def k(self) -> int:
        return len(self.centers)

    @property
    def sizes(self) -> Indices:
        """The number of rows in each cluster."""
        return np.bincount(self.labels + 1, minlength=self.k + 1)[1:]

    def predict(self, X: ArrayLike) -> Labels:
        """The cluster of each new row. After a precomputed matrix, give distances to its rows."""
        assert self.assign is not None
        values, columns = as_matrix(X), self.centers.shape[1]
        if values.shape[1] != columns:
            raise InputError(
                f"X has {values.shape[1]:,} columns, but the rows that were clustered had "
                f"{columns:,}. Give the same columns, with each row as a list of its own."
            )
        return self.assign(values)[0]
