"""Saving and opening projects in the window, and what it remembers."""

from pathlib import Path

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from kmdesk.engine.methods.table import METHODS
from kmdesk.gui.widgets.file_dialogs import preferences
from kmdesk.jobs import finish
from kmdesk.shipped import IRIS
from kmdesk.study.project.file import open_project
from kmdesk.study.views.scene import Layer
from tests.tiny_method import RUNS

FIXTURES = sorted((Path(__file__).parents[2] / "study/project/fixtures").glob("version-*.kmdesk"))
RED = (255, 0, 0, 255)


def saved_rows(path):
    return finish(open_project(path)).study.table.n_rows


def test_project_opens_without_its_sources_and_without_a_search(
    user, launch, shops, logo, answer_dialog, tmp_path, monkeypatch
):
    user.open_plain(shops)
    user.run()
    user.window.document.set_cluster_names(("Young", "", "<b>Old</b>"))
    user.open(logo)
    user.window.image_tab.document.change("Lock", k=5, locks=(RED,))
    user.wait(lambda: user.window.picture_state().quantized)
    picture = user.window.picture_state().quantized
    answer_dialog(tmp_path / "work.kmdesk")
    user.press("Ctrl+S")
    assert not user.window.isWindowModified()
    shops.unlink()
    logo.unlink()
    monkeypatch.delattr("kmdesk.study.clusters.run.cluster_features")
    monkeypatch.delattr("kmdesk.gui.image_tab.document.quantize_in_steps")

    later = launch()
    later.press("Ctrl+O")
    assert later.window.windowTitle() == "work.kmdesk[*] - kmdesk"
    assert not later.window.isWindowModified()
    assert later.window.clusters.stage.frame.centers.tolist() == [[20, 10], [40, 30], [60, 10]]
    later.press("Ctrl+1")
    assert "cost 6" in later.window.status.summary.text()
    answer_dialog(tmp_path / "rows.csv")
    later.press("Ctrl+E")
    assert "\n61,10,3,1,<b>Old</b>" in (tmp_path / "rows.csv").read_text()
    later.press("Ctrl+2")
    _, shown = later.window.image_tab.shown
    assert np.array_equal(shown.palette[shown.indices], picture.palette[picture.indices])
    assert later.window.picture_state().recipe.locks == (RED,)
    assert not later.window.isWindowModified()


@pytest.mark.parametrize("large_cells", [10**6, 0], ids=["small", "plotted in a worker"])
def test_a_project_remembers_its_view(
    user, launch, logo, answer_dialog, tmp_path, monkeypatch, large_cells
):
    monkeypatch.setattr("kmdesk.gui.clusters_tab.canvas.plotter.LARGE_CELLS", large_cells)
    user.open(IRIS)
    user.run()
    clusters, axes = user.window.clusters, user.window.document.features.names[3:1:-1]
    clusters.stage.plotter.choose_axes(axes)
    user.press("Alt+5", "N")
    clusters.canvas.set_viewport(clusters.canvas.viewport.zoomed(3, np.array([1.0, 4.0])))
    user.open(logo)
    image = user.window.image_tab
    user.click("Side by side")
    image.side.tabs.setCurrentIndex(1)
    image.stage.view.camera.take_pose(60, (5, 7))
    answer_dialog(tmp_path / "work.kmdesk")
    user.press("Ctrl+S")

    later = launch()
    later.press("Ctrl+O")
    window = later.window
    later.wait(window.clusters.side.currentIndex)
    assert window.tab is window.image_tab
    assert window.image_tab.side.color_space.isVisible()
    assert len({pane.topLeft().toTuple() for pane in window.image_tab.stage.view.panes()}) == 2
    assert window.image_tab.stage.view.camera.pose == (60, (5, 7))
    assert window.clusters.side.tabText(window.clusters.side.currentIndex()) == "Profiles"
    assert window.clusters.stage.plot.axes == (3, 2)
    assert window.clusters.canvas.viewport == clusters.canvas.viewport
    assert window.clusters.canvas.drawing.layers == {Layer.REGIONS, Layer.LINES}
    later.press("Ctrl+1", "F", "Alt+1")
    assert not window.isWindowModified()


def test_every_kept_fixture_shows_in_every_panel(user, questions, monkeypatch):
    monkeypatch.setitem(METHODS, RUNS.name, RUNS)
    for path in FIXTURES:
        user.open(path)
        assert user.window.windowTitle().startswith(path.name)
        project = finish(open_project(path))
        on_image = project.view.on_image if project.view else project.study is None
        assert (user.window.tab is user.window.image_tab) == on_image
        user.press("Ctrl+1", *(f"Alt+{panel}" for panel in range(1, 8)))
        assert not user.window.isWindowModified()
    assert FIXTURES
    assert not questions.asked


