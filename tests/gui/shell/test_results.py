"""The Results tab, in the whole window."""

import json
import re
import shlex
import time
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog
from sklearn.metrics import adjusted_rand_score

from kmdesk.cli.main import run
from kmdesk.gui.results import explainer
from kmdesk.jobs import Progress
from kmdesk.study.report.figures import Dots, Label
from kmdesk.study.views.scene import Panel

LEFT = Qt.MouseButton.LeftButton
GROUP = np.arange(90) % 3
POINTS = np.array([[20, 10], [40, 30], [60, 10]])[GROUP] + np.random.default_rng(0).normal(
    size=(90, 2)
)
MEMBERS = [np.flatnonzero(group == GROUP).tolist() for group in range(3)]


@pytest.fixture
def table(tmp_path):
    frame = pd.DataFrame(POINTS.round(2), columns=["age", "<b>spend"])
    frame.assign(plan=np.array(list("abc"))[GROUP]).to_csv(path := tmp_path / "t.csv", index=False)
    return path


@pytest.fixture
def flat(tmp_path):
    values = np.random.default_rng(0).random((200, 2))
    np.savetxt(path := tmp_path / "flat.csv", values, delimiter=",", header="a,b", comments="")
    return path


@pytest.fixture
def tab(user, table):
    user.open(table)
    document = user.window.document
    document.set_preparation(replace(document.study.preparation, columns=("age", "<b>spend")))
    user.click("Explain the groups")
    return explained(user)


def explained(user):
    tab = user.window.results
    user.wait(lambda: tab.explainer.report is not None or tab.explainer.problem)
    if tab.page(0).isVisible():
        user.wait(lambda: len(tab.page(0).cards) == user.study.k)
    return tab


def names_on(tab):
    return [card.name.text() for card in tab.page(0).cards]


def type_name(qtbot, card, text):
    card.name.selectAll()
    qtbot.keyClick(card.name, Qt.Key.Key_Backspace)
    qtbot.keyClicks(card.name, text)
    qtbot.keyClick(card.name, Qt.Key.Key_Return)


def click_cell(qtbot, view, line, column=0):
    qtbot.wait(20)  # for the layout
    place = view.visualRect(view.model().index(line, column)).center()
    qtbot.mouseClick(view.viewport(), LEFT, pos=place)


@pytest.mark.parametrize("ran_first", [False, True])
def test_a_table_without_structure_gets_the_commands_segments(user, flat, capsys, ran_first):
    user.open(flat)
    if ran_first:
        user.run()
        assert user.study.k == 1
    user.click("Explain the groups")
    tab = explained(user)
    assert run(["report", str(flat), "--json"], None) == 0
    told = json.loads(capsys.readouterr().out)
    assert (told["structure"], told["k"] > 1) == ("none", True)
    assert f"{tab.headline.text()} {tab.trust.text()}" == told["answer"]
    assert names_on(tab) == [cluster["name"] for cluster in told["clusters"]]


def test_suggested_names_reach_panels_and_exports_without_a_step_of_undo(
    user, tab, answer_dialog, tmp_path
):
    suggested = names_on(tab)
    user.press("Ctrl+1")
    panel = user.window.clusters.show_panel(Panel.PROFILES)
    user.wait(panel.clusters.isVisible)
    assert [panel.clusters.item(line).text() for line in range(3)] == suggested
    answer_dialog(rows := tmp_path / "rows.csv", "CSV")
    user.press("Ctrl+E")
    assert pd.read_csv(rows).cluster_name[:3].tolist() == suggested
    assert user.window.document.undo_stack.undoText() == "Change the columns"


def test_a_name_is_kept_in_panels_exports_undo_and_the_project(
    user, tab, qtbot, answer_dialog, tmp_path, launch
):
    suggested = names_on(tab)
    type_name(qtbot, tab.page(0).cards[1], "<i>Big")
    named = [suggested[0], "<i>Big", suggested[2]]
    user.choose("Edit", "Undo")
    assert names_on(tab) == suggested
    user.choose("Edit", "Redo")
    answer_dialog(rows := tmp_path / "rows.csv", "CSV")
    user.press("Ctrl+E")
    assert pd.read_csv(rows).cluster_name[:3].tolist() == named
    answer_dialog(project := tmp_path / "p.kmdesk")
    user.press("Ctrl+S", "Ctrl+1")
    panel = user.window.clusters.show_panel(Panel.PROFILES)
    user.wait(panel.clusters.isVisible)
    assert panel.clusters.item(1).text() == "<i>Big"
    later = launch()
    later.open(project)
    assert later.window.on_results
    again = explained(later)
    assert names_on(again) == named
    type_name(qtbot, again.page(0).cards[1], " ")
    assert names_on(again) == suggested


