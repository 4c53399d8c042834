"""The real session goes through every tab and export, while its other threads are watched."""

import subprocess
import sys

WATCH = """
import dis, gc, sys, threading
from numba.core.dispatcher import Dispatcher
from kmdesk.gui import worker  # Loads QtCore alone, so all other imports are watched.

QT = ("PySide6", "shiboken6", "pyqtgraph", "qtawesome", "qtpy")
offenses, jobs, seen = set(), set(), set()

def is_qt(value):
    kinds = (value if isinstance(value, type) else type(value)).__mro__
    names = [kind.__module__ for kind in kinds]
    names += [value.__name__] if type(value) is type(sys) else []
    return any(str(name).startswith(QT) for name in names)

def elsewhere():
    return threading.get_ident() != threading.main_thread().ident

def profile(frame, event, called):
    module = frame.f_globals.get("__name__") or ""
    if not module.startswith(("kmdesk", *QT)) or module == worker.__name__:
        return
    code = frame.f_code
    if event == "c_call" and is_qt(getattr(called, "__self__", None)):
        offenses.add(f"{module} calls {called.__name__}")
    if event == "call" and code not in seen:
        seen.add(code)
        jobs.add(module)
        # Making an object raises no event, so look at what the function names.
        names = [op.argval for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL"]
        if module.startswith(QT) or any(is_qt(frame.f_globals.get(name)) for name in names):
            offenses.add(f"{module}.{code.co_name} uses Qt")

def audit(event, arguments):
    if event == "import" and arguments[0].startswith(QT) and elsewhere():
        offenses.add(f"imports {arguments[0]}")

def watched(*arguments, carry_out=worker._Run.carry_out):
    sys.setprofile(profile)
    try:
        carry_out(*arguments)
    finally:
        sys.setprofile(None)

def unwatched(*arguments, compile=Dispatcher.compile):
    # Watching the compiler would take minutes.
    watch = sys.getprofile()
    sys.setprofile(None)
    try:
        return compile(*arguments)
    finally:
        sys.setprofile(watch)

worker._Run.carry_out, Dispatcher.compile = watched, unwatched
threading.setprofile(profile)
sys.addaudithook(audit)
"""

TOUR = """
import faulthandler
from pathlib import Path
faulthandler.dump_traceback_later(900, exit=True)  # A failure must not hang the tests.
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QAction, QImage
from PySide6.QtWidgets import QApplication, QFileDialog, QTabWidget
import numpy as np
from PIL import Image
from kmdesk.gui.shell import session
from kmdesk.study.views.scene import Panel

def settle():
    while True:
        loop = QEventLoop()
        QTimer.singleShot(120, loop.quit)
        loop.exec()
        if not any(each.busy for each in window.findChildren(worker.Worker)):
            return

def trigger(text, file=""):
    QFileDialog.exec = lambda dialog: True
    QFileDialog.selectedFiles = lambda dialog: [file]
    actions = window.findChildren(QAction)
    next(a for a in actions if a.iconText().startswith(text) and a.isEnabled()).trigger()
    settle()
    assert not file or Path(file).exists(), file

def after(*calls):
    for call in calls:
        call()
        settle()

random = np.random.default_rng(0)
np.savetxt("rows.csv", random.random((700, 3)), delimiter=",", header="a,b,c", comments="")
Image.fromarray(random.integers(0, 256, (12, 16, 3), np.uint8)).save("logo.png")
app = QApplication([])
window = session.start(app, Path("rows.csv"))
gc.callbacks.append(lambda *_: elsewhere() and offenses.add("collects garbage"))
window.project.may_discard = lambda: True
after(settle, window.clusters.run, window.clusters.timeline.to_end)
for panel in Panel:
    after(lambda: window.clusters.show_panel(panel))
trigger("Export Rows", "out.csv")
window.clusters.timeline.pause()
trigger("Export Animation", "run.gif")
after(window.show_results, lambda: window.results.controls.k.setValue(2), settle)
for index in range(window.results.pages.count()):
    after(lambda: window.results.pages.setCurrentIndex(index))
for text, file in (("HTML", "r.html"), ("PDF", "r.pdf"), ("Excel", "r.xlsx"), ("CSV of", "r.csv")):
    trigger(text, file)
after(lambda: window.open(Path("logo.png")), lambda: window.tab.run())
for tabs in window.image_tab.findChildren(QTabWidget):
    for index in range(tabs.count()):
        after(lambda: tabs.setCurrentIndex(index))
after(window.image_tab.copy, window.paste)
trigger("Export Palette", "palette.csv")
after(lambda: window.open(Path("palette.csv")))
after(window.project.autosaver.save_now)
after(lambda: window.project.autosaver.set_aside(window.project._project()))
trigger("Save Project As", "all.kmdesk")
after(lambda: window.open(Path("all.kmdesk")))
window.shut_down()
canvas = (f"clusters_tab.canvas.{name}" for name in ("warmup", "dots", "movie"))
for module in (*canvas, "shell.autosave", "image_tab.files", "results.export", "results.compare"):
    assert f"kmdesk.gui.{module}" in jobs, module
"""

OFFENDER = """
from PySide6.QtCore import QCoreApplication, QPoint
__name__ = "kmdesk.offender"
app, point = QCoreApplication([]), QPoint()

def job():
    import PySide6.QtSvg
    QPoint()
    point.setX(1)
    yield

each = worker.Worker(app)
each.start(job)
while each.busy:
    app.processEvents()
each.shut_down()
"""


def offenses_of(script, folder):
    command = [sys.executable, "-c", f"{WATCH}{script}\nprint(*sorted(offenses), sep='\\n')"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip().splitlines()


def test_nothing_of_qt_is_used_off_the_gui_thread(tmp_path, own_home):
    assert offenses_of(TOUR, tmp_path) == []
    assert not list(own_home.rglob("kmdesk.log"))


def test_the_watch_notices_an_import_a_new_object_and_a_call(tmp_path):
    assert set(offenses_of(OFFENDER, tmp_path)) >= {
        "imports PySide6.QtSvg",
        "kmdesk.offender.job uses Qt",
        "kmdesk.offender calls setX",
    }
