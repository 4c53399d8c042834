import gc
import sys

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QFileDialog, QWidget
from shiboken6 import isValid

from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.widgets.theme import theme
from kmdesk.gui.worker import Worker


@pytest.fixture(autouse=True, scope="session")
def usual_font(qapp):
    """On Windows, the offscreen platform does not ask the system for its font."""
    if sys.platform == "win32":
        qapp.setFont(QFont(["Segoe UI", "Liberation Sans"], 9))


@pytest.fixture(autouse=True, scope="module")
def no_sudden_collection():
    """As in the program. Within a call of Qt's, destroying an old widget can deadlock."""
    gc.disable()
    yield
    gc.collect()
    gc.enable()


@pytest.fixture(autouse=True)
def young_garbage_collected():
    gc.collect(1)


@pytest.fixture(autouse=True)
def own_home(qapp, tmp_path_factory, monkeypatch):
    """Keep preferences and autosaves apart from the user's, and from other tests'."""
    home = tmp_path_factory.mktemp("home")
    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"):
        monkeypatch.setenv(name, str(home / name))
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(home))
    theme()
    return home


def shut_down(owner):
    for worker in owner.findChildren(Worker):
        worker.shut_down()


@pytest.fixture
def host(qtbot):
    """A parent for whatever a test builds; the workers under it are shut down afterward."""
    widget = QWidget()
    qtbot.addWidget(widget, before_close_func=shut_down)
    return widget


@pytest.fixture
def document(host):
    document = Document(host)
    workers = []
    document.worker_made.connect(workers.append)
    yield document
    for worker in workers:
        if isValid(worker):
            worker.shut_down()


@pytest.fixture
def window(qtbot):
    """The whole window, on show. It closes without asking about unsaved work."""
    from kmdesk.gui.shell.window import MainWindow

    window = MainWindow()
    qtbot.addWidget(window, before_close_func=MainWindow.shut_down)
    window.setWindowState(Qt.WindowState.WindowNoState)  # The offscreen screen is small.
    window.resize(1280, 720)
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    return window


@pytest.fixture
def answer_dialog(monkeypatch):
    """Call it with a path, and optionally a part of a filter's name, to answer file dialogs."""

    def answer(path, kind=""):
        def run(dialog):
            dialog.selectNameFilter(next(name for name in dialog.nameFilters() if kind in name))
            return path is not None

        monkeypatch.setattr(QFileDialog, "exec", run)
        monkeypatch.setattr(QFileDialog, "selectedFiles", lambda dialog: [str(path)])

    return answer
