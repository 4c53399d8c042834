"""A palette that the user gives: as a palette file, or as another picture."""

from dataclasses import replace
from pathlib import Path

from kmdesk.errors import InputError
from kmdesk.files import is_file
from kmdesk.images.colors import ALPHA, Color, as_colors
from kmdesk.images.files.palettes import read_palette
from kmdesk.images.files.read import pictures_in, read_picture
from kmdesk.images.files.suffixes import PALETTE_SUFFIXES, PICTURE_SUFFIXES
from kmdesk.images.histogram import take_census
from kmdesk.images.picture import Picture
from kmdesk.images.quantize import quantize
from kmdesk.images.recipe import MOST_COLORS, Recipe
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.sample_names import is_sample


def palette_from(path: Path, recipe: Recipe, *, whole: bool = False) -> Job[tuple[Color, ...]]:
    """A palette file's colors, or those that `recipe` leaves of a picture.

    With `whole`, a picture that could be a palette as it is gives all its colors, whatever k is.
    """
    progress = Progress(f"Taking the colors of {path.name}")
    yield progress
    if not _is_picture(path):
        return read_palette(path)
    picture = yield from read_picture(path)
    census = yield from reported_as(take_census(picture.pixels), progress)
    if whole and len(census.histogram) <= MOST_COLORS:
        recipe = Recipe(MOST_COLORS)
    job = quantize(Picture(picture.pixels), replace(recipe, palette=(), locks=()), census)
    palette = as_colors((yield from reported_as(job, progress)).palette)
    colors = tuple(color for color in dict.fromkeys(palette) if color[ALPHA])
    if not colors:
        raise InputError(f"Cannot take a palette from {path}: it is all clear. Choose another.")
    return colors


def _is_picture(path: Path) -> bool:
    suffix = path.suffix.lower()
    if is_sample(path) or suffix in PICTURE_SUFFIXES:
        return True
    return suffix not in PALETTE_SUFFIXES and is_file(path) and pictures_in(path) > 0
