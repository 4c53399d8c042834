"""What the user asks for."""

from dataclasses import dataclass
from numbers import Integral, Real

from kmdesk.errors import InputError

MOST_REGIONS = 65_535  # as many as a 16-bit picture can number
MOST_COMPACTNESS = 1000  # by far enough for color to play no part
CONNECTED_FROM = 1  # Below this compactness, one piece of a region is too little of it to keep.


@dataclass(frozen=True)
class Cut:
    """Raises `InputError` for what cannot be done."""

    k: int = 200
    compactness: float = 10.0  # the color difference that counts as much as a region's width

    def __post_init__(self) -> None:
        if not _within(self.k, Integral, 1, MOST_REGIONS):
            raise InputError(
                f"k is {self.k!r}. Give a whole number of regions from 1 to {MOST_REGIONS:,}."
            )
        if not _within(self.compactness, Real, 0, MOST_COMPACTNESS):
            raise InputError(
                f"compactness is {self.compactness!r}. Give a number from 0, for color alone, "
                f"to {MOST_COMPACTNESS}; 10 suits most photos."
            )

    @property
    def connected(self) -> bool:
        return self.compactness >= CONNECTED_FROM


def _within(value: float, kind: type, least: int, most: int) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool) and least <= value <= most


USUAL_CUT = Cut()
