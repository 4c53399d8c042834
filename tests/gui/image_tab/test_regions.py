import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMessageBox

from kmdesk.gui.image_tab.regions import export
from kmdesk.images.regions.cut import Cut
from kmdesk.jobs import finish
from kmdesk.study.project.file import Project, open_project, save_project

RED, BLUE = (200, 0, 0), (0, 0, 200)


@pytest.fixture
def squares(tmp_path):
    """A checker of four squares of 20 pixels, red first, with a clear corner."""
    pixels = np.array([[RED, BLUE], [BLUE, RED]], np.uint8).repeat(20, 0).repeat(20, 1)
    pixels = np.dstack([pixels, np.full((40, 40), 255, np.uint8)])
    pixels[:4, 36:] = 0
    Image.fromarray(pixels).save(tmp_path / "squares.png")
    return tmp_path / "squares.png"


def switch(user, mode):
    bar = user.tab.sidebar.modes
    user.click(bar, bar.tabRect(mode).center())


def settle(user):
    regions = user.tab.regions
    user.wait(lambda: regions.document.result)
    user.tab.timeline.to_end()
    user.wait(lambda: regions.shown is regions.document.result)


@pytest.fixture
def cutter(user, squares):
    user.open(squares)
    switch(user, 1)
    user.enter(user.tab.regions.panel.k, 4)
    settle(user)
    return user


def pick(user, x, y):
    user.click(user.view, user.place_of(x, y))


def choose(user, text):
    menu = user.tab.regions.exports
    next(action for action in menu.actions() if action.text() == text).trigger()
    user.wait(lambda: not menu.writer.busy)


def test_click_selects_a_region_and_dims_the_others_until_escape(cutter):
    assert "4 regions, color error 0.00" in cutter.tab.status
    pick(cutter, 38, 1)  # clear
    pick(cutter, 10, 10)
    assert cutter.tab.regions.table.selected == [0]
    assert cutter.tab.regions.table.summary.text() == "1 selected, 25.3% of the pixels"
    cutter.wait(lambda: cutter.seen_at(30, 30)[0] < 100)
    assert cutter.seen_at(10, 10) == RED
    cutter.tab.copy()
    assert QGuiApplication.clipboard().image().size().toTuple() == (20, 20)
    cutter.tab.stop()
    cutter.wait(lambda: cutter.seen_at(30, 30) == RED)


def test_slider_goes_to_color_alone_and_undo_comes_back(cutter):
    pick(cutter, 10, 10)
    cutter.qtbot.keyClick(cutter.tab.regions.panel.compactness_slider, Qt.Key.Key_Home)
    assert cutter.tab.regions.table.selected == []
    assert not cutter.tab.regions.panel.export_button.isEnabled()
    settle(cutter)
    assert "2 regions, not 4" in cutter.tab.banner.text
    cutter.tab.undo_stack.undo()
    settle(cutter)
    assert (cutter.tab.regions.document.result.k, cutter.tab.banner.text) == (4, "")


def test_timeline_shows_the_rounds(cutter):
    cutter.tab.step()
    cutter.wait(lambda: cutter.tab.timeline.caption.startswith("Round 1:"))
    assert cutter.view.titles[1] == "Round 1"


def test_selection_is_exported_apart_or_together(cutter, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "ask_for_folder", lambda *_: tmp_path / "parts")
    monkeypatch.setattr(export, "ask_to_save", lambda _, __, name, ___: (tmp_path / name, ""))
    pick(cutter, 10, 10)
    pick(cutter, 30, 30)
    choose(cutter, "Cut-out of each selected region…")
    parts = sorted((tmp_path / "parts").iterdir())
    assert [path.name for path in parts] == ["squares-cutout-001.png", "squares-cutout-004.png"]
    with Image.open(parts[1]) as part:
        assert part.getcolors() == [(400, (*RED, 255))]
    choose(cutter, "One mask of the selection…")
    choose(cutter, "Label picture…")
    with Image.open(tmp_path / "squares-mask.png") as mask:
        assert np.array(mask)[10::20, 10::20].tolist() == [[255, 0], [0, 255]]
    with Image.open(tmp_path / "squares-labels.png") as labels:
        assert np.array(labels)[::39, ::39].tolist() == [[1, 0], [3, 4]]
    parts[0].write_text("mine")
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.No)
    choose(cutter, "Cut-out of each selected region…")
    assert parts[0].read_text() == "mine"


def test_stopped_run_leaves_nothing_to_export_and_runs_again(cutter):
    cutter.enter(cutter.tab.regions.panel.k, 9)
    cutter.tab.stop()
    cutter.wait(lambda: "F5" in cutter.tab.timeline.caption)
    assert not cutter.tab.regions.panel.export_button.isEnabled()
    cutter.tab.run()
    settle(cutter)
    assert "9 regions" in cutter.tab.status


def test_too_many_regions_are_explained(cutter):
    cutter.enter(cutter.tab.regions.panel.k, 2000)
    cutter.wait(lambda: "only 1,584 visible pixels" in cutter.tab.banner.text)


def test_project_keeps_the_mode_and_its_settings(cutter, tmp_path):
    tab = cutter.tab
    cutter.enter(tab.regions.panel.compactness, 2)
    finish(save_project(Project(picture=tab.state()), tmp_path / "a.kmdesk"))
    tab.restore(None)
    tab.restore(finish(open_project(tmp_path / "a.kmdesk")).picture)
    settle(cutter)
    assert (tab.sidebar.modes.currentIndex(), tab.regions.document.cut) == (1, Cut(4, 2))
    assert tab.regions.panel.compactness.value() == 2


def test_picture_opened_among_regions_gets_its_colors_on_the_way_back(cutter, photo):
    with cutter.qtbot.waitSignal(cutter.tab.document.opened):
        cutter.tab.open(photo)
    settle(cutter)
    assert cutter.tab.regions.document.result.labels.shape == (64, 96)
    assert cutter.tab.document.quantized is None
    switch(cutter, 0)
    cutter.settle()
    assert cutter.view.titles[1] == "16 colors"
    assert not cutter.tab.regions.table.isVisible()


def test_palette_search_that_was_left_for_regions_gives_no_stale_result(user, photo, gate):
    user.open(photo)
    gate.clear()
    user.enter(user.settings.k, 5)
    switch(user, 1)
    user.tab.document.change("Import palette", palette=((*RED, 255), (*BLUE, 255)))
    gate.set()
    settle(user)
    switch(user, 0)
    user.settle()
    assert user.tab.document.result.palette[:, :3].tolist() == [list(RED), list(BLUE)]
