"""Tables into the window by Open, drop and paste, and out of it as files and cells."""

import csv
import io

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication

from kmdesk.engine.settings import Settings
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.importing.dialog import ImportDialog
from kmdesk.gui.widgets.banner import Banner
from kmdesk.tables.prepare.features import Preparation, Prepare

WAIT = 120_000
CONTROL = Qt.KeyboardModifier.ControlModifier
SHOPS = "id;größe;y\n007;1,5;10\n008;2,5;10\n009;n/a;30\n010;20,5;30\n011;21,5;32\n"


@pytest.fixture
def shown(window):
    return window.findChild(Document)


@pytest.fixture
def dialogs(qtbot, monkeypatch):
    """Each import dialog that came up; it is accepted as it stands."""
    seen = []

    def accept(dialog):
        seen.append(dialog.windowTitle())
        qtbot.waitUntil(dialog.import_button.isEnabled, timeout=WAIT)
        dialog.import_button.click()
        return dialog.result()

    monkeypatch.setattr(ImportDialog, "exec", accept)
    return seen


@pytest.fixture
def open_text(qtbot, window, shown, tmp_path, answer_dialog, dialogs):
    def call(text):
        (tmp_path / "shops.csv").write_text(text, "utf-8")
        answer_dialog(tmp_path / "shops.csv")
        with qtbot.waitSignal(shown.loaded, timeout=WAIT):
            qtbot.keyClick(window, Qt.Key.Key_O, CONTROL)
        return shown.study.table

    return call


@pytest.fixture
def clustered(qtbot, shown, open_text):
    open_text(SHOPS)
    shown.set_preparation(Preparation())
    shown.set_settings(Settings(k=2))
    shown.run_wanted.emit()
    qtbot.waitUntil(lambda: shown.clustering is not None, timeout=WAIT)


def banner(window):
    return window.clusters.findChild(Banner)


def test_opened_table_is_prepared_automatically(open_text, shown):
    open_text(SHOPS)
    assert shown.study.preparation == Preparation.usual(Prepare.AUTO)


def test_plain_file_opens_with_no_question(open_text, dialogs):
    assert open_text(SHOPS).column("größe").mean == 11.5
    assert dialogs == []


def test_ambiguous_file_brings_up_the_dialog(open_text, dialogs):
    assert open_text("a;b\n1,250;1\n2,750;5\n").column("a").mean == 2
    assert dialogs == ["Import shops.csv"]


def test_what_was_skipped_is_said_with_a_way_to_overrule_it(window, open_text, dialogs):
    open_text("Our shops\n\n" + SHOPS)
    assert "Our shops" in banner(window).text
    banner(window).button.click()
    assert dialogs == ["Import shops.csv"]


def test_dropped_file_and_pasted_cells_open(qtbot, window, shown, tmp_path):
    (tmp_path / "dropped.csv").write_text(SHOPS, "utf-8")
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(tmp_path / "dropped.csv")])
    drop = QDropEvent(QPointF(), Qt.DropAction.CopyAction, mime, Qt.MouseButton.LeftButton, CONTROL)
    with qtbot.waitSignal(shown.loaded, timeout=WAIT):
        window.dropEvent(drop)
    assert shown.study.table.name == "dropped.csv"
    QGuiApplication.clipboard().setText("p\tq\r\n1,5\t2\r\n3,5\t9\r\n")
    with qtbot.waitSignal(shown.loaded, timeout=WAIT):
        qtbot.keyClick(window, Qt.Key.Key_V, CONTROL)
    assert shown.study.table.column("p").mean == 2.5


def test_file_that_cannot_be_read_leaves_the_table(qtbot, window, shown, open_text, tmp_path):
    table = open_text(SHOPS)
    window.open(tmp_path / "gone.csv")
    qtbot.waitUntil(lambda: "no such file" in banner(window).text, timeout=WAIT)
    assert shown.study.table is table


def test_matrix_is_offered_as_distances(window, shown, open_text):
    open_text("Distances\n\n,a,b,c\na,0,3,7\nb,3,0,5\nc,7,5,0\n")
    assert "Skipped line 1" in banner(window).text
    banner(window).button.click()
    assert shown.study.preparation.distances and shown.study.settings.method.name == "kmedoids"


@pytest.mark.usefixtures("clustered")
def test_rows_and_centers_are_exported_in_either_style(qtbot, window, tmp_path, answer_dialog):
    rows, centers = tmp_path / "rows.csv", tmp_path / "centers.csv"
    answer_dialog(rows, "semicolons")
    qtbot.keyClick(window, Qt.Key.Key_E, CONTROL)
    answer_dialog(centers, "commas and")
    window.tables.export_centers.trigger()
    qtbot.waitUntil(centers.exists, timeout=WAIT)
    lines = [line.split(";") for line in rows.read_text("utf-8-sig").splitlines()]
    assert lines[0][:5] == ["id", "größe", "y", "cluster", "distance"]
    assert (lines[1][:3], lines[1][4]) == (["007", "1,5", "10"], "0,5")
    assert lines[3][:5] == ["009", "n/a", "30", "", ""]
    found = csv.DictReader(io.StringIO(centers.read_text("utf-8-sig")))
    assert sorted((row["größe"], row["y"]) for row in found) == [("2", "10"), ("21", "31")]


@pytest.mark.usefixtures("clustered")
def test_rows_and_centers_are_copied_as_cells(qtbot, window):
    clipboard, tables = QGuiApplication.clipboard(), window.tables
    for action, start in ((tables.copy_rows, "id\tgröße\ty"), (tables.copy_centers, "cluster\t")):
        clipboard.clear()
        action.trigger()
        qtbot.waitUntil(lambda: bool(clipboard.text()), timeout=WAIT)
        assert clipboard.text().startswith(start)


def test_failed_export_says_why(qtbot, window, open_text, tmp_path, answer_dialog):
    open_text(SHOPS)
    answer_dialog(tmp_path / "nowhere" / "rows.csv")
    qtbot.keyClick(window, Qt.Key.Key_E, CONTROL)
    qtbot.waitUntil(lambda: "folder does not exist" in banner(window).text, timeout=WAIT)


def test_export_never_puts_csv_in_place_of_a_workbook(
    qtbot, window, open_text, tmp_path, answer_dialog
):
    open_text(SHOPS)
    (workbook := tmp_path / "shops.xlsx").write_bytes(b"kept")
    answer_dialog(workbook)
    qtbot.keyClick(window, Qt.Key.Key_E, CONTROL)
    qtbot.waitUntil(lambda: "Name it shops.csv" in banner(window).text, timeout=WAIT)
    assert workbook.read_bytes() == b"kept"


@pytest.mark.usefixtures("clustered")
def test_end_goes_to_the_last_line_of_a_list(qtbot, window):
    columns = window.clusters.data.columns
    columns.setFocus()
    columns.setCurrentRow(0)
    qtbot.keyClick(columns, Qt.Key.Key_End)
    assert columns.currentRow() == columns.count() - 1 > 0
