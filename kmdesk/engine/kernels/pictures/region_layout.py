"""How the arrays of `regions` are laid out. Loads no compiler."""

NO_REGION = -1  # the label of a transparent pixel
TILE = 16  # the side of a square of pixels that are assigned together
AXES = 5  # of a point: CIELAB's L, a and b, then x and y
# The columns of a region's sums, after those of its points.
COUNT, SQUARES, RED, SUMS = 5, 6, 7, 10
UNQUEUED, END = -2, -1  # links of the queue of stray pixels
RANKS = 256  # of that queue, each half a unit of CIELAB wide
