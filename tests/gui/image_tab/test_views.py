import math

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

import kmdesk
from kmdesk.gui.image_tab.side_pages import Page

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def before_and_after(user, x, y):
    picture, result = user.tab.shown
    return tuple(picture.pixels[y, x, :3]), tuple(result.palette[result.indices[y, x], :3])


def drag(qtbot, widget, start, end):
    qtbot.mousePress(widget, LEFT, PLAIN, start)
    qtbot.mouseMove(widget, end)
    qtbot.mouseRelease(widget, LEFT, PLAIN, end)


def test_dragging_the_divider_uncovers_the_original(user, qtbot, photo):
    user.open(photo)
    before, after = before_and_after(user, 60, 50)
    assert user.seen_at(60, 50) == after != before
    drag(qtbot, user.view, user.view.rect().center(), user.place_of(80, 32))
    assert user.seen_at(60, 50) == before
    assert user.grid.selected is None


def test_side_by_side_shares_zoom_and_pan_and_pixels_stay_crisp(user, qtbot, photo):
    user.open(photo)
    user.press("Side by side")
    place, scale = user.place_of(40, 30), user.view.camera.scale
    wheel = QWheelEvent(
        QPointF(place), QPointF(), QPoint(), QPoint(0, 720), Qt.MouseButton.NoButton, PLAIN,
        Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    QApplication.sendEvent(user.view, wheel)
    assert user.view.camera.scale == pytest.approx(8 * scale)
    assert (user.place_of(40, 30) - place).manhattanLength() < 16, "it zooms about the pointer"
    place = user.place_of(40, 30)
    drag(qtbot, user.view, place, place + QPoint(30, 0))
    assert user.place_of(40, 30) == place + QPoint(30, 0)
    shot, reach = user.view.grab().toImage(), int(user.view.camera.scale / 2) - 2
    for pane, color in enumerate(before_and_after(user, 40, 30)):
        for corner in (QPoint(reach, reach), QPoint(-reach, -reach)):
            assert shot.pixelColor(user.place_of(40, 30, pane) + corner).getRgb()[:3] == color
    user.press("Fit")
    assert user.view.camera.scale == scale


def test_a_checkerboard_lies_under_transparency(user, logo):
    user.open(logo)
    assert len({user.seen_at(x, 20) for x in range(1, 15)}) == 2
    assert {user.seen_at(x, 28) for x in range(36, 62)} == {(255, 0, 0)}


def test_color_space_puts_each_pixel_at_its_color(user, photo):
    user.open(photo)
    user.enter(user.settings.k, 2)
    user.settle()
    user.show_page(Page.COLOR_SPACE)
    plots = user.tab.side.color_space.plots
    for is_after, color in enumerate(before_and_after(user, 70, 20)):
        for axis, value in ((1, 255), (2, 128)):  # The detail is #00ff80.
            dots = plots[bool(is_after), axis].dots
            assert dots.pixelColor(0, 255 - value).getRgb() == (*color, 255)
            assert dots.pixelColor(0, 255).alpha() == 0


def test_a_click_on_the_curve_chooses_its_number_of_colors(user, photo):
    user.open(photo)
    user.choose(user.settings.match, "srgb")
    user.show_page(Page.CURVE)
    curve = user.tab.side.curve
    user.wait(lambda: curve.points and not curve.worker.busy)
    quality, size = curve.charts
    assert list(quality.points) == sorted(quality.points) == list(size.points)
    assert (min(quality.points), max(quality.points)) == (2, 256)
    assert np.all(np.diff(list(quality.points.values())) > 0)
    with Image.open(photo) as image:
        assert quality.points[64] == pytest.approx(kmdesk.quantize(image, 64).psnr)
    quality.grab()
    place = quality.plotItem.vb.mapViewToScene(QPointF(math.log2(60), quality.points[16]))
    user.click(quality.viewport(), quality.mapFromScene(place))
    user.settle()
    assert user.settings.k.value() == len(user.names) == 64
    assert size.points[64] == len(user.tab.document.encoded.data) / 1000


def test_the_curve_is_dropped_with_the_settings_it_was_traced_for(user, photo):
    user.open(photo)
    user.show_page(Page.CURVE)
    curve = user.tab.side.curve
    user.wait(lambda: curve.points)
    user.press("Automatic dithering")
    user.enter(user.settings.dither, 100)
    assert not curve.charts[0].points
    user.wait(lambda: curve.points)
    with Image.open(photo) as image:
        assert curve.points[0].psnr == pytest.approx(
            kmdesk.quantize(image, 2, dither=1, match="perceptual").psnr
        )


@pytest.mark.parametrize("page", Page)
def test_every_control_has_a_name_and_an_explanation(user, photo, page):
    user.open(photo)
    user.show_page(page)
    controls = [
        widget
        for widget in user.tab.findChildren(QWidget)
        if widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        if not widget.focusProxy()
    ]
    assert len(controls) > 20
    assert [each for each in controls if not each.accessibleName()] == []
    unexplained = [each for each in controls if not (each.toolTip() or each.statusTip())]
    assert unexplained == [user.tab.side.tabs.tabBar()]  # Each of its tabs has a tip.
