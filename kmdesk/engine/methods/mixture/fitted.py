"""What a finished mixture says of rows, old or new."""

import math
from functools import partial

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels, Mask
from kmdesk.engine.methods.assigning import distances_to_own
from kmdesk.engine.methods.mixture.gaussians import Gaussians
from kmdesk.engine.methods.mixture.weighing import expect
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.snapshot import Assign, Model, Result
from kmdesk.engine.space import Space
from kmdesk.jobs import Progress, finish

_WEIGHING = Progress("Finding memberships")


def memberships_of(ruler: Ruler, model: Model, values: Floats) -> Floats:
    """(n, k) for rows in the data's units. One with gaps (NaN) is judged by the values it has."""
    gaussians, points = Gaussians.of(model), ruler.embed(values)
    known = ~np.isnan(points) & (gaussians.floors > 0)
    memberships = np.empty((len(points), len(gaussians.shares)))
    for rows in _alike(known):
        columns, found = known[rows[0]], np.empty((len(rows), len(gaussians.shares)))
        seen, weights = points[np.ix_(rows, columns)], np.ones(len(rows))
        finish(expect(seen, weights, gaussians.marginal(columns), _WEIGHING, memberships=found))
        memberships[rows] = found
    return memberships


def by_likeliest(space: Space, result: Result) -> Assign:
    return partial(_likeliest, space, result)


def log_likelihood(space: Space, result: Result) -> float:
    """For each unit of weight, in the data's units. The reverse of `mixing.cost_of`."""
    d = varying_columns(result)
    if not d or not result.cost:
        return math.inf
    log_weight = math.log(space.relative_weights.sum()) + math.log(space.weight_unit)
    return -d / 2 * (math.log(result.cost) - log_weight + math.log(2 * math.pi / d) + 1)


def varying_columns(result: Result) -> int:
    return int(np.count_nonzero(result.model["floors"][0]))


def _likeliest(space: Space, result: Result, values: Floats) -> tuple[Labels, Floats]:
    assert space.ruler is not None
    labels = memberships_of(space.ruler, result.model, values).argmax(axis=1).astype(np.int32)
    return labels, distances_to_own(space, result, values, labels)


def _alike(known: Mask) -> list[Indices]:
    """The numbers of the rows, grouped by which columns they have."""
    if (known == known[:1]).all():
        return [np.arange(len(known))] if len(known) else []
    patterns = np.packbits(known, axis=1)
    order = np.lexsort(patterns.T)
    return np.split(order, np.flatnonzero(np.diff(patterns[order], axis=0).any(axis=1)) + 1)
