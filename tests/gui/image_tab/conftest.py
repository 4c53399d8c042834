import threading
import time

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QAbstractButton, QVBoxLayout

from kmdesk.gui.image_tab import document as document_module
from kmdesk.gui.image_tab.tab import ImageTab
from kmdesk.jobs import Progress

PATIENCE_MS = 180_000  # The first run may have to compile.


class User:
    """Works an Image tab with the mouse and the keyboard, and reads what is on it."""

    def __init__(self, qtbot, tab):
        self.qtbot, self.tab = qtbot, tab
        self.settings, self.view = tab.sidebar.settings, tab.stage.view
        self.grid = tab.side.palette_page.grid

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def open(self, path):
        with self.qtbot.waitSignal(self.tab.document.opened, timeout=PATIENCE_MS):
            self.tab.open(path)
        self.settle()

    def settle(self):
        """Wait for the result and its file, and skip what is left of the animation."""
        self.wait(lambda: self.tab.document.encoded)
        self.tab.timeline.to_end()
        self.wait(lambda: self.tab.shown and self.tab.shown[1] is self.tab.document.result)

    def click(self, widget, place=None):
        where = () if place is None else (Qt.KeyboardModifier.NoModifier, place)
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, *where)

    def press(self, name):
        buttons = self.tab.findChildren(QAbstractButton)
        self.click(next(b for b in buttons if b.accessibleName() == name and b.isVisible()))

    def enter(self, field, number):
        field.selectAll()
        self.qtbot.keyClicks(field, str(number))
        self.qtbot.keyClick(field, Qt.Key.Key_Return)

    def choose(self, box, choice):
        box.setCurrentIndex(at := box.findData(choice))
        box.activated.emit(at)

    def show_page(self, page):
        bar = self.tab.side.tabs.tabBar()
        self.click(bar, bar.tabRect(page).center())

    def click_swatch(self, row):
        self.grid.doItemsLayout()
        self.click(self.grid.viewport(), self.grid.visualItemRect(self.grid.item(row)).center())

    def place_of(self, x, y, pane=0):
        """Where the middle of a pixel of the picture lies in the view."""
        frame = self.view.camera.frame(self.view.panes()[pane])
        return (frame.topLeft() + QPointF(x + 0.5, y + 0.5) * self.view.camera.scale).toPoint()

    def seen_at(self, x, y, pane=0):
        return self.view.grab().toImage().pixelColor(self.place_of(x, y, pane)).getRgb()[:3]

    @property
    def names(self):
        return [swatch.name for swatch in self.grid.swatches]

    @property
    def figures(self):
        return {name: text.text() for name, text in self.tab.sidebar.figures.values.items()}


@pytest.fixture
def user(qtbot, host):
    """At an Image tab on its own."""
    tab = ImageTab()
    QVBoxLayout(host).addWidget(tab)
    host.resize(1280, 680)
    with qtbot.waitExposed(host):
        host.show()
    return User(qtbot, tab)


@pytest.fixture
def window_user(qtbot, window):
    """At the Image tab of the whole window."""
    return User(qtbot, window.show_image())


@pytest.fixture
def photo(tmp_path):
    """96 x 64 pixels of warm, noisy ramps, with four of #00ff80 from (70, 20)."""
    y, x = np.mgrid[:64, :96]
    pixels = np.dstack([60 + 2 * x, 20 + 2 * y, 10 + x // 2 + y])
    pixels += np.random.default_rng(0).integers(0, 5, pixels.shape)
    pixels[20:22, 70:72] = (0, 255, 128)
    Image.fromarray(pixels.astype(np.uint8)).save(tmp_path / "photo.png")
    return tmp_path / "photo.png"


@pytest.fixture
def logo(tmp_path):
    """Columns of 16 pixels: clear, half-clear blue, then two of red."""
    colors = [(9, 9, 9, 0), (0, 0, 255, 128), (255, 0, 0, 255), (255, 0, 0, 255)]
    pixels = np.tile(np.repeat(np.array(colors, np.uint8), 16, axis=0), (32, 1, 1))
    Image.fromarray(pixels).save(tmp_path / "logo.png")
    return tmp_path / "logo.png"


@pytest.fixture
def gate(monkeypatch):
    """While it is cleared, runs make their steps and then hold back their result."""
    gate, real = threading.Event(), document_module.quantize_in_steps
    gate.threads = set()

    def held(*arguments):
        gate.threads.add(threading.current_thread())
        result = yield from real(*arguments)
        while not gate.is_set():
            time.sleep(0.002)
            yield Progress("Held")
        return result

    monkeypatch.setattr(document_module, "quantize_in_steps", held)
    gate.set()
    return gate
