"""What the algorithms yield and return, in the kernels' coordinates.

`search` turns these into the snapshots and results that callers see.
"""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, Self, TypeAlias, TypeVar

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.snapshot import Model, Swap
from kmdesk.jobs import Progress

T = TypeVar("T")

# A cost is lower only by more than its rounding error.
CHEAPER = 1 - 1e-11


@dataclass(frozen=True, eq=False)
class Solution:
    """Centers or medoids, with labels and costs that belong to them. Never changed."""

    labels: Labels
    row_costs: Floats  # (n,) before weighting
    cost: float
    centers: Floats | None = None
    medoids: Indices | None = None
    chances: Floats | None = None
    model: Model = field(default_factory=dict)  # each with one entry for each cluster

    @property
    def k(self) -> int:
        standing = self.medoids if self.centers is None else self.centers
        assert standing is not None
        return len(standing)

    def solution(self) -> Self:
        return self

    def beats(self, other: "Solution") -> bool:
        return self.cost < other.cost * CHEAPER


class State(Protocol):
    def solution(self) -> Solution:
        """How things stand now. This takes a pass over the rows, so it is only asked on need."""


class Step(NamedTuple):
    """Something happened. `state` is live: ask it before asking for the next step."""

    phase: str
    iteration: int
    state: State
    swap: Swap | None = None
    note: str = ""


class Outcome(NamedTuple):
    """How one start ended."""

    solution: Solution
    iterations: int
    converged: bool
    warnings: tuple[str, ...] = ()
    memberships: Floats | None = None
    tree: Floats | None = None
    model: Model | None = None  # further arrays to keep, which are not by cluster


Steps: TypeAlias = Generator[Step | Progress, None, T]
