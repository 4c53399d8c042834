"""SLIC (Achanta and others 2012): k-means on each pixel's color and position.

With regions S pixels wide, the squared distance is color² + (compactness * position / S)².
The paper looks for a pixel's center within S of it. Here a bound rules out far centers instead,
which is exact at any compactness, down to 0.
"""

import math

import numpy as np

from kmdesk.arrays import Labels, frozen
from kmdesk.engine.kernels.pictures.region_layout import AXES, NO_REGION
from kmdesk.errors import InputError
from kmdesk.images.colors import ALPHA
from kmdesk.images.picture import Picture
from kmdesk.images.regions import seeds
from kmdesk.images.regions.connect import connect
from kmdesk.images.regions.cut import Cut
from kmdesk.images.regions.points import SPAN, Points, Tally
from kmdesk.images.regions.result import Regions, Round
from kmdesk.jobs import Job, Progress, Progressing
from kmdesk.phrases import counted

_MOST_ROUNDS = 20  # twice the paper's: on a sample they are cheap, and the error falls 1 to 2% more
_SETTLED = 0.001  # the share of the pixels that may still change region
# The centers settle on a sample: of so many pixels, or of so many for each region.
_SAMPLE, _SAMPLE_A_REGION = 2**17, 64
_SNAPSHOT_PIXELS = 2**20


def slic(picture: Picture, cut: Cut) -> Job[Regions]:
    """Yields a `Round` after each."""
    everything = Points(picture.still().pixels)
    visible = int(np.count_nonzero(everything.pixels[..., ALPHA]))
    _check_room(picture, cut.k, visible)
    sample = everything.thinned(max(_SAMPLE, _SAMPLE_A_REGION * cut.k), visible)
    pull = float(cut.compactness) / math.sqrt(visible / cut.k)

    centers = yield from (seeds.on_a_grid if cut.connected else seeds.by_color)(sample, cut.k)
    before: Labels | int = NO_REGION
    for number in range(1, _MOST_ROUNDS + 1):
        labels = yield from sample.assign(centers, pull, f"Round {number}")
        tally = yield from sample.tally(labels, len(centers), f"Round {number}")
        centers = tally.means[:, :AXES].copy()
        if (empty := tally.sizes == 0).any():
            centers[empty] = seeds.anywhere(sample, empty.sum(), number)
        changed = np.count_nonzero(labels != before) / tally.sizes.sum()
        yield _snapshot(number, labels, sample.step, tally, changed)
        before = labels
        if changed <= _SETTLED:
            break

    labels = yield from everything.assign(centers, pull, "Assigning every pixel")
    if cut.connected:
        yield from connect(everything.pixels, labels, centers)
    tally = yield from everything.tally(labels, len(centers), "Measuring the regions")
    tally = yield from _drop_empty(labels, tally)
    return Regions(
        frozen(labels),
        tally.sizes.astype(np.intp),
        tally.colors,
        tally.means[:, 3:AXES],
        tally.boxes,
        tally.color_error,
        number,
        _warnings(picture, cut, len(tally.sizes)),
    )


def _check_room(picture: Picture, k: int, visible: int) -> None:
    if not visible:
        raise InputError(
            f"{picture.name} is all transparent, so it has no regions. Choose another."
        )
    if k > visible:
        raise InputError(
            f"k is {k:,}, but {picture.name} has only {counted(visible, 'visible pixel')}. "
            f"Choose k of {visible:,} or less."
        )


def _snapshot(number: int, labels: Labels, step: int, tally: Tally, changed: float) -> Round:
    thin = math.ceil(math.sqrt(labels.size / _SNAPSHOT_PIXELS))
    shown, places = frozen(labels[::thin, ::thin].copy()), tally.means[tally.sizes > 0, 3:AXES]
    return Round(number, shown, step * thin, tally.colors, places, tally.color_error, changed)


def _drop_empty(labels: Labels, tally: Tally) -> Progressing[Tally]:
    """Renumbers `labels` in place."""
    kept = tally.sizes > 0
    if not kept.all():
        numbers, flat = np.append(np.cumsum(kept) - 1, NO_REGION), labels.ravel()
        for first in range(0, flat.size, SPAN):
            yield Progress("Numbering the regions", first / flat.size)
            flat[first : first + SPAN] = numbers[flat[first : first + SPAN]]
    return Tally(tally.sums[kept], tally.boxes[kept])


def _warnings(picture: Picture, cut: Cut, found: int) -> tuple[str, ...]:
    warnings = list(picture.warnings)
    if picture.animation:
        warnings.append(f"It has {picture.frame_count:,} frames; only the first is cut.")
    if found < cut.k:
        warnings.append(
            f"It gives {counted(found, 'region')}, not {cut.k:,}: the other centers were left "
            "with no pixels. A higher compactness also divides what has one color."
        )
    return tuple(warnings)
