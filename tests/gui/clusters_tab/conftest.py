import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

from kmdesk.engine.options import Effort
from kmdesk.engine.settings import Settings
from kmdesk.study.views.sample_scenes import blobs_at, cloud_study, points_study

LEFT = Qt.MouseButton.LeftButton
NO_KEYS = Qt.KeyboardModifier.NoModifier
PATIENCE_MS = 120_000  # a first run may have to compile


class User:
    """Works the Clusters tab with mouse and keys. Places are in the data's units."""

    def __init__(self, window, qtbot):
        self.window, self.qtbot = window, qtbot
        self.tab, self.document = window.clusters, window.document
        self.canvas, self.bar = self.tab.canvas, self.tab.timeline

    def wait(self, done):
        self.qtbot.waitUntil(lambda: bool(done()), timeout=PATIENCE_MS)

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(self.window, QKeySequence(key))

    def pixel(self, place):
        x, y = self.canvas.mapping.pixels(np.array(place, float)).round().astype(int).tolist()
        return QPoint(x, y)

    def click(self, *places, button=LEFT, keys=NO_KEYS):
        for place in places:
            QTest.mouseClick(self.canvas, button, keys, self.pixel(place))

    def hold(self, first, *path):
        pixels = [self.pixel(place) for place in path]
        QTest.mousePress(self.canvas, LEFT, pos=self.pixel(first))
        for pixel in pixels:
            QTest.mouseMove(self.canvas, pixel)

    def release(self):
        QTest.mouseRelease(self.canvas, LEFT)

    def drag(self, *path):
        self.hold(*path)
        self.release()

    def choose(self, name, option):
        box = self.tab.algorithm.choices[name]
        assert box.isVisible()
        assert box.findText(option.label) >= 0
        box.setCurrentText(option.label)

    def type_into(self, box, text):
        assert box.isVisible()
        box.setFocus()
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)
        self.canvas.setFocus()

    def load(self, points, **settings):
        x, y = np.transpose(points).astype(float)
        self.document.load(points_study("Points", Settings(**settings), x=x, y=y))

    def load_blobs(self, each=20, **settings):
        cloud = blobs_at([(20, 20), (80, 25), (50, 80)], 4, each)
        self.document.load(cloud_study("Blobs", cloud, Settings(**settings)))

    def load_four_points(self):
        points = [(10, 10), (20, 10), (40, 30), (50, 40)]
        self.load(points, k=2, effort=Effort.PLAIN, start=((10.0, 10.0), (20.0, 10.0)))

    def open(self, path):
        self.window.open(path)
        self.wait(lambda: self.document.study.table.name == path.name and self.tab.stage.plot)

    def result(self):
        self.wait(lambda: self.document.clustering and not self.tab.runner.busy)
        return self.document.clustering.result

    def run(self):
        """Run, and jump to the end."""
        self.press("F5")
        self.wait(lambda: not self.tab.runner.busy)
        assert self.document.clustering is not None, self.tab.banner.text
        self.press("End")
        return self.result()

    @property
    def points(self):
        table = self.document.study.table
        return np.column_stack([table.column(name).numbers for name in "xy"])

    @property
    def frame(self):
        return self.tab.stage.frame


@pytest.fixture
def user(window, qtbot):
    window.project.may_discard = lambda: True
    return User(window, qtbot)
