"""A color space in which equal distances look about equally large.

It is built as Oklab and JPEG XL's XYB are: light, then the three cones, then a cube root, then
lightness and two opposing pairs of hues. The cones are XYB's. Transparency is the fourth axis, as
in `color_layout`.
"""

import numpy as np

from kmdesk.arrays import Bytes, Floats, Singles
from kmdesk.engine import kernels
from kmdesk.engine.kernels.pictures.color_layout import BLUENESS, REDNESS
from kmdesk.images.colors import ALPHA, packed

_CONES = np.array([[0.30, 0.622, 0.078], [0.23, 0.692, 0.078], [0.2434, 0.2048, 0.5518]])
_GLARE = 0.01  # light that reaches the eye even from black, and hides steps in the darkest tones
# Lightness, red against green, and blue against yellow. Black is as far from white as in sRGB.
_AXES = 560 * np.array([[0.5, 0.5, 0], [1, -1, 0], [-0.5, -0.5, 1]]) * [[1], [REDNESS], [BLUENESS]]
_STEPS = 4096  # of the table of cube roots


def light_of(levels: Floats) -> Floats:
    shares = levels / 255
    return np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)


def _levels_of(light: Floats) -> Floats:
    return 255 * np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


_LIGHT = light_of(np.arange(257.0)) * _STEPS
_RESPONSE = np.cbrt(np.arange(_STEPS + 2) / _STEPS + _GLARE)


def seen(points: Floats) -> Floats:
    """Points of `color_layout`, of three or four axes, in this space."""
    cones = light_of(points[:, :ALPHA].clip(0, 255)) @ _CONES.T
    return np.hstack([np.cbrt(cones + _GLARE) @ _AXES.T, points[:, ALPHA:]])


def unseen(points: Floats) -> Floats:
    """The way back. A point beyond what a screen can show is clipped."""
    cones = (points[:, :ALPHA] @ np.linalg.inv(_AXES).T) ** 3 - _GLARE
    light = (cones @ np.linalg.inv(_CONES).T).clip(0, 1)
    return np.hstack([_levels_of(light), points[:, ALPHA:]])


def seen_colors(colors: Bytes) -> Singles:
    """The points of (..., 4) colors, quickly."""
    points = np.empty(colors.shape, dtype=np.float32)
    kernels.pictures.look.see(
        packed(colors).ravel(), _LIGHT, _CONES, _RESPONSE, _AXES, points.reshape(-1, 4)
    )
    return points
