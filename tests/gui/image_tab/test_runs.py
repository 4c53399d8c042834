import threading

import numpy as np
from PIL import Image
from PySide6.QtCore import Qt

import kmdesk
from kmdesk.engine.options import Effort
from kmdesk.gui.image_tab.side_pages import Page
from kmdesk.gui.worker import Worker


def expected(path, k, **options):
    with Image.open(path) as image:
        return kmdesk.quantize(image, k, match="perceptual", **options)


def hexes(result):
    return [f"#{bytes(color).hex()}" for color in result.palette]


def test_open_watch_and_export(window, window_user, qtbot, photo, gate, answer_dialog, tmp_path):
    user, tab, out = window_user, window_user.tab, tmp_path / "out.png"
    gate.clear()
    answer_dialog(photo)
    user.press("Open a picture")
    user.wait(lambda: len(tab.document.steps) >= 5 and tab.shown)
    assert tab.document.result is None
    assert threading.main_thread() not in gate.threads
    palettes = set()
    for position in range(5):
        tab.timeline.seek(position)
        caption = tab.document.steps[position].caption
        user.wait(lambda caption=caption: tab.timeline.caption.startswith(caption))
        palettes.add(tuple(user.names))
    assert len(palettes) >= 3
    gate.set()
    user.settle()
    answer_dialog(out)
    qtbot.keyClick(window, Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier)
    user.wait(lambda: "Saved out.png" in window.status.remark)
    with Image.open(out) as saved:
        assert (saved.mode, len(saved.getcolors())) == ("P", 16)
        assert np.array_equal(saved.convert("RGB"), expected(photo, 16).image.convert("RGB"))


def test_the_result_follows_the_slider_and_a_drag_is_one_undo_step(user, qtbot, photo):
    user.open(photo)
    for _ in range(11):
        qtbot.keyClick(user.settings.k_slider, Qt.Key.Key_Left)
    user.settle()
    assert user.settings.k.value() == 5
    assert user.names == hexes(expected(photo, 5))
    user.tab.undo_stack.undo()
    user.settle()
    assert (user.settings.k.value(), len(user.names)) == (16, 16)
    for key, k in ((Qt.Key.Key_Home, 2), (Qt.Key.Key_End, 256)):
        qtbot.keyClick(user.settings.k_slider, key)
        user.settle()
        assert len(user.names) == k


def test_dithering_is_automatic_until_a_strength_is_asked_for(user, photo):
    user.open(photo)
    assert (user.settings.auto.isChecked(), user.settings.dither.isVisible()) == (True, False)
    user.press("Automatic dithering")
    assert user.settings.dither.text() == "Off"
    user.enter(user.settings.dither, 60)
    user.settle()
    assert np.array_equal(user.tab.shown[1].indices, expected(photo, 16, dither=0.6).image)


def test_an_earlier_result_never_passes_for_the_present_one(user, photo, gate):
    user.open(photo)
    gate.clear()
    user.enter(user.settings.k, 8)
    assert user.figures["PSNR"] == user.tab.sidebar.figures.file_size.text() == "…"
    assert "colors" not in user.tab.status
    user.wait(lambda: user.view.titles[1] != "16 colors")
    assert user.tab.state().quantized is None
    finished = []
    user.tab.document.result_changed.connect(lambda: finished.append(user.tab.document.result))
    for k in (30, 4, 6):
        user.enter(user.settings.k, k)
    gate.set()
    user.settle()
    assert {len(result.palette) for result in finished if result} == {6}
    assert user.names == hexes(expected(photo, 6))
    user.wait(lambda: user.view.titles[1] == "6 colors")


def test_an_export_in_mid_run_holds_the_present_settings(user, photo, gate, answer_dialog):
    user.open(photo)
    gate.clear()
    user.enter(user.settings.k, 3)
    answer_dialog(out := photo.with_name("out.png"))
    user.press("Export the picture")
    user.wait(out.exists)
    with Image.open(out) as saved:
        assert len(saved.getcolors()) == 3


def test_another_picture_replaces_a_run(user, photo, logo, gate):
    gate.clear()
    user.tab.open(photo)
    user.wait(lambda: user.tab.document.steps)
    user.tab.open(logo)
    user.wait(lambda: user.tab.name == "logo.png")
    gate.set()
    user.settle()
    assert user.names == ["clear", "#0000ff80", "#ff0000"]


def test_a_stopped_run_shows_no_result_and_can_be_run_again(user, photo, gate):
    user.open(photo)
    gate.clear()
    user.enter(user.settings.k, 8)
    user.tab.stop()
    user.wait(lambda: "F5" in user.tab.timeline.caption and not user.names)
    gate.set()
    user.tab.run()
    user.settle()
    assert len(user.names) == 8


def test_run_measures_a_file_whose_packing_was_stopped(user, photo):
    user.open(photo)
    user.tab.sidebar.format.activated.emit(2)
    user.tab.stop()
    assert "Press F5" in user.tab.sidebar.figures.saving.text()
    user.tab.run()
    user.settle()
    assert user.tab.sidebar.figures.file_size.text().endswith("B")


def test_closing_in_mid_run_ends_every_thread(window, window_user, photo, gate):
    gate.clear()
    window.open(photo)
    window_user.wait(lambda: window_user.tab.document.steps)
    assert window.close()
    assert all(worker.at_rest for worker in window.findChildren(Worker))


def test_steps_go_by_one_at_a_time_and_end_in_the_result(user):
    user.tab.show_lesson(4, Page.COLOR_SPACE)
    user.settle()
    seen = []
    for position in range(5):
        user.tab.step()
        caption = user.tab.document.steps[position].caption
        user.wait(lambda caption=caption: user.tab.timeline.caption.startswith(caption))
        seen.append(len(user.names))
    assert seen == [1, 2, 3, 4, 4]
    user.press("Last step")
    user.wait(lambda: user.tab.timeline.caption.startswith("Done"))


def test_a_lessons_settings_stay_with_the_sample(user, photo):
    user.tab.show_lesson(4)
    user.settle()
    user.open(photo)
    assert (user.tab.state().recipe.k, user.tab.state().recipe.effort) == (16, Effort.NORMAL)


def test_a_restored_study_is_shown_as_it_was(user, photo, logo):
    user.open(photo)
    user.enter(user.settings.k, 7)
    user.settle()
    study, names, figures = user.tab.state(), user.names, user.figures
    user.open(logo)
    user.tab.restore(study)
    user.settle()
    assert (user.names, user.figures, user.settings.k.value()) == (names, figures, 7)
