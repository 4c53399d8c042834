"""Autosave, recovery, and faults of the program's own."""

import errno
import os
import stat
import subprocess
import sys
import time
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import QTimer

from kmdesk.errors import InputError
from kmdesk.gui.shell.autosave import KEPT_SECONDS, MOST_KEPT, Slot, abandoned_slots
from kmdesk.gui.shell.crash_log import state_folder
from kmdesk.jobs import finish
from kmdesk.study.clusters.study import Study
from kmdesk.study.project.file import Project, open_project
from kmdesk.study.views.sample_scenes import iris_study
from kmdesk.tables.table import Table

# Draws 4 points, waits for their autosave, draws 2 more, and stalls while it saves those.
VICTIM = """
import faulthandler, sys, time
faulthandler.dump_traceback_later(300, exit=True)  # A failure must not hang the tests.
import numpy as np
from PySide6.QtWidgets import QApplication
from kmdesk.gui.shell.window import MainWindow
from kmdesk.jobs import Progress
from kmdesk.study.project import container, file as project
from kmdesk.study.clusters.edits import Sketch

def draw(points):
    study = window.document.study
    window.document.edit("Add", Sketch.of(study).added(np.array(points, float)).into(study))

def stalling(path, members):
    for _ in container.write_members(path, members):
        ready()
        yield

def ready():
    print("ready", flush=True)
    time.sleep(600)

def go_on():
    if sys.argv[1] == "idle":
        ready()
    project.write_members = stalling
    draw([[8, 8], [9, 9]])

app = QApplication([])
window = MainWindow()
window.project.autosaver.worker.finished.connect(go_on)
draw([[1, 2], [3, 4], [5, 6], [7, 8]])
app.exec()
"""


def recoverable(user):
    menu = user.window.project.recover.menuAction()
    entries = user.entries("File", "Recover") if menu.isVisible() else []
    return [entry.iconText().split(" (")[0] for entry in entries]


def leave_behind():
    slot = Slot.new()
    finish(slot.save(Project(iris_study())))
    slot.release()
    return slot


@pytest.mark.parametrize("moment", ["idle", "in mid-save"])
def test_work_of_a_killed_process_is_recovered(launch, questions, moment):
    with subprocess.Popen([sys.executable, "-c", VICTIM, moment], stdout=subprocess.PIPE) as victim:
        try:
            assert victim.stdout.readline().strip() == b"ready"
            assert not abandoned_slots()  # It still runs.
        finally:
            victim.kill()
    assert any(state_folder().rglob("*.tmp")) == (moment == "in mid-save")

    user = launch()
    assert "ended unexpectedly" in user.window.project.banner.text
    user.click("Recover")
    assert user.study.table.column("y").cells() == ["2", "4", "6", "8"]
    assert user.window.isWindowModified()
    assert any(state_folder().rglob("work.kmdesk"))  # in case it is killed again
    questions.answers = ["Don't Save"]
    assert user.window.close()
    assert not any((state_folder() / "autosave").iterdir())


def test_autosave_holds_both_tabs_and_goes_once_they_are_saved(
    user, shops, logo, answer_dialog, tmp_path, monkeypatch
):
    monkeypatch.setattr("kmdesk.gui.shell.autosave.DELAY_MS", 10)
    user.open(logo)
    user.open(shops)
    user.run()
    copy = user.window.project.autosaver.slot.project
    user.wait(lambda: copy.exists() and finish(open_project(copy)).study.clustering)
    assert finish(open_project(copy)).picture.picture.name == "logo.png"
    answer_dialog(tmp_path / "a.kmdesk")
    user.press("Ctrl+S")
    user.wait(lambda: not copy.exists())


def test_work_that_was_passed_over_stays_in_the_file_menu(launch):
    leave_behind()
    assert launch().window.close()
    user, rival = launch(), launch()
    assert not user.window.project.banner.text
    (entry,) = rival.entries("File", "Recover")
    user.choose("File", "Recover", "Iris")
    assert user.study.table.n_rows == 150
    entry.trigger()
    assert "Another window" in rival.window.project.banner.text


