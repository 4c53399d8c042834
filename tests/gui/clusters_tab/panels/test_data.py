import numpy as np
import pytest
from PySide6.QtCore import Qt

from kmdesk.gui.clusters_tab.panels.data import DataPanel
from kmdesk.study.clusters.study import Study
from kmdesk.tables.prepare.features import Missing, Preparation, Prepare, Scale, Use
from kmdesk.tables.table import Table

PEOPLE = {
    "<b>age</b>": [20, 30, 40, np.nan],
    "income": [1e4, 2e4, 9e4, 5e4],
    "visits": [1, 2, 1, 3],
    "town": ["a", "b", "a", "b"],
}


@pytest.fixture
def panel(host, document):
    panel = DataPanel(document, host)
    host.show()
    document.load(Study(Table.from_arrays("people", PEOPLE)))
    return panel


def ticks(panel):
    items = (panel.columns.item(line) for line in range(panel.columns.count()))
    return [item.checkState() is Qt.CheckState.Checked for item in items]


def toggle(qtbot, panel, line):
    panel.columns.setCurrentRow(line)
    qtbot.keyClick(panel.columns, Qt.Key.Key_Space)


def test_ticking_chooses_the_columns_and_undo_takes_it_back(qtbot, panel, document):
    assert ticks(panel) == [True, True, True, False]
    toggle(qtbot, panel, 1)
    toggle(qtbot, panel, 3)
    assert document.features.names == ("<b>age</b>", "visits", "town = a", "town = b")
    document.undo_stack.undo()
    assert ticks(panel) == [True, False, True, False]


def test_scaling_says_what_auto_chose_and_can_be_changed(qtbot, panel, document):
    assert panel.scale.currentText() == "Auto: z-score"
    qtbot.keyClicks(panel.scale, "Min")
    assert document.features.scale is Scale.MINMAX


def test_gaps_are_counted_in_cells_beside_the_rows_left_out(qtbot, panel, document):
    columns = {"town": ["a", "b", "c", "", ""], "age": [20, 30, 40, 50, np.nan]}
    document.load(Study(Table.from_arrays("people", columns)))
    toggle(qtbot, panel, 0)
    qtbot.keyClick(panel.missing, Qt.Key.Key_Down)
    assert panel.count.text() == "5 rows, 1 left out, 1 gap to fill"


def test_choice_for_missing_values_shows_only_where_some_are(qtbot, panel, document):
    assert panel.count.text() == "4 rows, 1 left out"
    qtbot.keyClick(panel.missing, Qt.Key.Key_Down)
    assert document.study.preparation.missing is Missing.FILL
    assert panel.count.text() == "4 rows, 1 gap to fill"
    toggle(qtbot, panel, 0)
    assert not panel.missing.isVisible()


def test_weight_column_is_no_longer_clustered(qtbot, panel, document):
    toggle(qtbot, panel, 0)
    qtbot.mouseClick(panel.more, Qt.MouseButton.LeftButton)
    qtbot.keyClicks(panel.roles["weight"], "vis")
    assert document.features.names == ("income",)
    assert document.features.weights.tolist() == [1, 2, 1, 3]


def choose(qtbot, panel, text):
    menu = panel.columns.menu
    (action,) = (action for action in menu.actions() if action.text() == text)
    qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())


def test_click_on_a_use_overrules_it_and_undo_takes_that_back(qtbot, panel, document):
    qtbot.keyClick(panel.automatic, Qt.Key.Key_Space)
    assert document.study.preparation == Preparation.usual(Prepare.AUTO)
    assert ticks(panel) == [True] * 4
    box = panel.columns.use_box(1)
    qtbot.mouseClick(panel.columns.viewport(), Qt.MouseButton.LeftButton, pos=box.center())
    choose(qtbot, panel, "Logarithm")
    assert document.features.uses_in(document.study.table)["income"] is Use.LOG
    assert "Logarithm. Your choice" in panel.columns.item(1).toolTip()
    document.undo_stack.undo()
    assert "Number. A measurement" in panel.columns.item(1).toolTip()


def test_enter_offers_only_the_uses_that_a_column_can_have(qtbot, panel):
    panel.columns.setCurrentRow(3)
    qtbot.keyClick(panel.columns, Qt.Key.Key_Return)
    offered = [a.text() for a in panel.columns.menu.actions() if a.isEnabled() and a.text()]
    assert {"Category", "Ordered", "Skip"} <= set(offered)
    assert not {"Number", "Logarithm"} & set(offered)
    choose(qtbot, panel, "Category")
    assert ticks(panel) == [True] * 4


def test_the_menu_of_uses_goes_with_its_table(qtbot, panel, document):
    qtbot.keyClick(panel.columns, Qt.Key.Key_Down)
    qtbot.keyClick(panel.columns, Qt.Key.Key_Return)
    assert panel.columns.menu.isVisible()
    document.load(Study(Table.from_arrays("other", {"size": [1, 2, 3]})))
    assert not panel.columns.menu.isVisible()
    assert not panel.columns.menu.actions()


def test_unticking_and_ticking_again_restores_the_suggestion(qtbot, panel, document):
    qtbot.keyClick(panel.automatic, Qt.Key.Key_Space)
    toggle(qtbot, panel, 3)
    assert document.study.preparation.uses == (("town", Use.SKIP),)
    toggle(qtbot, panel, 3)
    assert document.study.preparation == Preparation.usual(Prepare.AUTO)


def test_column_names_are_never_markup(panel):
    assert "&lt;b&gt;age" in panel.columns.item(0).toolTip()
