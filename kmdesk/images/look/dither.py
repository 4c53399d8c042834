"""Maps pixels to the entries that look nearest, passing on their error where bands would show."""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Bytes, Floats, Mask, Singles
from kmdesk.engine import kernels
from kmdesk.images.colors import as_array, packed
from kmdesk.images.histogram import Census
from kmdesk.images.look.fills import find_fills
from kmdesk.images.look.space import seen_colors
from kmdesk.images.recipe import AUTO, Dither, Recipe
from kmdesk.images.remap import table_of
from kmdesk.jobs import Job, Progress

_BETWEEN_NEWS = 1 << 18  # pixels
# The shares of the error that are passed on in smooth areas. Grain in lightness shows sooner than
# grain in hue, and passing on all of either leaves stray dots.
_AUTO_SHARES = np.array([0.8, 0.9, 0.9, 0.7], dtype=np.float32)
# Detail hides bands: where neighbors differ by more than this, dithering fades to a share.
_BUSY, _LEFT_WHERE_BUSY = 24.0, 0.5
_SHARP = 140.0  # a difference that is an edge, which dithering would fray
_UNSEEN = 1.0  # an error that would not show as a band, and so is not worth the bytes
# Error grows without end where the palette lacks a color, and would smear far and wide.
_AUTO_FARTHEST, _FARTHEST = 90.0, 600.0
# Between these gaps from an entry to the next, as toward black and white, only mixes make colors,
# and the limits above give way.
_COARSE, _COARSEST = 80.0, 300.0


@dataclass(frozen=True, eq=False)
class Band:
    """Rows of a picture, ready to be mapped to any palette."""

    pixels: Bytes  # (height, width, 4)
    points: Singles  # (height, width, 4)
    strengths: Singles  # (height, width)
    dither: Dither

    @classmethod
    def of(cls, pixels: Bytes, dither: Dither, plain: Mask) -> "Band":
        points, strengths = seen_colors(pixels), np.empty(pixels.shape[:2], dtype=np.float32)
        if dither == AUTO:
            kernels.pictures.look.weigh_smoothness(
                packed(pixels), points, _BUSY, _LEFT_WHERE_BUSY, _SHARP, strengths
            )
        else:
            strengths[:] = dither
        strengths[plain] = 0
        return cls(pixels, points, strengths, dither)

    def rows(self, part: slice) -> "Band":
        return Band(self.pixels[part], self.points[part], self.strengths[part], self.dither)

    def indices(self, palette: Bytes, errors: Singles | None = None, top: int = 0) -> Bytes:
        """`errors` is what the rows above row `top` left over, and is updated."""
        entries = seen_colors(palette).astype(np.float64)
        indices = np.empty(self.strengths.shape, dtype=np.uint8)
        kernels.pictures.look.diffuse(
            packed(self.pixels),
            self.points,
            self.strengths,
            *_limits(entries, self.dither),
            table_of(entries).astype(np.float32),
            indices,
            _no_errors(self.pixels.shape[1]) if errors is None else errors,
            top,
        )
        return indices


def map_by_look(pixels: Bytes, census: Census, palette: Bytes, recipe: Recipe) -> Job[Bytes]:
    """The (height, width) indices of a picture."""
    (height, width), dither = pixels.shape[:2], recipe.dither
    plain = yield from never_dithered(pixels, census, recipe)
    indices, errors = np.empty((height, width), dtype=np.uint8), _no_errors(width)
    rows = max(1, _BETWEEN_NEWS // width)
    for top in range(0, height, rows):
        yield Progress("Dithering" if dither else "Mapping the pixels", top / height)
        # With a row more each way, since a pixel's strength depends on its neighbors.
        wider = slice(max(top - 1, 0), top + rows + 1)
        band = Band.of(pixels[wider], dither, plain.take(census.numbers[wider]))
        first = top - wider.start
        indices[top : top + rows] = band.rows(slice(first, first + rows)).indices(
            palette, errors, top
        )
    return indices


def never_dithered(pixels: Bytes, census: Census, recipe: Recipe) -> Job[Mask]:
    """For each of the census's numbers, whether its color is locked, or a fill to be left flat."""
    plain: Mask = np.isin(census.histogram.colors, packed(as_array(recipe.locks)), kind="sort")[
        census.ranks
    ]
    if recipe.dither == AUTO:
        plain |= yield from find_fills(pixels, census)
    return plain


def _limits(entries: Floats, dither: Dither) -> tuple[Singles, float, float]:
    """The shares of the error that are passed on, the least that counts, and the most."""
    if dither != AUTO:
        return np.ones_like(_AUTO_SHARES), 0.0, _FARTHEST
    squares = np.square(entries).sum(axis=1)
    gaps = squares[:, None] + squares - 2 * entries @ entries.T
    np.fill_diagonal(gaps, _COARSEST**2)
    coarse = float(np.interp(np.median(gaps.min(axis=1)), [_COARSE**2, _COARSEST**2], [0, 1]))
    shares = _AUTO_SHARES + np.float32(coarse) * (1 - _AUTO_SHARES)
    return shares, _UNSEEN, _AUTO_FARTHEST + coarse * (_FARTHEST - _AUTO_FARTHEST)


def _no_errors(width: int) -> Singles:
    return np.zeros((2, width + 2, 4), dtype=np.float32)
