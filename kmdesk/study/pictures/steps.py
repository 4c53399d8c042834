"""Quantizes a picture while keeping every step of the search, to be shown as a picture."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from kmdesk.arrays import Bytes, Floats, Indices
from kmdesk.engine.options import Effort
from kmdesk.engine.snapshot import Phase, Snapshot
from kmdesk.images.colors import colors_at, dark_to_light, packed, points_of, unpacked
from kmdesk.images.files.write import Format
from kmdesk.images.histogram import Bins, Census, take_census
from kmdesk.images.merge import Merged
from kmdesk.images.picture import Picture
from kmdesk.images.quantize import quantize
from kmdesk.images.quantized import Quantized
from kmdesk.images.recipe import AUTO, Recipe
from kmdesk.images.remap import nearest, usage_of
from kmdesk.images.steady import quantize_frames
from kmdesk.jobs import Job, retold
from kmdesk.study.pictures.fit import reduce_picture

_PREVIEW_PIXELS = 700_000
_SLOW_PIXELS = 4_000_000  # counting more than these takes long enough to want something to see
_FIRST_LOOK_PIXELS = 50_000

_MERGING = "Merge: the most alike colors join, pair by pair. {colors} are left."
_CAPTIONS = {
    Phase.SEED: "Start: {colors} of {k} colors are placed.",
    Phase.ASSIGN: "Round {round}, assign: every pixel takes the nearest color of the palette.",
    Phase.MOVE: "Round {round}, move: every color moves to the mean of its pixels.",
    Phase.IMPROVE: "Improve: colors that did little were moved to where the error was large.",
}


@dataclass(frozen=True, eq=False)
class Step:
    caption: str
    centers: Floats
    # The engine's label for each bin and the bins' sizes; without them, the nearest center.
    bins: tuple[Bytes, Indices] | None = None

    def preview(
        self, picture: Picture, census: Census | None, frame: int = 0
    ) -> tuple[Picture, Quantized]:
        """A frame, thinned if it is too large to redraw at every step, and this step of it."""
        pixels, stride = _thinned(picture.still(frame), _PREVIEW_PIXELS)
        colors = colors_at(self.centers)
        order = dark_to_light(colors)
        palette = colors[order]
        if self.bins is None or census is None:
            indices, usage = nearest(pixels, palette)
        else:
            entries = np.argsort(order).astype(np.uint8)[self.bins[0]]
            census = replace(census, numbers=np.split(census.numbers, picture.frame_count)[frame])
            indices = census.spread(np.repeat(entries, self.bins[1]), stride)
            usage = usage_of(pixels, indices, palette)
        return Picture(pixels), Quantized.of(indices, palette, usage)


def quantize_in_steps(
    picture: Picture, recipe: Recipe, census: Census | None, kind: Format = Format.PNG
) -> Job[Quantized]:
    """Yields the `Census` if it had to be taken, then a `Step` for each snapshot of the engine."""
    # Previews run in the caller's thread, which must find their kernels compiled: this one, and
    # that of `spread` below.
    nearest(picture.pixels[:1, :1].copy(), picture.pixels[0, :1])
    if census is None:
        if picture.pixel_count > _SLOW_PIXELS and not recipe.palette:
            yield (yield from _first_look(picture, recipe))
        census = yield from take_census(picture.pixels)
        yield census
    census.spread(np.zeros(len(census.histogram), np.uint8), max(picture.pixels.shape))
    if recipe.max_bytes is not None:
        recipe = (yield from reduce_picture(picture, recipe, kind, census)).recipe
    sizes = np.empty(0, np.intp)

    def as_steps(news: object) -> Iterator[object]:
        nonlocal sizes
        if isinstance(news, Bins):
            sizes = news.sizes
        elif isinstance(news, Merged):
            yield Step(_MERGING.format(colors=len(news.centers)), news.centers)
        elif not isinstance(news, Snapshot):
            yield news
        elif news.renumbered is None:
            caption = _CAPTIONS[Phase(news.phase)].format(
                colors=len(news.centers),
                k=recipe.k,
                round=news.iteration + (news.phase is Phase.ASSIGN),
            )
            yield Step(caption, news.centers, (news.labels.astype(np.uint8), sizes))

    return (yield from retold(quantize_frames(picture, recipe, census, watch=True), as_steps))


def _thinned(picture: Picture, most: int) -> tuple[Bytes, int]:
    """About `most` evenly spaced pixels, and the stride between them."""
    stride = math.ceil(math.sqrt(picture.pixel_count / most))
    return unpacked(np.ascontiguousarray(packed(picture.pixels)[::stride, ::stride])), stride


def _first_look(picture: Picture, recipe: Recipe) -> Job[Step]:
    sample = Picture(_thinned(picture, _FIRST_LOOK_PIXELS)[0])
    rough = yield from quantize(sample, Recipe(recipe.k, locks=recipe.locks, effort=Effort.PLAIN))
    return Step("A first look, from a sample of the pixels.", points_of(rough.palette))


def closing_caption(recipe: Recipe, quantized: Quantized) -> str:
    """What to say of a finished picture."""
    if np.isinf(quantized.psnr):
        return "Done: every color of the picture is in the palette, so nothing changed."
    source = "the given palette" if recipe.palette else f"{len(quantized.palette)} colors"
    if recipe.max_bytes is not None:
        return f"Done: the best look that fits has {source}."
    if recipe.dither == AUTO:
        return f"Done: the pixels have {source}, dithered only where bands would show."
    if recipe.dither:
        return f"Done: the pixels are dithered with {source}, passing their error to neighbors."
    return f"Done: every pixel has the nearest of {source}."
