"""Maps colors to the entries of a palette, and measures what that costs."""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Bytes, Floats
from kmdesk.engine import kernels
from kmdesk.engine.kernels.color_layout import BARRED, ERROR, PIXELS, SUMS, SURCHARGE, Packed
from kmdesk.engine.kernels.layout import WIDTH, padded
from kmdesk.engine.pool import spread
from kmdesk.images.colors import ALPHA, OPAQUE, packed, points_of
from kmdesk.jobs import Job, Progress

_BLOCK = 4 * WIDTH  # colors that share one list of candidate entries
_CHUNK = 1 << 16  # colors that are worth a thread
_BETWEEN_NEWS = 1 << 21  # pixels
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


def table_of(palette: Bytes) -> Floats:
    """A (k, 4) palette as the kernels want it."""
    table = np.full((SURCHARGE + 1, padded(len(palette))), _FAR_AWAY)
    table[:SURCHARGE, : len(palette)] = points_of(palette).T
    table[SURCHARGE, : len(palette)] = BARRED * (palette[:, ALPHA] != OPAQUE)
    return table


def assign(colors: Packed, counts: Packed, palette: Bytes) -> tuple[Bytes, Usage]:
    """The nearest entry for each of `colors`, and the palette's usage."""
    labels = np.empty(len(colors), dtype=np.uint8)
    return labels, _add_up(colors, counts, labels, palette, choose=True)


def usage_of(pixels: Bytes, indices: Bytes, palette: Bytes) -> Usage:
    """The usage of a palette by pixels that have their indices already."""
    return _add_up(packed(pixels).ravel(), _ONCE_EACH, indices.ravel(), palette, choose=False)


def remap(pixels: Bytes, palette: Bytes, dither: float) -> Job[tuple[Bytes, Usage]]:
    """The (height, width) indices of a picture, with Floyd-Steinberg dithering of this strength."""
    height, width = pixels.shape[:2]
    indices = np.empty((height, width), dtype=np.uint8)
    colors, table = packed(pixels), table_of(palette)
    numbers, errors = np.arange(float(table.shape[1])), np.zeros((2, width + 2, 4))
    sums = np.zeros((len(palette), SUMS))
    rows = max(1, _BETWEEN_NEWS // width // (4 if dither else 1))
    for top in range(0, height, rows):
        yield Progress("Dithering" if dither else "Mapping the pixels", top / height)
        bottom = min(top + rows, height)
        if dither:
            kernels.remap.diffuse(colors, table, numbers, dither, indices, errors, top, bottom)
        band, labels = colors[top:bottom].ravel(), indices[top:bottom].ravel()
        usage = _add_up(band, _ONCE_EACH, labels, palette, choose=not dither)
        sums += usage.sums
    return indices, Usage(sums, usage.costliest)


def _add_up(colors: Packed, counts: Packed, labels: Bytes, palette: Bytes, choose: bool) -> Usage:
    """Sum the colors by label, after writing the nearest entries to `labels` if `choose`."""
    table = table_of(palette)
    chunks = max(1, len(colors) // _CHUNK)
    sums = np.zeros((chunks, len(palette), SUMS))
    costliest = [(0.0, 0)] * chunks

    def work(first: int, stop: int) -> None:
        block, gaps = np.empty((6, _BLOCK)), np.empty(table.shape[1])
        rivals = np.empty(table.shape[1] + 1, dtype=np.intp)
        for chunk in range(first, stop):
            part = slice(len(colors) * chunk // chunks, len(colors) * (chunk + 1) // chunks)
            if choose:
                kernels.remap.nearest_entries(
                    colors[part], table, labels[part], block, gaps, rivals
                )
            costliest[chunk] = kernels.colors.sum_entries(
                colors[part], counts[part], labels[part], table, sums[chunk]
            )

    spread(work, chunks)
    return Usage(sums.sum(axis=0), max(costliest)[1])
