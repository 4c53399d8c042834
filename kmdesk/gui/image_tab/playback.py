"""Ties the timeline to the steps of a run, and says which picture to draw."""

import math

from PySide6.QtCore import QObject, QTimer, Signal

from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import Quantized
from kmdesk.study.pictures.steps import closing_caption

_OPENING_SECONDS = 2.0  # a new picture converges this quickly, since the result is what is wanted
_PATIENCE_MS = 400  # a quicker run goes straight to its result, without flicker


class Playback(QObject):
    changed = Signal()

    def __init__(self, document: PictureDocument, bar: TimelineBar) -> None:
        super().__init__(bar)
        self._document, self._bar = document, bar
        self._usual_seconds = bar.run_seconds
        self.hurried = True  # False lets the next run play at the usual pace
        self._following = True  # the newest step is shown, whatever arrives
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._count_steps)
        self._redraw = QTimer(self, singleShot=True, interval=0)  # Many changes, one drawing.
        self._redraw.timeout.connect(self.changed)
        bar.moved.connect(self._redraw_soon)
        bar.playing_changed.connect(self._note_playing)
        document.opened.connect(self._start_over)
        document.started.connect(self._start_over)
        document.stepped.connect(self._note_step)
        document.result_changed.connect(self._count_steps)
        for worker in document.workers:
            worker.cancelled.connect(self._count_steps)
            worker.failed.connect(self._count_steps)

    @property
    def outdated(self) -> bool:
        """Whether `current` gives an earlier result, in place of one that is on its way."""
        document = self._document
        return document.result is None and not 0 <= self._bar.position < len(document.steps)

    def replay(self) -> None:
        """Play the search from its start at the usual pace, running it again if need be."""
        self._document.resume()
        self._bar.run_seconds = self._usual_seconds
        self._bar.to_start()
        self._bar.play()

    def step(self) -> None:
        """Go one step on; from the end, to the start."""
        at_end = self._bar.position == self._bar.count - 1 and not self._document.running
        if at_end:
            self.replay()
            self._bar.pause()
        else:
            self._following = False
            self._bar.step_forward()

    def stop(self) -> None:
        self._following = True
        self._count_steps()

    def current(self, frame: int) -> tuple[Picture, Quantized | None]:
        """What to draw now: a result, or one frame of a step; and the picture at the same size."""
        document, bar = self._document, self._bar
        assert document.picture is not None
        if 0 <= bar.position < len(document.steps):
            step = document.steps[bar.position]
            picture, quantized = step.preview(document.picture, document.census, frame)
            quality = f" PSNR {quantized.psnr:.2f} dB." if math.isfinite(quantized.psnr) else ""
            bar.set_caption(step.caption + quality)
            return picture, quantized
        if document.result is not None:
            bar.set_caption(closing_caption(document.recipe, document.result))
            return document.picture, document.result
        idle = "Ask for a larger size." if document.least_bytes else "Press F5 to run again."
        bar.set_caption("Choosing the colors…" if document.running else idle)
        return document.picture, document.outdated if document.running else None

    def _start_over(self, watched: bool = False) -> None:
        self._bar.set_count(0)
        self._bar.set_count(0, growing=self._document.running)
        self._following = not watched
        if watched:
            self._patience.stop()
            self._bar.play()
            self._bar.run_seconds = _OPENING_SECONDS if self.hurried else self._usual_seconds
            self.hurried = True
        else:
            self._patience.start()
        self._redraw_soon()

    def _note_playing(self, playing: bool) -> None:
        if playing:
            self._following = False
        else:
            self._bar.run_seconds = self._usual_seconds

    def _note_step(self) -> None:
        if not self._patience.isActive():
            self._count_steps()

    def _count_steps(self) -> None:
        document = self._document
        done = document.quantized is not None
        if done or not self._patience.isActive():
            self._bar.set_count(len(document.steps) + done, growing=document.running)
            if self._following:
                self._bar.to_end()
                self._following = not done
        self._redraw_soon()

    def _redraw_soon(self) -> None:
        self._redraw.start()
