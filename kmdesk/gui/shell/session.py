"""The life of the application, from the first paint to a clean exit."""

import gc
import signal
import time
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from kmdesk.gui.shell.faults import report_last_crash
from kmdesk.gui.shell.window import MainWindow
from kmdesk.shipped import ICON

_COLLECT_MS = 200
_YOUNG_OBJECTS = 700  # Python's own threshold
_ROUNDS_TO_A_WHOLE = 10
_IDLE_TICKS = 25
_IDLE_SECONDS = 0.005  # of processor time in a tick
_AFTER_FIRST_PAINT_MS = 30


class Collector(QObject):
    """Collects garbage in the GUI thread alone: in a worker it could destroy a widget there.

    Looking through all objects would make an animation stutter, so that waits for an idle spell.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._worked, self._idle_ticks = time.process_time(), 0
        self._clock = QTimer(self, interval=_COLLECT_MS)
        self._clock.timeout.connect(self._collect)
        self._clock.start()

    def _collect(self) -> None:
        before, self._worked = self._worked, time.process_time()
        self._idle_ticks = self._idle_ticks + 1 if self._worked - before < _IDLE_SECONDS else 0
        young, _, rounds = gc.get_count()
        if self._idle_ticks >= _IDLE_TICKS and rounds >= _ROUNDS_TO_A_WHOLE:
            gc.collect()
        elif young > _YOUNG_OBJECTS:
            gc.collect(1)


class Application(QApplication):
    """macOS names a file that was double-clicked or dropped on the Dock in an event."""

    file_wanted = Signal(object)  # a path

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_wanted.emit(Path(event.file()))
            return True
        return super().event(event)


def start(app: QApplication, file: Path | None) -> MainWindow:
    """Show the window first, and only then begin what can wait."""
    app.setApplicationName("kmdesk")
    app.setDesktopFileName("kmdesk")
    app.setWindowIcon(QIcon(str(ICON)))
    gc.collect()  # What was imported is old from here on, and no quick round looks at it.
    Collector(app)
    window = MainWindow()
    window.project.faults.install()
    window.show()

    def go_on() -> None:
        if file is not None:
            window.open(file)
        report_last_crash(window.notices)
        window.project.offer_recovery()
        window.clusters.stage.warmup.start()

    QTimer.singleShot(_AFTER_FIRST_PAINT_MS, window, go_on)
    return window


def show_window(file: Path | None) -> int:
    app = Application(["kmdesk"])
    window = start(app, file)
    app.file_wanted.connect(window.open)
    window.closed.connect(app.quit)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    try:
        return app.exec()
    finally:
        window.shut_down()
