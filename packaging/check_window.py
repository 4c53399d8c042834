"""Use the window of an installed kmdesk. check_install.py runs this in a clean environment."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QMenu

import kmdesk
from kmdesk.gui.shell.session import start
from kmdesk.gui.shell.window import MainWindow
from kmdesk.study.views.scene import Panel

PATIENCE = 180  # seconds; the kernels have to be compiled


def wait_until(what: str, done: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not done():
        if time.monotonic() > deadline:
            sys.exit(f"The window never showed {what}.")
        QApplication.processEvents()
        time.sleep(0.01)


def entries(window: MainWindow, title: str) -> list[QAction]:
    (menu,) = (menu for menu in window.findChildren(QMenu) if menu.title() == title)
    return [action for action in menu.actions() if not action.isSeparator()]


def use(window: MainWindow) -> None:
    icons = [window.windowIcon(), *(tool.icon() for tool in window.clusters.toolbar.tools.values())]
    if any(icon.pixmap(32).isNull() for icon in icons):
        sys.exit("An icon is missing.")
    for action in (*entries(window, "&Learn"), *entries(window, "&Samples")):
        action.trigger()
        wait_until(action.text(), lambda: window.document.features)
    wait_until("a picture's result", window.picture_state)
    next(action for action in entries(window, "&Samples") if action.text() == "Iris").trigger()
    window.tab.run()
    wait_until("the clusters of iris", lambda: window.document.clustering)
    for panel in Panel:
        window.clusters.show_panel(panel).grab()
    if round(window.document.clustering.result.cost, 5) != 78.85144:
        sys.exit("The clusters of iris are wrong.")


def main() -> None:
    if not Path(kmdesk.__file__).is_relative_to(sys.prefix):
        sys.exit(f"This is not the installed kmdesk, but {kmdesk.__file__}.")
    window = start(QApplication(["kmdesk"]), None)
    faults = []
    sys.excepthook = lambda *fault: (faults.append(fault), sys.__excepthook__(*fault))
    try:
        use(window)
    finally:
        window.shut_down()
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
