"""What was settled when the method was left to kmdesk. `analysis/assessment` settles it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum


class Structure(StrEnum):
    """How far the clusters are the data's own."""

    CLEAR = "clear"  # gaps part them
    WEAK = "weak"  # the rows are more grouped than noise, but the clusters touch
    NONE = "none"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Trial:
    """A method at its best among the candidates."""

    method: str
    k: int
    leak: float  # 0 if gaps part all clusters, about 1 or more for slices of one crowd


@dataclass(frozen=True)
class Decision:
    method: str
    k: int
    structure: Structure
    reason: str  # one sentence
    options: Mapping[str, float] = field(default_factory=dict)  # set for the method, by name
    candidates: tuple[Trial, ...] = ()
    ignored: tuple[int, ...] = ()  # the columns that played no part in finding the clusters
