"""CIELAB under daylight (D65), in which SLIC measures color, as tables for the kernels."""

import numpy as np

from kmdesk.arrays import Bytes, Floats
from kmdesk.images.look.space import light_of

_XYZ = np.array(
    [[0.412453, 0.357580, 0.180423], [0.212671, 0.715160, 0.072169], [0.019334, 0.119193, 0.950227]]
)
_OF_WHITE = _XYZ / _XYZ.sum(axis=1, keepdims=True)
_STEPS = 4096  # of the table of cube roots
_KNEE = 6 / 29  # below its cube, the cube root gives way to a straight line


def _response(shares: Floats) -> Floats:
    return np.where(shares > _KNEE**3, np.cbrt(shares), shares / (3 * _KNEE**2) + 4 / 29)


_LEVELS = light_of(np.arange(256.0))
# What each level of red, then of green, then of blue adds to X, Y and Z; and their cube roots.
TABLES = (
    np.vstack([np.outer(_LEVELS, primary) for primary in _OF_WHITE.T]) * _STEPS,
    _response(np.arange(_STEPS + 2) / _STEPS),
)


def lab_of(colors: Bytes) -> Floats:
    """(n, 4) colors as (n, 3) points."""
    x, y, z = _response(_OF_WHITE @ _LEVELS[colors[:, :3]].T)
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])
