"""The Choose k, Silhouette, Profiles and Trust panels, in the whole window."""

import threading

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QLineEdit
from sklearn.metrics import silhouette_samples

from kmdesk.analysis import mean_silhouette
from kmdesk.engine.methods.kmedians import KMEDIANS
from kmdesk.engine.options import Effort
from kmdesk.engine.settings import Settings
from kmdesk.gui.clusters_tab import sweeper
from kmdesk.gui.shell.status_bar import StatusBar
from kmdesk.jobs import Progress, finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.clusters.sweep import Candidate, sweep_study
from kmdesk.study.views.scene import Panel
from kmdesk.tables.prepare.features import Preparation
from kmdesk.tables.table import Table

LEFT, PATIENCE = Qt.MouseButton.LeftButton, 120_000
GROUP = np.arange(61) % 3
POINTS = np.array([[0, 0], [20, 0], [10, 18]])[GROUP] + np.random.default_rng(0).random((61, 2))
POINTS[1, 0], POINTS[30] = np.nan, (-4, 0)  # One row is left out, and one lies far out.
USED = np.delete(np.arange(61), 1)
# Clusters are numbered by their first rows, and the first row of group 1 is left out.
MEMBERS = [USED[GROUP[USED] == group] for group in (0, 2, 1)]


@pytest.fixture
def document(window):
    return window.clusters.document


@pytest.fixture
def show(qtbot, window, document):
    """Load the points, and open a panel once it has something to show or to say."""

    def show(which, *, run=True, rows=slice(None), k=3, **settings):
        columns = {
            "x": POINTS[rows, 0],
            "y": POINTS[rows, 1],
            "kind": np.array(list("abc"))[GROUP[rows]],
        }
        table = Table.from_arrays("points", columns)
        study = Study(table, Preparation(groups="kind"), Settings(k=k, **settings))
        document.load(finish(run_study(study)) if run else study)
        panel = window.clusters.show_panel(which)
        until(qtbot, panel.isVisible)
        if run:
            parts = (panel.stability, panel.outliers) if which is Panel.TRUST else (panel,)
            until(qtbot, lambda: not any(p.waiting.message.text().endswith("…") for p in parts))
        qtbot.wait(20)  # for the layout
        return panel

    return show


@pytest.fixture
def export(qtbot, answer_dialog, tmp_path):
    def export(button, words, name="out.csv"):
        answer_dialog(path := tmp_path / name)
        next(each for each in button.choices.actions() if words in each.text()).trigger()
        until(qtbot, path.exists)
        return pd.read_csv(path) if path.suffix == ".csv" else path

    return export


def until(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)


def spot(chart, x, y):
    return chart.mapFromScene(chart.plotItem.vb.mapViewToScene(QPointF(x, y)))


def click_line(qtbot, view, line):
    place = view.visualRect(view.model().index(line, 0)).center()
    qtbot.mouseClick(view.viewport(), LEFT, pos=place)


def find_k(qtbot, panel, most):
    panel.most.selectAll()
    qtbot.keyClicks(panel.most, str(most))
    qtbot.mouseClick(panel.find_button, LEFT)
    until(qtbot, lambda: panel.find_button.text() == "Find k")


def test_finding_k_then_clicking_a_k_shows_its_clusters_at_once(qtbot, show, document, export):
    panel = show(Panel.CHOOSE_K, run=False, rows=slice(30), k=7)
    find_k(qtbot, panel, 5)
    assert (panel.card.headline.text(), panel.card.confidence.text()) == ("Best k: 3", "clear")
    assert panel.charts["elbow"].caption == panel.charts["silhouette"].caption == "picks 3"
    last = panel.charts["bic"].viewport()  # All four are in view without scrolling.
    until(qtbot, lambda: last.visibleRegion().boundingRect().height() == last.height())
    qtbot.mouseClick(panel.card.show_button, LEFT)
    assert document.clustering.result.sizes.tolist() == [10, 10, 9]
    chart = panel.charts["elbow"]
    qtbot.mouseClick(chart.viewport(), LEFT, pos=spot(chart, 4, chart.points[2]))
    assert document.study.settings.k == 4
    assert document.clustering.result.cost == chart.points[4]
    qtbot.keyClick(chart, Qt.Key.Key_Right)
    assert len(document.clustering.result.centers) == 5
    assert export(panel.export, "Save").cost.tolist() == pytest.approx([*chart.points.values()])
    document.change_settings(seed=1)
    assert not chart.points
    assert not panel.export.isEnabled()


def test_a_short_range_is_widened_with_one_click_and_left_out_scores_are_explained(qtbot, show):
    panel = show(Panel.CHOOSE_K, run=False, method=KMEDIANS, effort=Effort.PLAIN)
    find_k(qtbot, panel, 2)
    assert "end of the range" in panel.card.reason.text()
    assert panel.charts["bic"].isHidden()
    assert panel.left_out.text().startswith("BIC is left out")
    qtbot.mouseClick(panel.card.widen_button, LEFT)
    until(qtbot, lambda: panel.card.headline.text() == "Best k: 3")
    assert list(panel.charts["gap"].points) == [1, 2, 3, 4]
    assert panel.card.widen_button.isHidden()


