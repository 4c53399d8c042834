"""The last rounds, on every color of the picture, that turn centers into 8-bit palette entries."""

import numpy as np

from kmdesk.arrays import Bytes, Floats
from kmdesk.engine.kernels.pictures.color_layout import OPAQUE_PIXELS
from kmdesk.images.colors import ALPHA, OPAQUE, as_array, as_colors, colors_at, points_of, unpacked
from kmdesk.images.histogram import Histogram
from kmdesk.images.remap import Usage, assign
from kmdesk.jobs import Job, Progress

# Near a minimum Lloyd's moves creep. Any multiple of a move below 2 still lowers the cost.
_OVERSHOOT = 1.8
# Rounding can put two entries on one color; the spare one then needs a round to move away.
_SPARE_ROUNDS = 8
# A color with this share of an entry's pixels is a flat fill, such as a logo's or white paper. If
# its edges pull the mean only a few levels off, it is kept exactly, for at most a third more error.
_FLAT_SHARE = 0.75
_FLAT_LEVELS = 4


def polish(histogram: Histogram, centers: Floats, fixed: Bytes, rounds: int) -> Job[Bytes]:
    """The distinct colors at (k, 4) centers, of which the first are `fixed`, after some rounds."""
    locked, centers = len(fixed), centers.copy()
    for done in range(rounds + _SPARE_ROUNDS):
        yield Progress("Refining the palette", min(done / rounds, 1.0))
        labels, usage = assign(histogram, centers)
        means, unused = _means(usage), usage.pixels == 0
        if done < rounds - 1:
            creeping = ~unused & (means[:, ALPHA] == 0) & (centers[:, ALPHA] == 0)
            means[creeping] += (_OVERSHOOT - 1) * (means - centers)[creeping]
            centers[locked:] = means[locked:]
            continue
        palette = colors_at(means)
        _keep_flat_fills(palette, histogram, labels, usage)
        palette[:locked] = fixed
        distinct = dict.fromkeys(as_colors(palette))
        if len(distinct) == len(palette):
            break
        centers = points_of(palette)
    return as_array(distinct)


def _keep_flat_fills(palette: Bytes, histogram: Histogram, labels: Bytes, usage: Usage) -> None:
    needed = _FLAT_SHARE * usage.pixels
    common = np.flatnonzero(histogram.counts >= int(needed[needed > 0].min()))
    flat = common[histogram.counts[common] >= needed[labels[common]]]
    entries, colors = labels[flat], unpacked(histogram.colors[flat])
    allowed = (colors[:, ALPHA] == OPAQUE) | (usage.sums[entries, OPAQUE_PIXELS] == 0)
    allowed &= np.abs(colors.astype(np.int16) - palette[entries]).max(axis=1) <= _FLAT_LEVELS
    palette[entries[allowed]] = colors[allowed]


def _means(usage: Usage) -> Floats:
    """The mean of each entry's pixels. One that no pixel chose restarts at the costliest color."""
    means: Floats = usage.sums[:, :4] / np.maximum(usage.pixels, 1)[:, None]
    means[usage.sums[:, OPAQUE_PIXELS] > 0, ALPHA] = 0.0
    means[usage.pixels == 0] = points_of(unpacked(np.array([usage.costliest], dtype=np.uint32)))
    return means
