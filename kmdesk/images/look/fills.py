"""Tells a flat fill, which must stay flat, from a band of a gradient, which must not show."""

import numpy as np

from kmdesk.arrays import Bytes, Mask
from kmdesk.engine import kernels
from kmdesk.images.colors import packed
from kmdesk.images.histogram import Census
from kmdesk.jobs import Job, Progress

_BETWEEN_NEWS = 1 << 21  # pixels
_LEAST_AREA = 24  # pixels
# A band lies between a slightly lighter color and a slightly darker one. A fill may fade one way,
# as paper does into a shadow. These are the pixels that it needs for each such step on its border.
_FADING_BOTH_WAYS, _FADING_ONE_WAY = 200, 6


def find_fills(pixels: Bytes, census: Census) -> Job[Mask]:
    """For each of the census's numbers, whether that color is a flat fill."""
    tallies = np.zeros((len(census.ranks), 3), dtype=np.uint32)
    rows = max(1, _BETWEEN_NEWS // pixels.shape[1])
    for top in range(0, len(pixels), rows):
        yield Progress("Finding flat areas", top / len(pixels))
        band = slice(top, top + rows + 2)
        kernels.pictures.look.count_neighbors(packed(pixels)[band], census.numbers[band], tallies)
    fills: Mask = tallies[:, 0] >= _LEAST_AREA
    area, lighter, darker = tallies[fills].T.astype(np.int64)
    fills[fills] = (area >= _FADING_BOTH_WAYS * np.minimum(lighter, darker)) & (
        area >= _FADING_ONE_WAY * np.maximum(lighter, darker)
    )
    return fills
