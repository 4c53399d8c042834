"""Running Qt's event loop for a while, and watching how it keeps up."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from PySide6.QtCore import QEventLoop, Qt, QTimer

MOUSE_MS = 8  # a usual mouse reports 125 times a second
TIMER_MS = 10
PATIENCE_SECONDS = 180


def own_home(folder: Path) -> dict[str, str]:
    """Variables that keep preferences and autosaves apart from the user's."""
    return dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"), str(folder))


def every(milliseconds: int, act: Callable[[], object]) -> QTimer:
    timer = QTimer(interval=milliseconds, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(act)
    timer.start()
    return timer


def run_until(done: Callable[[], bool], act: Callable[[], object] = lambda: None) -> float:
    """Return the seconds it took. `act` is called as often as a mouse reports."""
    loop, began = QEventLoop(), time.perf_counter()

    def tick() -> None:
        if done() or time.perf_counter() - began > PATIENCE_SECONDS:
            timer.stop()
            loop.quit()
        else:
            act()

    timer = every(MOUSE_MS, tick)
    loop.exec()
    if (took := time.perf_counter() - began) > PATIENCE_SECONDS:
        raise TimeoutError("The window did not get there.")
    return took


def run_for(seconds: float, act: Callable[[], object] = lambda: None) -> float:
    end = time.perf_counter() + seconds
    return run_until(lambda: time.perf_counter() >= end, act)


class Lateness:
    """How late each tick of a 10 ms timer comes, in milliseconds."""

    def __enter__(self) -> Self:
        self._delays: list[float] = []
        self._last = time.perf_counter()
        self._timer = every(TIMER_MS, self._tick)
        return self

    def __exit__(self, *_: object) -> None:
        self._timer.stop()

    def percentile(self, percent: int) -> float:
        return sorted(self._delays)[(len(self._delays) - 1) * percent // 100]

    def _tick(self) -> None:
        now = time.perf_counter()
        self._delays.append(max(1000 * (now - self._last) - TIMER_MS, 0))
        self._last = now


@dataclass(frozen=True)
class Pace:
    rate: float  # frames a second
    work: float  # seconds that the process spent on each, in all its threads

    def __str__(self) -> str:
        return f"{self.rate:.{0 if self.rate >= 3 else 1}f} a second, {1000 * self.work:,.1f} ms"


class Stopwatch:
    """Add to `frames` while it runs, and read `pace` afterward."""

    def __enter__(self) -> Self:
        self.frames, self.began, self._worked = 0, time.perf_counter(), time.process_time()
        return self

    def __exit__(self, *_: object) -> None:
        took, worked = time.perf_counter() - self.began, time.process_time() - self._worked
        self.pace = Pace(self.frames / took, worked / max(self.frames, 1))


class FrameCounter(Stopwatch):
    """Counts the pictures that a canvas draws anew; showing an old one again is no frame."""

    def __init__(self, canvas) -> None:
        self._canvas = canvas

    def __enter__(self) -> Self:
        paint = self._canvas.paint_still

        def counted(*arguments: object) -> None:
            self.frames += 1
            paint(*arguments)

        self._canvas.paint_still = counted
        return super().__enter__()

    def __exit__(self, *_: object) -> None:
        del self._canvas.paint_still
        super().__exit__()
