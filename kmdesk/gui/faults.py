"""What happens on an exception that nobody expected: it is logged, and the window carries on."""

import platform
import sys
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal

from kmdesk import __version__
from kmdesk.gui.autosave import state_folder

LOG_BYTES = 1 << 20  # a longer log makes way for a new one


class FaultHandler(QObject):
    """Qt reports an exception in a slot or an event handler to `sys.excepthook`."""

    faulted = Signal(object, object)  # a message, and the log or None; always in the GUI thread
    _caught = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._last = ""
        self._previous = sys.excepthook
        # Queued: the fault may have come from another thread, or from the middle of painting.
        self._caught.connect(self.faulted, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        self._previous, sys.excepthook = sys.excepthook, self._handle

    def remove(self) -> None:
        if sys.excepthook == self._handle:
            sys.excepthook = self._previous

    def _handle(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        text = "".join(traceback.format_exception(kind, error, trace))
        if text == self._last:  # A fault in painting would come back with its own message.
            return
        self._last = text
        log = _append_to_log(text)
        if log is None:
            self._previous(kind, error, trace)
        where = "on standard error" if log is None else f"in {log}"
        cause = f"{kind.__name__}: {error}"[:200]
        message = f"kmdesk met a fault of its own ({cause}). Your work is kept. Details are {where}"
        self._caught.emit(message, log)


def _append_to_log(text: str) -> Path | None:
    log = state_folder() / "kmdesk.log"
    system = f"Python {platform.python_version()}, {platform.platform()}"
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        if log.exists() and log.stat().st_size > LOG_BYTES:
            log.replace(log.with_suffix(".old.log"))
        with log.open("a", encoding="utf-8", errors="backslashreplace") as stream:
            stream.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} kmdesk {__version__}, {system}\n")
            stream.write(f"{text}\n")
        return log
    return None
