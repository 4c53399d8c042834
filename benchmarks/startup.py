"""First impressions: the time to a window and to a first run, with and without compiled kernels.

Each launch is a process of its own, which runs `ours` and prints what it measured.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.event_loop import Lateness, own_home, run_for, run_until
from benchmarks.report import print_table

ROOT = Path(__file__).resolve().parent.parent
LAUNCHES = 3
CLICKS, CLICK_SECONDS = 12, 0.15  # faster than a hand


class FirstPaint(QObject):
    """Notes the seconds from the launch of this process to the end of a widget's first paint."""

    seconds = 0.0

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            watched.removeEventFilter(self)
            QTimer.singleShot(0, self._note)
        return False

    def wait_for(self, widget: QObject) -> float:
        widget.installEventFilter(self)
        run_until(lambda: self.seconds > 0)
        return self.seconds

    def _note(self) -> None:
        self.seconds = time.time() - float(os.environ["LAUNCHED_AT"])


def ours(until_compiled: bool) -> None:
    """Go through the real command, and act as a user in place of its event loop."""
    from kmdesk.__main__ import main as kmdesk

    def use(app: QApplication) -> int:
        window = next(each for each in app.topLevelWidgets() if hasattr(each, "clusters"))
        tab = window.clusters
        measured = {"window": FirstPaint(app).wait_for(tab.canvas)}
        from PySide6.QtTest import QTest

        with Lateness() as late:
            for click in range(CLICKS):
                place = QPoint(100 + 150 * (click % 3) + 5 * click, 100 + 17 * click)
                QTest.mouseClick(tab.canvas, Qt.MouseButton.LeftButton, pos=place)
                run_for(CLICK_SECONDS)
            began = time.perf_counter()
            tab.run()
            run_until(lambda: tab.stage.frame is not None)
            measured["first step"] = time.perf_counter() - began
            run_until(lambda: window.document.clustering is not None)
            measured["result"] = time.perf_counter() - began
            run_until(lambda: not (until_compiled and tab.stage.warmup.busy))
        print(json.dumps(measured | {"delay": late.percentile(100) / 1000}))
        return 0

    QApplication.exec = use
    kmdesk()


def launch(call: str, cache: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as home:
        variables = os.environ | own_home(Path(home))
        # It keeps its bytecode, as any installation does.
        variables.pop("PYTHONDONTWRITEBYTECODE", None)
        variables["PYTHONPYCACHEPREFIX"] = str(cache.parent / "bytecode")
        variables |= {"NUMBA_CACHE_DIR": str(cache), "LAUNCHED_AT": str(time.time())}
        command = [sys.executable, "-c", f"from benchmarks import startup; startup.{call}"]
        done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


def main() -> None:
    runs: dict[str, list[dict[str, float]]] = {"empty": [], "warm": []}
    with tempfile.TemporaryDirectory() as folder:
        warm = Path(folder, "warm")
        launch("ours(until_compiled=True)", warm)
        for turn in range(LAUNCHES):
            runs["empty"].append(launch("ours(until_compiled=False)", Path(folder, str(turn))))
            runs["warm"].append(launch("ours(until_compiled=True)", warm))

    def middle(kind: str, figure: str) -> float:
        return sorted(run[figure] for run in runs[kind])[LAUNCHES // 2]

    rows = []
    for what, figure in (
        ("Window on screen", "window"),
        ("F5 to the first step", "first step"),
        ("F5 to the result", "result"),
    ):
        rows.append((what, *(f"{middle(kind, figure):.2f} s" for kind in runs)))
    delays = (max(run["delay"] for run in runs[kind]) for kind in runs)
    rows.append(("Worst timer delay", *(f"{delay:.2f} s" for delay in delays)))
    print_table(f"Start-up, median of {LAUNCHES}", ("Work", "Empty cache", "Warm cache"), rows)


if __name__ == "__main__":
    main()