@pytest.mark.parametrize("key", ["Ctrl+Q", "Ctrl+N"])
def test_unsaved_work_is_asked_about(user, questions, answer_dialog, tmp_path, key):
    user.draw()
    user.press(key)  # Cancel
    assert len(questions.asked) == 1
    questions.answers = ["Save"]
    answer_dialog(None)
    user.press(key)
    questions.answers = ["Save"]
    answer_dialog(tmp_path / "no such folder" / "a.kmdesk")
    user.press(key)
    assert "folder does not exist" in user.window.project.banner.text
    assert len(questions.asked) == 3
    assert user.window.isVisible()
    assert user.study.table.n_rows == 4

    questions.answers = ["Save"]
    answer_dialog(tmp_path / "a")
    user.press(key)
    assert saved_rows(tmp_path / "a.kmdesk") == 4
    assert not user.window.isVisible() if key == "Ctrl+Q" else user.study.table.n_rows == 0


def test_work_that_was_given_up_is_not_offered_again(user, launch, questions):
    user.draw()
    user.window.project.autosaver.save_now()
    user.settle()
    questions.answers = ["Don't Save"]
    assert user.window.close()
    assert not launch().window.project.recover.menuAction().isVisible()


def test_closing_waits_for_an_export(user, logo, answer_dialog, tmp_path):
    user.open(logo)
    answer_dialog(tmp_path / "small.png")
    user.window.export()
    assert user.window.close()
    assert (tmp_path / "small.png").exists()


def test_only_changes_count_as_unsaved(user, shops, logo):
    window = user.window
    user.open(logo)
    user.open(shops)
    assert not window.isWindowModified()
    for change, tab in (
        (lambda: window.document.change_settings(k=2), "Ctrl+1"),
        (lambda: window.image_tab.document.change("Colors", k=3), "Ctrl+2"),
    ):
        change()
        assert window.isWindowModified()
        user.press(tab, "Ctrl+Z")
        assert not window.isWindowModified()
    QGuiApplication.clipboard().setText("a\tb\n1\t5\n4\t2\n9\t7\n")
    user.press("Ctrl+1", "Ctrl+V")
    assert window.isWindowModified()


def test_other_data_is_never_saved_over_the_open_project(user, logo, answer_dialog, tmp_path):
    path = tmp_path / "a.kmdesk"
    user.draw()
    user.open(logo)
    for replace in (("Samples", "Sunset"), ("Samples", "Rings")):
        answer_dialog(path)
        user.press("Ctrl+Shift+S")
        before = path.read_bytes()
        user.choose(*replace)
        answer_dialog(None)
        user.press("Ctrl+S")
        assert path.read_bytes() == before


def test_damaged_project_leaves_the_work_alone(user, questions, tmp_path):
    path = tmp_path / "cut.kmdesk"
    path.write_bytes(FIXTURES[0].read_bytes()[:1000])
    user.draw()
    user.open(path)
    assert "cut.kmdesk is damaged" in user.window.project.banner.text
    assert not questions.asked
    user.open(FIXTURES[0])  # Cancel
    assert len(questions.asked) == 1
    assert user.study.table.n_rows == 4


def test_large_table_is_asked_about_before_a_sample_replaces_it(
    user, questions, shops, monkeypatch
):
    monkeypatch.setattr("kmdesk.gui.shell.project_actions.LARGE_CELLS", 10)
    user.open(shops)
    user.run()
    for menu, entry in (("Samples", "Blobs"), ("Samples", "Iris"), ("Learn", "Weights")):
        user.choose(menu, entry)  # Cancel
    assert (len(questions.asked), user.study.table.name) == (3, "shops.csv")


def test_files_folder_and_layout_are_remembered(
    user, launch, shops, logo, answer_dialog, monkeypatch
):
    odd = shops.rename(shops.with_name("R&D.csv"))
    user.open(logo)
    answer_dialog(odd)
    user.press("Ctrl+O")
    user.window.showNormal()
    user.window.resize(790, 590)
    size = user.window.size()
    assert user.window.close()

    later = launch()
    assert later.window.size().height() == size.height()
    names = [entry.iconText().split()[1] for entry in later.entries("File", "Open Recent")]
    assert names[:2] == ["R&D.csv", "logo.png"]
    later.choose("File", "Open Recent", "1")
    assert later.study.table.name == "R&D.csv"
    folders = []
    monkeypatch.setattr(QFileDialog, "exec", lambda box: folders.append(box.directory().path()))
    later.press("Ctrl+O")
    assert list(map(Path, folders)) == [odd.parent]
    logo.unlink()
    later.choose("File", "Open Recent", "2")
    assert "no such file" in later.window.image_tab.banner.text


@pytest.mark.parametrize("suffix", [".csv", ".png"])
def test_a_path_that_the_system_cannot_look_up_gets_a_message(user, tmp_path, suffix):
    user.open(tmp_path / ("x" * 300 + suffix))
    assert "Cannot read" in user.window.tab.banner.text


def test_dialogs_open_though_the_last_folder_is_out_of_reach(user, answer_dialog, tmp_path, shops):
    preferences().setValue("files/folder", str(tmp_path / ("x" * 300)))
    answer_dialog(shops)
    user.press("Ctrl+O")
    assert user.study.table.name == "shops.csv"
