"""A picture as a palette and indices, with the figures that describe it."""

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image

from kmdesk.arrays import Bytes, Floats
from kmdesk.images.colors import ALPHA, OPAQUE, psnr_of
from kmdesk.images.remap import Usage


@dataclass(frozen=True, eq=False)
class Quantized:
    indices: Bytes  # (height, width)
    palette: Bytes  # (k, 4)
    shares: Floats  # (k,) of the pixels
    psnr: float  # infinite if nothing visible changed
    warnings: tuple[str, ...] = ()
    packs_quickly: bool = False  # as its recipe says

    @classmethod
    def of(
        cls, indices: Bytes, palette: Bytes, usage: Usage, warnings: tuple[str, ...] = ()
    ) -> "Quantized":
        psnr = psnr_of(usage.error, indices.size)
        return cls(indices, palette, usage.pixels / indices.size, psnr, warnings)

    @property
    def colors_used(self) -> int:
        return int(np.count_nonzero(self.shares))

    @property
    def index_bits(self) -> int:
        return max(1, (len(self.palette) - 1).bit_length())

    @property
    def is_opaque(self) -> bool:
        return bool((self.palette[:, ALPHA] == OPAQUE).all())

    @property
    def channels(self) -> Bytes:
        """The palette as (k, 3), or as (k, 4) if an entry is not opaque."""
        return self.palette[:, :ALPHA] if self.is_opaque else self.palette

    @property
    def indexed_bytes(self) -> int:
        """The size of the indices and the palette before any file compression."""
        return math.ceil(self.indices.size * self.index_bits / 8) + self.channels.size

    def image(self) -> Image.Image:
        """A Pillow image in mode P, with no more entries than the palette has."""
        image = Image.frombytes("P", self.indices.shape[::-1], self.indices.data)
        image.putpalette(self.channels.tobytes(), "RGB" if self.is_opaque else "RGBA")
        return image


def outcome_text(colors: int, psnr: float) -> str:
    quality = "lossless" if math.isinf(psnr) else f"PSNR {psnr:.2f} dB"
    return f"{colors} color{'s' * (colors != 1)}, {quality}"
