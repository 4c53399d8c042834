"""Drawing points: one by one while they are few, and into an image when they are many."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPaintEngine, QPainter, QPen

from kmdesk.arrays import Floats, Indices, Labels, frozen
from kmdesk.engine import kernels
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping
from kmdesk.gui.widgets.colors import Inks, premultiplied
from kmdesk.study.views.regions import lowest_cells

_Colors = NDArray[np.uint32]

FEW = 600  # Qt draws this many in a few milliseconds, with nothing to compile
_MOST_WHILE_COMPILING = 2500
_MOST_SHAPES_IN_SVG = 30_000
_GLANCE = 2000
_BLOCK = 1024
_MOST_DISCS = 110_000  # more take longer than a frame
_USUAL_SIDE = 560  # pixels
# The number of points on show, with their radius and opacity.
_CROWDS = np.log([12, 100, 1000, 10_000, 60_000, 150_000])
_RADII = (6.5, 4.6, 3.2, 2.0, 1.3, 0.7)
_OPACITIES = (1.0, 0.95, 0.85, 0.8, 0.8, 0.9)


@dataclass(frozen=True, eq=False)
class Dots:
    places: Floats
    colors: Inks
    radius: float
    codes: Labels | None = None  # places in `colors`
    sizes: NDArray[np.float32] | None = None  # times the radius
    ring: float = 0.0  # if not 0, they are rings of this thickness

    def only(self, rows: Indices | slice) -> Self:
        places = self.places[rows] if isinstance(rows, slice) else self.places.take(rows, axis=0)
        return replace(
            self,
            places=places,
            codes=None if self.codes is None else self.codes[rows],
            sizes=None if self.sizes is None else self.sizes[rows],
        )


def look_for(places: Floats, mapping: Mapping) -> tuple[float, float]:
    """The radius and opacity that suit the number of points on show."""
    stride = len(places) // _GLANCE + 1
    shares = (places[::stride] - mapping.corner) / mapping.size
    on_show = (np.count_nonzero(((shares >= 0) & (shares <= 1)).all(axis=1)) + 1) * stride
    crowd = np.log(on_show)
    # On a large canvas, points grow too, unless they are a crowd.
    roomy = np.clip(min(mapping.rect.width(), mapping.rect.height()) / _USUAL_SIDE, 1, 1.35)
    radius = np.interp(crowd, _CROWDS, _RADII) * np.interp(crowd, _CROWDS[2:4], (roomy, 1))
    radius = _RADII[-1] if on_show > _MOST_DISCS else radius
    return float(radius), float(np.interp(crowd, _CROWDS, _OPACITIES))


def draw_singly(painter: QPainter, mapping: Mapping, dots: Dots, most: int | None = None) -> None:
    """Draw the points on show as shapes, thinned out to `most` if they are more."""
    most = most or _MOST_WHILE_COMPILING
    dots = dots.only(slice(None, None, len(dots.places) // (10 * most) + 1))
    shares = (dots.places - mapping.corner) / mapping.size
    rows = np.flatnonzero((np.abs(shares - 0.5) < 0.55).all(axis=1))
    dots = dots.only(rows[:: len(rows) // (most + 1) + 1])
    count = len(dots.places)
    radii = np.full(count, dots.radius) if dots.sizes is None else dots.radius * dots.sizes
    codes = [0] * count if dots.codes is None else dots.codes.tolist()
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    current = None
    pixels = mapping.pixels(dots.places).tolist()
    for (x, y), radius, code in zip(pixels, (radii - dots.ring / 2).tolist(), codes, strict=True):
        if code != current and dots.ring:
            painter.setPen(QPen(QColor.fromRgba(int(dots.colors[code])), dots.ring))
        elif code != current:
            painter.setBrush(QColor.fromRgba(int(dots.colors[code])))
        current = code
        painter.drawEllipse(QPointF(x, y), radius, radius)


def draw_dots(
    painter: QPainter, mapping: Mapping, layers: list[Dots], few: int, *, compiled: bool
) -> QImage | None:
    """Draw up to `few` dots; for more, return an image to draw at the mapping's corner."""
    count = sum(len(dots.places) for dots in layers)
    svg = painter.paintEngine().type() == QPaintEngine.Type.SVG
    if count > (_MOST_SHAPES_IN_SVG if svg else few) and compiled:
        density = (2 if svg else painter.device().devicePixelRatioF()) * painter.transform().m11()
        return as_image(mapping, layers, density)
    for dots in layers:
        draw_singly(painter, mapping, dots, _MOST_SHAPES_IN_SVG if svg else None)
    return None


def as_image(mapping: Mapping, layers: list[Dots], density: float) -> QImage:
    """`density` is the image's pixels to one of the mapping's."""
    rect = mapping.rect
    width, height = max(round(rect.width() * density), 1), max(round(rect.height() * density), 1)
    image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(density)
    image.fill(0)
    pixels = np.frombuffer(image.bits(), np.uint32).reshape(height, width)
    view = np.concatenate([mapping.corner, mapping.scale * density])
    for dots in layers:
        _stamp(pixels, view, dots, premultiplied(dots.colors), density)
    return image


def compile_dots() -> None:
    """The dots, and the regions under them. For a worker, so it makes nothing of Qt."""
    pixels, palette = np.zeros((1, 1), np.uint32), np.zeros(1, np.uint32)
    for radius in (_RADII[0], _RADII[-1]):
        _stamp(pixels, np.ones(4), Dots(np.ones((1, 2)), palette, radius), palette, 1.0)
    lowest_cells(np.eye(3))


def _stamp(pixels: _Colors, view: Floats, dots: Dots, palette: _Colors, density: float) -> None:
    places, codes = _read_only(dots.places, np.float64), _read_only(dots.codes, np.int32)
    sizes = _read_only(dots.sizes, np.float32)
    # The finest dots stay one pixel at any density: there are too many to paint as discs.
    finest = dots.radius <= _RADII[-1]
    if finest and dots.sizes is None:
        spots, width = np.empty(_BLOCK, np.int32), pixels.shape[1]
        kernels.raster.paint_pixels(
            pixels.ravel(), width, places.ravel(), view, codes, palette, spots
        )
    else:
        radius, hole = dots.radius * (1 if finest else density), dots.ring * density
        kernels.raster.paint_dots(pixels, places, view, codes, palette, sizes, radius, hole)


def _read_only(array: NDArray[Any] | None, dtype: type) -> NDArray[Any]:
    """One kind of array for each argument, so that the kernel compiles once."""
    return frozen(np.ascontiguousarray([] if array is None else array, dtype).view())
