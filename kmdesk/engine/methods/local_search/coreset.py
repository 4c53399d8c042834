"""A small weighted sample on which costs come out nearly as on all rows."""

import numpy as np
from numpy.random import Generator

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.steps import Solution


def draw_coreset(
    weights: Floats, guide: Solution, size: int, rng: Generator
) -> tuple[Indices, Floats]:
    """At most `size` rows, and the weight that each stands for.

    Half the draws are shared equally among the guide's clusters and half go by cost, so that small
    or distant groups, which a uniform sample would miss, are in it.
    """
    masses = np.bincount(guide.labels, weights)
    shares = np.divide(1.0, masses, out=np.zeros_like(masses), where=masses > 0)
    line = (shares / np.count_nonzero(masses))[guide.labels]
    if guide.cost > 0:
        line += guide.row_costs / guide.cost
    line *= weights
    np.cumsum(line, out=line)
    # One mark in each equal stretch of the line: less noise than independent draws.
    stretch = line[-1] / size
    marks = (np.arange(size) + rng.random(size)) * stretch
    hit = np.searchsorted(line, np.minimum(marks, np.nextafter(line[-1], 0)), side="right")
    rows, hits = np.unique(hit, return_counts=True)
    lengths = line[rows] - np.where(rows > 0, line[rows - 1], 0.0)
    return rows, weights[rows] * np.where(lengths > 2 * stretch, 1.0, hits * stretch / lengths)