def test_replaced_work_is_set_aside_without_a_question(user, launch, questions, shops, logo):
    user.draw()
    user.open(shops)
    user.choose("Samples", "Blobs")
    user.run()
    user.choose("Samples", "Rings")
    assert recoverable(user) == ["Drawn points"]
    user.open(logo)
    user.window.image_tab.document.change("Lock", locks=((1, 2, 3, 255),))
    user.choose("Learn", "A picture")
    assert user.window.close()
    assert not questions.asked

    later = launch()
    assert sorted(recoverable(later)) == ["Drawn points", "logo.png"]
    later.choose("File", "Recover", "logo.png")
    assert later.window.tab.state().recipe.locks == ((1, 2, 3, 255),)


def test_only_work_that_was_offered_is_ever_cleared_out():
    unseen, expired, *recent = (leave_behind() for _ in range(MOST_KEPT + 3))
    for age, slot in enumerate(recent):
        slot.mark_offered()
        os.utime(slot.project, (time.time() - 10 * age,) * 2)
    for slot in (unseen, expired):
        os.utime(slot.project, (time.time() - 2 * KEPT_SECONDS,) * 2)
    expired.mark_offered()
    kept = [slot.project for slot in (*recent[:MOST_KEPT], unseen)]
    assert [slot.project for slot in abandoned_slots()] == kept


def test_damaged_autosave_gets_a_message(launch):
    leave_behind().project.write_bytes(b"PK")
    user = launch()
    user.click("Recover")
    assert "is damaged" in user.window.project.banner.text


def test_failing_autosave_is_reported(user):
    state_folder().parent.mkdir(parents=True, exist_ok=True)
    state_folder().touch()  # where a folder should be
    user.draw()
    user.window.project.autosaver.save_now()
    user.settle()
    assert "Autosave failed" in user.window.project.banner.text


@pytest.mark.parametrize("place", ["slot", "worker"])
def test_fault_is_shown_and_logged_and_the_work_is_kept(user, monkeypatch, place):
    def fail(*_, **__):
        raise ZeroDivisionError("<b>oops</b>")

    project = user.window.project
    user.draw()
    project.faults.install()
    try:
        if place == "slot":
            QTimer.singleShot(0, fail)
        else:
            monkeypatch.setattr("kmdesk.study.clusters.run.cluster_features", fail)
            user.press("F5")
        user.wait(lambda: project.banner.text)
    finally:
        project.faults.remove()
    assert "ZeroDivisionError: <b>oops</b>" in project.banner.text
    assert "in fail" in (state_folder() / "kmdesk.log").read_text()
    user.settle()
    assert finish(open_project(project.autosaver.slot.project)).study.table.n_rows == 4
    user.draw(1)
    assert user.study.table.n_rows == 5


@pytest.mark.parametrize("files_that_fit", [0, 1])
def test_full_disk_leaves_the_last_autosave_and_its_title_whole(monkeypatch, files_that_fit):
    slot, room = leave_behind(), iter(range(files_that_fit))
    title, before = slot.title, sorted(slot.project.parent.iterdir())

    def sync(descriptor):
        if stat.S_ISREG(os.fstat(descriptor).st_mode) and next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space")

    monkeypatch.setattr(os, "fsync", sync)
    other = Project(Study(Table.from_arrays("Other", {"x": np.arange(3.0)})))
    with nullcontext() if files_that_fit else pytest.raises(InputError, match="disk is full"):
        finish(slot.save(other))
    slot.release()
    assert slot.title == title != "Unsaved work"
    assert finish(open_project(slot.project)).study.table.n_rows == (3 if files_that_fit else 150)
    assert sorted(slot.project.parent.iterdir()) == before


def test_on_a_mac_the_key_called_delete_removes_points(launch, monkeypatch):
    monkeypatch.setattr("kmdesk.gui.shell.menus.sys", SimpleNamespace(platform="darwin"))
    user = launch()
    user.draw()
    assert user.study.table.n_rows == 4
    user.press("Ctrl+A", "Backspace")
    assert user.study.table.n_rows == 0
