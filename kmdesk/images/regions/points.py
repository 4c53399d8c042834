"""Pixels as points of color and position, and the two steps of k-means on them."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from kmdesk.arrays import Bytes, Floats, Indices, Labels, Singles
from kmdesk.engine import kernels
from kmdesk.engine.kernels.pictures.region_layout import AXES, COUNT, RED, SQUARES, SUMS, TILE
from kmdesk.engine.pool import map_spans, thread_count
from kmdesk.images.colors import ALPHA, packed
from kmdesk.images.regions.lab import TABLES, lab_of
from kmdesk.jobs import Progress, Progressing

SPAN = 2**18  # pixels between two yields
_DISTANCES = 2**26  # likewise, if no center could be passed over


@dataclass(frozen=True, eq=False)
class Tally:
    sums: Floats  # (k, SUMS)
    boxes: Labels  # (k, 4): left, top, and just past the right and the bottom

    @property
    def sizes(self) -> Floats:
        return self.sums[:, COUNT]

    @property
    def means(self) -> Floats:
        return self.sums / np.maximum(self.sizes, 1)[:, None]

    @property
    def colors(self) -> Bytes:
        return np.rint(self.means[:, RED:]).astype(np.uint8)

    @property
    def color_error(self) -> float:
        """The root mean square of the distance in CIELAB from a pixel to its region's mean."""
        explained = (self.means[:, :3] * self.sums[:, :3]).sum()
        return math.sqrt(max(self.sums[:, SQUARES].sum() - explained, 0) / self.sizes.sum())


@dataclass(frozen=True, eq=False)
class Points:
    """Every `step`th pixel of every `step`th row. Centers are in the whole picture's pixels."""

    pixels: Bytes
    step: int = 1

    def thinned(self, about: int, visible: int) -> "Points":
        """Roughly so many of the `visible` pixels, or all."""
        # Odd steps, because an even one would see only half of a dithered checker pattern.
        for step in range(int(math.sqrt(visible / about)) | 1, 1, -2):
            kept = self.pixels[::step, ::step]
            if np.count_nonzero(kept[..., ALPHA]) >= about // 4:  # It may miss thin lines.
                return Points(np.ascontiguousarray(kept), step)
        return self

    def at(self, ys: Indices, xs: Indices) -> Floats:
        return np.column_stack([lab_of(self.pixels[ys, xs]), xs * self.step, ys * self.step])

    def assign(self, centers: Floats, pull: float, text: str) -> Progressing[Labels]:
        """The nearest of (k, 5) `centers` to each pixel, if one pixel's width counts `pull`."""
        height, width = self.pixels.shape[:2]
        labels = np.empty((height, width), np.int32)
        scaled = np.ascontiguousarray((centers * (1, 1, 1, pull, pull)).T, np.float32)
        tiles = math.ceil(height / TILE) * math.ceil(width / TILE)
        span = min(SPAN // 4, _DISTANCES // len(centers)) // TILE**2
        for done in range(0, tiles, batch := span * thread_count()):
            yield Progress(text, done / tiles)
            work = partial(self._assign_tiles, scaled, pull * self.step, labels, done)
            map_spans(work, min(batch, tiles - done), span)
        return labels

    def tally(self, labels: Labels, k: int, text: str) -> Progressing[Tally]:
        height, width = labels.shape
        sums, boxes = (
            np.zeros((k, SUMS)),
            np.tile(np.array([width, height, 0, 0], np.int32), (k, 1)),
        )
        for top in range(0, height, rows := max(SPAN // width, 1)):
            yield Progress(text, top / height)
            kernels.pictures.regions.tally_rows(
                packed(self.pixels), *TABLES, labels, top, min(top + rows, height), sums, boxes
            )
        sums[:, 3:AXES] *= self.step
        return Tally(sums, boxes)

    def _assign_tiles(
        self, centers: Singles, pull: float, labels: Labels, done: int, first: int, stop: int
    ) -> None:
        points = np.empty((AXES + 1, TILE**2), np.float32)
        scratch = points, np.empty(centers.shape[1], np.float32), np.empty(TILE**2, np.int32)
        light, response = TABLES
        first, stop = done + first, done + stop
        kernels.pictures.regions.assign_tiles(
            packed(self.pixels), light, response, centers, pull, first, stop, *scratch, labels
        )
