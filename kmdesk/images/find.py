"""Finds a recipe's palette: chosen, fitted to its dithering, and no larger than it must be."""

from dataclasses import replace

from kmdesk.arrays import Bytes
from kmdesk.engine.options import Effort
from kmdesk.images.choose import choose_palette, colors_needed
from kmdesk.images.colors import as_array
from kmdesk.images.histogram import Histogram
from kmdesk.images.look.dither import Band
from kmdesk.images.look.quality import quality_of
from kmdesk.images.look.refine import prepared, refine
from kmdesk.images.recipe import FEWEST_COLORS, Match, Recipe
from kmdesk.jobs import Job, Progress, reported_as

_ROUNDS = {Effort.PLAIN: 0, Effort.NORMAL: 4, Effort.THOROUGH: 12}


def find_palette(
    histogram: Histogram, patchwork: Bytes, recipe: Recipe, *, watch: bool = False
) -> Job[tuple[Bytes, tuple[str, ...]]]:
    """A palette and warnings, for the pictures that a histogram and a patchwork stand for.

    To map pixels to it, give it to `quantize` as the recipe's `palette`, with no `quality`.
    """
    if recipe.match is Match.SRGB and recipe.quality is None:
        return (yield from choose_palette(histogram, recipe, watch=watch)), ()
    band = yield from prepared(patchwork, recipe.dither)
    if recipe.quality is None:
        return (yield from _fitted(histogram, band, recipe, watch)), ()
    k = yield from _fewest_colors(histogram, band, recipe, recipe.quality)
    palette = yield from _fitted(histogram, band, replace(recipe, k=k), watch)
    if (reached := _quality(histogram, band, palette)) >= recipe.quality:
        return palette, ()
    return palette, (f"{k} colors reach a quality of only {int(reached)}, not {recipe.quality:g}.",)


def _fitted(histogram: Histogram, band: Band, recipe: Recipe, watch: bool = False) -> Job[Bytes]:
    palette = yield from choose_palette(histogram, recipe, watch=watch)
    if recipe.match is Match.SRGB or histogram.fits(palette):
        return palette
    return (yield from refine(band, palette, as_array(recipe.locks), _ROUNDS[recipe.effort]))


def _quality(histogram: Histogram, band: Band, palette: Bytes) -> float:
    """Only an unchanged picture has 100, even if its patchwork misses what changed."""
    return 100.0 if histogram.fits(palette) else min(quality_of(band, palette), 99.9)


def _fewest_colors(histogram: Histogram, band: Band, recipe: Recipe, quality: float) -> Job[int]:
    """By bisection: a k that reaches `quality` while one fewer does not, or else the recipe's."""
    too_few = max(FEWEST_COLORS, colors_needed(histogram, recipe.locks)) - 1
    enough = int(recipe.k)
    while enough - too_few > 1:
        k = max(too_few + 1, int((too_few * enough) ** 0.5))
        job = _fitted(histogram, band, replace(recipe, k=k))
        palette = yield from reported_as(job, Progress(f"Trying {k} colors"))
        if _quality(histogram, band, palette) >= quality:
            enough = k
        else:
            too_few = k
    return enough
