"""Turns a picture into a file, with the best look that a limit on its size allows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import count

from kmdesk.errors import InputError
from kmdesk.images.choose import colors_needed
from kmdesk.images.files.write import Encoded, Format, check_sides, encode, size_text
from kmdesk.images.histogram import Census, take_census
from kmdesk.images.look.patchwork import patchwork_of
from kmdesk.images.look.quality import quality_of
from kmdesk.images.look.refine import prepared
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import Quantized
from kmdesk.images.recipe import AUTO, FEWEST_COLORS, Recipe
from kmdesk.images.steady import quantize_frames
from kmdesk.jobs import Job, Progress, reported_as

_SIZE = re.compile(r"([0-9]{1,15}(?:\.[0-9]*)?|\.[0-9]+) ?(|k|m|ki|mi)b?", re.IGNORECASE)
_UNITS = {"": 1, "k": 1000, "m": 1000**2, "ki": 1024, "mi": 1024**2}
_GUESSES = 5  # by interpolation, after which halving is surer


class TooSmallError(InputError):
    """No result fits the size that was asked for. `smallest` is the least that can be had."""

    def __init__(self, message: str, smallest: int = 0) -> None:
        super().__init__(message)
        self.smallest = smallest


@dataclass(frozen=True, eq=False)
class Reduced:
    recipe: Recipe  # gives this result, with no limit on the size
    quantized: Quantized
    encoded: Encoded

    @property
    def size(self) -> int:
        return len(self.encoded.data)


def parse_size(text: str) -> int:
    match = _SIZE.fullmatch(text.strip())
    if match is None:
        raise InputError(f"{text!r} is not a size. Give bytes, such as 30000, 30k or 1.5M.")
    return int(Decimal(match[1]) * _UNITS[match[2].lower()])


def reduce_picture(
    picture: Picture, recipe: Recipe, kind: Format, census: Census | None = None
) -> Job[Reduced]:
    """The recipe's own result if its file fits, or else the best looking one that does."""
    check_sides(picture, kind)
    limit, recipe = recipe.max_bytes, replace(recipe, max_bytes=None)
    if limit is None:
        return (yield from _reduced(picture, recipe, kind, census))
    census = census or (yield from take_census(picture.pixels))

    def trial(tried: Recipe) -> Job[Reduced]:
        progress = Progress(f"Fitting {size_text(limit)}: {len(tried.palette) or tried.k} colors")
        return reported_as(_reduced(picture, tried, kind, census), progress)

    own = yield from trial(recipe)
    if own.size <= limit:
        return own
    least = max(FEWEST_COLORS, colors_needed(census.histogram, recipe.locks))
    if not recipe.palette:
        recipe = replace(recipe, k=max(least, len(own.quantized.palette)), quality=None)
    fitting, smallest = [], own.size
    # Dithering costs bytes, which more colors may put to better use.
    for dither in (AUTO, 0.0) if recipe.dither == AUTO else (recipe.dither,):
        most = replace(recipe, dither=dither)
        fewest = yield from trial(most if recipe.palette else replace(most, k=least))
        smallest = min(smallest, fewest.size)
        if fewest.size <= limit:
            fitting.append((yield from _most_colors(trial, fewest, most.k, own.size, limit)))
    if not fitting:
        remedy = "scale it down" if kind is Format.WEBP else "scale it down or try WebP"
        raise TooSmallError(
            f"It cannot fit in {limit:,} bytes. The smallest {kind.label} that can be had is "
            f"{smallest} bytes. Allow that much, or {remedy}.",
            smallest,
        )
    looks, patchwork = [], patchwork_of(picture.pixels)
    for each in fitting:
        band = yield from prepared(patchwork, each.recipe.dither)
        looks.append(quality_of(band, each.quantized.palette))
    return fitting[looks.index(max(looks))]


def _most_colors(
    trial: Callable[[Recipe], Job[Reduced]], best: Reduced, most: int, size: int, limit: int
) -> Job[Reduced]:
    """From a result that fits, toward `most` colors, which may take about `size` bytes."""
    too_many = most + 1
    for guess in count():
        fits = best.recipe.k
        if too_many - fits <= 1:
            break
        # A file grows about as the logarithm of its colors does.
        share = (limit - best.size) / (size - best.size) if guess < _GUESSES else 0.5
        k = min(max(round(fits * (too_many / fits) ** share), fits + 1), too_many - 1)
        tried = yield from trial(replace(best.recipe, k=k))
        if tried.size <= limit:
            best = tried
        else:
            too_many, size = k, tried.size
    return best


def _reduced(picture: Picture, recipe: Recipe, kind: Format, census: Census | None) -> Job[Reduced]:
    quantized = yield from quantize_frames(picture, recipe, census)
    return Reduced(recipe, quantized, (yield from encode(picture, quantized, kind)))
