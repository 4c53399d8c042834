import json
from dataclasses import replace

import numpy as np
import pytest

from kmdesk.gui.clusters_tab.canvas.plotter import Plotter
from kmdesk.gui.clusters_tab.panels.algorithm import AlgorithmPanel
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.study.lessons.territories import fair_shares
from kmdesk.study.views.regions import why_no_regions

WAIT = 120_000


def test_shops_are_shared_equally_on_a_map_and_exported(qtbot, window, answer_dialog, tmp_path):
    document, panel = window.document, window.findChild(AlgorithmPanel)
    runner, plotter = window.findChild(Runner), window.findChild(Plotter)
    next(action for action in window.learn.samples.actions() if action.text() == "Shops").trigger()
    assert not panel.switches["equal_sizes"].isVisible()
    panel.limits.click()
    panel.switches["equal_sizes"].click()
    document.set_settings(replace(document.study.settings, trials=2))

    def live():
        runner.resume(document.clustering.result.centers + 0.5)

    for go_on in (runner.run, runner.improve, live):
        with qtbot.waitSignal(runner.ended, timeout=WAIT):
            go_on()
        result = document.clustering.result
        assert result.sizes.tolist() == [100] * 6

    plot = plotter.plot
    drawn = np.hypot(*(plot.places - plot.place(result.centers)[result.labels]).T)
    assert drawn == pytest.approx(result.distances, rel=0.01)
    assert "limits" in why_no_regions(plot, 6)

    answer_dialog(path := tmp_path / "shops.geojson", "GeoJSON")
    window.tables.export_rows()
    qtbot.waitUntil(path.exists, timeout=WAIT)
    features = json.loads(path.read_text("utf-8"))["features"]
    assert [each["properties"]["cluster"] for each in features] == (result.labels + 1).tolist()


def test_improve_never_raises_the_cost_of_balanced_territories(qtbot, window):
    document, runner = window.document, window.findChild(Runner)
    study = fair_shares()[-1].scene.study
    for seed in range(4):
        document.load(replace(study, settings=replace(study.settings, seed=seed, trials=0)))
        costs = []
        for go_on in (runner.run, runner.improve):
            with qtbot.waitSignal(runner.ended, timeout=WAIT):
                go_on()
            costs.append(document.clustering.result.cost)
        assert costs[1] <= costs[0] * (1 + 1e-9)
