"""A picture's distinct colors, and the smaller set of weighted bins that the engine clusters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Bytes, Floats, Indices
from kmdesk.engine import kernels
from kmdesk.engine.kernels.pictures.color_layout import (
    LEAST_OPAQUE,
    OPAQUE_PIXELS,
    PIXELS,
    SUMS,
    Packed,
)
from kmdesk.images.colors import packed
from kmdesk.jobs import Job, Progress

_BETWEEN_NEWS = 1 << 21  # pixels
_FIRST_ROOM = 1 << 17  # colors; most small photos have fewer
_DIGIT_BITS = 11

# A color's key interleaves the bits of its channels (Morton order), so sorting by key lays
# nearby colors side by side, and every cell of an octree is one run.
_SPREAD_BITS = ((np.arange(256)[:, None] >> np.arange(8) & 1) @ 16 ** np.arange(8)).astype(
    np.uint32
)


@dataclass(frozen=True, eq=False)
class Bins:
    """Cells of color space, each at the mean of its pixels."""

    points: Floats  # (n, 4)
    weights: Floats  # pixels in each
    opaque_weights: Floats
    sizes: Indices  # how many of the histogram's colors, in their order, each holds


@dataclass(frozen=True, eq=False)
class Histogram:
    """Distinct colors in the order of their keys. All fully transparent pixels are the color 0."""

    colors: Packed
    counts: Packed

    def __len__(self) -> int:
        return len(self.colors)

    @property
    def has_transparent(self) -> bool:
        return bool(self.colors[0] == 0)

    @cached_property
    def has_opaque(self) -> bool:
        return bool(self.colors.max() >= LEAST_OPAQUE)

    @cached_property
    def is_opaque(self) -> bool:
        return bool(self.colors.min() >= LEAST_OPAQUE)

    def fits(self, palette: Bytes) -> bool:
        """Whether every color is in the (k, 4) palette."""
        return len(self) <= len(palette) and bool(np.isin(self.colors, packed(palette)).all())

    @cached_property
    def _cut_errors(self) -> NDArray[np.float32]:
        errors = np.empty(len(self) - 1, dtype=np.float32)
        stack, cuts = np.empty((33, 6)), np.empty(33, dtype=np.intp)
        kernels.pictures.colors.measure_cuts(
            _keys_of(self.colors), self.colors, self.counts, errors, stack, cuts
        )
        return errors

    def bins(self, count: int) -> Bins:
        """About `count` bins, made by halving whichever cell holds the most error.

        Busy parts of color space get fine bins and empty parts coarse ones, whatever the picture.
        """
        ends = np.arange(1, len(self) + 1) if len(self) <= count else self._ends(count)
        sums = np.zeros((len(ends), SUMS))
        kernels.pictures.colors.sum_bins(self.colors, self.counts, ends, sums)
        points = sums[:, :4] / sums[:, PIXELS, None]
        return Bins(
            points, sums[:, PIXELS].copy(), sums[:, OPAQUE_PIXELS], np.diff(ends, prepend=0)
        )

    def _ends(self, count: int) -> Indices:
        errors = self._cut_errors
        # A cheap bound first: each of `count` columns holds an error of at least this.
        columns = errors[: len(errors) // count * count].reshape(-1, count)
        cuts = np.flatnonzero(errors >= columns.max(axis=0).min())
        least = np.partition(errors[cuts], 1 - count)[1 - count]
        return np.append(cuts[errors[cuts] >= least] + 1, len(self))


@dataclass(frozen=True, eq=False)
class Census:
    """A picture's histogram, and which of its colors each pixel has."""

    histogram: Histogram
    numbers: Packed  # (height, width): the colors, numbered in order of appearance
    ranks: Packed  # where each number's color stands in the histogram

    def spread(self, labels: Bytes, step: int = 1) -> Bytes:
        """A label for each color of the histogram, as one for every `step`th pixel each way."""
        numbers = np.ascontiguousarray(self.numbers[::step, ::step])
        by_number, indices = np.empty_like(labels), np.empty(numbers.shape, dtype=np.uint8)
        kernels.pictures.colors.look_up(labels, self.ranks, by_number)
        kernels.pictures.colors.look_up(by_number, numbers.ravel(), indices.ravel())
        return indices


def take_census(pixels: Bytes) -> Job[Census]:
    """Count the colors of (height, width, 4) pixels."""
    numbers = np.empty(pixels.shape[:2], dtype=np.uint32)
    colors, counts = yield from _count(packed(pixels).ravel(), numbers.ravel())
    yield Progress("Sorting the colors")
    order = _key_order(colors)
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order), dtype=np.uint32)
    return Census(Histogram(colors.take(order), counts.take(order)), numbers, ranks)


def merged(one: Histogram, other: Histogram) -> Histogram:
    """The histogram of two pictures together."""
    colors = np.concatenate([one.colors, other.colors])
    order = _key_order(colors)
    starts = np.flatnonzero(np.append(True, np.diff(colors[order]) != 0))
    counts = np.add.reduceat(np.append(one.counts, other.counts)[order], starts, dtype=np.uint64)
    return Histogram(colors[order[starts]], counts.clip(max=2**32 - 1).astype(np.uint32))


def _count(pixels: Packed, numbers: Packed) -> Job[tuple[Packed, Packed]]:
    """The colors in order of appearance, and their counts. Writes each pixel's number."""
    number_colors = kernels.pictures.colors.number_colors
    colors = counts = np.empty(0, dtype=np.uint32)
    done = known = 0
    while done < len(pixels):
        yield Progress("Counting colors", done / len(pixels))
        if known == len(colors):
            seen, tallies, room = colors, counts, max(_FIRST_ROOM, 4 * known)
            colors, counts = np.empty(room, dtype=np.uint32), np.zeros(room, dtype=np.uint32)
            slots = np.zeros((2 * room, 2), dtype=np.uint32)
            number_colors(seen, np.empty_like(seen), slots, colors, counts, 0)
            counts[:known] = tallies
        part = slice(done, done + _BETWEEN_NEWS)
        passed, known = number_colors(pixels[part], numbers[part], slots, colors, counts, known)
        done += passed
    return colors[:known], counts[:known]


def _keys_of(colors: Packed) -> Packed:
    keys = np.empty_like(colors)
    kernels.pictures.colors.interleave(colors, _SPREAD_BITS, keys)
    return keys


def _key_order(colors: Packed) -> Packed:
    """What argsort gives for the colors' keys, but several times faster."""
    pairs = np.column_stack([_keys_of(colors), np.arange(len(colors), dtype=np.uint32)])
    spare = np.empty_like(pairs)
    for shift in range(0, 32, _DIGIT_BITS):
        kernels.pictures.colors.sort_by_digit(
            pairs, shift, np.zeros(1 << _DIGIT_BITS, np.uint32), spare
        )
        pairs, spare = spare, pairs
    return pairs[:, 1].copy()
