"""Quantizes a picture while keeping every step of the search, to be shown as a picture."""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Bytes, Floats, Indices
from kmdesk.engine.snapshot import Phase, Snapshot
from kmdesk.images.colors import colors_at, dark_to_light
from kmdesk.images.histogram import Bins, Histogram, histogram_of
from kmdesk.images.picture import Picture
from kmdesk.images.quantize import quantize
from kmdesk.images.quantized import Quantized
from kmdesk.images.recipe import Recipe
from kmdesk.images.remap import usage_of
from kmdesk.jobs import Job

_PREVIEW_PIXELS = 1 << 20

_CAPTIONS = {
    Phase.SEED: "Start: color {colors} of {k} is placed, most likely far from those so far.",
    Phase.ASSIGN: "Round {round}, assign: every pixel takes the nearest color of the palette.",
    Phase.MOVE: "Round {round}, move: every color moves to the mean of its pixels.",
    Phase.IMPROVE: "Improve: colors that did little were moved to where the error was large.",
}


@dataclass(frozen=True, eq=False)
class Survey:
    """What every run on one picture shares."""

    histogram: Histogram
    preview: Picture  # small enough to redraw at every step
    ranks: Indices  # of the preview's pixels among the histogram's colors


@dataclass(frozen=True, eq=False)
class Step:
    caption: str
    survey: Survey
    bin_sizes: Indices
    centers: Floats
    labels: Bytes  # of the bins

    def quantized(self) -> Quantized:
        """The survey's preview as this step leaves it."""
        colors = colors_at(self.centers)
        order = dark_to_light(colors)
        entries = np.argsort(order).astype(np.uint8)[self.labels]
        indices, palette = np.repeat(entries, self.bin_sizes).take(self.survey.ranks), colors[order]
        return Quantized.of(
            indices, palette, usage_of(self.survey.preview.pixels, indices, palette)
        )


def survey_of(picture: Picture) -> Job[Survey]:
    histogram = yield from histogram_of(picture.pixels)
    preview = picture.thinned(_PREVIEW_PIXELS)
    return Survey(histogram, preview, histogram.ranks(preview.pixels))


def quantize_in_steps(picture: Picture, recipe: Recipe, survey: Survey | None) -> Job[Quantized]:
    """Yields the `Survey` if it had to be made, then a `Step` for each snapshot of the engine."""
    if survey is None:
        survey = yield from survey_of(picture)
        yield survey
    job = quantize(picture, recipe, survey.histogram, watch=True)
    while True:
        try:
            news = next(job)
        except StopIteration as stop:
            result: Quantized = stop.value
            return result
        if isinstance(news, Bins):
            sizes = news.sizes
        elif not isinstance(news, Snapshot):
            yield news
        elif news.renumbered is None:
            caption = _CAPTIONS[news.phase].format(
                colors=len(news.centers),
                k=recipe.k,
                round=news.iteration + (news.phase is Phase.ASSIGN),
            )
            yield Step(caption, survey, sizes, news.centers, news.labels.astype(np.uint8))


def closing_caption(recipe: Recipe, quantized: Quantized) -> str:
    """What to say of a finished picture."""
    if np.isinf(quantized.psnr):
        return "Done: every color of the picture is in the palette, so nothing changed."
    source = "the given palette" if recipe.palette else f"{len(quantized.palette)} colors"
    if recipe.dither:
        return f"Done: the pixels are dithered with {source}, passing their error to neighbors."
    return f"Done: every pixel has the nearest of {source}."
