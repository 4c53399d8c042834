"""The window as the soak runs it: it writes only in its folder, and tells what it shows."""

import json
import os
import sys
from collections import Counter
from pathlib import Path

from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFileDialog,
    QMenu,
    QMenuBar,
    QTabBar,
    QWidget,
)

from benchmarks.event_loop import every
from kmdesk.__main__ import main as kmdesk
from kmdesk.gui.shell import session
from kmdesk.gui.worker import Worker

REPORT_MS = 100
CONTROLS = (QAbstractButton, QAbstractItemView, QAbstractSlider, QAbstractSpinBox, QComboBox)
# Each audit event that changes the disk, with the number of paths that lead its arguments.
CHANGES = {"os.rename": 2, "os.remove": 1, "os.mkdir": 1, "os.rmdir": 1, "os.chmod": 1, "open": 1}


def confine(folder: Path) -> None:
    """Random input can walk a file dialog anywhere, so refuse to write outside `folder`."""

    def audit(event: str, arguments: tuple) -> None:
        if event not in CHANGES or (
            event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)
        ):
            return
        for path in arguments[: CHANGES[event]]:
            outside = not isinstance(path, int) and not Path(
                os.fsdecode(path)
            ).resolve().is_relative_to(folder)
            if outside:
                raise PermissionError(13, "outside the soak's folder", path)

    def read_only(dialog: QFileDialog, run=QFileDialog.exec) -> int:
        """Qt's dialog can itself rename, move and delete."""
        dialog.setOption(QFileDialog.Option.DontUseNativeDialog)
        dialog.setOption(QFileDialog.Option.ReadOnly)
        return run(dialog)

    sys.addaudithook(audit)
    QFileDialog.exec = read_only


def targets(top: QWidget) -> list[tuple[int, int, int, int]]:
    """The rectangles, on the screen, of what can be clicked."""
    found = []
    for widget in (top, *top.findChildren(QWidget)):
        if not (widget.isVisible() and widget.isEnabled()):
            continue
        if isinstance(widget, QTabBar):
            parts = [widget.tabRect(index) for index in range(widget.count())]
        elif isinstance(widget, QMenu | QMenuBar):
            parts = [widget.actionGeometry(each) for each in widget.actions() if each.isEnabled()]
        else:
            parts = [widget.visibleRegion().boundingRect()] if isinstance(widget, CONTROLS) else []
        for part in parts:
            if not part.isEmpty():
                corner = widget.mapToGlobal(part.topLeft())
                found.append((corner.x(), corner.y(), part.width(), part.height()))
    return found


def main() -> None:
    folder = Path(os.environ["SOAK_FOLDER"]).resolve()
    chosen: Counter[str] = Counter()

    def report(window) -> None:
        dialog = QApplication.activeModalWidget()
        popup = QApplication.activePopupWidget()
        top = popup or dialog or QApplication.activeWindow() or window
        bars = [bar for bar in window.findChildren(QTabBar) if bar.isVisible()]
        saves = isinstance(dialog, QFileDialog) and dialog.acceptMode().name == "AcceptSave"
        state = {
            "area": top.geometry().getRect(),
            "targets": targets(top),
            "popup": popup is not None,
            "dialog": "" if top is window or top is popup else top.windowTitle() or "A question",
            "asks": ("save" if saves else "open") if isinstance(dialog, QFileDialog) else "",
            "tabs": [bar.tabText(bar.currentIndex()) for bar in bars],
            "busy": any(worker.busy for worker in window.findChildren(Worker)),
            "chosen": chosen,
        }
        (folder / "state.new").write_text(json.dumps(state))
        (folder / "state.new").replace(folder / "state.json")

    def start(app: QApplication, file: Path | None, start=session.start):
        window = start(app, file)
        window.menuBar().triggered.connect(lambda action: chosen.update([action.iconText()]))
        window.soak_clock = every(REPORT_MS, lambda: report(window))
        return window

    confine(folder)
    session.start = start
    kmdesk()


if __name__ == "__main__":
    main()
