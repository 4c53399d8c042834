import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from kmdesk.engine.options import Effort
from kmdesk.gui.clusters_tab.canvas.warmup import Skill, is_ready

SQUARE = [(20, 20), (80, 20), (80, 80), (20, 80)]


def near(places):
    return pytest.approx(np.array(places, float), abs=0.3)


@pytest.fixture
def square(user):
    user.click(*SQUARE)
    return user


def test_each_click_is_one_step_of_undo(square):
    square.press("Ctrl+Z", "Ctrl+Z")
    assert square.points == near(SQUARE[:2])
    square.press("Ctrl+Shift+Z")
    assert square.points == near(SQUARE[:3])


def test_a_spray_stays_in_its_brush_stops_on_release_and_is_one_step(user):
    user.press("S")
    user.tab.toolbar.radius.setValue(80)
    user.hold((50, 50))
    user.wait(lambda: len(user.tab.stage.plot) >= 50)
    user.release()
    sprayed = user.points
    user.qtbot.wait(80)
    assert len(user.tab.stage.plot) == len(sprayed) >= 50
    assert np.hypot(*(sprayed - 50).T).max() * user.canvas.mapping.scale[0] <= 81
    user.press("Ctrl+Z")
    assert len(user.points) == 0


def test_click_shift_click_box_and_lasso_select(square):
    def selected():
        return square.document.selection.tolist()

    square.press("V")
    square.click(SQUARE[1])
    assert selected() == [1]
    square.click(SQUARE[3], keys=Qt.KeyboardModifier.ShiftModifier)
    assert selected() == [1, 3]
    square.drag((10, 10), (90, 30))
    assert selected() == [0, 1]
    square.press("L")
    square.drag((5, 12), (95, 12), (95, 95), (80, 95))
    assert selected() == [0, 1, 2]
    square.press("Esc")
    assert selected() == []


def test_selected_points_are_dragged_together_in_one_step(square):
    square.press("V")
    square.drag((10, 10), (90, 30))
    square.drag((20, 20), (22, 30), (25, 40))
    assert square.points == near([(25, 40), (85, 40), *SQUARE[2:]])
    square.press("Ctrl+Z")
    assert square.points == near(SQUARE)


def test_the_eraser_takes_all_along_a_fast_stroke(square):
    square.press("E")
    square.drag((2, 20), (98, 20))
    assert square.points == near(SQUARE[2:])
    square.press("Ctrl+Z")
    assert square.points == near(SQUARE)


def test_delete_and_clear_can_be_undone(square):
    square.press("V")
    square.click(SQUARE[0])
    square.press("Del")
    assert square.points == near(SQUARE[1:])
    square.press("Ctrl+Del")
    assert len(square.points) == 0
    square.press("Ctrl+Z", "Ctrl+Z")
    assert square.points == near(SQUARE)


def test_a_weight_shows_as_area_and_pulls_the_center(square):
    square.press("V")
    square.click(SQUARE[0])
    square.type_into(square.tab.toolbar.weight, "9")
    assert square.tab.stage.plot.sizes.tolist() == [3, 1, 1, 1]
    square.type_into(square.tab.algorithm.numbers["k"], "1")
    assert square.run().centers == near([(30, 30)])


def test_centers_are_placed_dragged_and_removed(square):
    def settings():
        return square.document.study.settings

    square.press("C")
    square.click((30, 50), (60, 50))
    assert (settings().k, settings().effort) == (2, Effort.PLAIN)
    square.drag((60, 50), (70, 55))
    assert settings().start == near([(30, 50), (70, 55)])
    square.click((30, 50), (70, 55), button=Qt.MouseButton.RightButton)
    assert (settings().start, settings().effort) == ((), Effort.NORMAL)


def test_pan_zoom_and_fit_move_the_view_and_keep_both_scales_equal(square):
    canvas, before = square.canvas, square.pixel((50, 50))
    shift = square.pixel((60, 70)) - before
    square.press("H")
    square.drag((50, 50), (60, 70))
    assert square.pixel((50, 50)) == before + shift
    at, scale = QPointF(square.pixel((20, 20))), canvas.mapping.scale[0]
    no = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(canvas, QWheelEvent(at, at, QPoint(), QPoint(0, 480), *no, False))
    assert canvas.mapping.scale[0] > 2 * scale
    assert canvas.mapping.place(at) == near((20, 20))
    square.press("F")
    assert all(canvas.mapping.rect.contains(square.pixel(place)) for place in SQUARE)
    assert canvas.mapping.scale[0] == pytest.approx(-canvas.mapping.scale[1])
    assert square.points == near(SQUARE)


def test_points_can_be_added_without_a_mouse(user):
    for key in (Qt.Key.Key_Return, Qt.Key.Key_Right, Qt.Key.Key_Return):
        QTest.keyClick(user.canvas, key)
    (x0, y0), (x1, y1) = user.points
    assert x1 > x0
    assert y1 == y0


def test_hovering_shows_values_cluster_and_distance(user):
    user.load_four_points()
    user.run()
    user.wait(lambda: is_ready(Skill.DISTANCES))
    QTest.mouseMove(user.canvas, user.pixel((40, 30)))
    user.wait(lambda: user.canvas.card)
    lines = ["Row 3", "x: 40", "y: 30", "Cluster 2", "Distance to its center: 7.071"]
    assert user.canvas.card[1].splitlines() == lines


def test_undo_in_mid_stroke_drops_the_stroke(square):
    square.press("V")
    square.hold(SQUARE[0], (50, 50))
    square.press("Ctrl+Z")
    square.release()
    assert square.points == near(SQUARE[:3])


def test_live_mode_follows_a_drag_and_keeps_the_colors(user):
    user.load([(10, 10), (20, 10), (15, 30), (80, 60), (90, 60)], k=2)
    assert user.run().labels.tolist() == [0, 0, 0, 1, 1]
    user.press("V")
    user.hold((10, 10), (50, 30), (85, 45))
    user.wait(lambda: user.frame.centers == near([(17.5, 20), (85, 55)]))
    assert "cost" not in user.tab.status
    user.release()
    # A fresh run would give the first row's cluster the first color.
    assert user.result().labels.tolist() == [1, 0, 0, 1, 1]
    user.press("A")
    user.click((25, 20))
    assert user.result().labels.tolist() == [1, 0, 0, 1, 1, 0]


def test_a_dragged_center_reclusters_from_where_it_is_dropped(user):
    user.load([(10, 10), (20, 10), (45, 40), (55, 40), (80, 10), (90, 10)], k=3)
    centers = user.run().centers
    user.press("V")
    user.drag(centers[1], (30, 20), (19, 10))
    assert user.result().labels.tolist()[:2] == [0, 0]
    assert user.document.study.settings.start[1] == near((19, 10))


def test_without_live_mode_an_edit_drops_the_result_and_undo_restores_it(square):
    result = square.run()
    square.press("M")
    square.click((50, 50))
    assert (square.document.clustering, square.frame, square.bar.count) == (None, None, 0)
    square.press("Ctrl+Z")
    assert np.array_equal(square.frame.labels, result.labels)
