"""The life of the application, from the first paint to a clean exit."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from kmdesk.gui.window import MainWindow
from kmdesk.resources import ICON

# Each call into Qt or NumPy gives the interpreter away, and waits this long to get it back from
# a busy worker. With Python's usual 5 ms, a frame would take a second.
_SWITCH_SECONDS = 0.0001
_COLLECT_MS = 500
_ROUNDS_TO_A_WHOLE = 10
# More are code that was loaded, which stays: looking through it would cause a stutter.
_MOST_OBJECTS = 30_000
_AFTER_FIRST_PAINT_MS = 30


class Collector(QObject):
    """Collects garbage in the GUI thread alone: in a worker it could destroy a widget there."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._clock = QTimer(self, interval=_COLLECT_MS)
        self._clock.timeout.connect(self._collect)
        self._clock.start()

    def _collect(self) -> None:
        young, rounds, _ = gc.get_count()
        whole = rounds >= _ROUNDS_TO_A_WHOLE
        if (len(gc.get_objects()) if whole else young) > _MOST_OBJECTS:
            gc.freeze()
        else:
            gc.collect(2 if whole else 0)


def start(app: QApplication, file: Path | None) -> MainWindow:
    """Show the window first, and only then begin what can wait."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    Collector(app)
    app.setApplicationName("kmdesk")
    app.setDesktopFileName("kmdesk")
    app.setWindowIcon(QIcon(str(ICON)))
    window = MainWindow()
    window.project.faults.install()
    window.show()

    def go_on() -> None:
        if file is not None:
            window.open(file)
        window.project.offer_recovery()
        window.clusters.stage.warmup.start()

    QTimer.singleShot(_AFTER_FIRST_PAINT_MS, window, go_on)
    return window


def show_window(file: Path | None) -> int:
    app = QApplication(["kmdesk"])
    window = start(app, file)
    window.closed.connect(app.quit)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    try:
        return app.exec()
    finally:
        window.shut_down()
