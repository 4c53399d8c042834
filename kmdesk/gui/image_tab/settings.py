"""The controls for what to aim at, the match, dithering and the search."""

import math
from bisect import bisect_left

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QPushButton,
    QSlider,
    QSpinBox,
    QWidget,
)

from kmdesk.choice import Choice
from kmdesk.engine.options import Effort
from kmdesk.gui.image_tab.document import FIRST_RECIPE, PictureDocument
from kmdesk.gui.widgets.controls import SeedBox, add_choices, check_box
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.images.files.write import Format
from kmdesk.images.recipe import AUTO, FEWEST_COLORS, MOST_COLORS, Match, Recipe

# The slider's stops widen, because one more color matters less the more there are.
_STOPS = (
    *range(2, 25),
    *range(26, 33, 2),
    *range(36, 65, 4),
    *range(72, 129, 8),
    *range(144, 257, 16),
)
_FIRST_QUALITY, _FIRST_BYTES = 80, 100_000


class Aim(Choice):
    COLORS = "colors", "Colors", "A number of colors."
    QUALITY = "quality", "A quality", "The fewest colors that look this much like the original."
    SIZE = "size", "A file size", "The best look that fits."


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
    def __init__(self, document: PictureDocument, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.aim, self.match, self.effort = QComboBox(), QComboBox(), QComboBox()
        for box, choices in ((self.aim, Aim), (self.match, Match), (self.effort, Effort)):
            add_choices(box, choices)
        self.k = QSpinBox(minimum=FEWEST_COLORS, maximum=MOST_COLORS)
        self.k_slider = _slider(len(_STOPS) - 1, page=4)
        self.quality, self.quality_slider = QSpinBox(maximum=100), _slider(100, page=10)
        self.kilobytes = QDoubleSpinBox(decimals=1, minimum=0.1, maximum=999_999, suffix=" kB")
        self.kilobytes.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.auto = check_box("Auto", "Dither only where bands would show", "Automatic dithering")
        self.dither = QSpinBox(maximum=100, singleStep=5, suffix="%")
        self.dither.setSpecialValueText("Off")
        self.dither_slider = _slider(100, page=10)
        self.dither_slider.setSingleStep(5)
        self.seed = SeedBox()
        for field in (self.k, self.quality, self.kilobytes, self.dither, self.seed):
            field.setKeyboardTracking(False)
        self._given = label(wrap=True)
        self.release = QPushButton("Choose colors for me")
        for control, name, tip in (
            (self.aim, "Ask for", "A number of colors, a quality, or a file size"),
            (self.k, "Colors", "How many colors the palette may have"),
            (self.k_slider, "Colors slider", "How many colors the palette may have"),
            (self.quality, "Quality", "From 0 to 100, at which nothing changes"),
            (self.quality_slider, "Quality slider", "From 0 to 100, at which nothing changes"),
            (self.kilobytes, "Largest file", "The file may have this many thousand bytes"),
            (self.match, "Match", "What makes a color near to another"),
            (self.dither, "Dithering", "Floyd-Steinberg dithering hides bands, at a larger file"),
            (self.dither_slider, "Dithering slider", "How much of a pixel's error is passed on"),
            (self.effort, "Effort", "How long to search for the best palette"),
            (self.seed, "Seed", "The same seed gives the same palette"),
            (self.release, "Choose colors for me", "Drop the given palette and search for one"),
        ):
            describe(control, name, tip)
        self._lay_out()
        self._connect()
        self._refresh()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(0, 1)
        grid.addWidget(self._given, 0, 0, 1, 2)
        grid.addWidget(self.release, 1, 0, 1, 2)
        width = self.fontMetrics().horizontalAdvance("Highest PSNR") + 34
        self._rows: dict[QWidget, list[QWidget]] = {}
        for text, field, slider in (
            ("Ask for", self.aim, None),
            ("Colors", self.k, self.k_slider),
            ("Quality", self.quality, self.quality_slider),
            ("At most", self.kilobytes, None),
            ("Match", self.match, None),
            ("Dithering", self.auto, None),
            ("Strength", self.dither, self.dither_slider),
            ("Effort", self.effort, None),
            ("Seed", self.seed, None),
        ):
            row, name = grid.rowCount(), label(text)
            field.setFixedWidth(width)
            grid.addWidget(name, row, 0)
            grid.addWidget(field, row, 1)
            self._rows[field] = [name, field]
            if slider is not None:
                grid.addWidget(slider, row + 1, 0, 1, 2)
                self._rows[field].append(slider)

    def _connect(self) -> None:
        change = self._document.change
        self.aim.activated.connect(lambda at: self._set_aim(list(Aim)[at]))
        self.k.valueChanged.connect(self._set_k)
        self.k_slider.valueChanged.connect(lambda stop: self._set_k(_STOPS[stop]))
        for quality in (self.quality, self.quality_slider):
            quality.valueChanged.connect(lambda value: change("Quality", quality=value))
        self.kilobytes.valueChanged.connect(
            lambda size: change("File size", max_bytes=round(1000 * size))
        )
        self.match.activated.connect(lambda at: self._set_match(list(Match)[at]))
        self.auto.clicked.connect(lambda on: change("Dithering", dither=AUTO if on else 0.0))
        for dither in (self.dither, self.dither_slider):
            dither.valueChanged.connect(lambda percent: change("Dithering", dither=percent / 100))
        self.effort.activated.connect(lambda at: change("Effort", effort=list(Effort)[at]))
        self.seed.valueChanged.connect(lambda seed: change("Seed", seed=int(seed)))
        self.release.clicked.connect(lambda: change("Drop palette", palette=()))
        self._document.settings_changed.connect(self._refresh)

    def _set_aim(self, aim: Aim) -> None:
        """Colors and size go on from what is on show."""
        document, result, encoded = self._document, self._document.result, self._document.encoded
        if aim is _aim_of(document.recipe):
            return
        k, quality, size = MOST_COLORS, None, None
        if aim is Aim.COLORS:
            k = len(result.palette) if result else FIRST_RECIPE.k
        elif aim is Aim.QUALITY:
            quality = _FIRST_QUALITY
        else:
            size = 100 * math.ceil(len(encoded.data) / 100) if encoded else _FIRST_BYTES
        document.change(f"Ask for {aim.label.lower()}", k=k, quality=quality, max_bytes=size)

    def _set_k(self, k: int) -> None:
        self._document.change("Number of colors", k=k)
        self._refresh()  # The locks may have held k up.

    def _set_match(self, match: Match) -> None:
        """Each has its usual dithering, unless the user has chosen another."""
        recipe = self._document.recipe
        usual = recipe.dither == Recipe.asked(match=recipe.match).dither
        dither = Recipe.asked(match=match).dither if usual else recipe.dither
        self._document.change("Match", match=match, dither=dither)

    def _refresh(self) -> None:
        recipe = self._document.recipe
        aim, auto, searching = _aim_of(recipe), recipe.dither == AUTO, not recipe.palette
        percent = 0 if recipe.dither == AUTO else round(100 * recipe.dither)
        for control, value in (
            (self.k, recipe.k),
            (self.k_slider, bisect_left(_STOPS, recipe.k)),
            (self.quality, round(recipe.quality or 0)),
            (self.quality_slider, round(recipe.quality or 0)),
            (self.dither, percent),
            (self.dither_slider, percent),
        ):
            with QSignalBlocker(control):
                control.setValue(value)
        with QSignalBlocker(self.seed):
            self.seed.setValue(min(recipe.seed, self.seed.maximum()))
        with QSignalBlocker(self.kilobytes):
            self.kilobytes.setValue((recipe.max_bytes or 0) / 1000)
        self.auto.setChecked(auto)
        for box, choice in (
            (self.aim, aim),
            (self.match, recipe.match),
            (self.effort, recipe.effort),
        ):
            box.setCurrentIndex(box.findData(str(choice)))
        for field, shown in (
            (self.aim, searching),
            (self.k, searching and aim is Aim.COLORS),
            (self.quality, recipe.quality is not None),
            (self.kilobytes, recipe.max_bytes is not None),
            (self.dither, not auto),
            (self.effort, searching),
            (self.seed, searching),
        ):
            for widget in self._rows[field]:
                widget.setVisible(shown)
        self._given.setText(f"The given palette of {len(recipe.palette)} is used as it is.")
        self._given.setVisible(not searching)
        self.release.setVisible(not searching)


def _aim_of(recipe: Recipe) -> Aim:
    if recipe.max_bytes is not None:
        return Aim.SIZE
    return Aim.COLORS if recipe.quality is None else Aim.QUALITY


def _slider(maximum: int, page: int) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setMaximum(maximum)
    slider.setPageStep(page)
    return slider
