"""How colors are held and measured, for the kernels and their callers. Loads no compiler.

A color is a point: its red, green and blue when laid over middle gray, and how clear it is.
With `CLEAR_SCALE` on that last axis, the squared distance between two colors is their squared
error averaged over a black and a white background. An opaque color is just (r, g, b, 0).
"""

import math

import numpy as np
from numpy.typing import NDArray

# One color a number: the bytes red, green, blue and alpha, from the lowest up.
Packed = NDArray[np.uint32]

MIDDLE_GRAY = 127.5
CLEAR_SCALE = math.sqrt(3) / 2
LEAST_VISIBLE = 1 << 24
LEAST_OPAQUE = 255 << 24

# A row of sums holds the four weighted coordinates of some colors, then these.
PIXELS, OPAQUE_PIXELS, ERROR = 4, 5, 6
SUMS = 7

# A palette table holds a row for each coordinate, then a row of surcharges: what an opaque color
# pays to use each entry. BARRED is beyond any distance, and keeps opaque pixels opaque.
SURCHARGE = 4
BARRED = 1e7

# A color as it is seen, from the responses of the three cones: lightness is the mean of long and
# medium, red is REDNESS * (long - medium), and blue is BLUENESS * (short - lightness).
REDNESS, BLUENESS = 4.2, 0.8
