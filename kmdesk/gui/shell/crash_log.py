"""The log of faults, and the traces that a dying process leaves for the next start to find."""

import faulthandler
import os
import platform
import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType
from typing import TextIO

from PySide6.QtCore import QMessageLogContext, QStandardPaths, QtMsgType, qInstallMessageHandler

from kmdesk.version import __version__

LOG_BYTES = 1 << 20  # a longer log makes way for a new one
# On Windows, faulthandler also reports the errors that COM raises and catches again, as in a file
# dialog or under a screen reader. Their codes begin with 8, and those of crashes with C.
_CAUGHT = re.compile(
    r"^Windows fatal exception: code 0x8\w{7}\n(?:(?:Thread 0x.*|Current thread.*|  .*)?\n)*", re.M
)


def state_folder() -> Path:
    """Where autosaves and the log go."""
    return _users_folder("XDG_STATE_HOME", QStandardPaths.StandardLocation.GenericStateLocation)


def data_folder() -> Path:
    return _users_folder("XDG_DATA_HOME", QStandardPaths.StandardLocation.GenericDataLocation)


def _users_folder(variable: str, usual: QStandardPaths.StandardLocation) -> Path:
    """Qt heeds the variable on Linux alone."""
    named = Path(os.environ.get(variable, ""))
    return Path(named if named.is_absolute() else QStandardPaths.writableLocation(usual), "kmdesk")


def append_to_log(folder: Path, text: str, when: datetime | None = None) -> Path | None:
    """The log, or None if it cannot be written."""
    log = folder / "kmdesk.log"
    system = f"kmdesk {__version__}, Python {platform.python_version()}, {platform.platform()}"
    with suppress(OSError):
        if log.exists() and log.stat().st_size > LOG_BYTES:
            log.replace(log.with_suffix(".old.log"))
        with _appending(log) as stream:
            stream.write(f"{when or datetime.now():%Y-%m-%d %H:%M:%S} {system}\n{text}\n")
        return log
    return None


def log_of_last_crash() -> Path | None:
    """Move any traces into the log, and return it. None if there are none."""
    traces = _traces()
    with suppress(OSError):
        if found := traces.read_text("utf-8", "replace"):
            text, when = _CAUGHT.sub("", found), datetime.fromtimestamp(traces.stat().st_mtime)
            log = append_to_log(traces.parent, text, when) if text else None
            if text and log is None:
                return traces
            traces.write_bytes(b"")  # Emptied, not deleted: running windows have it open.
            return log
    return None


@contextmanager
def logging_crashes() -> Iterator[None]:
    """From here to the end of the process, faults that no window can show leave traces."""
    traces: TextIO | None = None
    with suppress(OSError):
        traces = _appending(_traces())
        faulthandler.enable(traces)  # It keeps the file open.

    def note(text: str) -> None:
        if traces is not None:
            with suppress(OSError):
                print(text, file=traces, flush=True)

    def take_exception(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if isinstance(error, Exception):
            note("".join(traceback.format_exception(kind, error, trace)))
        sys.__excepthook__(kind, error, trace)

    def take_message(kind: QtMsgType, _: QMessageLogContext, text: str) -> None:
        if kind is QtMsgType.QtFatalMsg:
            # On Windows, Qt ends the process in a way that faulthandler does not see.
            note(f"Qt: {text}\n{''.join(traceback.format_stack())}")
        with suppress(OSError):  # The terminal may be gone.
            print(text, file=sys.stderr)

    # Once there is a window, it takes `sys.excepthook` over.
    sys.excepthook = take_exception
    threading.excepthook = lambda fault: _pass_on(fault.exc_value)
    sys.unraisablehook = lambda fault: _pass_on(fault.exc_value)
    qInstallMessageHandler(take_message)
    try:
        yield
    finally:
        qInstallMessageHandler(None)  # Qt outlives the interpreter.


def _pass_on(error: BaseException | None) -> None:
    if isinstance(error, Exception):
        sys.excepthook(type(error), error, error.__traceback__)


def _traces() -> Path:
    return state_folder() / "crash.log"


def _appending(path: Path) -> TextIO:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.open("a", encoding="utf-8", errors="backslashreplace")
