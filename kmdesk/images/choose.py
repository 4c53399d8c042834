"""Chooses a palette: the engine clusters a histogram's bins, then every color has its say."""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Bytes, Floats, Mask
from kmdesk.engine.kernels.color_layout import LEAST_OPAQUE, OPAQUE_PIXELS
from kmdesk.engine.search import search
from kmdesk.engine.settings import Effort, Settings, as_points
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import make_space
from kmdesk.errors import InputError
from kmdesk.images.colors import (
    ALPHA,
    OPAQUE,
    TRANSPARENT,
    Color,
    as_array,
    as_colors,
    colors_at,
    dark_to_light,
    points_of,
    unpacked,
)
from kmdesk.images.histogram import Bins, Histogram
from kmdesk.images.recipe import Recipe
from kmdesk.images.remap import Usage, assign
from kmdesk.jobs import Job, Progress


@dataclass(frozen=True)
class _Budget:
    bins: int
    bins_per_color: int
    trials: int  # the engine's attempts to escape a local minimum
    rounds: int  # on all colors


_BUDGETS = {
    Effort.PLAIN: _Budget(bins=2000, bins_per_color=40, trials=0, rounds=4),
    Effort.NORMAL: _Budget(bins=2000, bins_per_color=40, trials=8, rounds=6),
    Effort.THOROUGH: _Budget(bins=8000, bins_per_color=100, trials=100, rounds=30),
}


def choose_palette(histogram: Histogram, recipe: Recipe, *, watch: bool = False) -> Job[Bytes]:
    """A (k or fewer, 4) palette, dark to light. With `watch`, yields `Bins`, then snapshots."""
    fixed = _fixed_colors(histogram, recipe)
    if len(histogram) <= recipe.k:
        exact = as_array(dict.fromkeys((*fixed, *as_colors(unpacked(histogram.colors)))))
        if len(exact) <= recipe.k:
            return exact[dark_to_light(exact)]
    palette = as_array(fixed)
    if len(fixed) < recipe.k:
        budget = _BUDGETS[recipe.effort]
        bins = histogram.bins(budget.bins + budget.bins_per_color * recipe.k)
        if watch:
            yield bins
        found = yield from _cluster(bins, palette, recipe, budget.trials, watch)
        palette = yield from _polish(histogram, found, len(fixed), budget.rounds)
    return palette[dark_to_light(palette)]


def _fixed_colors(histogram: Histogram, recipe: Recipe) -> tuple[Color, ...]:
    """The locks, and an entry for fully transparent pixels if there are any."""
    fixed = tuple(dict.fromkeys((TRANSPARENT,) * histogram.has_transparent + recipe.locks))
    lacks_opaque = all(color[ALPHA] < OPAQUE for color in fixed)
    needed = len(fixed) + (lacks_opaque and bool(histogram.colors.max() >= LEAST_OPAQUE))
    if needed > recipe.k:
        raise InputError(
            f"k is {recipe.k}, but the locked colors and the picture's transparent and opaque "
            f"pixels need {needed}. Raise k or lock fewer."
        )
    return fixed


def _cluster(bins: Bins, fixed: Bytes, recipe: Recipe, trials: int, watch: bool) -> Job[Bytes]:
    """The colors at the engine's centers, the `fixed` ones first."""
    points = bins.points
    if (fixed[:, ALPHA] < OPAQUE).any():
        points = np.pad(points, ((0, 0), (0, 4 - points.shape[1])))
    settings = Settings(
        k=recipe.k,
        effort=recipe.effort,
        seed=recipe.seed,
        locked=as_points(points_of(fixed)[:, : points.shape[1]]),
        trials=trials,
    )
    result = yield from search(make_space(points, settings, bins.weights), settings, watch=watch)
    centers = result.centers.copy()
    if points.shape[1] > ALPHA:
        centers[_worth_making_opaque(bins, result, len(fixed)), ALPHA] = 0.0
    return np.vstack([fixed, colors_at(centers[len(fixed) :])])


def _worth_making_opaque(bins: Bins, result: Result, locked: int) -> Mask:
    """Opaque pixels need opaque entries: add the center that saves most, while one saves any."""
    k, centers = len(result.centers), result.centers
    pixels = np.bincount(result.labels, bins.weights, k)
    opaque_pixels = np.bincount(result.labels, bins.opaque_weights, k)
    gaps: Floats = np.square(centers[:, None, :ALPHA] - centers[None, :, :ALPHA]).sum(axis=2)
    # The cluster's translucent pixels pay for the change; its opaque ones only gain.
    price = pixels * centers[:, ALPHA] ** 2 * pixels / np.maximum(pixels - opaque_pixels, 1)
    price[:locked] = np.inf
    opaque: Mask = colors_at(centers)[:, ALPHA] == OPAQUE
    while True:
        detours = gaps[:, opaque].min(axis=1, initial=1e18)
        savings = np.maximum(detours - gaps, 0) @ opaque_pixels - price
        if savings.max() <= 0:
            return opaque
        opaque[savings.argmax()] = True


def _polish(histogram: Histogram, palette: Bytes, locked: int, rounds: int) -> Job[Bytes]:
    """Lloyd's rounds on all colors, with centers that are real 8-bit colors."""
    for done in range(rounds):
        yield Progress("Refining the palette", done / rounds)
        _, usage = assign(histogram.colors, histogram.counts, palette)
        moved = np.vstack([palette[:locked], _means(usage)[locked:]])
        if np.array_equal(moved, palette):
            break
        palette = moved
    return as_array(dict.fromkeys(as_colors(palette)))


def _means(usage: Usage) -> Bytes:
    """The mean color of each entry. One that no pixel chose restarts at the costliest color."""
    means = usage.sums[:, :4] / np.maximum(usage.pixels, 1)[:, None]
    means[usage.sums[:, OPAQUE_PIXELS] > 0, ALPHA] = 0.0
    colors = colors_at(means)
    colors[usage.pixels == 0] = unpacked(np.array(usage.costliest, dtype=np.uint32))
    return colors
