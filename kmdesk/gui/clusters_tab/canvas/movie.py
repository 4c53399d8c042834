"""A run as an animated GIF."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from kmdesk.files import writing
from kmdesk.gui.clusters_tab.canvas.drawing import Drawing, paint
from kmdesk.gui.clusters_tab.canvas.view import eased
from kmdesk.gui.clusters_tab.canvas.viewport import Viewport
from kmdesk.gui.widgets.picture_export import painted
from kmdesk.gui.widgets.theme import Scheme
from kmdesk.gui.worker import in_gui_thread
from kmdesk.jobs import Job, Progress
from kmdesk.study.views.timeline import Frame

_SIZE = QSize(720, 560)
_CAPTION_HEIGHT = 44
_MOST_STEPS = 60
_MOST_GLIDE_FRAMES = 150
_GLIDE_FRAMES, _GLIDE_MS = 6, 50
_LAST_MS, _STEP_MS, _RUN_MS = 2500, 900, 20_000


@dataclass(frozen=True)
class Movie:
    drawing: Drawing
    viewport: Viewport
    scheme: Scheme
    font: QFont
    count: int
    step_at: Callable[[int], tuple[Frame, str]]  # with its caption; called in the worker

    def save(self, path: Path) -> Job[Path]:
        """A long run is told in evenly spaced steps."""
        steps = np.linspace(0, self.count - 1, min(self.count, _MOST_STEPS)).round().astype(int)
        glide = min(_GLIDE_FRAMES, _MOST_GLIDE_FRAMES // len(steps))
        pictures: list[Image.Image] = []
        durations: list[int] = []
        before: Frame | None = None
        for done, index in enumerate(steps.tolist()):
            frame, caption = self.step_at(index)
            for share in range(1, glide + 1) if before is not None else (glide,):
                shown = frame
                if before is not None and share < glide:
                    shown = eased(before, frame, share / glide)
                    if np.array_equal(shown.centers, frame.centers):
                        continue
                yield Progress("Drawing the animation", done / len(steps))
                picture = yield from in_gui_thread(partial(self._picture, frame, shown, caption))
                pictures.append(
                    picture.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
                )
                durations.append(_GLIDE_MS)
            durations[-1] = min(_STEP_MS, _RUN_MS // len(steps))
            before = frame
        durations[-1] = _LAST_MS
        with writing(path) as stream:
            first, *rest = pictures
            first.save(stream, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
        return path

    def _picture(self, frame: Frame, shown: Frame, caption: str) -> Image.Image:
        def draw(painter: QPainter) -> None:
            area = QRectF(0, 0, _SIZE.width(), _SIZE.height() - _CAPTION_HEIGHT)
            strip = QRectF(0, area.bottom(), area.width(), _CAPTION_HEIGHT)
            painter.setFont(self.font)
            drawing = replace(self.drawing, frame=frame)
            paint(painter, area, drawing, self.viewport, self.scheme, shown)
            painter.fillRect(strip, QColor(self.scheme.window))
            painter.setPen(QColor(self.scheme.text))
            flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(strip.adjusted(14, 0, -14, 0), flags, caption)

        image = painted(_SIZE, 1, draw)
        size = (image.width(), image.height())
        return Image.frombytes("RGB", size, bytes(image.constBits()), "raw", "BGRX")
