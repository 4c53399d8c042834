"""A picture as the rest of the package sees it."""

import math
from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Bytes


@dataclass(frozen=True, eq=False)
class Picture:
    """Upright sRGB pixels, and where they came from."""

    pixels: Bytes  # (height, width, 4), C-ordered, with straight alpha
    name: str = "picture"
    file_bytes: int | None = None  # None if it came from no file
    warnings: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return int(self.pixels.shape[1])

    @property
    def height(self) -> int:
        return int(self.pixels.shape[0])

    @property
    def pixel_count(self) -> int:
        return self.width * self.height

    def thinned(self, most: int) -> "Picture":
        """About `most` evenly spaced pixels. Nothing is blended, so no new color appears."""
        step = math.ceil(math.sqrt(self.pixel_count / most))
        if step == 1:
            return self
        return Picture(np.ascontiguousarray(self.pixels[::step, ::step]), self.name)
