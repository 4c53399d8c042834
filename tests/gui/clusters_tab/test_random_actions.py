"""Whatever a user does, in any order and in mid-run, nothing breaks and nothing stale is shown."""

import os
import random

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from kmdesk.shipped import IRIS
from kmdesk.study.clusters.study import space_of
from kmdesk.tables.prepare.features import build_features

KEYS = [
    *"ASVLECHRNTGMF+-",
    *["F5"] * 8,
    *["F6", "Ctrl+Z"] * 3,
    *("Shift+F6", "Space", "End", "Esc", "F7", "Ctrl+R", "Ctrl+A", "Del", "Ctrl+Shift+Z"),
    *(f"Alt+{panel}" for panel in range(1, 8)),
]
SEEDS = range(int(os.environ.get("KMDESK_RANDOM_SEEDS", "1")))


def actions_of(user, dice):
    canvas, tab = user.canvas, user.tab

    def somewhere():
        return QPoint(dice.randrange(canvas.width()), dice.randrange(canvas.height()))

    def on_something():
        plot, frame = tab.stage.plot, user.frame
        if not plot:
            return somewhere()
        places = plot.place(frame.centers) if frame and dice.random() < 0.4 else plot.places
        pixel = canvas.mapping.pixels(places[dice.randrange(len(places))]).clip(1, 2000)
        return QPoint(*pixel.astype(int).tolist())

    def stroke():
        """Now and then the button stays down, so that the next action comes in mid-stroke."""
        user.release()
        start = dice.choice([somewhere, on_something])()
        QTest.mousePress(canvas, Qt.MouseButton.LeftButton, pos=start)
        for _ in range(dice.randrange(3)):
            QTest.mouseMove(canvas, somewhere())
        if dice.random() < 0.75:
            user.release()

    def choose():
        box = tab.algorithm.choices[dice.choice(sorted(tab.algorithm.choices))]
        if box.isVisible():
            box.setCurrentIndex(dice.randrange(box.count()))

    def set_number():
        name = dice.choice(["k", "k", "restarts", "seed", "max_iter"])
        tab.algorithm.numbers[name].setValue(dice.randint(1, 6))

    def weigh():
        if tab.toolbar.weight.isVisible():
            tab.toolbar.weight.setValue(dice.choice([0, 0.5, 4]))

    return {
        lambda: user.press(dice.choice(KEYS)): 45,
        stroke: 22,
        choose: 7,
        set_number: 5,
        weigh: 3,
        lambda: user.bar.slider.setValue(dice.randrange(user.bar.count + 1)): 4,
        lambda: user.wait(lambda: not tab.runner.busy): 10,
        lambda: user.load_blobs(each=dice.choice([1, 10, 250])): 3,
        lambda: user.window.open(IRIS): 1,
        lambda: user.press("Ctrl+Del"): 0.5,
    }


def check_nothing_is_stale(user):
    study, stage = user.document.study, user.tab.stage
    assert "fault of its own" not in user.tab.banner.text
    if stage.editing:
        assert "cost" not in user.tab.status
        return
    if user.frame is not None and user.frame.labels is not None:
        assert len(user.frame.labels) == len(stage.plot) == study.table.n_rows
        assert study.clustering or user.bar.count or stage.following
    if study.clustering is None:
        assert "cost" not in user.tab.status
        return
    result, settings = study.clustering.result, study.settings_in_use
    features = build_features(study.table, study.preparation, settings)
    assert np.array_equal(stage.plot.features.matrix, features.matrix)
    assert len(result.centers) == settings.k or settings.find_k
    distances = space_of(features, settings).ruler.distances(features.matrix, result.centers)
    own = distances[np.arange(len(distances)), result.labels]
    assert own == pytest.approx(result.distances, abs=1e-6)
    if user.bar.position == user.bar.count - 1 and user.tab.runner.complete:
        assert np.array_equal(user.frame.labels, result.labels)


@pytest.mark.parametrize("seed", SEEDS)
def test_hundreds_of_random_actions(user, seed):
    dice, results = random.Random(seed), []
    actions = actions_of(user, dice)
    user.document.result_changed.connect(lambda: results.append(user.document.clustering))
    user.load_blobs()
    for action in dice.choices(list(actions), list(actions.values()), k=300):
        action()
        check_nothing_is_stale(user)
        user.qtbot.wait(1)
        check_nothing_is_stale(user)
    user.release()
    assert any(results)
    user.press("F5")
    assert user.window.close()
