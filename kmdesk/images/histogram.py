"""A picture's distinct colors, and the smaller set of weighted bins that the engine clusters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Bytes, Floats, Indices
from kmdesk.engine import kernels
from kmdesk.engine.kernels.color_layout import (
    LEAST_OPAQUE,
    LEAST_VISIBLE,
    OPAQUE_PIXELS,
    PIXELS,
    SUMS,
    Packed,
)
from kmdesk.images.colors import packed
from kmdesk.jobs import Job, Progress

_SORTED_AT_ONCE = 1 << 23  # pixels; a sort of these takes under 100 ms


def _bit_places(targets: Indices) -> Packed:
    """(4, 256): for each byte of a number, its bits moved to where `targets` (32,) says."""
    bits = np.arange(256)[:, None] >> np.arange(8) & 1
    return np.ascontiguousarray((bits @ (1 << targets.reshape(4, 8).T)).T, dtype=np.uint32)


# A color's key interleaves the bits of its channels (Morton order), so sorting by key lays
# nearby colors side by side, and every cell of an octree is one run.
_INTERLEAVED = np.arange(32) % 8 * 4 + np.arange(32) // 8
_TO_KEY, _FROM_KEY = _bit_places(_INTERLEAVED), _bit_places(np.argsort(_INTERLEAVED))


@dataclass(frozen=True, eq=False)
class Bins:
    """Cells of color space, each at the mean of its pixels."""

    points: Floats  # (n, 3), or (n, 4) if any pixel is not opaque
    weights: Floats  # pixels in each
    opaque_weights: Floats
    sizes: Indices  # how many of the histogram's colors, in their order, each holds


@dataclass(frozen=True, eq=False)
class Histogram:
    """Distinct colors in the order of their keys. All fully transparent pixels are the color 0."""

    keys: Packed
    counts: Packed

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def colors(self) -> Packed:
        colors = np.empty_like(self.keys)
        kernels.colors.shuffle_bits(self.keys, _FROM_KEY, 0, colors)
        return colors

    @property
    def has_transparent(self) -> bool:
        return bool(self.keys[0] == 0)

    @cached_property
    def is_opaque(self) -> bool:
        return bool(self.colors.min() >= LEAST_OPAQUE)

    @cached_property
    def _cut_errors(self) -> NDArray[np.float32]:
        errors = np.empty(len(self) - 1, dtype=np.float32)
        stack, cuts = np.empty((33, 6)), np.empty(33, dtype=np.intp)
        kernels.colors.measure_cuts(self.keys, self.colors, self.counts, errors, stack, cuts)
        return errors

    def ranks(self, pixels: Bytes) -> Indices:
        """Where each of these (height, width, 4) pixels of the picture stands among the colors."""
        keys = _keys_of(packed(pixels).ravel())
        return np.searchsorted(self.keys, keys).reshape(pixels.shape[:2])

    def bins(self, count: int) -> Bins:
        """About `count` bins, made by halving whichever cell holds the most error.

        Busy parts of color space get fine bins and empty parts coarse ones, whatever the picture.
        """
        ends = np.arange(1, len(self) + 1) if len(self) <= count else self._ends(count)
        sums = np.zeros((len(ends), SUMS))
        kernels.colors.sum_bins(self.colors, self.counts, ends, sums)
        points = sums[:, : 3 if self.is_opaque else 4] / sums[:, PIXELS, None]
        return Bins(
            points, sums[:, PIXELS].copy(), sums[:, OPAQUE_PIXELS], np.diff(ends, prepend=0)
        )

    def _ends(self, count: int) -> Indices:
        errors = self._cut_errors
        least = np.partition(errors, len(self) - count)[len(self) - count]
        return np.append(np.flatnonzero(errors >= least) + 1, len(self))


def histogram_of(pixels: Bytes) -> Job[Histogram]:
    """Count the colors of (height, width, 4) pixels."""
    colors, parts = packed(pixels).ravel(), []
    for first in range(0, len(colors), _SORTED_AT_ONCE):
        yield Progress("Counting colors", first / len(colors))
        keys = _keys_of(colors[first : first + _SORTED_AT_ONCE])
        keys.sort()
        starts = _run_starts(keys)
        parts.append(Histogram(keys[starts], np.diff(starts, append=len(keys)).astype(np.uint32)))
    return merged(parts)


def merged(parts: Sequence[Histogram]) -> Histogram:
    """The histogram of several pictures together."""
    if len(parts) == 1:
        return parts[0]
    pairs = np.empty((sum(map(len, parts)), 2), dtype=np.uint32)
    np.concatenate([part.counts for part in parts], out=pairs[:, 0])
    np.concatenate([part.keys for part in parts], out=pairs[:, 1])
    pairs.view(np.uint64).ravel().sort()  # The key is the high half.
    starts = _run_starts(pairs[:, 1])
    counts = np.add.reduceat(pairs[:, 0], starts, dtype=np.uint64)
    return Histogram(pairs[starts, 1], counts.clip(max=2**32 - 1).astype(np.uint32))


def _keys_of(colors: Packed) -> Packed:
    keys = np.empty_like(colors)
    kernels.colors.shuffle_bits(colors, _TO_KEY, LEAST_VISIBLE, keys)
    return keys


def _run_starts(ordered: Packed) -> Indices:
    fresh = np.ones(len(ordered), dtype=np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=fresh[1:])
    return np.flatnonzero(fresh)
