"""Every choice in reducing a picture's colors."""

from dataclasses import dataclass
from numbers import Integral, Real

from kmdesk.engine.options import Effort
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.images.colors import Color

FEWEST_COLORS, MOST_COLORS = 2, 256


@dataclass(frozen=True)
class Recipe:
    """How to quantize. Raises `InputError` for a value or combination that cannot work."""

    k: int = 16
    dither: float = 0.0
    locks: tuple[Color, ...] = ()  # distinct colors that count toward k and never move
    palette: tuple[Color, ...] = ()  # if given, used as it is, in place of k and the locks
    effort: Effort = Effort.NORMAL
    seed: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.k, Integral) or not FEWEST_COLORS <= int(self.k) <= MOST_COLORS:
            raise InputError(
                f"k is {self.k!r}. Give a whole number of colors "
                f"from {FEWEST_COLORS} to {MOST_COLORS}."
            )
        if not isinstance(self.dither, Real) or not 0 <= float(self.dither) <= 1:
            raise InputError(f"dither is {self.dither!r}. Give a strength from 0 (off) to 1.")
        if len(self.locks) > self.k:
            raise InputError(
                f"k is {self.k}, but {len(self.locks)} colors are locked. Raise k or lock fewer."
            )
        if len(self.palette) > MOST_COLORS:
            raise InputError(
                f"The palette has {len(self.palette)} colors. Give one of at most {MOST_COLORS}."
            )
        Settings(seed=self.seed)  # The engine judges the seed.
