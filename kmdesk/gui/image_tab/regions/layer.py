"""Draws regions over a picture at the screen's resolution, so outlines stay thin at any zoom."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from kmdesk.arrays import Bytes, Indices
from kmdesk.gui.image_tab.layer import Layer, image_of
from kmdesk.images.colors import ALPHA, OPAQUE, as_array, packed, unpacked
from kmdesk.images.regions.draw import OUTLINE, OUTLINE_SHADOW, borders
from kmdesk.images.regions.result import Regions, Round

_VEIL = 0.45  # the brightness left to what is not selected
_LINE, _SHADOW, _FAINT_LINE, _CHOSEN_LINE = packed(
    as_array([OUTLINE, (*OUTLINE_SHADOW[:3], 130), (128, 118, 50, OPAQUE), (255, 255, 255, OPAQUE)])
)
_MOST_DOTS, _DOT = 2000, 2.5


class RegionLayer(Layer):
    def __init__(
        self,
        pixels: Bytes,
        shown: Regions | Round,
        selected: Sequence[int],
        *,
        outlines: bool,
        filled: bool,
    ) -> None:
        super().__init__(pixels)
        self._shown, self._outlines = shown, outlines
        # The last entry of each stands for no region.
        self._chosen = np.zeros(len(shown.colors) + 1, bool)
        self._chosen[list(selected)] = True
        self._tints = np.zeros((len(shown.colors) + 1, 4), np.uint8)
        if filled:
            self._tints[:-1, :ALPHA], self._tints[:-1, ALPHA] = shown.colors, OPAQUE
        if selected:
            others = np.flatnonzero(~self._chosen[:-1])
            self._tints[others, :ALPHA] = self._tints[others, :ALPHA] * _VEIL
            self._tints[others, ALPHA] = OPAQUE * (1 if filled else 1 - _VEIL)
        self._overlay_for: object = None
        self._overlay = QImage()

    def paint(self, painter: QPainter, frame: QRectF, pane: QRectF) -> None:
        super().paint(painter, frame, pane)
        seen, ratio = frame.intersected(pane).toRect(), painter.device().devicePixelRatioF()
        if seen.isEmpty():
            return
        scale = frame.width() / self._values.shape[1]
        if (frame, seen, ratio) != self._overlay_for:
            self._overlay_for = frame, seen, ratio
            rows = self._under(seen.top() - frame.top(), seen.height(), scale, ratio, 0)
            columns = self._under(seen.left() - frame.left(), seen.width(), scale, ratio, 1)
            self._overlay = image_of(self._drawn_at(rows, columns))
        painter.drawImage(seen, self._overlay)
        if isinstance(self._shown, Round) and len(self._shown.centers) <= _MOST_DOTS:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(*OUTLINE_SHADOW), 1))
            painter.setBrush(QColor("white"))
            for x, y in (self._shown.centers + 0.5) * scale:
                painter.drawEllipse(frame.topLeft() + QPointF(x, y), _DOT, _DOT)

    def _under(self, start: float, length: int, scale: float, ratio: float, axis: int) -> Indices:
        """The row or the column of labels under each of the screen's."""
        step = self._shown.step if isinstance(self._shown, Round) else 1
        places = (start + (np.arange(round(length * ratio)) + 0.5) / ratio) / scale
        nearest = (places + (step - 1) / 2) // step
        return nearest.clip(0, self._shown.labels.shape[axis] - 1).astype(np.intp)

    def _drawn_at(self, rows: Indices, columns: Indices) -> Bytes:
        labels = self._shown.labels[rows].take(columns, axis=1)
        drawn, selecting = packed(self._tints).take(labels), self._chosen.any()
        if self._outlines:
            lines = borders(labels)
            drawn[1:, 1:][lines[:-1, :-1]] = _SHADOW
            drawn[lines] = _FAINT_LINE if selecting else _LINE
        if selecting:
            lines = borders(self._chosen.take(labels))
            drawn[lines] = drawn[1:, 1:][lines[:-1, :-1]] = _CHOSEN_LINE
        return unpacked(drawn)
