import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score

from kmdesk.engine.methods.table import METHODS
from kmdesk.study.lessons.lesson import staged

MOONS, LABELS = make_moons(200, noise=0.04, random_state=0)


def has_the_moons(user):
    found = user.document.clustering
    return found is not None and adjusted_rand_score(LABELS, found.result.labels) == 1


def test_opened_table_has_its_method_chosen_and_played(user, tmp_path):
    np.savetxt(tmp_path / "moons.csv", MOONS, "%.4f", ",", header="a,b", comments="")
    user.open(tmp_path / "moons.csv")
    assert user.tab.algorithm.choices["method"].currentText() == "Automatic"
    user.run()
    assert has_the_moons(user)
    chosen = user.document.study.method
    assert f"Chose {chosen.label} with k = 2" in user.tab.advice.reason.text()
    assert user.tab.runner.settings.method is chosen
    assert user.tab.algorithm.numbers["k"].value() == 2


def test_table_of_noise_can_be_divided_anyway(user, tmp_path):
    noise = np.random.default_rng(0).normal(size=(200, 2))
    np.savetxt(tmp_path / "noise.csv", noise, "%.4f", ",", header="a,b", comments="")
    user.open(tmp_path / "noise.csv")
    user.run()
    assert "no structure" in user.tab.banner.text
    user.tab.banner.button.click()
    assert user.result().k == 3


def test_drawn_moons_are_offered_a_better_method_but_a_lesson_is_not(user):
    user.load(MOONS * 100, k=2)
    example = staged(user.document.study)
    user.run()
    user.wait(lambda: "k-means cuts through" in user.tab.banner.text)
    user.tab.banner.button.click()
    user.wait(lambda: has_the_moons(user))
    user.document.load(example)
    user.run()
    assert not user.tab.advice.worker.busy
    assert not user.tab.banner.text


def test_other_methods_are_tried_only_once_the_run_has_played(user):
    user.load(MOONS * 100, k=2)
    user.tab.timeline.run_seconds = 1000
    user.tab.timeline.speed.setCurrentIndex(0)
    user.press("F5")
    user.wait(lambda: not user.tab.runner.busy)
    assert user.tab.timeline.playing
    assert not user.tab.advice.worker.busy
    user.press("End")
    user.wait(lambda: "k-means cuts through" in user.tab.banner.text)


def test_drawn_blobs_are_left_with_kmeans(user):
    user.load_blobs()
    user.run()
    user.wait(lambda: not user.tab.advice.worker.busy)
    assert not user.tab.banner.text


def test_click_on_a_picture_adopts_its_method(user):
    user.load(MOONS * 100, k=2)
    user.tab.advice.compare_button.click()
    comparison = user.tab.advice.comparison
    user.wait(lambda: all(tile.isEnabled() for tile in comparison.tiles.values()))
    QTest.mouseClick(comparison.tiles[METHODS["single"]], Qt.MouseButton.LeftButton)
    user.wait(lambda: has_the_moons(user))
    checked = [method.name for method, tile in comparison.tiles.items() if tile.isChecked()]
    assert checked == [user.document.study.settings.method.name] == ["single"]
