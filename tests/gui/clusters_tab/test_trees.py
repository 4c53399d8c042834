from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from scipy.cluster import hierarchy
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score

from kmdesk import InputError
from kmdesk.engine.methods.table import METHODS
from kmdesk.jobs import finish
from kmdesk.study.project.file import Project, open_study, save_project
from kmdesk.study.views.scene import Panel

LEFT = Qt.MouseButton.LeftButton


def tree_panel(user, method):
    user.load_blobs(k=3, method=METHODS[method])
    user.run()
    panel = user.tab.show_panel(Panel.TREE)
    user.wait(panel.chart.isVisible)
    return panel


def pixel_at(chart, height):
    return chart.mapFromScene(chart.plotItem.vb.mapViewToScene(QPointF(1, height)))


def test_dragging_the_cut_is_scipys_cut_and_one_step_of_undo(user):
    chart = tree_panel(user, "ward").chart
    chart.grab()
    tree, first = hierarchy.linkage(user.points, "ward"), user.result()
    QTest.mousePress(chart.viewport(), LEFT, pos=pixel_at(chart, tree[-1, 2] * 1.04))
    user.wait(lambda: user.document.study.k == 1)
    QTest.mouseMove(chart.viewport(), pixel_at(chart, tree[-2:, 2].mean()))
    QTest.mouseRelease(chart.viewport(), LEFT)
    user.wait(lambda: user.document.study.k == 2)
    assert adjusted_rand_score(hierarchy.fcluster(tree, 2, "maxclust"), user.frame.labels) == 1
    assert user.result().tree is first.tree
    user.document.undo_stack.undo()
    assert user.result() is first


@pytest.mark.parametrize("method", ["genie", "hdbscan"])
def test_keys_cut_an_opened_project_without_a_search(user, method, tmp_path):
    panel = tree_panel(user, method)
    finish(save_project(Project(user.document.study), tmp_path / "tree.kmdesk"))
    user.document.load(finish(open_study(tmp_path / "tree.kmdesk")))
    tree = user.result().tree
    QTest.keyClick(panel.chart, Qt.Key.Key_Up)
    user.wait(lambda: user.document.study.k == 2)
    assert user.result().tree is tree
    assert panel.headline.text() == "2 clusters"
    assert sorted(user.result().sizes) == [20, 40]


@pytest.mark.parametrize("method", ["ward", "hdbscan"])
def test_points_keep_their_colors_in_the_middle_of_an_edit(user, method):
    user.load_blobs(k=3, method=METHODS[method])
    before, editor = user.run().labels.tolist(), user.tab.editor
    editor.change(editor.sketch.added(user.points[-1:] + 0.01))
    assert user.frame.labels.tolist() == [*before, before[-1]]
    user.wait(lambda: len(editor.latest.space) == 61)
    assert user.frame.labels.tolist() == [*before, before[-1]]


def test_noise_stays_in_the_condensed_tree_and_through_a_cut(user):
    points = [(x + start, 0) for start in (0, 30, 80) for x in range(10)] + [(50, 900)]
    user.load(points, find_k=True, method=METHODS["hdbscan"])
    assert user.run().labels.tolist() == [0] * 10 + [1] * 10 + [2] * 10 + [-1]
    panel = user.tab.show_panel(Panel.TREE)
    user.wait(panel.chart.isVisible)
    panel.fewer.click()
    user.wait(lambda: user.document.study.k == 2)
    assert user.result().labels.tolist() == [0] * 20 + [1] * 10 + [-1]


def test_the_gini_limit_stops_at_1(user):
    user.load_blobs(method=METHODS["genie"])
    user.tab.algorithm.numbers["gini"].stepBy(20)
    assert user.document.study.settings.gini == 1
    with pytest.raises(InputError, match="from 0 to 1"):
        replace(user.document.study.settings, gini=1.5)


def test_a_saved_tree_with_wrong_sizes_is_refused(user, tmp_path):
    tree_panel(user, "single")
    study = user.document.study
    tree = study.clustering.result.tree + np.array([0, 0, 0, 1])
    clustering = replace(study.clustering, result=replace(study.clustering.result, tree=tree))
    finish(save_project(Project(replace(study, clustering=clustering)), tmp_path / "bad.kmdesk"))
    with pytest.raises(InputError, match="tree does not fit"):
        finish(open_study(tmp_path / "bad.kmdesk"))


def test_cutting_a_chosen_tree_adopts_its_method(user):
    user.load(make_moons(300, noise=0.05, random_state=0)[0], k=2, method=METHODS["auto"])
    chosen = user.run()
    panel = user.tab.show_panel(Panel.TREE)
    user.wait(panel.chart.isVisible)
    panel.more.click()
    user.wait(lambda: user.document.study.k == 3)
    cut = user.result()
    assert user.document.study.settings.method.name == chosen.method
    assert cut.tree is chosen.tree
    assert (user.run().labels == cut.labels).all()
