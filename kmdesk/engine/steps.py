"""What the algorithms yield and return, in the kernels' coordinates.

`search` turns these into the snapshots and results that callers see.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self, TypeAlias, TypeVar

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.snapshot import Phase, Swap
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

    def solution(self) -> Self:
        return self

    def beats(self, other: "Solution") -> bool:
        return self.cost < other.cost * CHEAPER


class State(Protocol):
    def solution(self) -> Solution:
        """How things stand now. This takes a pass over the rows, so it is only asked on need."""


class Step(NamedTuple):
    """Something happened. `state` is live: ask it before asking for the next step."""

    phase: Phase
    iteration: int
    state: State
    swap: Swap | None = None


class Outcome(NamedTuple):
    """How one start ended."""

    solution: Solution
    iterations: int
    converged: bool
    warnings: tuple[str, ...] = ()


Steps: TypeAlias = Generator[Step | Progress, None, T]
