"""How much a result looks like its original, from 0 to 100."""

import math

import numpy as np

from kmdesk.arrays import Bytes, Singles
from kmdesk.images.look.dither import Band
from kmdesk.images.look.space import seen_colors

# The sides of the squares whose mean miss counts, and how much: the eye forgives fine grain most.
_SQUARES = {1: 0.02, 4: 0.5, 8: 0.5}
_AXES = np.array([1.0, 0.5, 0.5, 1.0])  # a miss in hue counts half
# Fitted to SSIMULACRA2 on photos, screenshots and gradients. Unlike that, it never falls below 0.
_SCALE = 5.25


def quality_of(band: Band, palette: Bytes) -> float:
    """The quality of a patchwork when it is mapped to `palette`."""
    misses = band.points - seen_colors(palette).take(band.indices(palette), axis=0)
    error = sum(
        weight * float(np.square(_means(misses, side)).mean(axis=(0, 1)) @ _AXES)
        for side, weight in _SQUARES.items()
    )
    return 100 * math.exp(-math.sqrt(error) / _SCALE)


def _means(values: Singles, side: int) -> Singles:
    height, width, axes = values.shape
    rows = values.reshape(height // side, side, width, axes).mean(axis=1)
    means: Singles = rows.reshape(height // side, width // side, side, axes).mean(axis=2)
    return means
