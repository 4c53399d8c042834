"""Distortion and file size against the number of colors."""

from dataclasses import dataclass, replace

import numpy as np

from kmdesk.images.choose import colors_needed
from kmdesk.images.colors import as_colors
from kmdesk.images.files.write import Format, encode
from kmdesk.images.find import find_palette
from kmdesk.images.histogram import Census, take_census
from kmdesk.images.look.patchwork import patchwork_of
from kmdesk.images.picture import Picture
from kmdesk.images.recipe import FEWEST_COLORS, Recipe
from kmdesk.images.steady import quantize_frames
from kmdesk.jobs import Job, Progress, reported_as

# Coarse to fine, so that the whole curve takes shape early.
CURVE_KS = (2, 256, 16, 4, 64, 8, 32, 128, 3, 6, 12, 24, 48, 96, 192)

# A larger picture is judged by this many pixels, in stripes that compress as the whole does.
_EXACT_PIXELS = 700_000
_STRIPES = 12
_FEWEST_FRAME_ROWS = 2  # in a stripe


@dataclass(frozen=True)
class CurvePoint:
    k: int
    psnr: float
    file_bytes: int
    estimated: bool


def trace_curve(picture: Picture, census: Census | None, recipe: Recipe, kind: Format) -> Job[None]:
    """Yields a `CurvePoint` for ks from the least that the locks allow, until nothing is lost."""
    census = census or (yield from take_census(picture.pixels))
    part, histogram = _stripes(picture), census.histogram
    if part is not picture:
        census = yield from take_census(part.pixels)
    patchwork = patchwork_of(picture.pixels)
    least = max(FEWEST_COLORS, colors_needed(histogram, recipe.locks))
    lossless = len(histogram) + len(recipe.locks)
    ks = dict.fromkeys(max(least, min(k, lossless)) for k in CURVE_KS)
    for done, k in enumerate(ks):
        progress = Progress(f"Trying {k} colors", done / len(ks))
        trial = replace(recipe, k=k, palette=(), quality=None, max_bytes=None)
        palette, _ = yield from reported_as(find_palette(histogram, patchwork, trial), progress)
        job = quantize_frames(part, replace(trial, palette=as_colors(palette)), census)
        quantized = yield from reported_as(job, progress)
        encoded = yield from reported_as(encode(part, quantized, kind), progress)
        size = round(len(encoded.data) * picture.pixel_count / part.pixel_count)
        yield CurvePoint(k, encoded.quantized.psnr, size, estimated=part is not picture)


def _stripes(picture: Picture) -> Picture:
    """The same rows of every frame, since most of a frame repeats the last."""
    rows = _EXACT_PIXELS // picture.width // picture.frame_count // _STRIPES
    rows = max(rows, _FEWEST_FRAME_ROWS if picture.animation else 1)
    if picture.pixel_count <= _EXACT_PIXELS or rows * _STRIPES >= picture.height:
        return picture
    tops = (2 * np.arange(_STRIPES) + 1) * (picture.height - rows) // (2 * _STRIPES)
    chosen = (tops[:, None] + np.arange(rows)).ravel()
    frames = picture.by_frame(picture.pixels).take(chosen, axis=1)
    return Picture(frames.reshape(-1, picture.width, 4), animation=picture.animation)
