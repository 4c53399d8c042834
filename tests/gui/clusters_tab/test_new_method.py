"""Listing a method in the table is all that it takes to have it everywhere."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest

import kmdesk
from kmdesk.engine.methods.table import METHODS
from kmdesk.jobs import finish
from kmdesk.study.command_line import command_for
from kmdesk.study.project.file import Project, open_study, save_project
from kmdesk.study.views.scene import Layer, Panel, Tool
from tests.tiny_method import LABELS, POINTS, RUNS

COMMAND = """
from kmdesk.engine.methods.table import METHODS
from tests.tiny_method import RUNS
METHODS[RUNS.name] = RUNS
from kmdesk.__main__ import main
main()
"""


@pytest.fixture(autouse=True)
def listed(monkeypatch):
    monkeypatch.setitem(METHODS, RUNS.name, RUNS)


@pytest.fixture
def ran(user):
    user.load(POINTS)
    user.choose("method", RUNS)
    user.run()
    return user


def test_it_works_in_a_call():
    result = kmdesk.cluster(POINTS, method="runs")
    assert (result.method, result.k, result.labels.tolist()) == ("runs", 2, LABELS)
    assert result.centers.tolist() == [[1, 1], [51, 1]]
    assert result.cost == 2 * (2 + 4 + 2)
    assert result.predict([(3, 1), (47, 9), (90, 0)]).tolist() == [0, 1, -1]


def test_it_works_in_the_commands(tmp_path, pytestconfig):
    def run(*words):
        line = [sys.executable, "-c", COMMAND, *map(str, words)]
        done = subprocess.run(line, cwd=pytestconfig.rootpath, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    table, rows, project = (tmp_path / name for name in ("in.csv", "out.csv", "runs.kmdesk"))
    table.write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in POINTS))
    options = ["--method", "runs", "--scale", "none", "-o", rows, "--save", project, "--json"]
    for insight in ("profiles", "stability", "outliers", "centers"):
        options += [f"--{insight}", tmp_path / f"{insight}.csv"]
    report = json.loads(run("cluster", table, "--silhouette", *options))
    assert (report["method"], report["k"], report["sizes"]) == ("runs", 2, [3, 3])
    for text in (rows.read_text("utf-8-sig"), run("predict", project, table, "-o", "-")):
        assert [int(row["cluster"]) - 1 for row in csv.DictReader(text.splitlines())] == LABELS


def test_the_settings_panel_offers_only_what_it_reads(ran):
    panel = ran.tab.algorithm
    assert panel.find_k.isVisible()
    assert panel.find_k.isChecked()
    assert not panel.numbers["k"].isEnabled()
    assert {name for name, box in panel.choices.items() if box.isVisible()} == {"method", "metric"}
    assert not panel.advanced.isVisible()
    assert not ran.tab.toolbar.tools[Tool.CENTER].isEnabled()
    assert not ran.tab.toolbar.layers[Layer.REGIONS].isEnabled()


def test_its_steps_play_on_the_timeline_without_centers(ran):
    assert ran.bar.caption == "Done: 2 clusters of 3 points each, and 1 point of noise."
    ran.bar.seek(0)
    assert ran.bar.caption == "A run of 3 points."
    assert ran.frame.labels.tolist() == [0, 0, 0, -1, -1, -1, -1]
    assert not len(ran.frame.centers)
    assert not ran.canvas.grab().isNull()


def test_every_panel_shows_its_result(ran):
    for which in Panel:
        panel = ran.tab.show_panel(which)
        if hasattr(panel, "waiting") and which is not Panel.CHOOSE_K:
            ran.wait(lambda panel=panel: not panel.waiting.message.text())
        assert not panel.grab().isNull()
    ran.wait(lambda: "k = 2" in ran.tab.status and "silhouette" in ran.tab.status)


def test_live_mode_runs_it_again(ran):
    ran.tab.editor.apply("Add a point", ran.tab.editor.sketch.added(np.array([[98.0, 1.0]])))
    assert ran.result().sizes.tolist() == [3, 3, 2]


def test_a_project_and_a_copied_command_keep_it(ran, tmp_path):
    study, path = ran.document.study, tmp_path / "runs.kmdesk"
    finish(save_project(Project(study), path))
    opened = finish(open_study(path))
    before, after = study.clustering.result, opened.clustering.result
    assert opened.settings == study.settings
    for part in ("labels", "distances", "memberships", "tree"):
        np.testing.assert_array_equal(getattr(after, part), getattr(before, part))
    words = finish(command_for(study, None, tmp_path)).arguments
    assert words[-2:] == ("--method", "runs")
    assert "-k" not in words
