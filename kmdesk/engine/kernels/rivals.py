"""Which centers could take a row from its own, and how long a row's answer will hold."""

import math

import numpy as np

from kmdesk.engine.kernels.jit import inlined
from kmdesk.engine.kernels.layout import WIDTH, Batch, Bounds, RowNumbers


@inlined
def fill_tile(rows: RowNumbers, stop: int) -> None:
    """Repeat the last row before `stop`, so that the last tile is whole."""
    for lane in range(WIDTH):
        rows[np.uint64(stop + lane)] = rows[np.uint64(stop - 1)]


@inlined
def list_rivals(batch: Batch, reach: float, manhattan: bool) -> tuple[int, float]:
    """List the centers whose gap is within `reach`; give their number and how far the next is."""
    rivals, gaps = batch.rivals, batch.gaps
    count, beyond = 0, np.inf
    for center in range(len(batch.ends)):
        rivals[np.uint64(count)] = center
        within = gaps[center] <= reach
        count += within
        outside = np.inf if within else gaps[center]
        beyond = outside if outside < beyond else beyond
    return count, beyond if manhattan else math.sqrt(beyond)


@inlined
def expiry_of(bounds: Bounds, winner: np.uint32, margin: float, distance: float) -> float:
    """The wear of cluster `winner` at which a row must be measured again."""
    cap = bounds.horizons[winner] - 2 * distance
    return float(bounds.wear[winner] + (margin if margin < cap else cap))
