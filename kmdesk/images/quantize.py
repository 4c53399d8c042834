"""Reduces a picture to a palette and one index a pixel."""

from collections.abc import Iterable
from numbers import Integral
from typing import NamedTuple

import numpy as np
from PIL import Image

from kmdesk.arrays import Bytes
from kmdesk.engine.options import Effort
from kmdesk.errors import InputError
from kmdesk.images.choose import choose_palette
from kmdesk.images.colors import ALPHA, OPAQUE, TRANSPARENT, Color, as_array, parse_color, points_of
from kmdesk.images.files.convert import picture_of
from kmdesk.images.histogram import Census, Histogram, take_census
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import Quantized
from kmdesk.images.recipe import MOST_COLORS, Recipe
from kmdesk.images.remap import assign, dithered
from kmdesk.jobs import Job, Progress, finish


class QuantizedImage(NamedTuple):
    """What `kmdesk.quantize` returns."""

    image: Image.Image  # in mode P
    palette: Bytes  # (colors, 3), or (colors, 4) with alpha if an entry is not opaque
    psnr: float  # in dB; infinite for a lossless result


def quantize_image(
    image: Image.Image,
    k: int,
    *,
    dither: float = 0.0,
    lock: Iterable[object] = (),
    effort: str = Effort.NORMAL,
    seed: int = 0,
) -> QuantizedImage:
    """Reduce a Pillow image of any mode to at most `k` colors, upright and in sRGB."""
    if not isinstance(image, Image.Image):
        raise InputError(
            f"image is of type {type(image).__name__}. Give a Pillow image, such as "
            "PIL.Image.open(path) or PIL.Image.fromarray(array)."
        )
    recipe = Recipe(k, dither, parse_locks(lock), effort=Effort.named(effort, "effort"), seed=seed)
    try:
        picture = finish(picture_of(image))
    except OSError as error:
        raise InputError(f"The image cannot be decoded: {error}. Check its file.") from error
    result = finish(quantize(picture, recipe))
    return QuantizedImage(result.image(), result.channels.copy(), result.psnr)


def parse_locks(locks: object) -> tuple[Color, ...]:
    """The distinct colors among `locks`, which may also be a single color."""
    several = list(locks) if isinstance(locks, Iterable) and not isinstance(locks, str) else [locks]
    if several and all(isinstance(channel, Integral) for channel in several):
        several = [locks]
    return tuple(dict.fromkeys(map(parse_color, several)))


def quantize(
    picture: Picture, recipe: Recipe, census: Census | None = None, *, watch: bool = False
) -> Job[Quantized]:
    """Quantize `picture`, whose `census` saves time if it is known."""
    if census is None:
        census = yield from take_census(picture.pixels)
    histogram = census.histogram
    warnings: tuple[str, ...] = ()
    if recipe.palette:
        palette, warnings = _given_palette(recipe.palette, histogram)
    else:
        palette = yield from choose_palette(histogram, recipe, watch=watch)
        if histogram.has_transparent:
            # Taken from the picture, so that an unchanged one is unchanged in its hidden color too.
            pixels = picture.pixels.reshape(-1, 4)
            palette[0] = pixels[np.argmin(pixels[:, ALPHA])]
    yield Progress("Mapping the pixels")
    labels, usage = assign(histogram, points_of(palette))
    if recipe.dither and usage.error:
        indices, usage = yield from dithered(picture.pixels, palette, float(recipe.dither))
    else:
        indices = census.spread(labels)
    return Quantized.of(indices, palette, usage, warnings)


def _given_palette(
    colors: tuple[Color, ...], histogram: Histogram
) -> tuple[Bytes, tuple[str, ...]]:
    """The palette as given. It gains no color, but a cutout is not filled in for lack of one."""
    if histogram.has_opaque and all(c[ALPHA] < OPAQUE for c in colors):
        raise InputError(
            "The picture has opaque pixels, but the palette has no opaque color. Add one."
        )
    if not histogram.has_transparent or TRANSPARENT in colors:
        return as_array(colors), ()
    if len(colors) == MOST_COLORS:
        raise InputError(
            f"The picture has transparent pixels, but the palette's {MOST_COLORS} colors leave "
            "no entry for them. Remove one color from the palette."
        )
    warning = "Its transparent pixels stay transparent, in one entry after the palette's colors."
    return as_array((*colors, TRANSPARENT)), (warning,)