def test_charts_fill_in_from_the_worker_and_stay_when_stopped(qtbot, show, document, monkeypatch):
    def stuck_after_two(study, ks):
        assert threading.current_thread() is not threading.main_thread()
        for news in sweep_study(study, ks):
            yield news
            while isinstance(news, Candidate) and news.score.k == 2:
                threading.Event().wait(0.01)
                yield Progress("Waiting")

    monkeypatch.setattr(sweeper, "sweep_study", stuck_after_two)
    panel = show(Panel.CHOOSE_K, run=False)
    qtbot.mouseClick(panel.find_button, LEFT)
    until(qtbot, lambda: panel.card.headline.text() == "Trying k = 3…")
    qtbot.mouseClick(panel.find_button, LEFT)
    assert panel.card.headline.text() == "Stopped"
    assert list(panel.charts["elbow"].points) == [1, 2]


@pytest.mark.parametrize("exact_rows", [60, 59])
def test_silhouette_is_the_same_in_chart_status_bar_and_export(
    show, window, export, monkeypatch, exact_rows
):
    monkeypatch.setattr(mean_silhouette, "EXACT_ROWS", exact_rows)
    panel = show(Panel.SILHOUETTE)
    expected = silhouette_samples(POINTS[USED], GROUP[USED])
    exact = exact_rows == 60
    figure = f"{expected.mean():.2f}" if exact else f"{expected.mean():.3f} ± 0.001 (estimate)"
    assert panel.headline.text() == f"Mean silhouette {figure}"
    assert f"silhouette {figure}" in window.findChild(StatusBar).summary.text()
    values = export(panel.export, "Save")["silhouette" if exact else "silhouette_estimate"]
    assert values[USED].to_numpy() == pytest.approx(expected)


def test_dragging_over_bars_selects_their_points(qtbot, show, document):
    chart = show(Panel.SILHOUETTE).chart
    qtbot.mousePress(chart.viewport(), LEFT, pos=spot(chart, 0.5, 0))
    qtbot.mouseRelease(chart.viewport(), LEFT, pos=spot(chart, 0.5, 20))
    assert document.selection.tolist() == MEMBERS[0].tolist()
    qtbot.mouseClick(chart.viewport(), LEFT, pos=spot(chart, 0.5, 20))
    assert document.selection.tolist() == [30]


def test_profiles_select_a_cluster_and_show_known_groups(qtbot, show, document):
    panel = show(Panel.PROFILES)
    click_line(qtbot, panel.clusters, 1)
    assert document.selection.tolist() == MEMBERS[1].tolist()
    assert [panel.grid.text(2, place) for place in range(4)] == ["c", "0", "20", "0"]
    assert "Adjusted Rand index with kind: 1.000" in panel.caption.text()


def test_a_typed_name_reaches_the_exports(qtbot, show, window, document, export):
    panel = show(Panel.PROFILES)
    click_line(qtbot, panel.clusters, 1)
    qtbot.mouseClick(panel.rename_button, LEFT)
    editor = panel.clusters.findChild(QLineEdit)
    qtbot.keyClicks(editor, "Top <b>one")
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    until(qtbot, lambda: document.study.cluster_names)
    assert export(panel.export, "Save Cross", "cross.csv").cluster_name[1] == "Top <b>one"
    silhouette = window.clusters.show_panel(Panel.SILHOUETTE)
    until(qtbot, silhouette.chart.isVisible)
    assert export(silhouette.export, "Save", "rows.csv").cluster_name[2] == "Top <b>one"


def test_trust_gives_verdicts_and_rings_selects_and_exports_outliers(qtbot, show, document, export):
    panel = show(Panel.TRUST)
    stability, outliers = panel.stability, panel.outliers
    assert [stability.grid.text(line, 2) for line in range(3)] == ["stable"] * 3
    assert export(stability.export, "Save", "stable.csv").stability.tolist() == [1, 1, 1]
    click_line(qtbot, stability.grid, 2)
    assert document.selection.tolist() == MEMBERS[2].tolist()
    click_line(qtbot, outliers.grid, 0)
    assert document.selection.tolist() == [30]
    assert outliers.grid.model().rowCount() == len(document.ringed) > 1
    outliers.threshold.selectAll()
    qtbot.keyClicks(outliers.threshold, "10")
    assert document.ringed.tolist() == [30]
    assert export(outliers.export, "Save").row.tolist() == [31]
    qtbot.keyClick(outliers.ring, Qt.Key.Key_Space)
    assert not len(document.ringed)


@pytest.mark.parametrize(("k", "words"), [(1, "one cluster"), (3, "its own")])
def test_three_rows_get_explanations(show, k, words):
    options = {"rows": [0, 2, 4], "k": k}
    assert words in show(Panel.SILHOUETTE, **options).waiting.message.text()
    assert show(Panel.TRUST, **options).stability.grid.text(0, 2) == "untested"
    assert show(Panel.PROFILES, **options).clusters.count() == k


@pytest.mark.parametrize("which", [Panel.SILHOUETTE, Panel.PROFILES, Panel.TRUST])
def test_nothing_stale_stays_on_show(show, document, which):
    panel = show(which)
    document.change_settings(k=2)
    assert panel.waiting.message.text().startswith("Press Run")
    assert not len(document.ringed)
