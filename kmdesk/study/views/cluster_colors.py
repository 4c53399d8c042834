"""One color for each cluster, the same everywhere and in both schemes."""

from functools import cache
from itertools import product

import numpy as np

from kmdesk.arrays import Bytes, Indices, frozen

# Okabe and Ito's color-blind-safe set, with its blue lightened and its yellow darkened so that
# they show on dark and on white, then others that sit well beside them.
_FIRST = (
    "1f7ac4", "e69f00", "009e73", "cc79a7", "56b4e9", "d55e00", "cfc32a", "7d5bd0", "a8325e",
    "7fbf4d", "9c6b3f", "3fd0c0", "f08f7f", "b5a2f2", "5f7d1f", "d648b8", "1f7f8c", "e23d4f",
)  # fmt: skip
_DISTINCT = 64  # beyond this many, colors repeat
_LUMA = (70, 200)  # darker or lighter colors vanish on one of the backgrounds
_CHROMA = (50, 170)  # gray means no cluster, and purer colors glare


def cluster_rgb(k: int) -> Bytes:
    """(k, 3). A cluster's color does not depend on k."""
    return colors_numbered(np.arange(k))


def colors_numbered(numbers: Indices) -> Bytes:
    """(m, 3): the colors of these clusters."""
    count = len(_FIRST) if numbers.max(initial=0) < len(_FIRST) else _DISTINCT
    return _spread_colors(count).take(numbers % count, axis=0)


def cluster_hex(k: int) -> list[str]:
    """Such as "#1f7ac4"."""
    return [f"#{rgb.tobytes().hex()}" for rgb in cluster_rgb(k)]


@cache
def _spread_colors(count: int) -> Bytes:
    """Farthest-first in an opponent color space, going on from the fixed colors."""
    first = np.array([list(bytes.fromhex(code)) for code in _FIRST])
    grid = np.array(list(product(range(30, 241, 21), repeat=3)))
    opponent = np.array([[0.299, 0.587, 0.114], [0.55, -0.55, 0.0], [0.2, 0.2, -0.4]]).T
    luma, chroma = grid @ opponent[:, 0], np.ptp(grid, axis=1)
    usable = (luma > _LUMA[0]) & (luma < _LUMA[1]) & (chroma > _CHROMA[0]) & (chroma < _CHROMA[1])
    pool = np.vstack([first, grid[usable]])
    places = pool @ opponent
    gaps = np.full(len(pool), np.inf)
    chosen: list[int] = []
    for index in range(count):
        chosen.append(index if index < len(first) else int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(places - places[chosen[-1]], axis=1))
    return frozen(pool[chosen].astype(np.uint8))
