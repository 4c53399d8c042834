"""The controls for the number of regions, their compactness and how they are shown."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QDoubleSpinBox, QMenu, QPushButton, QSlider, QSpinBox, QWidget

from kmdesk.gui.image_tab.regions.document import RegionsDocument
from kmdesk.gui.widgets.controls import check_box
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.images.regions.cut import MOST_COMPACTNESS, MOST_REGIONS

_KS = (*range(2, 11), 12, 16, 20, 25, 30, 40, 50, 75, 100, 150, 200, 300, 500, 750, 1000, 2000)
_COMPACTNESSES = (0, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 60, 100)
_K_TIP = "How many regions to cut the picture into"
_COMPACTNESS_TIP = "How much position counts beside color. From 1 on, each region is one piece"


class RegionsPanel(QWidget):
    def __init__(self, document: RegionsDocument, exports: QMenu) -> None:
        super().__init__()
        self._document = document
        self.k = QSpinBox(minimum=1, maximum=MOST_REGIONS)
        self.compactness = QDoubleSpinBox(maximum=MOST_COMPACTNESS)
        self.k_slider, self.compactness_slider = _slider(_KS), _slider(_COMPACTNESSES)
        self.outlines = check_box("Outlines", "Draw the borders between the regions")
        self.outlines.setChecked(True)
        self.filled = check_box("Mean colors", "Fill each region with its mean color")
        self.export_button = QPushButton("Export")
        self.export_button.setProperty("role", "primary")
        self.export_button.setMenu(exports)
        for control, name, tip in (
            (self.k, "Regions", _K_TIP),
            (self.k_slider, "Regions slider", _K_TIP),
            (self.compactness, "Compactness", _COMPACTNESS_TIP),
            (self.compactness_slider, "Compactness slider", _COMPACTNESS_TIP),
            (self.export_button, "Export the regions", "Save labels, masks or cut-outs (Ctrl+E)"),
        ):
            describe(control, name, tip)
        self._lay_out()
        self.k.valueChanged.connect(self._set_k)
        self.k_slider.valueChanged.connect(lambda stop: self._set_k(_KS[stop]))
        self.compactness.valueChanged.connect(self._set_compactness)
        self.compactness_slider.valueChanged.connect(
            lambda stop: self._set_compactness(_COMPACTNESSES[stop])
        )
        document.settings_changed.connect(self._refresh)
        document.changed.connect(self._refresh_export)
        self._refresh()

    def _lay_out(self) -> None:
        for field in (self.k, self.compactness):
            field.setKeyboardTracking(False)
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("1000.00") + 44)
        count = row_of(label("Regions"), None, self.k), self.k_slider
        shape = row_of(label("Compactness"), None, self.compactness), self.compactness_slider
        ends = row_of(label("Color alone", "muted"), None, label("Tidy cells", "muted"))
        looks = self.outlines, self.filled
        column_of(*count, 6, *shape, ends, 10, *looks, 10, self.export_button, on=self, gap=4)

    def _set_k(self, k: int) -> None:
        self._document.change("Number of regions", replace(self._document.cut, k=k))

    def _set_compactness(self, value: float) -> None:
        self._document.change("Compactness", replace(self._document.cut, compactness=value))

    def _refresh(self) -> None:
        cut = self._document.cut
        with QSignalBlocker(self.compactness):
            self.compactness.setValue(cut.compactness)
        for control, value in (
            (self.k, cut.k),
            (self.k_slider, bisect_left(_KS, cut.k)),
            (self.compactness_slider, bisect_left(_COMPACTNESSES, cut.compactness)),
        ):
            with QSignalBlocker(control):
                control.setValue(value)

    def _refresh_export(self) -> None:
        self.export_button.setEnabled(self._document.result is not None)


def _slider(stops: Sequence[float]) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setMaximum(len(stops) - 1)
    slider.setPageStep(2)
    return slider
