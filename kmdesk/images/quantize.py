"""Reduces a picture to a palette and one index a pixel."""

import os
from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from kmdesk.arrays import Bytes
from kmdesk.engine.options import Effort
from kmdesk.errors import InputError
from kmdesk.files import is_file
from kmdesk.images.colors import ALPHA, OPAQUE, TRANSPARENT, Color, as_array, parse_color, points_of
from kmdesk.images.files.convert import given_picture
from kmdesk.images.files.write import check_spares_input, encode, format_of, write_file
from kmdesk.images.find import find_palette
from kmdesk.images.histogram import Census, Histogram, take_census
from kmdesk.images.look.dither import map_by_look
from kmdesk.images.look.patchwork import patchwork_of
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import Quantized
from kmdesk.images.recipe import AUTO, MOST_COLORS, Dither, Match, Recipe
from kmdesk.images.remap import Usage, assign, dithered, usage_of
from kmdesk.jobs import Job, Progress, finish


class _Parts(NamedTuple):
    image: Image.Image  # in mode P
    palette: Bytes  # (colors, 3), or (colors, 4) with alpha if an entry is not opaque
    psnr: float  # in dB; infinite for a lossless result


class QuantizedImage(_Parts):
    """What `kmdesk.quantize` returns."""

    _made_from: tuple[Picture, Quantized]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the .png, .gif or .webp that the command would: tightly packed, with its DPI."""
        target, (picture, quantized) = Path(path), self._made_from
        check_spares_input(target, picture)
        write_file(target, finish(encode(picture, quantized, format_of(target))).data)


def quantize_image(
    image: Image.Image,
    k: int | None = None,
    *,
    match: str | None = None,
    quality: float | None = None,
    dither: Dither | None = None,
    lock: Iterable[object] = (),
    effort: str = Effort.NORMAL,
    seed: int = 0,
) -> QuantizedImage:
    """Reduce a Pillow image of any mode to at most `k` colors, upright and in sRGB."""
    recipe = Recipe.asked(
        k,
        dither,
        None if match is None else Match.named(match, "match"),
        quality,
        locks=parse_locks(lock),
        effort=Effort.named(effort, "effort"),
        seed=seed,
    )
    picture = given_picture(image)
    result = finish(quantize(picture, recipe))
    if is_file(source := Path(os.fsdecode(getattr(image, "filename", "")))):
        picture = replace(picture, file_bytes=source.stat().st_size)
    parts = QuantizedImage(result.image(), result.channels.copy(), result.psnr)
    parts._made_from = picture, result
    if picture.dpi:
        parts.image.info["dpi"] = picture.dpi
    return parts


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
    if recipe.palette:
        palette, warnings = _given_palette(recipe.palette, histogram)
    else:
        patchwork = patchwork_of(picture.pixels)
        palette, warnings = yield from find_palette(histogram, patchwork, recipe, watch=watch)
        if histogram.has_transparent:
            # Taken from the picture, so that an unchanged one is unchanged in its hidden color too.
            pixels = picture.pixels.reshape(-1, 4)
            palette[0] = pixels[np.argmin(pixels[:, ALPHA])]
    indices, usage = yield from _map_pixels(picture.pixels, census, palette, recipe)
    quantized = Quantized.of(indices, palette, usage, warnings)
    return replace(quantized, packs_quickly=recipe.packs_quickly)


def _map_pixels(
    pixels: Bytes, census: Census, palette: Bytes, recipe: Recipe
) -> Job[tuple[Bytes, Usage]]:
    yield Progress("Mapping the pixels")
    by_look = recipe.match is Match.PERCEPTUAL or recipe.dither == AUTO
    if not by_look or len(census.histogram) <= len(palette):
        labels, usage = assign(census.histogram, points_of(palette))
        if not usage.error or not (by_look or recipe.dither):
            return census.spread(labels), usage
    if not by_look:
        return (yield from dithered(pixels, palette, float(recipe.dither)))
    indices = yield from map_by_look(pixels, census, palette, recipe)
    return indices, usage_of(pixels, indices, palette)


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
