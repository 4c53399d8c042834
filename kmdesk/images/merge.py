"""A start for the search: a histogram's bins, merged pairwise by Ward's method until k are left.

On colors it ends nearer to the best palette than drawn starts do, and in less time.
"""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import padded
from kmdesk.images.histogram import Bins
from kmdesk.images.recipe import MOST_COLORS
from kmdesk.jobs import Job, Progress

_IMMOVABLE = 1e30  # the weight of a fixed color
_LEFT_AFTER_A_STAGE = 0.7


@dataclass(frozen=True, eq=False)
class Merged:
    """The colors that are left at one stage, once a palette could hold them."""

    centers: Floats


def merge_bins(bins: Bins, fixed: Floats, k: int, *, watch: bool) -> Job[Floats]:
    """(k, 4) centers that begin with the `fixed` ones."""
    points = np.vstack([fixed, bins.points])
    lightness = 1 / np.append(np.full(len(fixed), _IMMOVABLE), bins.weights)
    while len(points) > k:
        yield Progress("Merging similar colors")
        count = len(points)
        table = np.full((7, padded(count)), np.inf)
        table[:4, :count], table[4], table[5, :count] = points.T, 1.0, 0.0
        table[4, :count], table[6] = lightness, np.arange(table.shape[1])
        merges = count - max(k, int(count * _LEFT_AFTER_A_STAGE))
        kernels.pictures.merge.merge_points(table, np.zeros((3, count), dtype=np.intp), merges)
        left = table[:, np.isfinite(table[0])]
        points, lightness = left[:4].T, left[4]
        if watch and k < len(points) <= MOST_COLORS:
            yield Merged(points)
    return points
