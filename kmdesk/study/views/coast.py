"""The world's coastline on a flat map."""

from functools import cache, lru_cache

import numpy as np

from kmdesk.arrays import Floats, Mask
from kmdesk.engine.globe import EARTH_RADIUS, FlatMap, to_vectors
from kmdesk.shipped import COASTLINE

_MOST_DOTS = 1_000  # on one piece
_RIM = 0.95 * np.pi * EARTH_RADIUS  # Beyond it, the far side's last point is smeared all round.


def coast_within(flat: FlatMap, bounds: Floats, grain: float) -> Floats:
    """(m, 2, 2): its pieces that touch the box `bounds`, with no detail finer than `grain` km."""
    places, starts = _flattened(flat)
    cells = np.floor(places / grain)
    kept = starts | np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
    places, starts = places[kept], starts[kept]
    near, far = places[:-1], places[1:]
    touching = (np.maximum(near, far) >= bounds[0]) & (np.minimum(near, far) <= bounds[1])
    shown = touching.all(axis=1) & ~starts[1:]
    return np.stack([near[shown], far[shown]], axis=1)


def coast_dots(flat: FlatMap, bounds: Floats, gap: float) -> Floats:
    """(m, 2): places along it within the box `bounds`, about `gap` km apart."""
    near, far = coast_within(flat, bounds, gap).swapaxes(0, 1)
    counts = np.ceil(np.hypot(*(far - near).T) / gap).clip(1, _MOST_DOTS).astype(np.intp)
    pieces = np.repeat(np.arange(len(counts)), counts)
    shares = (np.arange(len(pieces)) - (np.cumsum(counts) - counts)[pieces]) / counts[pieces]
    dots = near[pieces] + shares[:, None] * (far - near)[pieces]
    return np.compress(((dots >= bounds[0]) & (dots <= bounds[1])).all(axis=1), dots, axis=0)


@lru_cache(maxsize=2)
def _flattened(flat: FlatMap) -> tuple[Floats, Mask]:
    vectors, starts = _corners()
    places = flat.flatten(vectors)
    beyond = np.hypot(*places.T) > _RIM
    return places, starts | beyond | np.roll(beyond, 1)


@cache
def _corners() -> tuple[Floats, Mask]:
    """As unit vectors, and which of them begin a line."""
    with np.load(COASTLINE) as arrays:
        degrees, lengths = arrays["hundredths"] / 100, arrays["lengths"].astype(np.intp)
    starts = np.zeros(len(degrees), bool)
    starts[np.cumsum(lengths) - lengths] = True
    return to_vectors(degrees), starts
