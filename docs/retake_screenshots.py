"""Retake the pictures in docs/images from real runs. Needs no display.

Run it with the Python that kmdesk is installed in, such as .venv/bin/python.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageQt
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

import kmdesk
from kmdesk.engine.options import Init
from kmdesk.engine.settings import Settings
from kmdesk.gui.shell.session import start
from kmdesk.gui.shell.window import MainWindow
from kmdesk.gui.widgets.theme import theme
from kmdesk.gui.worker import Worker
from kmdesk.sample_names import CUSTOMERS, MESSAGES
from kmdesk.study.lessons import LESSONS
from kmdesk.study.views.sample_scenes import blobs_at, cloud_study, iris_study, shops_study
from kmdesk.study.views.scene import Panel, Scene

IMAGES = Path(__file__).parent / "images"
SIZE = 1280, 720
GROUPS = [(14, 22), (20, 74), (46, 48), (52, 88), (58, 12), (84, 68), (90, 28)]
FRAME_MS, LAST_FRAME_MS = 80, 3000
PATIENCE = 300  # seconds


def pause(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def settle(window: MainWindow, done: Callable[[], object] = lambda: True) -> None:
    deadline = time.monotonic() + PATIENCE
    pause(500)
    while any(worker.busy for worker in window.findChildren(Worker)) or not done():
        if time.monotonic() > deadline:
            sys.exit("The window did not finish its work.")
        pause(200)
    pause(1000)


def grab(window: MainWindow) -> Image.Image:
    return ImageQt.fromqpixmap(window.grab()).convert("RGB")


def save(window: MainWindow, name: str) -> None:
    kmdesk.quantize(grab(window), 256).image.save(IMAGES / name, optimize=True)


def run_to_end(window: MainWindow, scene: Scene) -> None:
    window.document.load(scene)
    window.tab.run()
    settle(window, lambda: window.document.clustering)
    window.tab.timeline.to_end()
    settle(window)


def explain(window: MainWindow, name: str) -> None:
    explainer = window.show_results().explainer
    settle(window, lambda: explainer.report)
    save(window, name)
    window.show_clusters()


def film(window: MainWindow, name: str) -> None:
    """Play the run again, and keep the window's frames."""
    timeline, frames, times = window.tab.timeline, [], []
    timeline.to_start()
    settle(window)
    camera = QTimer(window, interval=FRAME_MS)
    camera.timeout.connect(lambda: frames.append(grab(window)))
    camera.timeout.connect(lambda: times.append(time.monotonic()))  # A busy computer drops frames.
    camera.start()
    timeline.play()
    settle(window, lambda: not timeline.playing)
    camera.stop()
    # With one palette, the file holds only what changes from frame to frame.
    few = frames[:: len(frames) // 5]
    palette = kmdesk.quantize(Image.fromarray(np.vstack(few)), 128).image
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [*(1000 * np.diff(times)).round(-1).tolist(), LAST_FRAME_MS]
    first.save(IMAGES / name, save_all=True, append_images=rest, duration=durations, loop=0)


def retake(window: MainWindow) -> None:
    theme().choose("light")
    blobs = cloud_study("Blobs", blobs_at(GROUPS, 5.5, 70), Settings(7, init=Init.RANDOM))
    run_to_end(window, Scene(blobs))
    film(window, "run.gif")

    window.clusters.show_panel(Panel.CHOOSE_K).find_button.click()
    settle(window)
    save(window, "choosing-k.png")

    run_to_end(window, Scene(iris_study(), panel=Panel.SILHOUETTE))
    save(window, "tables.png")

    window.learn.open_sample(CUSTOMERS)
    settle(window)
    explain(window, "customers.png")
    window.learn.open_sample(MESSAGES)
    explain(window, "documents.png")

    shops = shops_study()
    balanced = replace(shops.preparation, balance="sales", uses=())
    run_to_end(window, Scene(replace(shops, preparation=balanced), panel=Panel.PROFILES))
    window.show_results()
    settle(window, lambda: window.results.explainer.report)
    window.show_clusters()  # Now with the report's names.
    settle(window)
    save(window, "territories.png")

    window.learn.card.open_lesson(LESSONS[0])
    for _ in range(3):
        window.tab.step()
        settle(window)
    save(window, "teaching.png")

    theme().choose("dark")
    window.show_image().open_sample()
    settle(window, window.picture_state)
    window.tab.timeline.to_end()
    settle(window)
    save(window, "pictures.png")


def main() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as home:  # The user's layout and recent files stay out.
        os.environ["XDG_DATA_HOME"] = os.environ["XDG_STATE_HOME"] = home
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, home)
        window = start(QApplication(["kmdesk"]), None)
        window.showNormal()
        window.resize(*SIZE)
        try:
            settle(window)
            retake(window)
        finally:
            window.shut_down()


if __name__ == "__main__":
    main()
