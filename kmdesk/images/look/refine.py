"""Fits a palette to its own dithering.

A center of k-means is the mean of its pixels, so no mix of centers reaches the colors beyond them.
The eye sees the mix. So dither, then solve for the entries that bring the mean of every small
square nearest to the original's, and repeat.
"""

import numpy as np

from kmdesk.arrays import Bytes, Floats, Mask
from kmdesk.engine import kernels
from kmdesk.images.colors import (
    ALPHA,
    OPAQUE,
    as_array,
    as_colors,
    colors_at,
    dark_to_light,
    packed,
)
from kmdesk.images.histogram import take_census
from kmdesk.images.look.dither import Band, never_dithered
from kmdesk.images.look.space import seen_colors, unseen
from kmdesk.images.recipe import AUTO, Dither, Recipe
from kmdesk.jobs import Job, Progress

# The sides of the squares, and what each size counts. Single pixels keep the grain down.
_SQUARES = {1: 0.2, 4: 1.0, 8: 0.5}
_INERTIA = 8.0  # pixels that hold each entry in place, as the patchwork may miss its real ones
_FILL_SHARE = 0.15  # of an entry's pixels that lie undithered in exactly its color, for it to stay


def prepared(patchwork: Bytes, dither: Dither) -> Job[Band]:
    """A patchwork, ready for palettes to be tried on it."""
    census = yield from take_census(patchwork)
    plain = yield from never_dithered(patchwork, census, Recipe(dither=dither))
    return Band.of(patchwork, dither, plain.take(census.numbers))


def refine(band: Band, palette: Bytes, locks: Bytes, rounds: int) -> Job[Bytes]:
    """A palette of at most as many colors, dark to light, that still has the `locks`."""
    palette = palette.copy()
    free = ~np.isin(packed(palette), packed(locks)) & (palette[:, ALPHA] > 0)
    opaque = palette[:, ALPHA] == OPAQUE
    for done in range(rounds):
        yield Progress("Refining the palette", done / rounds)
        indices = band.indices(palette)
        if done == 0:
            free &= ~_are_fills(band, palette, indices)
        centers = seen_colors(palette) + _moves(band, palette, indices, free)
        centers[opaque, ALPHA] = 0
        palette[free] = colors_at(unseen(centers[free]))
    palette = as_array(dict.fromkeys(as_colors(palette)))
    return palette[dark_to_light(palette)]


def _are_fills(band: Band, palette: Bytes, indices: Bytes) -> Mask:
    same = packed(palette).take(indices) == packed(band.pixels)
    exact = indices[same & (band.strengths == 0) if band.dither == AUTO else same]
    k = len(palette)
    return np.bincount(exact, minlength=k) > _FILL_SHARE * np.bincount(indices.ravel(), minlength=k)


def _moves(band: Band, palette: Bytes, indices: Bytes, free: Mask) -> Floats:
    k = len(palette)
    misses = band.points - seen_colors(palette).take(indices, axis=0)
    pairs, pulls = _INERTIA * np.eye(k), np.zeros((k, 4))
    for side, weight in _SQUARES.items():
        more_pairs, more_pulls = np.zeros((k, k)), np.zeros((k, 4))
        room = np.zeros((2, k + 1), dtype=np.uint32)
        kernels.pictures.look.sum_mixes(indices, misses, side, more_pairs, more_pulls, room)
        pairs, pulls = pairs + weight * more_pairs, pulls + weight * more_pulls
    moves = np.zeros((k, 4))
    moves[free] = np.linalg.solve(pairs[np.ix_(free, free)], pulls[free])
    return moves
