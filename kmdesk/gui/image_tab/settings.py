"""The controls for the number of colors, dithering and the search."""

from bisect import bisect_left

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QPushButton, QSlider, QSpinBox, QWidget

from kmdesk.engine.options import Effort
from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.widgets.controls import add_choices
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.images.files.write import Format
from kmdesk.images.recipe import FEWEST_COLORS, MOST_COLORS

# The slider's stops widen, because one more color matters less the more there are.
_STOPS = (
    *range(2, 25),
    *range(26, 33, 2),
    *range(36, 65, 4),
    *range(72, 129, 8),
    *range(144, 257, 16),
)


class FormatBox(QComboBox):
    def __init__(self, document: PictureDocument) -> None:
        super().__init__()
        self._document = document
        add_choices(self, Format)
        describe(self, "Format", "The kind of file to measure and to export")
        self.activated.connect(lambda at: document.set_format(list(Format)[at]))
        document.settings_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.setCurrentIndex(list(Format).index(self._document.format))


class SettingsPanel(QWidget):
    def __init__(self, document: PictureDocument) -> None:
        super().__init__()
        self._document = document
        self.k = QSpinBox(minimum=FEWEST_COLORS, maximum=MOST_COLORS)
        self.k_slider = QSlider(Qt.Orientation.Horizontal)
        self.k_slider.setMaximum(len(_STOPS) - 1)
        self.k_slider.setPageStep(4)
        self.dither = QSpinBox(maximum=100, singleStep=5, suffix="%")
        self.dither.setSpecialValueText("Off")
        self.dither_slider = QSlider(Qt.Orientation.Horizontal)
        self.dither_slider.setMaximum(100)
        self.dither_slider.setSingleStep(5)
        self.effort = QComboBox()
        add_choices(self.effort, Effort)
        self.seed = QSpinBox(maximum=2**31 - 1)
        for field in (self.k, self.dither, self.seed):
            field.setKeyboardTracking(False)
        self._given = label(wrap=True)
        self.release = QPushButton("Choose colors for me")
        for control, name, tip in (
            (self.k, "Colors", "How many colors the palette may have"),
            (self.k_slider, "Colors slider", "How many colors the palette may have"),
            (self.dither, "Dithering", "Floyd-Steinberg dithering hides bands, at a larger file"),
            (self.dither_slider, "Dithering slider", "How much of a pixel's error is passed on"),
            (self.effort, "Effort", "How long to search for the best palette"),
            (self.seed, "Seed", "The same seed gives the same palette"),
            (self.release, "Choose colors for me", "Drop the given palette and search for one"),
        ):
            describe(control, name, tip)
        self._lay_out()
        self.k.valueChanged.connect(self._set_k)
        self.k_slider.valueChanged.connect(lambda stop: self._set_k(_STOPS[stop]))
        self.dither.valueChanged.connect(self._set_dither)
        self.dither_slider.valueChanged.connect(self._set_dither)
        self.effort.activated.connect(lambda at: document.change("Effort", effort=list(Effort)[at]))
        self.seed.valueChanged.connect(lambda seed: document.change("Seed", seed=seed))
        self.release.clicked.connect(lambda: document.change("Drop palette", palette=()))
        document.settings_changed.connect(self._refresh)
        self._refresh()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(0, 1)
        self._for_search: list[QWidget] = []
        grid.addWidget(self._given, 0, 0, 1, 2)
        grid.addWidget(self.release, 1, 0, 1, 2)
        for text, field, slider in (
            ("Colors", self.k, self.k_slider),
            ("Dithering", self.dither, self.dither_slider),
            ("Effort", self.effort, None),
            ("Seed", self.seed, None),
        ):
            row, name = grid.rowCount(), label(text)
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("Thorough") + 40)
            grid.addWidget(name, row, 0)
            grid.addWidget(field, row, 1)
            if slider is not None:
                grid.addWidget(slider, row + 1, 0, 1, 2)
            if field is not self.dither:
                self._for_search += [name, field, *([slider] if slider else [])]

    def _set_k(self, k: int) -> None:
        self._document.change("Number of colors", k=k)
        self._refresh()  # The locks may have held k up.

    def _set_dither(self, percent: int) -> None:
        self._document.change("Dithering", dither=percent / 100)

    def _refresh(self) -> None:
        recipe = self._document.recipe
        for control, value in (
            (self.k, recipe.k),
            (self.k_slider, bisect_left(_STOPS, recipe.k)),
            (self.dither, round(100 * recipe.dither)),
            (self.dither_slider, round(100 * recipe.dither)),
            (self.seed, min(recipe.seed, self.seed.maximum())),
        ):
            with QSignalBlocker(control):
                control.setValue(value)
        self.effort.setCurrentIndex(list(Effort).index(recipe.effort))
        for widget in self._for_search:
            widget.setVisible(not recipe.palette)
        self._given.setText(f"The given palette of {len(recipe.palette)} is used as it is.")
        self._given.setVisible(bool(recipe.palette))
        self.release.setVisible(bool(recipe.palette))
