"""Real processes die in each way, and the next start is looked at."""

import subprocess
import sys

import pytest

from kmdesk.gui.shell.crash_log import log_of_last_crash, state_folder
from kmdesk.gui.shell.faults import report_last_crash
from kmdesk.gui.widgets.banner import Banner

BAD_READ = "access violation" if sys.platform == "win32" else "Segmentation fault"

# Goes through the real command, draws 2 points, and meets its fate once they are autosaved.
VICTIM = """
import faulthandler, threading
faulthandler.dump_traceback_later(300, exit=True)  # A failure must not hang the tests.
import numpy as np
from PySide6.QtCore import QThread
from shiboken6 import delete
from kmdesk.__main__ import main
from kmdesk.gui.shell import session
from kmdesk.study.clusters.edits import Sketch

def in_thread(call):
    thread = threading.Thread(target=call)
    thread.start()
    thread.join()

def read_astray():
    np.lib.stride_tricks.as_strided(np.zeros(1), (2,), (-1 << 47,))[1]

def destroy_a_running_thread():
    (thread := QThread()).start()
    delete(thread)

class Doomed:
    def __del__(self):
        raise KeyError("in a finalizer")

def start(app, file, start=session.start):
    {early}
    window = start(app, file)
    window.clusters.stage.warmup.start = lambda: None
    window.project.may_discard = lambda: True
    study = window.document.study
    window.document.edit("Add", Sketch.of(study).added(np.array([[1.0, 2], [3, 4]])).into(study))

    def meet_fate():
        {late}
        window.close()

    window.project.autosaver.worker.finished.connect(meet_fate)
    window.project.autosaver.save_now()
    return window

session.start = start
main()
"""


def run_victim(early="", late=""):
    script = VICTIM.format(early=early, late=late)
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


def notices(user):
    report_last_crash(user.window.notices)
    return " ".join(banner.text for banner in user.window.findChildren(Banner))


@pytest.mark.parametrize(
    ("fate", "trace"),
    [
        ("in_thread(read_astray)", BAD_READ),
        ("destroy_a_running_thread()", "Qt: QThread: Destroyed while"),
    ],
)
def test_next_start_names_the_log_and_offers_the_work(launch, fate, trace):
    assert run_victim(late=fate).returncode != 0
    user, log = launch(), state_folder() / "kmdesk.log"
    assert f"Details are in {log}" in notices(user)
    assert trace in log.read_text()
    assert "in meet_fate" in log.read_text()
    user.click("Recover")
    assert user.study.table.column("y").cells() == ["2", "4"]
    assert "Details" not in notices(launch())  # It is said once.


def test_exception_before_there_is_a_window_is_logged_and_printed():
    done = run_victim(early="1 / 0")
    assert done.returncode != 0
    assert "ZeroDivisionError" in done.stderr
    assert "ZeroDivisionError" in log_of_last_crash().read_text()


def test_exceptions_in_threads_and_finalizers_are_logged_and_are_no_crash():
    assert run_victim(late="in_thread(lambda: 1 / 0); Doomed()").returncode == 0
    log = (state_folder() / "kmdesk.log").read_text()
    assert "ZeroDivisionError" in log
    assert "in a finalizer" in log
    assert log_of_last_crash() is None


CAUGHT = """\
Windows fatal exception: code 0x8001010d

Thread 0x00001a2c (most recent call first):
  <no Python frame>

Current thread 0x00000f10 (most recent call first):
  File "file_dialogs.py", line 73 in _ask
"""


@pytest.mark.parametrize("crash", ["", "Windows fatal exception: access violation\n"])
def test_error_that_windows_caught_itself_is_no_crash(crash):
    state_folder().mkdir(parents=True)
    (traces := state_folder() / "crash.log").write_text(CAUGHT * 2 + crash)
    log = log_of_last_crash()
    assert (log.read_text().partition("\n")[2] if log else "\n") == f"{crash}\n"
    assert not traces.read_text()


def test_file_that_the_system_sends_in_an_event_is_opened(shops):
    script = f"""
import faulthandler
faulthandler.dump_traceback_later(300, exit=True)
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from kmdesk.gui.shell import session

def start(app, file, start=session.start):
    window = start(app, file)
    window.clusters.stage.warmup.start = lambda: None
    window.document.loaded.connect(lambda: app.exit(window.document.study.table.n_rows))
    QTimer.singleShot(0, lambda: app.sendEvent(app, QFileOpenEvent({str(shops)!r})))
    return window

session.start = start
raise SystemExit(session.show_window(None))
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 6


def test_on_windows_polars_is_loaded_before_a_worker_could_do_it():
    script = """
import sys, types
from PySide6.QtWidgets import QApplication
from kmdesk.gui.shell import workspace

workspace.sys = types.SimpleNamespace(platform="win32")
app = QApplication([])
window = workspace.Workspace()
print("polars" in sys.modules)
window.shut_down()
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"
