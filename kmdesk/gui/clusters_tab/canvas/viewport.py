"""Which part of the plane is on show, and where that puts a place on the screen."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from kmdesk.arrays import Floats

_MARGIN = 1.16
_FINEST = 1e-12  # of the coordinates' size: any closer, and floats run out of digits
_ZOOM_LIMITS = (1e-280, 1e280)


@dataclass(frozen=True)
class Viewport:
    """A box that is wholly on show. It knows no pixels, so any size of picture can share it."""

    x: float = 50.0
    y: float = 50.0
    width: float = 100.0
    height: float = 100.0
    aspect: float | None = 1.0  # the length of a unit of y in units of x; None: stretch to fill

    @classmethod
    def around(cls, bounds: Floats, aspect: float | None) -> Self:
        middle, spans = bounds.mean(axis=0), (bounds[1] - bounds[0]) * _MARGIN
        flat = spans <= np.abs(middle) * _FINEST
        if flat.any():
            roomy = np.maximum(np.abs(middle), 1.0)
            spans = np.where(flat, roomy if flat.all() or not aspect else spans.max() / 1e3, spans)
        (x, y), (width, height) = middle.tolist(), spans.tolist()
        return cls(x, y, width, height, aspect)

    def on(self, rect: QRectF) -> "Mapping":
        across, up = max(rect.width(), 1) / self.width, max(rect.height(), 1) / self.height
        if self.aspect is not None:
            across = min(across, up / self.aspect)
            up = across * self.aspect
        scale = np.array([across, -up])
        corner = np.array([self.x, self.y]) - np.array([rect.width(), rect.height()]) / 2 / scale
        return Mapping(rect, corner, scale)

    def shifted(self, by: Floats) -> Self:
        return replace(self, x=self.x + float(by[0]), y=self.y + float(by[1]))

    def zoomed(self, factor: float, about: Floats) -> Self:
        """`factor` times closer, with the place `about` staying where it is."""
        width, height = self.width / factor, self.height / factor
        least = max(max(abs(self.x), abs(self.y)) * _FINEST, _ZOOM_LIMITS[0])
        if (factor > 1 and max(width, height) < least) or max(width, height) > _ZOOM_LIMITS[1]:
            return self
        x, y = (about + (np.array([self.x, self.y]) - about) / factor).tolist()
        return replace(self, x=x, y=y, width=width, height=height)


@dataclass(frozen=True, eq=False)
class Mapping:
    rect: QRectF
    corner: Floats  # the place at the top left
    scale: Floats  # pixels per unit; y is negative, since pixels count downward

    @property
    def size(self) -> Floats:
        size: Floats = np.array([self.rect.width(), self.rect.height()]) / self.scale
        return size

    def pixels(self, places: Floats) -> Floats:
        pixels: Floats = (places - self.corner) * self.scale + (self.rect.left(), self.rect.top())
        return pixels

    def place(self, pixel: QPointF) -> Floats:
        offset = pixel - self.rect.topLeft()
        place: Floats = self.corner + np.array([offset.x(), offset.y()]) / self.scale
        return place

    def reach(self, pixels: float) -> Floats:
        """How far that many pixels go along each axis."""
        return np.abs(pixels / self.scale)

    def ticks(self, axis: int, gap: float) -> list[tuple[float, str]]:
        """Round values at least `gap` pixels apart: each one's pixel and text."""
        low, high = sorted((self.corner[axis], self.corner[axis] + self.size[axis]))
        least = gap / abs(self.scale[axis])
        power = math.floor(math.log10(least))
        step = next(s for digit in (1, 2, 5, 10, 20) if (s := digit * 10.0**power) >= least)
        power = math.floor(math.log10(step) + 1e-9)
        largest = math.floor(math.log10(max(abs(low), abs(high), step)))
        style = f",.{max(-power, 0)}f" if -6 <= largest < 13 else f".{largest - power + 1}g"
        start = self.rect.top() if axis else self.rect.left()
        values = (
            count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)
        )
        return [
            (start + (value - self.corner[axis]) * self.scale[axis], format(value, style))
            for value in values
        ]
