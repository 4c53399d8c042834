import xml.etree.ElementTree as ET

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from kmdesk.engine.options import Effort, Init
from kmdesk.engine.snapshot import Phase
from kmdesk.gui.clusters_tab.canvas.warmup import Skill, is_ready
from kmdesk.gui.clusters_tab.charts.cost import CostChart
from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors
from kmdesk.gui.widgets.timeline_bar import TimelineBar
from kmdesk.study.views.cluster_colors import cluster_rgb
from kmdesk.study.views.scene import Panel


@pytest.fixture
def four(user):
    user.load_four_points()
    user.run()
    return user


def charts_of(user):
    panel = user.tab.show_panel(Panel.COST)
    user.wait(lambda: panel.charts and panel.charts[0].isVisible() and panel.charts[0].lines)
    user.qtbot.wait(150)  # for the layout, and the axes' room
    return panel.charts


def click_chart(chart, x, y):
    pixel = chart.mapFromScene(chart.plotItem.vb.mapViewToScene(QPointF(x, y)))
    QTest.mouseClick(chart.viewport(), Qt.MouseButton.LeftButton, pos=pixel)


def test_stepping_tells_the_worked_example(user):
    user.load_four_points()
    user.press("F6")
    user.result()
    assert user.bar.position == 0
    for words, changed, phase in (
        ("The cost is 2,600.", [], Phase.ASSIGN),
        ("fell from 2,600 to 933.3333.", [], Phase.MOVE),
        ("1 point changed cluster. The cost fell from 933.3333 to 477.7778.", [1], Phase.ASSIGN),
        ("fell from 477.7778 to 150.", [], Phase.MOVE),
        ("2 clusters of 2 points each. No point changes cluster anymore.", [], Phase.ASSIGN),
    ):
        user.press("F6")
        assert user.bar.caption.endswith(words)
        assert user.frame.changed.tolist() == changed
        assert user.tab.side.panel(Panel.COST).phases.lit is phase
    user.press("Shift+F6", "Shift+F6")
    assert user.frame.centers == pytest.approx(np.array([(10, 10), (110 / 3, 80 / 3)]))


def test_the_step_tables_hold_the_worked_examples_distances(four):
    four.bar.slider.setValue(3)
    panel = four.tab.show_panel(Panel.STEP)
    four.wait(lambda: "Memberships" in panel.toPlainText())
    assert "1 0 31.45 2 10 23.57 3 36.06 4.714 4 50 18.86" in " ".join(panel.toPlainText().split())


def test_the_engine_does_not_wait_for_the_animation(user):
    user.load_four_points()
    user.press("F5", "Space")
    assert user.result().cost == 150
    assert (user.bar.position, user.bar.playing) == (0, False)
    user.bar.speed.setCurrentText("16×")
    user.press("Space")
    user.wait(lambda: not user.bar.playing)
    assert user.bar.position == user.bar.count - 1


def test_a_long_run_plays_in_seconds(qtbot):
    qtbot.addWidget(bar := TimelineBar())
    bar.set_count(5000)
    assert bar.step_seconds * 5000 <= 15


def test_the_end_of_a_run_under_way_is_followed(qtbot):
    qtbot.addWidget(bar := TimelineBar())
    bar.set_count(3, growing=True)
    bar.to_end()
    bar.set_count(9)
    assert bar.position == 8


def test_centers_glide_and_leave_trails(four, monkeypatch):
    four.bar.seek(1)
    now = [1e9]
    monkeypatch.setattr("kmdesk.gui.clusters_tab.canvas.view.monotonic", lambda: now[0])
    four.press("F6")
    now[0] += 0.15
    assert 20 < four.canvas.frame_on_show().centers[1, 0] < 36
    now[0] += 1
    assert four.canvas.frame_on_show().centers[1, 0] == pytest.approx(110 / 3)
    assert [stop[1].tolist() for stop in four.frame.trail] == [[20, 10]]


@pytest.mark.parametrize("key", "RNT")
def test_each_layer_changes_the_picture(four, key):
    four.wait(lambda: four.canvas.frame_on_show().centers is four.frame.centers)
    before = four.canvas.grab().toImage()
    four.press(key)
    four.wait(lambda: four.canvas.frame_on_show().centers is four.frame.centers)
    assert four.canvas.grab().toImage() != before


