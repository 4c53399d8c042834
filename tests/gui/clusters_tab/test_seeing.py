import numpy as np
import pytest

from kmdesk.engine.methods.kmeans import KMEANS
from kmdesk.engine.settings import Settings
from kmdesk.gui.worker import Worker
from kmdesk.shipped import IRIS
from kmdesk.study.views.sample_scenes import points_study
from kmdesk.study.views.scene import Layer, Panel, Tool
from kmdesk.tables.prepare.features import Preparation


def choose_axis(box, text):
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def test_four_columns_show_as_principal_components_and_animate(user):
    user.open(IRIS)
    assert user.tab.stage.plot.titles == (
        "Principal component 1 (92.5% of the variance)",
        "Principal component 2 (5.3% of the variance)",
    )
    user.choose("method", KMEANS)
    result, plot = user.run(), user.tab.stage.plot
    assert result.cost == pytest.approx(78.85144)
    means = [plot.places[result.labels == cluster].mean(axis=0) for cluster in range(3)]
    assert plot.place(user.frame.centers) == pytest.approx(np.array(means))
    user.bar.to_start()
    assert len(user.frame.centers) == 1


def test_any_two_columns_show_in_their_own_units_though_scaled(user, tmp_path):
    path = tmp_path / "people.csv"
    path.write_text("age,pay,size\n21,10500,1.5\n35,52000,1.8\n62,31000,1.6\n44,90500,1.9\n")
    user.open(path)
    choose_axis(user.tab.toolbar.x_axis, "pay")
    choose_axis(user.tab.toolbar.y_axis, "age")
    plot = user.tab.stage.plot
    assert plot.titles == ("pay", "age")
    expected = [(10500, 21), (52000, 35), (31000, 62), (90500, 44)]
    assert plot.places == pytest.approx(np.array(expected))
    user.click((31000, 62))
    assert user.document.selection.tolist() == [2]


def test_what_would_mislead_in_a_projection_is_off_and_says_why(user):
    user.open(IRIS)
    toolbar = user.tab.toolbar
    off = [toolbar.tools[tool] for tool in (Tool.ADD, Tool.SPRAY, Tool.ERASE, Tool.CENTER)]
    for action in (*off, toolbar.layers[Layer.REGIONS]):
        assert not action.isEnabled()
        assert "is off. " in action.toolTip()
    user.press("A")
    assert toolbar.tool is Tool.SELECT


def test_a_stray_click_does_not_edit_an_opened_file(user, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("x,y\n1.5,2\n3.5,9\n8.5,4\n")
    user.open(path)
    user.document.set_preparation(Preparation())
    user.click((5, 5))
    assert user.document.study.table.n_rows == 3


def test_selection_names_table_rows_though_some_are_left_out(user, tmp_path):
    path = tmp_path / "gaps.csv"
    path.write_text("x,y\n1.5,2\n2.5,\n3.5,9\n8.5,4\n")
    user.open(path)
    user.document.set_preparation(Preparation())
    user.click((8.5, 4))
    assert user.document.selection.tolist() == [3]
    assert user.canvas.drawing.selected.tolist() == [2]


def test_a_matrix_of_distances_is_mapped_and_animates(user, tmp_path):
    path = tmp_path / "towns.csv"
    path.write_text(",A,B,C,D\nA,0,3,4,5\nB,3,0,5,4\nC,4,5,0,3\nD,5,4,3,0\n")
    user.open(path)
    user.tab.banner.button.click()
    user.type_into(user.tab.algorithm.numbers["k"], "2")
    assert user.run().cost == 6
    places = user.tab.stage.plot.places
    assert np.linalg.norm(places - places[0], axis=1) == pytest.approx([0, 3, 4, 5])
    for position in range(user.bar.count):
        user.bar.seek(position)
        user.canvas.grab()


def test_the_step_tables_keep_names_whole(user):
    names = ["row boat", "canoe", "raft"]
    user.document.load(points_study("Boats", Settings(k=1), x=[1, 2, 9], y=[1, 2, 9], name=names))
    user.run()
    panel = user.tab.show_panel(Panel.STEP)
    user.wait(lambda: "Memberships" in panel.toPlainText())
    assert "row boat, canoe, raft" in panel.toPlainText()


@pytest.mark.parametrize(("last", "said"), [("", False), ("b", True)])
def test_one_known_group_is_too_few_to_agree_with(user, last, said):
    columns = {"x": [1, 2, 9], "y": [1, 2, 9], "group": ["a", "", last]}
    user.document.load(points_study("Points", Settings(k=2), **columns))
    user.run()
    user.wait(lambda: not any(worker.busy for worker in user.tab.groups.findChildren(Worker)))
    assert ("adjusted Rand index 1.00" in user.tab.status) == said
