"""A small stand-in for pictures, on which palettes are tried: squares from all over them."""

import math
from collections.abc import Sequence

import numpy as np

from kmdesk.arrays import Bytes
from kmdesk.images.colors import packed, unpacked

SIDE = 16  # of a patch, in pixels
_PATCHES = 384
_GOLDEN = (math.sqrt(5) - 1) / 2


def patchwork_of(pixels: Bytes) -> Bytes:
    """Patches of a picture, side by side: (SIDE, a multiple of SIDE, 4)."""
    height, width = pixels.shape[:2]
    down, across = -(-height // SIDE), -(-width // SIDE)
    tops, lefts = np.divmod(_spread(down * across), across)
    rows = np.minimum(tops * SIDE + np.arange(SIDE)[:, None], height - 1)
    columns = np.minimum(lefts[:, None] * SIDE + np.arange(SIDE), width - 1)
    patches = packed(pixels)[rows[:, :, None], columns]
    return unpacked(np.ascontiguousarray(patches.reshape(SIDE, -1)))


def joined(patchworks: Sequence[Bytes]) -> Bytes:
    """One patchwork for several pictures or frames, no larger than that of one can be."""
    patches = np.hstack(patchworks).reshape(SIDE, -1, SIDE, 4)
    return np.ascontiguousarray(patches[:, _spread(patches.shape[1])].reshape(SIDE, -1, 4))


def _spread(count: int) -> list[int]:
    """One from each equal run of `count` things, at uneven places so as to follow no pattern."""
    if count <= _PATCHES:
        return list(range(count))
    return [int((run + run * _GOLDEN % 1) * count / _PATCHES) for run in range(_PATCHES)]
