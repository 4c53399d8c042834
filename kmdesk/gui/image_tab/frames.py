"""Plays the frames of an animation, or goes to one."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSlider, QWidget

from kmdesk.gui.widgets.controls import make_action, tool_button
from kmdesk.gui.widgets.layouts import row_of
from kmdesk.gui.widgets.theme import describe, icon, label
from kmdesk.images.picture import Animation

_HASTY_MS, _IN_PLACE_OF_HASTY_MS = 10, 100  # as browsers have it
_LONGEST_MS = 2**31 - 1


class FrameBar(QWidget):
    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._animation, self._plays = Animation((0.0,)), 0
        self.play = make_action(
            self, "Play the frames", "Play or pause the animation", self._toggle, glyph="play"
        )
        self.slider = QSlider(Qt.Orientation.Horizontal)
        describe(self.slider, "Frame", "The frame on show")
        self.text = label(role="muted")
        self._clock = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._clock.timeout.connect(self._advance)
        self.slider.actionTriggered.connect(lambda: self.set_playing(False))
        self.slider.valueChanged.connect(self._show_frame)
        self.playing = False
        row_of(tool_button(self.play), (self.slider, 1), self.text, on=self, margins=(0, 0, 6, 0))

    @property
    def frame(self) -> int:
        return self.slider.value()

    def show_animation(self, animation: Animation | None) -> None:
        self._animation = animation or Animation((0.0,))
        count = len(self._animation.durations)
        self.slider.blockSignals(True)
        self.slider.setRange(0, count - 1)
        self.slider.setValue(0)
        self.slider.blockSignals(False)
        widest = f"Frame {count} of {count}, {max(self._animation.durations):.0f} ms"
        self.text.setMinimumWidth(self.fontMetrics().horizontalAdvance(widest) + 4)
        self._name_frame()
        self.setVisible(animation is not None)
        self.set_playing(animation is not None)

    def set_playing(self, playing: bool) -> None:
        self.playing, self._plays = playing, 0
        self.play.setIcon(icon("pause" if playing else "play"))
        self._wind()

    def showEvent(self, event: QShowEvent) -> None:
        self._wind()

    def hideEvent(self, event: QHideEvent) -> None:
        self._clock.stop()

    def _toggle(self) -> None:
        if not self.playing and self.frame == self.slider.maximum():
            self.slider.setValue(0)
        self.set_playing(not self.playing)

    def _wind(self) -> None:
        self._clock.stop()
        if self.playing and self.isVisible():
            wait = min(round(self._animation.durations[self.frame]), _LONGEST_MS)
            self._clock.start(wait if wait > _HASTY_MS else _IN_PLACE_OF_HASTY_MS)

    def _advance(self) -> None:
        following = (self.frame + 1) % len(self._animation.durations)
        self._plays += following == 0
        if following == 0 and self._plays == self._animation.plays:
            self.set_playing(False)
        else:
            self.slider.setValue(following)

    def _show_frame(self) -> None:
        self._wind()
        self._name_frame()
        self.moved.emit()

    def _name_frame(self) -> None:
        durations = self._animation.durations
        self.text.setText(
            f"Frame {self.frame + 1} of {len(durations)}, {durations[self.frame]:.0f} ms"
        )
