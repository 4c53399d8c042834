import csv

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QColorDialog


def locked(user):
    return [swatch.name for swatch in user.grid.swatches if swatch.locked]


def test_swatches_give_hex_values_and_shares_and_are_copied(user, logo):
    user.open(logo)
    texts = [user.grid.item(row).text() for row in range(user.grid.count())]
    assert texts == ["clear, 25.0%", "#0000ff80, 25.0%", "#ff0000, 50.0%"]
    user.click_swatch(2)
    user.press("Copy")
    assert QGuiApplication.clipboard().text() == "#ff0000"


def test_a_chosen_color_shows_wherever_it_is_used(user, photo):
    user.open(photo)
    result = user.tab.document.result
    entry = int(result.indices[5, 5])  # left of the divider
    user.click_swatch(entry)
    assert user.seen_at(5, 5) == tuple(result.palette[entry, :3])
    assert len(set(user.seen_at(90, 60))) == 1, "other pixels turn gray"
    user.tab.stop()
    assert user.seen_at(90, 60) == tuple(result.palette[result.indices[60, 90], :3])
    user.click(user.view, user.place_of(90, 60))
    assert user.grid.selected == result.indices[60, 90]


def test_a_chosen_color_is_followed_through_the_steps_but_not_to_other_settings(user, photo):
    user.open(photo)
    user.click_swatch(0)
    user.tab.timeline.seek(2)
    user.wait(lambda: len(user.names) > 16)
    assert user.grid.selected < len(user.names) / 4, "it is still among the darkest"
    user.enter(user.settings.k, 3)
    user.settle()
    assert user.grid.selected is None


def test_a_picked_color_saves_a_small_detail(user, photo):
    user.open(photo)
    user.enter(user.settings.k, 4)
    user.settle()
    assert user.seen_at(70, 20) != (0, 255, 128)
    user.press("Pick")
    user.click(user.view, user.place_of(70, 20))
    user.settle()
    assert (locked(user), len(user.names)) == (["#00ff80"], 4)
    assert user.seen_at(70, 20) == (0, 255, 128)


def test_a_locked_color_outlasts_other_settings_until_it_is_unlocked(user, photo):
    user.open(photo)
    name = user.names[5]
    user.click_swatch(5)
    user.press("Lock")
    user.enter(user.settings.k, 3)
    user.settle()
    assert (locked(user), user.tab.side.palette_page.selected.name) == ([name], name)
    user.press("Lock")
    user.settle()
    assert name not in user.names


def test_k_rises_to_hold_the_locks(user, photo):
    user.open(photo)
    user.enter(user.settings.k, 2)
    for x in (5, 30, 80):
        user.press("Pick")
        user.click(user.view, user.place_of(x, 5))
    user.enter(user.settings.k, 2)
    user.settle()
    assert user.settings.k.value() == len(locked(user)) == 3


def test_an_edited_color_is_locked_and_undo_takes_it_back(user, photo, monkeypatch):
    monkeypatch.setattr(QColorDialog, "getColor", lambda *_: QColor("#804020"))
    user.open(photo)
    before = user.names
    user.click_swatch(3)
    user.press("Edit")
    user.settle()
    assert (locked(user), len(user.names)) == (["#804020"], 16)
    user.tab.undo_stack.undo()
    user.settle()
    assert (user.names, locked(user)) == (before, [])


def test_a_color_is_picked_and_chosen_by_keyboard(user, qtbot, photo):
    user.open(photo)
    user.press("Pick")
    way = user.place_of(70, 20) - user.view.rect().center()
    for key, distance in ((Qt.Key.Key_Right, way.x()), (Qt.Key.Key_Up, -way.y())):
        for _ in range(distance // 10):
            qtbot.keyClick(user.view, key)
        for _ in range(distance % 10):
            qtbot.keyClick(user.view, key, Qt.KeyboardModifier.ShiftModifier)
    qtbot.keyClick(user.view, Qt.Key.Key_Return)
    user.settle()
    assert locked(user) == ["#00ff80"]
    user.click_swatch(0)
    qtbot.keyClick(user.grid, Qt.Key.Key_Right)
    assert user.view.titles[1].startswith(f"Where {user.names[1]}")


def test_the_palette_is_exported_as_csv(user, photo, answer_dialog):
    user.open(photo)
    answer_dialog(out := photo.with_name("palette.csv"))
    user.press("Export palette")
    user.wait(out.exists)
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert [row["hex"] for row in rows] == user.names
    assert sum(float(row["share"]) for row in rows) == pytest.approx(1)


def test_an_imported_palette_is_used_exactly_until_it_is_dropped(user, photo, answer_dialog):
    user.open(photo)
    (given := photo.with_name("given.hex")).write_text("ffffff\n000000\nff0000\n")
    answer_dialog(given)
    user.press("Import palette")
    user.wait(lambda: user.tab.document.recipe.palette)
    user.settle()
    assert user.names == ["#ffffff", "#000000", "#ff0000"]
    assert not user.settings.k.isVisible()
    user.choose(user.settings.match, "srgb")
    user.settle()
    with Image.open(photo) as image:
        gaps = np.asarray(image, int)[:, :, None] - [(255,) * 3, (0,) * 3, (255, 0, 0)]
    assert np.array_equal(user.tab.shown[1].indices, np.square(gaps).sum(axis=3).argmin(axis=2))
    user.press("Choose colors for me")
    user.settle()
    assert len(user.names) == 16


def test_a_bad_palette_is_explained_and_changes_nothing(user, photo, answer_dialog):
    user.open(photo)
    (given := photo.with_name("given.hex")).write_text("ffffff\nteal\n")
    answer_dialog(given)
    user.press("Import palette")
    user.wait(lambda: "line 2" in user.tab.banner.text)
    assert user.tab.document.encoded and len(user.names) == 16


def test_enter_edits_the_current_color(user, photo, monkeypatch):
    monkeypatch.setattr(QColorDialog, "getColor", lambda *_: QColor("#804020"))
    user.open(photo)
    user.click_swatch(3)
    QTest.keyClick(user.grid, Qt.Key.Key_Return)
    user.settle()
    assert locked(user) == ["#804020"]
