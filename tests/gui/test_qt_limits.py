"""Where Qt or pyqtgraph has a limit or a habit that the window must allow for."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF, QThread
from PySide6.QtGui import QColorSpace, QImage
from PySide6.QtWidgets import QWidget

from kmdesk.errors import InputError
from kmdesk.gui.clusters_tab.runner import Runner
from kmdesk.gui.image_tab.files import _rgba_of
from kmdesk.gui.results.explainer import Explainer
from kmdesk.gui.results.run_controls import RunControls
from kmdesk.gui.results.runs import Runs
from kmdesk.gui.widgets.picture_export import save_picture
from kmdesk.gui.worker import Worker


def test_a_seed_beyond_32_bits_is_shown_and_stepped_as_it_is(window):
    window.document.change_settings(seed=20261224153000)
    box = window.clusters.algorithm.numbers["seed"]
    assert box.text() == "20261224153000"
    box.stepUp()
    assert repr(window.document.study.settings.seed) == "20261224153001"


def test_a_k_beyond_32_bits_fits_the_box_of_the_results(document, host):
    document.change_settings(k=2**40)
    controls = RunControls(Explainer(document, Runner(document, host), Runs(document), host))
    controls.setParent(host)
    assert controls.k.value() == 2**31 - 1


def test_a_long_picture_is_saved_smaller_or_else_refused(host, tmp_path):
    widget, path = QWidget(host), tmp_path / "long.png"
    widget.resize(20_000, 10)
    save_picture(path, widget, lambda painter: painter.fillRect(widget.rect(), "red"))
    widget.resize(40_000, 10)
    with pytest.raises(InputError, match="32,767 pixels long"):
        save_picture(path, widget, lambda _: None)
    with Image.open(path) as saved:
        assert saved.width == 32_767
        assert saved.getpixel((32_760, 5)) == (255, 0, 0)


def test_a_pasted_picture_with_a_gray_profile_becomes_srgb():
    image = QImage(3, 2, QImage.Format.Format_Grayscale8)
    image.fill(55)
    image.setColorSpace(QColorSpace(QPointF(0.3127, 0.329), QColorSpace.TransferFunction.Linear))
    gray = 255 * (1.055 * (55 / 255) ** (1 / 2.4) - 0.055)
    pixels = np.frombuffer(_rgba_of(image), np.uint8).reshape(6, 4)
    assert np.allclose(pixels, (gray, gray, gray, 255), atol=1.5)


def test_a_job_has_a_main_threads_stack_on_any_system(host, qtbot):
    def measuring():
        yield QThread.currentThread().stackSize()

    with qtbot.waitSignal((worker := Worker(host)).news, timeout=60_000) as heard:
        worker.start(measuring)
    assert heard.args[0] >= 8 << 20


def test_charts_use_our_qt_whatever_the_environment_asks_for():
    code = "from kmdesk.gui.widgets.chart import pg; print(pg.Qt.QT_LIB)"
    variables = os.environ | {"PYQTGRAPH_QT_LIB": "PyQt5"}
    said = subprocess.check_output([sys.executable, "-c", code], env=variables, text=True)
    assert said.strip() == "PySide6"
