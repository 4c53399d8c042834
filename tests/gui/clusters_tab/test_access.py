from collections import Counter

from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFileDialog,
    QMenu,
    QMenuBar,
    QSlider,
    QTabBar,
    QTableView,
    QWidget,
)

from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.gui.widgets.theme import DARK, LIGHT, theme
from kmdesk.shipped import IRIS
from kmdesk.study.views.scene import Panel

CONTROLS = (QAbstractButton, QAbstractSpinBox, QComboBox, QSlider)


def controls_of(window):
    return [
        each
        for each in window.findChildren(QWidget)
        if isinstance(each, CONTROLS)
        and each.isVisible()
        and not isinstance(each.parent(), QTableView | QTabBar | QMenuBar)  # Qt's own parts
    ]


def tab_stops(window, start=None):
    """The widgets that Tab visits, from `start` or the canvas around to it again."""
    start = start or window.clusters.canvas
    start.setFocus()
    stops = []
    while not stops or stops[-1] is not start:
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        stops.append(QApplication.focusWidget())
        assert len(stops) < 200, f"Tab is trapped in {stops[-1]}"
    return stops


def check_controls(window, start=None):
    stops = tab_stops(window, start)
    for control in controls_of(window):
        name = control.accessibleName()
        assert name, control
        assert control.toolTip(), name
        assert control in stops or not control.isEnabled(), name


def test_every_control_has_a_tooltip_a_name_and_a_place_in_the_tab_order(user):
    user.tab.algorithm.advanced.click()
    user.press("S")
    check_controls(user.window)
    user.load_blobs(method=KMEDOIDS)
    user.press("V", "Ctrl+A")
    check_controls(user.window)
    user.open(IRIS)
    user.run()
    for panel in Panel:
        user.tab.show_panel(panel)
        user.qtbot.wait(120)
        check_controls(user.window)


def test_every_page_of_the_results_tab_can_be_used_by_keyboard_on_a_small_screen(user):
    user.open(IRIS)
    window, tab = user.window, user.window.show_results()
    for k in (4, 2):
        tab.controls.k.setValue(k)
        user.wait(lambda: tab.explainer.report and not window.status.activity.isVisible())
    for page in range(tab.pages.count()):
        tab.pages.setCurrentIndex(page)
        user.qtbot.wait(120)
        check_controls(window, window.tabs)
    stops = tab_stops(window, window.tabs)
    in_order = [tab.controls.k, tab.export_button, tab.strip.buttons[0], tab.pages.tabBar()]
    assert sorted(in_order, key=stops.index) == in_order
    assert window.minimumSizeHint().width() <= 1200
    assert window.minimumSizeHint().height() <= 640


def test_tab_goes_from_left_to_right_and_from_top_to_bottom(user):
    user.load_blobs()
    user.run()
    tab, stops = user.tab, tab_stops(user.window)
    settings = tab.algorithm.numbers["k"], *map(tab.algorithm.choices.get, ("method", "init"))
    in_order = [tab.timeline.slider, tab.side.tabBar(), *settings, tab.run_button, tab.canvas]
    assert sorted(in_order, key=stops.index) == in_order


def test_tab_visits_the_tabs_then_each_column_of_the_clusters_tab(user):
    user.open(IRIS)
    user.run()
    tab = user.tab
    for panel in Panel:
        tab.show_panel(panel)
        user.qtbot.wait(50)
        stops = [
            each for each in tab_stops(user.window) if not user.window.status.isAncestorOf(each)
        ]
        start = stops.index(user.window.tabs)
        stops = stops[start + 1 :] + stops[:start]
        middle = tab.splitter.widget(0)
        columns = [middle.isAncestorOf(each) + 2 * tab.side.isAncestorOf(each) for each in stops]
        assert columns == sorted(columns), panel
        assert stops[columns.index(2)] is tab.side.tabBar()


def test_tab_visits_the_tabs_then_each_column_of_the_image_tab(user, tmp_path):
    Image.new("RGB", (8, 8), "teal").save(path := tmp_path / "teal.png")
    user.window.open(path)
    tab = user.window.image_tab
    user.wait(lambda: tab.document.encoded and not user.window.status.activity.isVisible())
    stops = tab_stops(user.window, user.window.tabs)[:-1]
    parts = tab.sidebar, tab.banner, tab.stage, tab.timeline, tab.side
    visited = [next(at for at, part in enumerate(parts) if part.isAncestorOf(s)) for s in stops]
    assert visited == sorted(visited)
    assert set(visited) >= {0, 2, 3, 4}
    assert stops[visited.index(3) - 1] is tab.stage.view
    assert stops[-1] is tab.side.palette_page.export_button


def test_no_key_has_two_meanings_and_the_promised_ones_are_in_menus(user):
    def keys_in(menu):
        for action in filter(lambda action: action.isVisible(), menu.actions()):
            yield from (key.toString() for key in action.shortcuts())
            if (inner := QMenu.menuInAction(action)) is not None:
                yield from keys_in(inner)

    promised = "F5 F6 Shift+F6 Space Esc Ctrl+O Ctrl+S Ctrl+E Ctrl+Z Ctrl+Shift+Z Ctrl+Q"
    for tab in ("Ctrl+1", "Ctrl+2", "Ctrl+3"):
        user.press(tab)
        keys = Counter(keys_in(user.window.menuBar()))
        assert set(keys.values()) == {1}
        unplayed = {"F6", "Shift+F6", "Space"} if user.window.on_results else set()
        assert set(promised.split()) - unplayed <= set(keys)


def test_undo_works_straight_after_typing_a_number(user):
    box = user.tab.algorithm.numbers["k"]
    user.click((50, 50))
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, "12")
    for _ in range(2):
        QTest.keyClick(box, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert user.tab.status == "0 points, k = 3"


def test_the_window_fits_a_small_screen(user):
    user.open(IRIS)
    user.run()
    for panel in Panel:
        user.tab.show_panel(panel)
    assert user.window.minimumSizeHint().width() <= 1200
    assert user.window.minimumSizeHint().height() <= 640


def test_the_canvas_follows_the_scheme(user):
    before = theme().choice
    try:
        for choice, scheme in (("dark", DARK), ("light", LIGHT)):
            theme().choose(choice)
            assert user.canvas.grab().toImage().pixelColor(2, 2).name() == scheme.surface
    finally:
        theme().choose(before)


def test_the_file_dialogs_arrows_are_not_black_on_the_dark_scheme(host):
    dialog = QFileDialog(host, options=QFileDialog.Option.DontUseNativeDialog)
    for name in ("backButton", "forwardButton", "toParentButton"):
        button = dialog.findChild(QAbstractButton, name)
        button.ensurePolished()
        image = button.icon().pixmap(16).toImage()
        pixels = [
            image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height())
        ]
        assert min(pixel.lightness() for pixel in pixels if pixel.alpha() > 200) > 100
