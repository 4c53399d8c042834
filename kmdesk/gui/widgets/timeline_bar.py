"""Play, pause, step and scrub. It knows only a number of steps, a position and a caption."""

import math
import time
from html import escape

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSlider, QWidget

from kmdesk.gui.widgets.controls import make_action, tool_button
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import describe, icon, label, plain_tip, resized

_SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 16.0)
_TICK_MS = 16
_CAPTION_SIZE = 1.1
_STEP_SECONDS = 0.6  # long enough to follow a step
_RUN_SECONDS = 12.0  # at normal speed no run plays for longer


class TimelineBar(QWidget):
    """Call `set_count` as steps arrive, and draw the step that `moved` names."""

    moved = Signal(int)
    playing_changed = Signal(bool)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.count = 0
        self.position = -1  # while there are no steps
        self.run_seconds = _RUN_SECONDS
        self._growing = False
        self._awaited = False  # a step was asked for before it existed
        self._at_end = False  # the end was asked for before it existed
        self._span: range | None = None  # the steps to play, if not all
        self._owed = 0.0  # the part of a step that has played
        self._last_tick = 0.0
        self._clock = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._clock.timeout.connect(self._tick)
        self._icons = {False: icon("play"), True: icon("pause")}
        self._build()
        self._refresh()

    def _build(self) -> None:
        self._first, self._back, self._play, self._forward, self._last = buttons = [
            make_action(self, name, tip, slot, glyph=glyph)
            for name, tip, slot, glyph in (
                ("First step", "Go to the first step", self.to_start, "page-first"),
                ("Step back", "Go one step back (Shift+F6)", self.step_back, "chevron-left"),
                ("Play or pause", "Play or pause (Space)", self.toggle, "play"),
                ("Step", "Go one step forward (F6)", self.step_forward, "chevron-right"),
                ("Last step", "Jump to the end (End)", self.to_end, "page-last"),
            )
        ]
        self.slider = QSlider(Qt.Orientation.Horizontal)
        describe(self.slider, "Timeline", "Drag to go through the steps of the run")
        self.slider.valueChanged.connect(self.seek)
        self._counter = label(role="muted")
        self._counter.setMinimumWidth(self.fontMetrics().horizontalAdvance("00 / 00"))
        self._counter.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.speed = QComboBox()
        self.speed.addItems([f"{speed:g}×" for speed in _SPEEDS])
        self.speed.setCurrentIndex(_SPEEDS.index(1.0))
        describe(self.speed, "Speed", "How fast the steps play")
        self._caption, self._words = label(wrap=True), ""
        self._caption.setTextFormat(Qt.TextFormat.RichText)
        self._caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._caption.setIndent(6)
        self.magnify(1.0)
        self._caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        row = row_of(
            *map(tool_button, buttons), 8, (self.slider, 1), 8, self._counter, 8, self.speed, gap=0
        )
        column_of(row, self._caption, on=self, gap=2)

    @property
    def playing(self) -> bool:
        return self._clock.isActive()

    @property
    def caption(self) -> str:
        return self._words

    @property
    def step_seconds(self) -> float:
        """How long each step is shown while playing."""
        usual = min(_STEP_SECONDS, self.run_seconds / max(len(self._span or range(self.count)), 1))
        return usual / _SPEEDS[self.speed.currentIndex()]

    def set_caption(self, text: str) -> None:
        """What comes before a colon is the step's name, and stands out."""
        self._words = text
        name, colon, rest = escape(text).partition(": ")
        self._caption.setText(f"<b>{name}:</b> {rest}" if colon else name)
        self._caption.setToolTip(plain_tip(text) if text else "")

    def magnify(self, magnification: float) -> None:
        font = resized(self.font(), _CAPTION_SIZE * magnification)
        self._caption.setFont(font)
        # Room for two lines, so that what is above never jumps as captions change.
        self._caption.setFixedHeight(2 * math.ceil(QFontMetricsF(font).lineSpacing()) + 4)

    def set_count(self, count: int, *, growing: bool = False) -> None:
        """While `growing`, playing waits at the last step for more. 0 steps start afresh."""
        self.count, self._growing = count, growing
        if not count:
            self.position, self._awaited, self._at_end = -1, False, False
            self.set_caption("")
            if not growing:
                self.pause()
        elif self.position < 0 or (self._awaited and self.position < count - 1):
            self._awaited = False
            self._move_to(self.position + 1)
        elif self.position >= count or self._at_end:
            self._move_to(count - 1)
        self._refresh()

    def seek(self, position: int) -> None:
        self.pause()
        self._awaited = self._at_end = False
        self._move_to(position)

    def step_forward(self) -> None:
        waits = self._growing and self.position == self.count - 1
        self.seek(self.position + 1)
        self._awaited = waits

    def step_back(self) -> None:
        self.seek(self.position - 1)

    def to_start(self) -> None:
        self.seek(0)

    def to_end(self) -> None:
        self.seek(self.count - 1)
        self._at_end = self._growing

    def play(self) -> None:
        """Play on, or from the start if the end was reached."""
        if self.playing or not (self.count or self._growing):
            return
        if self.position == self.count - 1 and not self._growing:
            self._move_to(0)
        self._owed, self._last_tick, self._at_end = 0.0, time.monotonic(), False
        self._clock.start()
        self._announce_playing()

    def play_span(self, first: int, count: int) -> None:
        """Play `count` steps from `first`, and stop there."""
        self.seek(first)
        if count > 1:
            self.play()
            self._span = range(first, first + count)

    def pause(self) -> None:
        self._span = None
        if self.playing:
            self._clock.stop()
            self._announce_playing()

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def _announce_playing(self) -> None:
        self._play.setIcon(self._icons[self.playing])
        self.playing_changed.emit(self.playing)

    def _tick(self) -> None:
        now = time.monotonic()
        elapsed, self._last_tick = now - self._last_tick, now
        last = self._span[-1] if self._span else self.count - 1
        if self.position < last:
            self._owed, steps = math.modf(self._owed + elapsed / self.step_seconds)
            self._move_to(min(self.position + int(steps), last))
        elif self._span or not self._growing:
            self.pause()

    def _move_to(self, position: int) -> None:
        position = min(max(position, 0), self.count - 1)
        if position != self.position:
            self.position = position
            self._refresh()
            self.moved.emit(position)

    def _refresh(self) -> None:
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, max(self.count - 1, 0))
            self.slider.setValue(self.position)
        self._counter.setText(f"{self.position + 1} / {self.count}" if self.count else "")
        for control in (self._first, self._back, self._play, self._forward, self._last):
            control.setEnabled(self.count > 0)
        self.slider.setEnabled(self.count > 0)
