"""Compiles or loads the kernels for pictures ahead of their first use."""

import numpy as np

from kmdesk.images.picture import Picture
from kmdesk.images.quantize import quantize
from kmdesk.images.recipe import AUTO, Match, Recipe
from kmdesk.jobs import Job, Progress, reported_as


def warm_up_pictures() -> Job[None]:
    """Quantize a little noise, which has more colors than bins. Not for the GUI thread."""
    pixels = np.random.default_rng(0).integers(0, 256, (24, 24, 4), dtype=np.uint8)
    for recipe in (Recipe(8, AUTO, match=Match.PERCEPTUAL), Recipe(8, 1.0)):
        yield from reported_as(
            quantize(Picture(pixels), recipe), Progress("Preparing for pictures")
        )
