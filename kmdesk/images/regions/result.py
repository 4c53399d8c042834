"""A picture's regions, at the end or on the way there."""

from dataclasses import dataclass

from kmdesk.arrays import Bytes, Floats, Indices, Labels


@dataclass(frozen=True, eq=False)
class Regions:
    """What `kmdesk.segment` returns. No region is empty."""

    labels: Labels  # (height, width), from 0; -1 where the picture is transparent
    sizes: Indices  # in pixels
    colors: Bytes  # (k, 3): the mean in sRGB
    centers: Floats  # (k, 2): the mean x and y
    boxes: Labels  # (k, 4): left, top, right and bottom, as Pillow crops
    color_error: float  # the root mean square distance in CIELAB from a pixel to its region's mean
    rounds: int
    warnings: tuple[str, ...] = ()

    @property
    def k(self) -> int:
        return len(self.sizes)


@dataclass(frozen=True, eq=False)
class Round:
    """A snapshot: the pixels as they were assigned, and the centers that they moved."""

    number: int
    labels: Labels  # of every `step`th pixel of every `step`th row
    step: int
    colors: Bytes
    centers: Floats
    color_error: float
    changed: float  # the share of the pixels that changed region
