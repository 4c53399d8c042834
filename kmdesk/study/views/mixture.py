"""A frame's Gaussians as ellipses on a plot, and its points' memberships."""

from dataclasses import replace

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine.methods.mixture.fitted import memberships_of
from kmdesk.engine.methods.mixture.gaussians import Gaussians
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.timeline import Frame

_MOST_WORK = 40_000_000  # multiplications that fit within a frame or two
_WORK_PER_MEMBERSHIP = 60
_SHADES = 8  # between a cluster's own color and an even mix with another
_STRIP_HEIGHT = 0.3  # a strip's heights mean nothing, so its ellipses only span the points


def is_mixture(frame: Frame | None) -> bool:
    return frame is not None and "covariances" in frame.model


def ellipses(plot: Plot, frame: Frame) -> Floats:
    """(k, 2, 2): each turns the unit circle into its Gaussian's outline at one deviation.

    A plot is a linear map, so a Gaussian's shadow on it is exactly a Gaussian again.
    """
    assert plot.ruler is not None
    gaussians = Gaussians.of(frame.model)
    if plot.projection is not None:
        onto = plot.projection.axes
    else:
        assert plot.axes is not None
        columns = list(plot.axes)
        onto = np.zeros((len(gaussians.floors), 2))
        onto[columns, [0, 1]] = plot.features.coding.units[columns]
    if gaussians.tilted:
        shadows = onto.T @ gaussians.covariances @ onto
    else:
        shadows = (onto.T * gaussians.covariances[:, None, :]) @ onto
    # Cholesky's factor, written out so that a flat shadow or unlike units do no harm.
    across = np.sqrt(np.maximum(shadows[:, 0, 0], 0))
    lean = shadows[:, 0, 1] / np.where(across > 0, across, np.inf)
    factors = np.zeros_like(shadows)
    factors[:, 0, 0], factors[:, 1, 0] = across, lean
    factors[:, 1, 1] = np.sqrt(np.maximum(shadows[:, 1, 1] - lean**2, 0))
    factors *= plot.ruler.unit
    if plot.is_strip:
        factors[:, 1] = 0.0, _STRIP_HEIGHT
    return factors


def reshaped(old: Frame, new: Frame, share: float) -> Frame:
    """The new frame, with its Gaussians `share` of the way from their old shapes."""
    if not (is_mixture(old) and is_mixture(new)):
        return new
    if old.model["covariances"].shape != new.model["covariances"].shape:
        return new
    same = np.argsort(old.numbers)[new.numbers]
    between = {
        name: old.model[name][same] * (1 - share) + new.model[name] * share
        for name in ("shares", "covariances")
    }
    return replace(new, model={**new.model, **between})


def carried_on(old: Frame | None, centers: Floats) -> Frame:
    """For while points are edited: these centers, with the shapes that they last had, if any."""
    frame = Frame.still(centers, None)
    if old is None or not is_mixture(old) or old.centers.shape != centers.shape:
        return frame
    order = np.argsort(old.numbers)
    return replace(frame, model={name: array[order] for name, array in old.model.items()})


def memberships_at(plot: Plot, frame: Frame, values: Floats) -> Floats:
    """(m, k) under Gaussians that stand where the frame's centers do."""
    assert plot.ruler is not None
    model = {**frame.model, "means": plot.ruler.embed(frame.centers)}
    return memberships_of(plot.ruler, model, values)


def memberships_shown(plot: Plot, frame: Frame | None, points: slice) -> Floats | None:
    """Those that go with the frame's labels, if it has any."""
    if frame is None or frame.labels is None or plot.ruler is None:
        return None
    source = frame.held or frame
    if not is_mixture(source):
        return None
    return memberships_at(plot, source, plot.features.matrix[points])


def can_blend(plot: Plot, frame: Frame | None) -> bool:
    if frame is None or frame.labels is None or not is_mixture(frame.held or frame):
        return False
    work = frame.model["covariances"].size + _WORK_PER_MEMBERSHIP * len(frame.centers)
    return plot.ruler is not None and max(len(plot), 30 * len(frame.centers.T)) * work <= _MOST_WORK


def blends(memberships: Floats) -> tuple[Labels, list[tuple[int, int, float]]]:
    """Each point's place in a list of mixes: two clusters, and the share of the second."""
    rows, k = np.arange(len(memberships)), memberships.shape[1]
    first = memberships.argmax(axis=1)
    most, others = memberships[rows, first], memberships.copy()
    others[rows, first] = 0.0
    second = others.argmax(axis=1)
    shades = np.rint(2 * _SHADES * np.minimum(1 - most, 0.5)).astype(np.intp)
    shape = (k, k, _SHADES + 1)
    mixes = np.ravel_multi_index((first, np.where(shades, second, first), shades), shape)
    used, codes = np.unique(mixes, return_inverse=True)
    listed = zip(*np.unravel_index(used, shape), strict=True)
    return codes.astype(np.int32), [(int(a), int(b), int(s) / 2 / _SHADES) for a, b, s in listed]


def labels_at(plot: Plot, frame: Frame, values: Floats) -> Labels:
    """The cluster that each of `values` would join: the likeliest, or else the nearest."""
    assert plot.ruler is not None
    if is_mixture(frame):
        return np.asarray(memberships_at(plot, frame, values).argmax(axis=1), np.int32)
    return plot.ruler.nearest(values, frame.centers)[0]