def test_a_click_on_a_cluster_selects_it_everywhere(user, tab, qtbot):
    document, cards = user.window.document, tab.page(0).cards
    qtbot.mouseClick(cards[1], LEFT)
    assert document.selection.tolist() == MEMBERS[1]
    click_cell(qtbot, tab.show_page("Profiles").grid, 0, 2)
    assert document.selection.tolist() == MEMBERS[2]
    view = (page := tab.show_page("Map")).view
    qtbot.wait(20)
    assert page.legend.currentRow() == 2
    dots = next(m for m in view.tile(0)[0].marks if isinstance(m, Dots) and m.cluster == 0)
    qtbot.mouseClick(view, LEFT, pos=view.place_of(0, *dots.places[0]).toPoint())
    assert document.selection.tolist() == MEMBERS[0]
    view = tab.show_page("Columns").view
    qtbot.wait(20)
    line = next(m for m in view.tile(1)[0].marks if isinstance(m, Label) and m.cluster == 1)
    qtbot.mouseClick(view, LEFT, pos=view.place_of(1, 300, line.y).toPoint())
    assert document.selection.tolist() == MEMBERS[1]
    qtbot.keyClick(view, Qt.Key.Key_Right)
    tab.show_page("Groups")
    assert [card.chip.isChecked() for card in cards] == [False, False, True]
    user.press("Esc")
    assert not any(card.chip.isChecked() for card in cards)


def test_profiles_show_medians_means_and_the_columns_not_used(user, tab, answer_dialog, tmp_path):
    page = tab.show_page("Profiles")

    def text(caption, cluster):
        model, vertical = page.grid.model(), Qt.Orientation.Vertical
        captions = [model.headerData(line, vertical) for line in range(model.rowCount())]
        return page.grid.text(captions.index(caption), cluster)

    ages = POINTS.round(2)[MEMBERS[2], 0]
    assert float(text("age", 2)) == pytest.approx(np.median(ages), abs=0.051)
    page.figures.setCurrentIndex(1)
    user.wait(page.grid.isVisible)
    assert text("age", 2) == f"{ages.mean():.3g}"
    assert text("plan: c (not used)", 2) == "100%"
    for words, name in (("Picture", "map.png"), ("Save Profiles", "profiles.csv")):
        answer_dialog(tmp_path / name)
        next(each for each in page.export.choices.actions() if words in each.text()).trigger()
        user.settle()
    assert QImage(tmp_path / "map.png").height() > 200
    assert set(pd.read_csv(tmp_path / "profiles.csv").cluster) == {1, 2, 3}
    assert tab.show_page("Other columns").view.tile(0)[1].startswith("Differs strongly")


def test_another_k_is_compared_and_the_earlier_run_is_one_click_away(user, tab, qtbot):
    first, page = user.study.clustering, tab.show_page("Compare")
    assert "only one run" in page.waiting.message.text()
    qtbot.keyClick(tab.controls.k, Qt.Key.Key_Down)
    user.wait(lambda: page.comparison is not None)
    labels = user.study.clustering.result.labels
    assert "30 rows (33%) changed group" in page.summary.text()
    assert f"{adjusted_rand_score(GROUP, labels):.2f}" in page.summary.text()
    click_cell(qtbot, page.grid, 1, labels[1])
    assert user.window.document.selection.tolist() == MEMBERS[1]
    qtbot.mouseClick(tab.strip.buttons[0], LEFT)
    assert user.study.clustering is first
    assert "3 clear groups" in tab.headline.text()
    user.choose("Edit", "Undo")
    assert len(tab.explainer.report.cards) == 2


