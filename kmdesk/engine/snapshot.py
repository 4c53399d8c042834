"""What a search yields on its way, and what it returns."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels


class Phase(StrEnum):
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

    phase: Phase
    iteration: int
    centers: Floats  # (k, d) in the data's units; fewer than k while seeding
    labels: Labels  # (n,); while seeding, the nearest center so far
    cost: float
    start: int = 0  # which restart this step belongs to
    medoids: Indices | None = None
    chances: Floats | None = None  # (n,) while seeding: each row's chance of being drawn next
    swap: Swap | None = None
    # Only on the closing step that some searches add, which returns to the best start and
    # numbers its clusters by their first rows: new cluster i was cluster renumbered[i].
    renumbered: Indices | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """A finished clustering. Labels, distances and cost belong to these centers."""

    labels: Labels  # (n,) 0 to k-1
    centers: Floats  # (k, d); with a precomputed matrix, the medoids' rows of it
    cost: float
    iterations: int
    converged: bool
    medoids: Indices | None
    distances: Floats  # (n,) from each row to its center, not squared
    start_costs: tuple[float, ...]  # the final cost of every start
    warnings: tuple[str, ...] = ()

    @property
    def sizes(self) -> Indices:
        """The number of rows in each cluster."""
        return np.bincount(self.labels, minlength=len(self.centers))
