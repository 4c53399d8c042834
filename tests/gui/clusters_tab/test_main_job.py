import csv
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QLabel

from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.engine.methods.kmedians import KMEDIANS
from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Effort, Init, MedoidSearch, Metric
from kmdesk.engine.snapshot import Phase
from kmdesk.errors import TooFewRowsError
from kmdesk.shipped import IRIS
from kmdesk.study.views import timeline
from kmdesk.study.views.scene import Layer, Panel, Tool

GROUPS = [[(x + dx, y + dy) for dx, dy in ((0, 0), (6, 0), (0, 6), (6, 6))]
          for x, y in ((10, 10), (80, 20), (45, 80))]  # fmt: skip


def read_rows(path):
    with path.open(encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def test_it_opens_on_an_empty_canvas_that_says_what_to_do(user):
    assert "kmdesk" in user.window.windowTitle()
    assert user.tab.toolbar.tool is Tool.ADD
    assert user.tab.status == "0 points, k = 3"
    assert user.canvas.drawing.hint[0] == "Click to add points"


def test_clicked_points_are_clustered_in_another_thread_and_exported(
    user, answer_dialog, tmp_path, monkeypatch
):
    made_in, shown_in, pack = [], [], timeline._Recorder.pack
    monkeypatch.setattr(
        timeline._Recorder, "pack", lambda *a: made_in.append(threading.get_ident()) or pack(*a)
    )
    user.tab.runner.grew.connect(lambda: shown_in.append(threading.get_ident()))
    user.click(*(place for group in GROUPS for place in group))
    user.run()
    assert len(made_in) == len(shown_in) >= 6
    assert set(shown_in) == {threading.get_ident()}
    assert threading.get_ident() not in made_in

    answer_dialog(path := tmp_path / "rows.csv")
    user.press("Ctrl+E")
    user.wait(path.exists)
    rows = read_rows(path)
    assert list(rows[0])[:4] == ["x", "y", "cluster", "distance"]
    assert [row["cluster"] for row in rows] == list("111122223333")
    places = [(float(row["x"]), float(row["y"])) for row in rows]
    assert np.array(places) == pytest.approx(np.reshape(GROUPS, (-1, 2)), abs=0.2)
    assert [float(row["distance"]) for row in rows] == pytest.approx([18**0.5] * 12, abs=0.2)

    answer_dialog(path := tmp_path / "centers.csv")
    user.window.tables.export_centers.trigger()
    user.wait(path.exists)
    centers = [(float(row["x"]), float(row["y"])) for row in read_rows(path)]
    assert np.array(centers) == pytest.approx(np.mean(GROUPS, axis=1), abs=0.2)


def test_a_picture_is_opened_reduced_and_exported_with_the_same_keys(user, answer_dialog, tmp_path):
    noise = np.random.default_rng(0).integers(256, size=(24, 32, 3), dtype=np.uint8)
    Image.fromarray(noise).save(tmp_path / "noise.png")
    answer_dialog(tmp_path / "noise.png")
    user.press("Ctrl+O")
    assert user.window.tab is user.window.image_tab
    user.wait(lambda: "PSNR" in user.window.tab.status)
    answer_dialog(path := tmp_path / "out.png")
    user.press("Ctrl+E")
    user.wait(path.exists)
    with Image.open(path) as saved:
        assert (saved.mode, saved.size, len(saved.getcolors())) == ("P", (32, 24), 16)


def test_the_status_bar_and_the_chart_quote_one_silhouette(user):
    user.load([(0, 0), (1, 0), (10, 0), (11, 0)], k=2)
    user.run()
    panel = user.tab.show_panel(Panel.SILHOUETTE)
    user.wait(lambda: "silhouette" in user.tab.status and panel.headline.text())
    mean = f"{(1 - 1 / 10.5 + 1 - 1 / 9.5) / 2:.2f}"
    assert user.tab.status == f"4 points, k = 2, cost 1, silhouette {mean}"
    assert mean in panel.headline.text()


def test_too_few_points_get_a_message_with_a_remedy(user):
    user.click((20, 20), (70, 70))
    user.press("F5")
    user.wait(lambda: user.tab.banner.text)
    assert "k is 3" in user.tab.banner.text
    user.tab.banner.button.click()
    assert user.result().cost == 0


def test_the_remedy_counts_distinct_points(user):
    user.load([(1, 1)] * 3 + [(5, 5)] * 3, k=4)
    user.press("F5")
    user.wait(lambda: user.tab.banner.text)
    assert user.tab.banner.button.text() == "Use k = 2"


def test_the_remedy_does_not_depend_on_the_wording(user, monkeypatch):
    refusal = TooFewRowsError("Trop peu de lignes.", largest_k=2)
    monkeypatch.setattr("kmdesk.engine.search.too_few_rows", lambda *_: refusal)
    user.load([(1, 1), (5, 5)], k=4)
    user.press("F5")
    user.wait(lambda: user.tab.banner.text)
    assert (user.tab.banner.text, user.tab.banner.button.text()) == (str(refusal), "Use k = 2")


def test_an_opened_table_ends_with_its_sizes_one_cost_and_no_trails(user):
    user.open(IRIS)
    user.choose("method", KMEANS)
    user.run()
    assert user.bar.caption.startswith("Done: 3 clusters of 50, 62 and 38 rows.")
    assert Layer.TRAILS not in user.canvas.drawing.layers
    assert "cost 78.85144" in user.tab.status
    labels = user.tab.side.panel(Panel.COST).findChildren(QLabel)
    user.wait(lambda: "Cost 78.85144" in [each.text() for each in labels])
    user.press("Ctrl+N")
    assert Layer.TRAILS in user.canvas.drawing.layers


def test_running_on_nothing_says_what_to_do(user):
    user.press("F5")
    user.wait(lambda: user.tab.banner.text)
    assert "Add some points" in user.tab.banner.text


def every_choice():
    for method in (KMEANS, KMEDIANS, KMEDOIDS):
        metrics = [m for m in method.metrics if m is not Metric.PRECOMPUTED]
        yield from ((method, "metric", metric) for metric in metrics if len(metrics) > 1)
        yield from ((method, "init", init) for init in Init)
        yield from ((method, "effort", effort) for effort in Effort)
    yield from ((KMEDOIDS, "medoid_search", search) for search in MedoidSearch)


@pytest.mark.parametrize("method", [KMEANS, KMEDIANS, KMEDOIDS], ids=str)
def test_every_choice_can_be_made_and_steps_to_its_result(user, method):
    for _, name, option in (choice for choice in every_choice() if choice[0] is method):
        user.load_blobs(each=5, effort=Effort.NORMAL if name == "effort" else Effort.PLAIN)
        if option is Metric.JACCARD:
            user.load([(0, 1), (1, 0), (1, 1), (1, 0), (0, 1)], effort=Effort.PLAIN)
        user.choose("method", method)
        user.choose(name, option)
        result = user.run()
        assert getattr(user.tab.runner.settings, name.replace("metric", "metric_in_use")) == option
        steps = user.tab.runner.timeline.steps
        assert steps[0].phase is Phase.SEED
        assert len(steps) >= 2
        for position in range(len(steps)):
            user.bar.seek(position)
            assert "cost" in user.bar.caption or position == len(steps) - 1, option
            assert np.array_equal(user.frame.centers, steps[position].centers)
        user.canvas.grab()
        assert "Done" in user.bar.caption, option
        assert np.array_equal(user.frame.labels, result.labels), option


def test_closing_in_mid_run_exits_cleanly():
    script = """
import numpy as np
from PySide6.QtWidgets import QApplication
from kmdesk.engine.settings import Settings
from kmdesk.gui.shell import session
from kmdesk.study.views.sample_scenes import points_study

def start(app, file, start=session.start):
    window = start(app, file)
    window.project.may_discard = lambda: True
    x, y = np.random.default_rng(0).random((2, 20_000))
    window.document.load(points_study("Noise", Settings(k=50, restarts=10_000), x=x, y=y))
    window.clusters.runner.grew.connect(window.close)
    window.clusters.run()
    return window

session.start = start
raise SystemExit(session.show_window(None))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0
    assert "Traceback" not in done.stderr
    assert "QThread" not in done.stderr