def test_seeding_shows_each_points_chance(user):
    user.load([(0, 0), (1, 0), (3, 0), (7, 0)], k=2, effort=Effort.PLAIN)
    user.run()
    user.bar.to_start()
    squares = np.square(user.points - user.frame.centers[0]).sum(axis=1)
    chances = user.frame.chances.astype(float) * user.frame.top_chance
    assert chances == pytest.approx(squares / squares.sum(), rel=2e-3)


def test_the_cost_chart_follows_the_timeline_and_seeks(four):
    chart = charts_of(four)[0]
    assert chart.lines[0][1:] == pytest.approx([2600, 933.3333, 477.7778, 150, 150], abs=0.01)
    click_chart(chart, 3, 933)
    assert four.bar.position == 2
    four.wait(lambda: chart.step == 2)


def test_a_long_improve_phase_leaves_room_for_the_early_steps(qtbot):
    qtbot.addWidget(chart := CostChart())
    chart.resize(320, 240)
    chart.show()
    costs = np.r_[90_000, 9000, 900, np.linspace(400, 200, 9), np.linspace(199, 190, 300)]
    chart.show_costs([costs], start=0, step=len(costs) - 1, seeds=3, early=12)
    (left, right), (low, high) = chart.viewRange()
    x, y = chart.places(costs)
    assert (x[11] - left) / (right - left) > 0.65
    assert low < y.min() < y.max() < high
    assert (y[3] - y[11]) / (high - low) > 0.09  # a plain scale would give it 0.002
    assert [chart.step_near(x[at], y[at]) for at in (0, 7, 200)] == [(0, 0), (0, 7), (0, 200)]


def test_every_start_is_charted_and_a_click_replays_it(user):
    user.load_blobs(effort=Effort.PLAIN, init=Init.RANDOM, restarts=4)
    result = user.run()
    cost, starts, _ = charts_of(user)
    assert starts.costs == pytest.approx(result.start_costs)
    assert len(cost.lines) == 4
    user.bar.speed.setCurrentText("16×")
    click_chart(starts, 2, starts.costs[1])
    assert user.bar.caption.startswith("Start 2 of 4. Seed")
    user.wait(lambda: not user.bar.playing)
    assert user.bar.position == user.tab.runner.timeline.firsts[2] - 1


def test_placed_centers_stay_in_their_local_minimum_until_improve(user):
    user.load([(10, 40), (10, 60), (90, 40), (90, 60)])
    user.press("C")
    user.click((50, 42), (50, 58))
    assert user.run().cost == 4 * 40**2
    QTest.mouseClick(user.tab.improve_button, Qt.MouseButton.LeftButton)
    assert user.result().cost == 4 * 10**2
    user.press("End")
    assert user.bar.caption.startswith("Done: 2 clusters of 2 points each.")


def test_stop_ends_the_run_and_claims_no_result(user):
    user.load_blobs(restarts=10_000)
    user.press("F5")
    user.wait(lambda: user.bar.count > 3)
    user.press("Esc", "End")
    assert (user.tab.runner.busy, user.document.clustering) == (False, None)
    assert user.bar.caption.startswith("Stopped")


def test_true_groups_stand_beside_the_result_with_the_adjusted_rand_index(user):
    user.load_blobs(each=4, k=2)
    user.press("G")
    user.run()
    user.wait(lambda: user.tab.groups.agreement)
    # Two groups of four share a cluster: 18 pairs agree, of 18 and 34, among 66.
    chance = 18 * 34 / 66
    index = (18 - chance) / ((18 + 34) / 2 - chance)
    assert user.tab.groups.canvas.isVisible()
    assert user.tab.groups.canvas.drawing.note.endswith(f"Rand index {index:.2f}")
    assert user.tab.status.endswith(f"Rand index {index:.2f}")


def test_canvas_only_enlarges_the_picture_and_clicks_still_land(user):
    user.press("F9")
    user.qtbot.wait(30)
    assert user.canvas.magnification > 1
    assert not user.tab.side.isVisible()
    user.load([(10, 10), (90, 90)], k=1)
    picture = user.canvas.grab().toImage()
    assert picture.pixelColor(user.pixel((90, 90))) != picture.pixelColor(user.pixel((85, 55)))


