"""What happens on an exception that nobody expected: it is logged, and the window carries on."""

import sys
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QBoxLayout

from kmdesk.gui.shell.crash_log import append_to_log, log_of_last_crash, state_folder
from kmdesk.gui.widgets.banner import Banner, Level, Remedy


def log_remedy(log: Path) -> Remedy:
    return Remedy("Open the log", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(log)))


def report_last_crash(notices: QBoxLayout) -> None:
    """Say where the log is, if a crash has left one since the last start."""
    if log := log_of_last_crash():
        notices.addWidget(banner := Banner())
        text = f"kmdesk met a fault of its own when it last ran. Details are in {log}"
        banner.show_message(text, log_remedy(log), Level.WARNING)


class FaultHandler(QObject):
    """Qt reports an exception in a slot or an event handler to `sys.excepthook`."""

    faulted = Signal(object, object)  # a message, and the log or None; always in the GUI thread
    _caught = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._last = ""
        self._folder = state_folder()  # Asked now: a fault may come in any thread.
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
        log = append_to_log(self._folder, text)
        if log is None:
            self._previous(kind, error, trace)
        where = "on standard error" if log is None else f"in {log}"
        cause = f"{kind.__name__}: {error}"[:200]
        message = f"kmdesk met a fault of its own ({cause}). Your work is kept. Details are {where}"
        self._caught.emit(message, log)
