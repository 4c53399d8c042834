"""Maps colors to the entries of a palette, and measures what that costs."""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Bytes, Floats
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import WIDTH, padded
from kmdesk.engine.kernels.pictures.color_layout import (
    BARRED,
    ERROR,
    PIXELS,
    SUMS,
    SURCHARGE,
    Packed,
)
from kmdesk.engine.pool import spread
from kmdesk.images.colors import ALPHA, packed, points_of
from kmdesk.images.histogram import Histogram
from kmdesk.jobs import Job, Progress

_BLOCK = 4 * WIDTH  # colors that share one list of candidate entries
_CHUNK = 1 << 17  # colors that are worth a thread
_BETWEEN_NEWS = 1 << 19  # pixels
_FAR_AWAY = 1e6  # where the entries that pad a table lie
_ONCE_EACH = np.empty(0, dtype=np.uint32)


@dataclass(frozen=True, eq=False)
class Usage:
    """What the colors that chose each entry of a palette add up to."""

    sums: Floats  # (k, SUMS)
    costliest: int  # the packed color that adds most error

    @property
    def pixels(self) -> Floats:
        return self.sums[:, PIXELS]

    @property
    def error(self) -> float:
        return float(self.sums[:, ERROR].sum())


def assign(histogram: Histogram, centers: Floats) -> tuple[Bytes, Usage]:
    """The nearest of the (k, 4) points for each color, and what each point's colors add up to."""
    labels = np.empty(len(histogram), dtype=np.uint8)
    return labels, _add_up(histogram.colors, histogram.counts, labels, centers, choose=True)


def nearest(pixels: Bytes, palette: Bytes) -> tuple[Bytes, Usage]:
    """The nearest entry for each of some (height, width, 4) pixels that have no histogram."""
    indices, colors = np.empty(pixels.shape[:2], dtype=np.uint8), packed(pixels).ravel()
    return indices, _add_up(colors, _ONCE_EACH, indices.ravel(), points_of(palette), choose=True)


def usage_of(pixels: Bytes, indices: Bytes, palette: Bytes) -> Usage:
    """The usage of a palette by pixels that have their indices already."""
    colors = packed(pixels).ravel()
    return _add_up(colors, _ONCE_EACH, indices.ravel(), points_of(palette), choose=False)


def dithered(pixels: Bytes, palette: Bytes, strength: float) -> Job[tuple[Bytes, Usage]]:
    """The (height, width) indices of a picture by Floyd-Steinberg error diffusion."""
    height, width = pixels.shape[:2]
    indices = np.empty((height, width), dtype=np.uint8)
    colors, table = packed(pixels), table_of(points_of(palette))
    numbers, errors = np.arange(float(table.shape[1])), np.zeros((2, width + 2, 4))
    rows = max(1, _BETWEEN_NEWS // width)
    for top in range(0, height, rows):
        yield Progress("Dithering", top / height)
        bottom = min(top + rows, height)
        kernels.pictures.remap.diffuse(
            colors, table, numbers, strength, indices, errors, top, bottom
        )
    return indices, usage_of(pixels, indices, palette)


def _add_up(colors: Packed, counts: Packed, labels: Bytes, centers: Floats, choose: bool) -> Usage:
    """Sum the colors by label, after writing the nearest entries to `labels` if `choose`."""
    table = table_of(centers)
    chunks = max(1, len(colors) // _CHUNK)
    sums = np.zeros((chunks, len(centers), SUMS))
    costliest = [(0.0, 0)] * chunks

    def work(first: int, stop: int) -> None:
        block, gaps = np.empty((6, _BLOCK)), np.empty(table.shape[1])
        rivals = np.empty(table.shape[1] + 1, dtype=np.intp)
        for chunk in range(first, stop):
            part = slice(len(colors) * chunk // chunks, len(colors) * (chunk + 1) // chunks)
            if choose:
                kernels.pictures.remap.nearest_entries(
                    colors[part], table, labels[part], block, gaps, rivals
                )
            costliest[chunk] = kernels.pictures.colors.sum_entries(
                colors[part], counts[part], labels[part], table, sums[chunk]
            )

    spread(work, chunks)
    return Usage(sums.sum(axis=0), max(costliest)[1])


def table_of(centers: Floats) -> Floats:
    """(k, 4) points as the palette table that `color_layout` describes."""
    table = np.full((SURCHARGE + 1, padded(len(centers))), _FAR_AWAY)
    table[:SURCHARGE, : len(centers)] = centers.T
    table[SURCHARGE, : len(centers)] = BARRED * (centers[:, ALPHA] > 0)
    return table
