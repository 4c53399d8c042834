"""How smooth the window is: frame rates, delays and memory, in the real application.

It uses the display if there is one, and otherwise draws off screen.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from itertools import count
from pathlib import Path

import numpy as np
import polars as pl
import pyqtgraph as pg
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks import startup
from benchmarks.event_loop import (
    FrameCounter,
    Lateness,
    Pace,
    Stopwatch,
    own_home,
    run_for,
    run_until,
)
from benchmarks.report import print_table
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.options import Effort, Init
from kmdesk.engine.settings import Settings
from kmdesk.gui.clusters_tab.canvas.warmup import Skill, is_ready
from kmdesk.gui.clusters_tab.cluster_colors import cluster_colors
from kmdesk.gui.shell.session import start
from kmdesk.gui.shell.window import MainWindow
from kmdesk.study.views.sample_scenes import points_study
from kmdesk.study.views.scene import Tool
from kmdesk.study.views.timeline import Timeline

MILLION = 1_000_000
WATCH_SECONDS = 2.0
LEFT = Qt.MouseButton.LeftButton
LARGEST_K = 10_000  # the window takes ten times this, but that search alone takes minutes
WATCHED = {1000: (12,), 3000: (100, 256, 3000), 100_000: (100, 256, LARGEST_K), MILLION: (12,)}
Row = tuple[str, str]


def blobs(rows: int, columns: int = 2) -> np.ndarray:
    random = np.random.default_rng(0)
    centers = random.uniform(0, 100, (12, columns))
    return centers[random.integers(12, size=rows)] + random.normal(0, 6, (rows, columns))


def load(window: MainWindow, points: np.ndarray, settings: Settings) -> None:
    window.document.load(points_study("Points", settings, x=points[:, 0], y=points[:, 1]))
    stage = window.clusters.stage
    run_until(lambda: stage.plot is not None and len(stage.plot) == len(points))


def solve(window: MainWindow) -> None:
    """Run, and wait until nothing is left to work out."""
    window.clusters.run()
    window.clusters.timeline.pause()
    tab = window.clusters
    run_until(lambda: "silhouette" in tab.status and not tab.advice.worker.busy)


def pace_of(window: MainWindow, act: Callable[[int], object]) -> Pace:
    """While `act` is called as often as a mouse reports."""
    ticks = count()
    with FrameCounter(window.clusters.canvas) as frames:
        run_for(WATCH_SECONDS, lambda: act(next(ticks)))
    return frames.pace


def peer_pace(window: MainWindow) -> Pace:
    """A plain pyqtgraph scatter of the points and centers on show, recolored as fast as it can."""
    plot, frame = window.clusters.stage.plot, window.clusters.stage.frame
    brushes = np.array([pg.mkBrush(color) for color in cluster_colors(min(len(frame.centers), 64))])
    view = pg.PlotWidget()
    view.addItem(points := pg.ScatterPlotItem(pos=plot.places, size=4, pen=None))
    view.addItem(centers := pg.ScatterPlotItem(size=12, pen="k"))
    view.resize(window.clusters.canvas.size())
    view.show()

    def draw(turn: int) -> None:
        points.setBrush(brushes[(frame.labels + turn) % len(brushes)])
        own = brushes[(frame.numbers + turn) % len(brushes)]
        centers.setData(pos=plot.place(frame.centers), brush=own)
        view.grab()

    draw(0)  # It fills its cache of symbols.
    view.getViewBox().disableAutoRange()
    with Stopwatch() as watch:
        while not watch.frames or time.perf_counter() - watch.began < WATCH_SECONDS / 2:
            watch.frames += 1
            draw(watch.frames)
    view.hide()
    view.deleteLater()
    return watch.pace


def watching(window: MainWindow, rows: int, k: int) -> Iterator[tuple[str, ...]]:
    tab = window.clusters
    settings = Settings(k=k, init=Init.KMEANS_PP, effort=Effort.PLAIN)
    if k == LARGEST_K:  # A step for each seed, or many rounds, would take minutes to record.
        settings = replace(settings, init=Init.PARTITION, max_iter=3)
    load(window, blobs(rows), settings)
    solve(window)
    bar, steps = tab.timeline, len(tab.runner.timeline)
    seeded = 0 if k == LARGEST_K else k - 1  # Earlier steps have fewer centers to draw.

    def play_on(_: int) -> None:
        if not bar.playing:
            bar.seek(seeded)
            bar.play()

    paces = [
        pace_of(window, play_on),
        pace_of(window, lambda tick: bar.slider.setValue(seeded + tick * 7 % (steps - seeded))),
    ]
    bar.to_end()
    paces.append(pace_of(window, lambda tick: tab.zoom(1.1 if tick // 30 % 2 == 0 else 1 / 1.1)))
    yield f"{rows:,}", f"{k:,}", *map(str, paces), str(peer_pace(window))


def circling(middle: QPoint, tick: int) -> QPoint:
    return middle + QPoint(round(120 * np.cos(tick / 25)), round(120 * np.sin(tick / 25)))


def dragging(window: MainWindow, what: str) -> Iterator[Row]:
    tab, canvas = window.clusters, window.clusters.canvas
    points = blobs(10_000)
    load(window, points, Settings(k=12))
    solve(window)
    tab.timeline.to_end()
    tab.toolbar.choose(Tool.SELECT)
    held = tab.stage.frame.centers[0] if what == "center" else points[points[:, 0].argmax()]
    QTest.mousePress(canvas, LEFT, pos=QPoint(*canvas.mapping.pixels(held).round().astype(int)))
    results = []  # kept, so that no two share an id

    def move(tick: int) -> None:
        QTest.mouseMove(canvas, circling(canvas.rect().center(), tick))
        results.append(tab.editor.carried)

    pace = pace_of(window, move)
    QTest.mouseRelease(canvas, LEFT)
    yield f"Dragging a {what} among 10,000, live: frames", str(pace)
    rate = len(set(map(id, results))) / WATCH_SECONDS
    yield f"Dragging a {what} among 10,000, live: reclusterings", f"{rate:.0f} a second"


def spraying(window: MainWindow) -> Iterator[Row]:
    tab, canvas = window.clusters, window.clusters.canvas
    tab.commands.clear.trigger()
    tab.toolbar.choose(Tool.SPRAY)
    tab.toolbar.radius.setValue(tab.toolbar.radius.maximum())
    middle, ticks = canvas.rect().center(), count()
    QTest.mousePress(canvas, LEFT, pos=middle)
    with FrameCounter(canvas) as frames:
        run_until(
            lambda: len(tab.editor.sketch.points) >= 20_000,
            lambda: QTest.mouseMove(canvas, circling(middle, next(ticks))),
        )
    sprayed = len(tab.editor.sketch.points)
    QTest.mouseRelease(canvas, LEFT)
    run_for(0.3)
    yield "Spraying 20,000 points", str(frames.pace)
    more = window.document.study.table.n_rows - sprayed
    yield "Sprayed after the release", f"{more} points"


def opening(window: MainWindow, folder: Path, columns: int) -> Iterator[Row]:
    path, tab, document = folder / f"{columns}.csv", window.clusters, window.document
    pl.DataFrame(blobs(MILLION, columns)).write_csv(path, float_precision=4)
    document.change_settings(k=12)
    with Lateness() as late:
        window.open(path)
        run_until(lambda: document.study.table.name == path.name and document.features is not None)
        tab.run()
        run_until(lambda: document.clustering is not None)
        run_for(1.0)
    what = f"Timer delay from opening 1,000,000 × {columns} to the end of the run"
    yield f"{what}: worst", f"{late.percentile(100):.0f} ms"
    yield f"{what}: 99th percentile", f"{late.percentile(99):.0f} ms"


def stopping(window: MainWindow, method: Method) -> Iterator[Row]:
    """Until the thread is at rest, not merely until the window says so."""
    tab, waits = window.clusters, []
    window.document.change_settings(method=method, k=30, effort=Effort.THOROUGH)
    for delay in (0.05, 0.3, 0.7, 1.5):
        tab.run()
        run_for(delay)
        began = time.perf_counter()
        tab.stop()
        run_until(lambda: tab.runner.worker.at_rest)
        waits.append(time.perf_counter() - began)
    yield f"Stop, {method.label} on 1,000,000 points: worst", f"{1000 * max(waits):.0f} ms"


def bytes_of(timeline: Timeline) -> int:
    parts = (getattr(step, field.name) for step in timeline.steps for field in fields(step))
    return sum({id(part): part.nbytes for part in parts if isinstance(part, np.ndarray)}.values())


def remembering(window: MainWindow) -> Iterator[Row]:
    """Uniform noise keeps rows changing cluster for all 300 rounds."""
    noise = np.random.default_rng(0).random((MILLION, 2))
    load(window, noise, Settings(k=100, init=Init.KMEANS_PP, effort=Effort.PLAIN))
    tab = window.clusters
    tab.step()
    run_until(lambda: window.document.clustering is not None)
    rounds = window.document.clustering.result.iterations
    what = f"Timeline of 1,000,000 points, k = 100, {rounds} rounds"
    yield what, f"{bytes_of(tab.runner.timeline) / 1e6:.0f} MB"


def measurements(window: MainWindow, folder: Path) -> Iterator[Row]:
    yield from dragging(window, "point")
    yield from dragging(window, "center")
    yield from spraying(window)
    for columns in (10, 2):
        yield from opening(window, folder, columns)
    for method in METHODS.values():
        if method.name in ("average", "complete"):  # They refuse so many rows.
            continue
        yield from stopping(window, method)
    yield from remembering(window)


def open_window() -> MainWindow:
    window = start(QApplication(["kmdesk"]), None)
    window.tables.opener.may_replace = lambda: True
    window.showNormal()
    window.resize(1440, 860)
    run_until(lambda: all(map(is_ready, Skill)))
    return window


def main() -> None:
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    startup.main()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(own_home(Path(folder)))
        window = open_window()
        title = (
            f"The window at {window.width()} × {window.height()} ({QApplication.platformName()})"
        )
        try:
            header = ("Points", "k", "Animating", "Scrubbing", "Zooming", "pyqtgraph")
            cases = ((rows, k) for rows, ks in WATCHED.items() for k in ks)
            paces = (row for case in cases for row in watching(window, *case))
            print_table(f"{title}: frames, and the processor time of each", header, paces)
            print_table(title, ("Work", "Measured"), measurements(window, Path(folder)))
        finally:
            window.shut_down()


if __name__ == "__main__":
    main()
