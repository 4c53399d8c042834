"""Where the centers start."""

import math

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine.options import Effort
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.images.colors import ALPHA, OPAQUE, packed, unpacked
from kmdesk.images.regions.lab import lab_of
from kmdesk.images.regions.points import Points
from kmdesk.jobs import Progress, Progressing, reported_as

_PLACING = Progress("Placing the centers")
_COLORS = 20_000  # are enough to draw from


def on_a_grid(points: Points, k: int) -> Progressing[Floats]:
    """A center in each of k cells that hold equally many visible pixels.

    It is the pixel most like its cell's mean, which keeps it off edges and noise.
    """
    ys, xs = np.nonzero(points.pixels[..., ALPHA])
    rows = min(max(round(math.sqrt(k * (np.ptp(ys) + 1) / (np.ptp(xs) + 1))), 1), k)
    starts = np.arange(k + 1) * len(ys) // k
    centers = []
    for row in np.array_split(np.arange(k), rows):
        first = starts[row[0]]
        band = first + np.argsort(xs[first : starts[row[-1] + 1]], kind="stable")
        for cell in np.split(band, starts[row[1:]] - first):
            yield _PLACING
            members = points.at(ys[cell], xs[cell])
            offsets = members - members.mean(axis=0)
            offsets[:, 3:] *= 10 / (points.step * math.sqrt(len(cell)))  # as at compactness 10
            centers.append(members[np.argmin((offsets**2).sum(axis=1))].copy())
    return np.array(centers)


def anywhere(points: Points, count: int, seed: int) -> Floats:
    """Visible pixels at random, for centers that have lost all theirs."""
    ys, xs = np.nonzero(points.pixels[..., ALPHA])
    drawn = np.random.default_rng(seed).choice(len(ys), count, replace=False)
    return points.at(ys[drawn], xs[drawn])


def by_color(points: Points, k: int) -> Progressing[Floats]:
    """Up to k colors by k-means++, all in the picture's middle."""
    yield _PLACING
    visible = points.pixels[points.pixels[..., ALPHA] > 0]
    visible[:, ALPHA] = OPAQUE
    colors, counts = np.unique(packed(visible), return_counts=True)
    thin = max(len(colors) // max(_COLORS, 2 * k), 1)
    # Neighbors in the order of `unique` are alike, so one stands for several.
    weights = np.add.reduceat(counts, np.arange(0, len(counts), thin))
    centers = lab_of(unpacked(colors[::thin].copy()))
    if len(centers) > k:
        settings = Settings(k=k, effort=Effort.PLAIN, restarts=1, max_iter=1)
        job = search(make_space(centers, settings, weights), settings)
        drawn = (yield from reported_as(job, _PLACING)).centers
        assert drawn is not None
        centers = drawn
    middle = np.array(points.pixels.shape[1::-1]) * points.step / 2
    return np.hstack([centers, np.tile(middle, (len(centers), 1))])
