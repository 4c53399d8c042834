import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QAbstractButton, QApplication, QMenu, QMessageBox

from kmdesk.engine.settings import Settings
from kmdesk.gui.shell.window import MainWindow
from kmdesk.gui.worker import Worker
from kmdesk.images.picture import SAMPLE_NAME, Picture
from kmdesk.tables.prepare.features import Preparation

PATIENCE_MS = 120_000  # The first run may have to compile.


class User:
    """Works a window with its keys, menus and buttons, and waits for what follows."""

    def __init__(self, window, qtbot):
        self.window, self._qtbot = window, qtbot

    @property
    def study(self):
        return self.window.document.study

    def wait(self, condition):
        if not condition():
            self._qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        while busy := [worker for worker in self.window.findChildren(Worker) if worker.busy]:
            self.wait(lambda: not any(worker.busy for worker in busy))

    def press(self, *keys):
        for key in keys:
            QApplication.processEvents()  # A dialog that has closed gives the focus back.
            self.window.activateWindow()
            self.wait(lambda: QApplication.focusWindow() is self.window.windowHandle())
            self._qtbot.keySequence(self.window, QKeySequence(key))
            self.settle()

    def run(self):
        self.press("F5", "End")

    def entries(self, *path):
        menu = self.window.menuBar()
        for name in path:
            menu = QMenu.menuInAction(self._entry(menu.actions(), name))
            menu.aboutToShow.emit()
        return [action for action in menu.actions() if action.isVisible() and action.text()]

    def choose(self, *path):
        action = self._entry(self.entries(*path[:-1]), path[-1])
        assert action.isEnabled()
        action.trigger()
        self.settle()

    def click(self, text):
        QApplication.processEvents()
        buttons = self.window.findChildren(QAbstractButton)
        button = next(
            b for b in buttons if b.isVisible() and text in (b.text(), b.accessibleName())
        )
        self._qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.settle()

    def open(self, path):
        self.window.open(path)
        self.settle()

    def open_plain(self, path):
        """In its own units and for k-means, where expected values are simple arithmetic."""
        self.open(path)
        self.window.document.set_preparation(Preparation())
        self.window.document.set_settings(Settings(k=3))

    def draw(self, count=4):
        canvas = self.window.clusters.canvas
        for step in range(count):
            place = canvas.mapping.rect.center() + QPointF(9 * step**2, 11 * step)
            self._qtbot.mouseClick(canvas, Qt.MouseButton.LeftButton, pos=place.toPoint())
        self.settle()

    @staticmethod
    def _entry(actions, name):
        return next(a for a in actions if a.isVisible() and a.iconText().startswith(name))


@pytest.fixture
def user(window, qtbot):
    return User(window, qtbot)


@pytest.fixture
def launch(qtbot):
    """Opens a further window, as the next launch would."""

    def call():
        window = MainWindow()
        qtbot.addWidget(window, before_close_func=MainWindow.shut_down)
        with qtbot.waitExposed(window):
            window.show()
        window.project.offer_recovery()
        return User(window, qtbot)

    return call


class Questions:
    """Message boxes get the `answers` in turn, and Cancel once there are none."""

    def __init__(self):
        self.answers, self.asked = [], []

    def meet(self, box):
        self.asked.append(box.text())
        answer = self.answers.pop(0) if self.answers else "Cancel"
        (button,) = [each for each in box.buttons() if each.text().replace("&", "") == answer]
        QTimer.singleShot(0, button.click)


@pytest.fixture(autouse=True)
def questions(monkeypatch):
    questions, show = Questions(), QMessageBox.exec
    monkeypatch.setattr(QMessageBox, "exec", lambda box: questions.meet(box) or show(box))
    return questions


@pytest.fixture(autouse=True)
def small_sample(monkeypatch):
    """Drawing and packing the real sample picture takes seconds."""

    def draw():
        yield
        return Picture(np.full((4, 6, 4), 255, np.uint8), SAMPLE_NAME)

    monkeypatch.setattr("kmdesk.gui.image_tab.tab.draw_sample", draw)


@pytest.fixture
def shops(tmp_path):
    """Three pairs of rows, around (20, 10), (40, 30) and (60, 10)."""
    path = tmp_path / "shops.csv"
    path.write_text("age,spend\n19,10\n21,10\n39,30\n41,30\n59,10\n61,10\n")
    return path


@pytest.fixture
def logo(tmp_path):
    path = tmp_path / "logo.png"
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (12, 16, 3), np.uint8)).save(path)
    return path
