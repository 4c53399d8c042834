import numpy as np
import pytest
from PySide6.QtGui import QAction, QGuiApplication

from kmdesk.engine.methods.mixture.entry import MIXTURE
from kmdesk.gui.clusters_tab.canvas.warmup import can_measure
from kmdesk.study.views.mixture import labels_at
from kmdesk.study.views.point_card import point_card


@pytest.fixture
def ran(user):
    user.load_blobs()
    user.choose("method", MIXTURE)
    user.run()
    user.wait(lambda: can_measure(user.frame))
    return user


def test_card_gives_memberships_and_regions_hold_their_points(ran):
    plot, result = ran.tab.stage.plot, ran.result()
    assert "Memberships: 100% in 1" in point_card(ran.document.study, plot, ran.frame, 0, True)
    anywhere = np.random.default_rng(0).uniform(0, 100, (500, 2))
    assert labels_at(plot, ran.frame, anywhere).tolist() == result.predict(anywhere).tolist()
    assert not ran.tab.runner.can_improve


def test_every_step_can_be_drawn(ran):
    for step in range(len(ran.tab.runner.timeline)):
        ran.bar.seek(step)
        assert not ran.canvas.grab().isNull()
        assert ran.frame.model["covariances"].shape == (3, 2, 2)


def test_copied_rows_carry_memberships_when_asked(ran):
    actions = {action.text(): action for action in ran.window.findChildren(QAction)}
    QGuiApplication.clipboard().clear()
    actions["Include &Memberships"].trigger()
    actions["Copy &Rows"].trigger()
    ran.wait(lambda: "cluster" in QGuiApplication.clipboard().text())
    assert "membership_3" in QGuiApplication.clipboard().text().splitlines()[0]
