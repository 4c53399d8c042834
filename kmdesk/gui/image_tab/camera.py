"""Which part of a picture is on show, and how large."""

from dataclasses import dataclass, field

from PySide6.QtCore import QPointF, QRectF, QSizeF

_MARGIN = 12
_LARGEST_SCALE = 64.0


@dataclass
class Camera:
    """Panes of one size share it, and so share zoom and pan."""

    picture: QSizeF = field(default_factory=lambda: QSizeF(1, 1))
    pane: QSizeF = field(default_factory=lambda: QSizeF(1, 1))
    _scale: float | None = None  # None: as large as fits
    _center: QPointF = field(default_factory=QPointF)  # in the picture's pixels

    @property
    def scale(self) -> float:
        """The size of one pixel of the picture, in the widget's units."""
        return self._fitting_scale() if self._scale is None else self._scale

    @property
    def pose(self) -> tuple[float | None, tuple[float, ...]]:
        """The scale, unless it is the one that fits, and the center."""
        return self._scale, (self._center.x(), self._center.y())

    def take_pose(self, scale: float | None, center: tuple[float, ...]) -> None:
        least = 1 / max(self.picture.width(), self.picture.height(), 4)
        self._scale = None if scale is None else min(max(scale, least), _LARGEST_SCALE)
        self._center = QPointF(center[0], center[1])

    def fit(self) -> None:
        self._scale = None

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom, keeping still the point that is `about` from the pane's middle."""
        about, center, old = about or QPointF(), self._middle(), self.scale
        self._scale = min(max(old * factor, min(self._fitting_scale(), 1.0) / 4), _LARGEST_SCALE)
        self._center = center + about / old - about / self._scale

    def pan(self, shift: QPointF) -> None:
        self._center = self._middle() - shift / self.scale

    def frame(self, pane: QRectF) -> QRectF:
        """Where the whole picture lies when it is seen through `pane`."""
        corner = pane.center() - self._middle() * self.scale
        return QRectF(QPointF(corner.toPoint()), self.picture * self.scale)

    def _fitting_scale(self) -> float:
        scale = min(
            max(self.pane.width() - 2 * _MARGIN, 1) / self.picture.width(),
            max(self.pane.height() - 2 * _MARGIN, 1) / self.picture.height(),
        )
        # At a whole scale all pixels are equally large.
        return min(float(int(scale)), _LARGEST_SCALE) if scale >= 2 else scale

    def _middle(self) -> QPointF:
        """The center, held where the picture cannot leave the pane."""

        def held(value: float, length: float, room: float) -> float:
            half = (room / 2 - _MARGIN) / self.scale
            return length / 2 if 2 * half >= length else min(max(value, half), length - half)

        return QPointF(
            held(self._center.x(), self.picture.width(), self.pane.width()),
            held(self._center.y(), self.picture.height(), self.pane.height()),
        )
