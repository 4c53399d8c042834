import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication

from kmdesk.engine.settings import Settings
from kmdesk.gui.clusters_tab.panels.rows import RowsPanel
from kmdesk.jobs import finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.tables.prepare.features import Missing, Preparation
from kmdesk.tables.table import Table

LEFT, KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier
POINTS = {"x": [9, 100, np.nan, 11, 102], "y": [0, 50, 0, 0, 50], "tag": list("edcba")}


@pytest.fixture
def panel(host, document):
    panel = RowsPanel(document, host)
    panel.resize(600, 400)
    host.show()
    study = Study(Table.from_arrays("points", POINTS), settings=Settings(k=2))
    document.load(finish(run_study(study)))
    return panel


def column(panel, name, role=Qt.ItemDataRole.DisplayRole, lines=5):
    model, place = panel.model, panel.model.view.table.names.index(name)
    return [model.index(line, place).data(role) for line in range(min(lines, model.rowCount()))]


def click_header(qtbot, panel, name):
    header = panel.grid.horizontalHeader()
    left = header.sectionViewportPosition(panel.model.view.table.names.index(name))
    qtbot.mouseClick(header.viewport(), LEFT, pos=QPoint(left + 15, 8))


def click_line(qtbot, panel, line, keys=KEYS.NoModifier):
    spot = panel.grid.visualRect(panel.model.index(line, 0)).center()
    qtbot.mouseClick(panel.grid.viewport(), LEFT, keys, spot)


def test_result_shows_only_while_it_holds(panel, document):
    assert column(panel, "cluster") == ["1", "2", "", "1", "2"]
    document.change_settings(k=3)
    assert panel.model.view.table.names == ("x", "y", "tag")


def test_headers_sort_numbers_as_numbers_with_gaps_last(qtbot, panel):
    orders = (["9", "11", "100", "102", ""], ["102", "100", "11", "9", ""])
    for expected in (*orders, ["9", "100", "", "11", "102"]):
        click_header(qtbot, panel, "x")
        assert column(panel, "x") == expected


def test_clicks_and_keys_select_table_rows_however_they_are_sorted(qtbot, panel, document):
    click_header(qtbot, panel, "tag")
    click_line(qtbot, panel, 0)
    click_line(qtbot, panel, 2, KEYS.ShiftModifier)
    click_line(qtbot, panel, 1, KEYS.ControlModifier)
    assert document.selection.tolist() == [2, 4]
    qtbot.keyClick(panel.grid, Qt.Key.Key_Down)
    qtbot.keyClick(panel.grid, Qt.Key.Key_Down, KEYS.ShiftModifier)
    assert document.selection.tolist() == [1, 2]


def test_selection_from_the_canvas_is_marked_listed_and_copied(qtbot, panel, document):
    document.select([1, 3])
    marked = column(panel, "x", Qt.ItemDataRole.BackgroundRole)
    assert [color is not None for color in marked] == [False, True, False, True, False]
    panel.only_selected.click()
    assert column(panel, "tag") == ["d", "b"]
    with qtbot.waitSignal(document.status):
        qtbot.keyClick(panel.grid, Qt.Key.Key_C, KEYS.ControlModifier)
    lines = QGuiApplication.clipboard().text().splitlines()
    assert lines == ["x\ty\ttag\tcluster\tdistance", "100\t50\td\t2\t1", "11\t0\tb\t1\t1"]


def test_filled_cell_says_so(panel, document):
    study = Study(document.study.table, Preparation(missing=Missing.FILL), Settings(k=2))
    document.load(finish(run_study(study)))
    assert column(panel, "x")[2] == "10"
    tips = column(panel, "x", Qt.ItemDataRole.ToolTipRole)
    assert ["Filled in" in tip for tip in tips] == [False, False, True, False, False]


def test_large_table_is_sorted_in_the_worker(qtbot, panel, document):
    values = np.random.default_rng(0).permutation(200_000)
    with qtbot.waitSignal(panel.worker.finished):
        document.load(Study(Table.from_arrays("many", {"n": values})))
    with qtbot.waitSignal(panel.worker.finished):
        click_header(qtbot, panel, "n")
    assert column(panel, "n", lines=3) == ["0", "1", "2"]


def test_a_listing_that_fails_says_why(qtbot, panel, document, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("kmdesk.gui.clusters_tab.panels.rows.LARGE_CELLS", 0)
    monkeypatch.setattr("kmdesk.gui.clusters_tab.panels.rows.row_view", exhausted)
    with qtbot.waitSignal(document.message, timeout=60_000) as said:
        click_header(qtbot, panel, "x")
    assert "not enough memory" in said.args[0]