def test_the_canvas_is_exported_as_png_and_svg(user, answer_dialog, tmp_path):
    user.load_four_points()
    user.run()
    answer_dialog(tmp_path / "canvas.png")
    user.tab.commands.export_canvas.trigger()
    with Image.open(tmp_path / "canvas.png") as picture:
        assert picture.width == 2 * user.canvas.width()
        for place, rgb in zip(((10, 10), (50, 40)), cluster_rgb(2), strict=True):
            at = user.pixel(place) * 2  # A trail leaves the first point to the right.
            assert picture.getpixel((at.x() - 9, at.y() + 2))[:3] == pytest.approx(rgb, abs=12)
    answer_dialog(tmp_path / "canvas.svg", "SVG")
    user.tab.commands.export_canvas.trigger()
    drawing = ET.parse(tmp_path / "canvas.svg")
    assert {c.name() for c in cluster_colors(2)} <= {each.get("fill") for each in drawing.iter()}
    assert not drawing.findall(".//{*}image")


def test_a_chart_is_exported_as_png_and_svg(four, answer_dialog, tmp_path):
    chart = charts_of(four)[0]
    for name in ("cost.png", "cost.svg"):
        answer_dialog(tmp_path / name)
        four.window.menus.file.aboutToShow.emit()
        next(a for a in four.window.menus.charts.actions() if a.text() == "Cost…").trigger()
    with Image.open(tmp_path / "cost.png") as picture:
        assert picture.width == 2 * chart.width()
        assert (0x25, 0x63, 0xD9) in {color[:3] for _, color in picture.getcolors(100_000)}
    assert "Cost" in "".join(ET.parse(tmp_path / "cost.svg").getroot().itertext())


def test_the_run_is_exported_as_a_gif(four, answer_dialog, tmp_path):
    answer_dialog(path := tmp_path / "run.gif")
    four.tab.commands.export_movie.trigger()
    four.wait(path.exists)
    with Image.open(path) as movie:
        assert movie.n_frames > four.bar.count
        assert movie.info["loop"] == 0


def test_a_failed_export_says_why(four, answer_dialog, tmp_path):
    answer_dialog(tmp_path / "nowhere" / "canvas.png")
    four.tab.commands.export_canvas.trigger()
    assert "nowhere" in four.tab.banner.text


def test_many_points_are_painted_where_they_are(user):
    user.load(np.repeat([(10.0, 10.0), (90.0, 60.0)], 1000, axis=0))
    user.wait(lambda: is_ready(Skill.DOTS))
    picture = user.canvas.grab().toImage()
    assert picture.pixelColor(user.pixel((90, 60))).lightness() < 160
    assert picture.pixelColor(user.pixel((13, 57))).lightness() > 230


def test_fifty_clusters_have_fifty_colors_that_can_be_told_apart():
    colors = cluster_rgb(50).astype(float)
    gaps = np.linalg.norm(colors[:, None] - colors, axis=2) + 999 * np.eye(50)
    assert gaps.min() > 25
    assert np.array_equal(cluster_rgb(3), colors[:3])


def test_closing_the_window_waits_for_the_animation(four, answer_dialog, tmp_path):
    answer_dialog(path := tmp_path / "run.gif")
    four.tab.commands.export_movie.trigger()
    assert four.window.close()
    with Image.open(path) as movie:
        assert movie.format == "GIF"


@pytest.mark.parametrize("key", ["F7", "Ctrl+R"])
def test_undo_brings_back_the_names_of_a_replaced_result(four, key):
    four.document.set_cluster_names(("near", "far"))
    four.press(key)
    four.wait(lambda: not four.document.study.cluster_names)
    four.press("Ctrl+Z")
    assert four.document.study.cluster_names == ("near", "far")
    assert four.result().cost == 150


def test_the_step_tables_list_the_first_of_many_points(user):
    user.load([(x, 0) for x in range(151)], k=1)
    user.run()
    panel = user.tab.show_panel(Panel.STEP)
    user.wait(lambda: "The first 100 of 151 points" in panel.toPlainText())
    # The mean is 75, and point 100 lies at 99.
    user.wait(lambda: " 99 23 100 24 Bold" in " ".join(panel.toPlainText().split()))
    assert "Memberships" not in panel.toPlainText()