def test_nothing_stale_stays_on_show(user, tab, qtbot, flat):
    card = tab.page(0).cards[0]
    qtbot.keyClicks(card.name, "half typed")
    user.window.document.change_settings(seed=5)
    assert not (tab.headline.text() or card.isVisible() or tab.export_button.isEnabled())
    user.click("Find the groups")
    explained(user)
    assert not user.study.cluster_names
    user.open(flat)
    assert tab.explainer.runs.all == []


def test_the_work_shows_progress_and_can_be_cancelled(user, table, qtbot, monkeypatch):
    def endless(study, known):
        while True:
            time.sleep(0.01)
            yield Progress("Thinking", 0.5)

    user.open(table)
    with monkeypatch.context() as patched:
        patched.setattr(explainer, "find_segments", endless)
        tab = user.window.show_results()
    user.wait(lambda: tab.message.text() == "Thinking…")
    qtbot.mouseClick(tab.cancel_button, LEFT)
    qtbot.wait(20)
    assert tab.message.text().startswith("Stopped") and not tab.explainer.busy
    user.press("F5")
    assert explained(user).explainer.report.k == 3


def test_every_export_is_written_and_the_pages_command_gives_it_again(
    user, tab, answer_dialog, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    starts = {"r.html": b"<!doctype", "r.pdf": b"%pdf", "r.xlsx": b"pk", "r.csv": b"age"}
    for action, (name, start) in zip(tab.exporter.menu.actions(), starts.items(), strict=True):
        answer_dialog(tmp_path / name)
        action.trigger()
        user.settle()
        assert start in (tmp_path / name).read_bytes()[:12].lower()
    command = re.search('class="command">(.*?)<', (tmp_path / "r.html").read_text("utf-8"))[1]
    assert run([*shlex.split(unescape(command))[1:], "--json"], None) == 0
    told = json.loads(capsys.readouterr().out)
    assert [cluster["name"] for cluster in told["clusters"]] == names_on(tab)


def test_a_workbook_past_excels_rows_is_written_only_after_a_warning(
    user, tab, answer_dialog, tmp_path, monkeypatch
):
    monkeypatch.setattr("kmdesk.study.report.files.workbook.MOST_ROWS", 40)
    answer_dialog(book := tmp_path / "r.xlsx")
    tab.exporter.ask(".xlsx")
    user.settle()
    assert "90 rows, and Excel's limit is 40" in tab.banner.text
    assert "3 sheets" in tab.banner.text and not book.exists()
    user.click("Write the workbook")
    user.settle()
    sheets = pd.read_excel(book, sheet_name=None, engine="calamine").values()
    assert [len(sheet) for sheet in sheets if "age" in sheet and "plan" in sheet] == [40, 40, 10]


def test_an_empty_window_offers_to_open_a_table_and_released_keys_stay(user):
    user.press("Ctrl+3", "F5", "F6", "Space", "Esc", "Ctrl+E")
    tab = user.window.results
    assert tab.open_button.isVisible() and "no report" in tab.banner.text
    user.press("Ctrl+2")
    assert user.window.tab is user.window.image_tab


def test_assigning_new_rows_warns_of_those_far_from_every_cluster(user, tab, tmp_path, monkeypatch):
    new, assigned = tmp_path / "new.csv", tmp_path / "assigned.csv"
    new.write_text("age,<b>spend\n20,10\n40,10\n")
    paths = iter([new, assigned])
    monkeypatch.setattr(QFileDialog, "exec", lambda _: True)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _: [str(next(paths))])
    user.choose("File", "Assign New Rows")
    assert "Far from every cluster: row 2 of 2" in tab.banner.text
    assert pd.read_csv(assigned).far.tolist() == [0, 1]


def test_a_click_adopts_another_grouping_and_undo_brings_the_first_back(user, tab, qtbot):
    first, tile = tab.explainer.report, tab.page(0).alternatives.tiles[0]
    assert (first.k, tile.title.text()) == (3, "Or 2 clear groups")
    assert tile.reason.text().startswith("Coarser")
    qtbot.mouseClick(tile, LEFT)
    user.wait(lambda: tab.headline.text() == "The rows fall into 2 clear groups.")
    assert user.study.k == 2
    assert tile.title.text() == "Or 3 clear groups"
    user.press("Ctrl+Z")
    assert explained(user).explainer.report.names == first.names
