"""Makes each region one piece."""

import numpy as np

from kmdesk.arrays import Bytes, Floats, Labels
from kmdesk.engine import kernels
from kmdesk.engine.kernels.pictures.region_layout import END, NO_REGION, RANKS
from kmdesk.images.colors import packed
from kmdesk.images.regions.lab import TABLES
from kmdesk.images.regions.points import SPAN
from kmdesk.jobs import Progress, Progressing

_JOINING = Progress("Joining the stray pieces")


def connect(pixels: Bytes, labels: Labels, centers: Floats) -> Progressing[None]:
    """Each region keeps its largest piece, and these grow over the rest, like colors first.

    That is seeded region growing (Adams and Bischof 1994). It changes `labels` in place.
    """
    loops, width, flat = kernels.pictures.regions, labels.shape[1], labels.ravel()
    spans = [(first, min(first + SPAN, flat.size)) for first in range(0, flat.size, SPAN)]
    links, largest = np.empty_like(flat), np.full(len(centers), -1, np.int32)
    for span in spans:
        yield _JOINING
        loops.join_pieces(flat, width, *span, links, largest)
    for span in spans:
        yield _JOINING
        loops.mark_strays(flat, *span, links, largest)
    ends = np.full((2, RANKS), END, np.int32)
    growth = packed(pixels).ravel(), *TABLES, centers, flat, width, links, ends
    for span in spans:
        yield _JOINING
        loops.queue_strays(*growth, *span)
    while loops.adopt_strays(*growth, SPAN // 4):
        yield _JOINING
    for first, stop in spans:  # An island amid transparency, out of reach, stays as it was.
        yield _JOINING
        part = flat[first:stop]
        np.subtract(-2, part, out=part, where=part < NO_REGION)
