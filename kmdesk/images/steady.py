"""Keeps what stands still in an animation from flickering.

Error diffusion carries any change across the rest of a frame, so each frame has its own pattern.
"""

import numpy as np

from kmdesk.arrays import Bytes, Mask
from kmdesk.images.colors import ALPHA, packed
from kmdesk.images.histogram import Census
from kmdesk.images.picture import Picture
from kmdesk.images.quantize import quantize
from kmdesk.images.quantized import Quantized
from kmdesk.images.recipe import Recipe
from kmdesk.images.remap import usage_of
from kmdesk.jobs import Job, Progress

_NOISE = 2  # levels of a channel: a change that nobody sees, unlike a new dither pattern


def quantize_frames(
    picture: Picture, recipe: Recipe, census: Census | None = None, *, watch: bool = False
) -> Job[Quantized]:
    """Quantize a still picture, or all frames of an animation to one palette."""
    quantized = yield from quantize(Picture(picture.pixels), recipe, census, watch=watch)
    if picture.animation and recipe.dither:
        return (yield from _steadied(picture, quantized))
    return quantized


def _steadied(picture: Picture, quantized: Quantized) -> Job[Quantized]:
    """A pixel keeps its entry until its color changes, and regains it with its first color."""
    indices, palette = quantized.indices.copy(), quantized.palette
    frames, entries = picture.by_frame(picture.pixels), picture.by_frame(indices)
    held = frames[0].copy()  # the color for which each pixel got its present entry
    for at in range(1, len(frames)):
        yield Progress("Steadying the frames", at / len(frames))
        colors = packed(frames[at])
        exact = packed(palette).take(entries[at]) == colors
        still = (colors == packed(frames[at - 1])) | (_alike(frames[at], held) & ~exact)
        np.copyto(entries[at], entries[0], where=(colors == packed(frames[0])) & ~exact)
        np.copyto(entries[at], entries[at - 1], where=still)
        np.copyto(packed(held), colors, where=~still)
    usage = usage_of(picture.pixels, indices, palette)
    return Quantized.of(indices, palette, usage, quantized.warnings)


def _alike(one: Bytes, other: Bytes) -> Mask:
    apart = np.maximum(one, other) - np.minimum(one, other)
    alike: Mask = (packed((apart > _NOISE).view(np.uint8)) == 0) & (apart[..., ALPHA] == 0)
    return alike
