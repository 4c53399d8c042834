"""Chooses a palette: the engine clusters a histogram's bins, then every color has its say."""

from dataclasses import dataclass, replace

import numpy as np

from kmdesk.arrays import Bytes, Floats, Labels, Mask
from kmdesk.engine.options import Effort, as_points
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.engine.snapshot import Snapshot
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
from kmdesk.images.look.space import seen, seen_colors, unseen
from kmdesk.images.merge import Merged, merge_bins
from kmdesk.images.polish import polish
from kmdesk.images.recipe import Match, Recipe
from kmdesk.jobs import Job, relayed


@dataclass(frozen=True)
class _Budget:
    merged: tuple[int, int]  # bins that are merged into a start: so many, and so many per color
    clustered: tuple[int, int]  # bins that the engine clusters
    trials: tuple[int, int]  # to escape local minima: at most so many, and so many divided by k
    tol: float  # a move of the centers, in levels of a channel, that is too small to wait for
    rounds: int  # on all colors


_BUDGETS = {
    Effort.PLAIN: _Budget((0, 0), (2000, 40), (0, 0), 0.0, 3),
    Effort.NORMAL: _Budget((40, 8), (160, 26), (4, 256), 1.0, 3),
    Effort.THOROUGH: _Budget((1000, 24), (6000, 80), (150, 12_000), 0.1, 20),
}
# A bin weighs this power of its pixels: the eye is drawn to small vivid things.
_ATTENTION = 0.65
# A color is kept exactly if it has this share of a cluster's pixels, or the lesser share and lies
# near the center, as paper does among its own shadows.
_FILL_SHARE, _NEAR_FILL_SHARE, _NEAR = 0.5, 0.2, 6.0


def choose_palette(histogram: Histogram, recipe: Recipe, *, watch: bool = False) -> Job[Bytes]:
    """A (k or fewer, 4) palette, dark to light.

    With `watch`, yields `Merged` colors, then the `Bins`, then the engine's snapshots of them.
    """
    if (needed := colors_needed(histogram, recipe.locks)) > recipe.k:
        raise InputError(
            f"k is {recipe.k}, but the locked colors and the picture's transparent and opaque "
            f"pixels need {needed}. Raise k or lock fewer."
        )
    fixed = _fixed_colors(histogram, recipe.locks)
    if len(histogram) <= recipe.k:
        exact = as_array(dict.fromkeys((*fixed, *as_colors(unpacked(histogram.colors)))))
        if len(exact) <= recipe.k:
            return exact[dark_to_light(exact)]
    palette = as_array(fixed)
    if len(fixed) < recipe.k and recipe.match is Match.PERCEPTUAL:
        job = _cluster(histogram, seen(points_of(palette)), recipe, watch)
        centers, pixels = yield from relayed(job, _in_srgb)
        palette = _rounded(histogram, centers, pixels, palette)
    elif len(fixed) < recipe.k:
        centers, _ = yield from _cluster(histogram, points_of(palette), recipe, watch)
        palette = yield from polish(histogram, centers, palette, _BUDGETS[recipe.effort].rounds)
    return palette[dark_to_light(palette)]


def colors_needed(histogram: Histogram, locks: tuple[Color, ...]) -> int:
    """The least k that keeps the locks, and leaves transparent and opaque pixels as they are."""
    fixed = _fixed_colors(histogram, locks)
    return len(fixed) + (histogram.has_opaque and all(color[ALPHA] < OPAQUE for color in fixed))


def _fixed_colors(histogram: Histogram, locks: tuple[Color, ...]) -> tuple[Color, ...]:
    return tuple(dict.fromkeys((TRANSPARENT,) * histogram.has_transparent + locks))


def _in_srgb(news: object) -> object:
    if isinstance(news, Merged | Snapshot):
        return replace(news, centers=unseen(news.centers))
    return news


def _rounded(histogram: Histogram, centers: Floats, pixels: Floats, fixed: Bytes) -> Bytes:
    """The distinct colors at perceptual centers. One color that fills a cluster is kept exactly."""
    palette = colors_at(unseen(centers))
    pixels = np.where(pixels > 0, pixels, np.inf)
    common = np.flatnonzero(histogram.counts > _NEAR_FILL_SHARE * pixels.min())
    common = common[np.argsort(histogram.counts[common], kind="stable")[-len(centers) :]]
    colors = unpacked(histogram.colors[common])
    gaps = np.linalg.norm(seen_colors(colors)[:, None] - centers, axis=2)
    entries = gaps.argmin(axis=1)
    needed = np.where(gaps.min(axis=1) < _NEAR, _NEAR_FILL_SHARE, _FILL_SHARE)
    fills = histogram.counts[common] > needed * pixels[entries]
    fills &= (colors[:, ALPHA] == OPAQUE) | (palette[entries, ALPHA] < OPAQUE)
    palette[entries[fills]] = colors[fills]
    palette[: len(fixed)] = fixed
    return as_array(dict.fromkeys(as_colors(palette)))


def _bins(histogram: Histogram, size: tuple[int, int], recipe: Recipe) -> Bins:
    bins = histogram.bins(size[0] + size[1] * int(recipe.k))
    if recipe.match is Match.SRGB:
        return bins
    boost = bins.weights ** (_ATTENTION - 1)
    return Bins(seen(bins.points), boost * bins.weights, boost * bins.opaque_weights, bins.sizes)


def _cluster(
    histogram: Histogram, fixed: Floats, recipe: Recipe, watch: bool
) -> Job[tuple[Floats, Floats]]:
    """The engine's (k, 4) centers, the `fixed` ones first, and the pixels of each."""
    budget, k = _BUDGETS[recipe.effort], int(recipe.k)
    start = fixed[:0]
    if recipe.effort is not Effort.PLAIN:
        coarse = _bins(histogram, budget.merged, recipe)
        start = yield from merge_bins(coarse, fixed, k, watch=watch)
    bins = _bins(histogram, budget.clustered, recipe)
    if watch:
        yield bins
    axes = 3 if histogram.is_opaque and not fixed[:, ALPHA].any() else 4
    settings = Settings(
        k=k,
        effort=recipe.effort,
        tol=budget.tol,
        seed=recipe.seed,
        start=as_points(start[:, :axes]),
        locked=as_points(fixed[:, :axes]),
        trials=min(budget.trials[0], budget.trials[1] // k),
    )
    space = make_space(bins.points[:, :axes], settings, bins.weights)
    result = yield from search(space, settings, watch=watch)
    centers = np.zeros((k, 4))
    centers[:, :axes] = result.centers
    centers[: len(fixed)] = fixed
    if axes > ALPHA:
        centers[_worth_making_opaque(bins, centers, result.labels, len(fixed)), ALPHA] = 0.0
    pixels = np.add.reduceat(histogram.counts, np.cumsum(bins.sizes) - bins.sizes, dtype=np.float64)
    return centers, np.bincount(result.labels, pixels, k).astype(np.float64)


def _worth_making_opaque(bins: Bins, centers: Floats, labels: Labels, locked: int) -> Mask:
    """Opaque pixels need opaque entries: add the center that saves most, while one saves any."""
    k = len(centers)
    pixels = np.bincount(labels, bins.weights, k)
    opaque_pixels = np.bincount(labels, bins.opaque_weights, k)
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
