"""Every choice in reducing a picture's colors."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Final, Literal

from kmdesk.choice import Choice
from kmdesk.engine.options import Effort
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.images.colors import Color

FEWEST_COLORS, MOST_COLORS = 2, 256

AUTO: Final = "auto"
Dither = float | Literal["auto"]  # a strength from 0 to 1, or only where bands would show


class Match(Choice):
    PERCEPTUAL = "perceptual", "Best look", "Matches colors as the eye sees them."
    SRGB = "srgb", "Highest PSNR", "Matches the numbers of red, green and blue."


@dataclass(frozen=True)
class Recipe:
    """How to quantize. Raises `InputError` for a value or combination that cannot work."""

    k: int = 16
    dither: Dither = 0.0
    locks: tuple[Color, ...] = ()  # distinct colors that count toward k and never move
    palette: tuple[Color, ...] = ()  # if given, used as it is, in place of k and the locks
    effort: Effort = Effort.NORMAL
    seed: int = 0
    match: Match = Match.SRGB
    quality: float | None = None  # if given, the fewest colors that reach it, and k is the most
    max_bytes: int | None = None  # of the file, for whoever writes one; k is the most here too

    @classmethod
    def asked(
        cls,
        k: int | None = None,
        dither: Dither | None = None,
        match: Match | None = None,
        quality: float | None = None,
        max_bytes: int | None = None,
        **others: Any,
    ) -> "Recipe":
        """The recipe for a command or a call, in which None stands for what was left unsaid."""
        if match is None:
            only_k = k is not None and quality is None and max_bytes is None
            match = Match.SRGB if only_k else Match.PERCEPTUAL
        if dither is None:
            dither = AUTO if match is Match.PERCEPTUAL else 0.0
        k = MOST_COLORS if k is None else k
        return cls(k, dither, match=match, quality=quality, max_bytes=max_bytes, **others)

    @property
    def packs_quickly(self) -> bool:
        """Whether a PNG forgoes its last percent, which takes longer than all the other work."""
        return self.match is Match.PERCEPTUAL and self.effort is not Effort.THOROUGH

    def __post_init__(self) -> None:
        if not isinstance(self.k, Integral) or not FEWEST_COLORS <= int(self.k) <= MOST_COLORS:
            raise InputError(
                f"k is {self.k!r}. Give a whole number of colors "
                f"from {FEWEST_COLORS} to {MOST_COLORS}."
            )
        if not (self.dither == AUTO if isinstance(self.dither, str) else _within(self.dither, 1)):
            raise InputError(
                f"dither is {self.dither!r}. Give a strength from 0 (off) to 1, or {AUTO}."
            )
        if self.quality is not None and not _within(self.quality, 100):
            raise InputError(f"quality is {self.quality!r}. Give a number from 0 to 100.")
        if self.quality is not None and self.palette:
            raise InputError(
                "A palette is used as it is, so a quality cannot apply. Give only one."
            )
        if self.max_bytes is not None and not _within(self.max_bytes, 2**63):
            raise InputError(f"The size is {self.max_bytes!r}. Give a number of bytes.")
        if len(self.locks) > self.k:
            raise InputError(
                f"k is {self.k}, but {len(self.locks)} colors are locked. Raise k or lock fewer."
            )
        if len(self.palette) > MOST_COLORS:
            raise InputError(
                f"The palette has {len(self.palette)} colors. Give one of at most {MOST_COLORS}."
            )
        Settings(seed=self.seed)  # The engine judges the seed.


def _within(value: object, most: float) -> bool:
    return isinstance(value, Real) and 0 <= float(value) <= most
