"""The search settings, built from the engine's tables. What does not apply is hidden."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction, QValidator
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from kmdesk.choice import Choice
from kmdesk.engine.methods.method import Method
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.options import OPTIONS, Metric, read_option
from kmdesk.engine.settings import Settings
from kmdesk.gui.clusters_tab.canvas.editor import Editor
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.widgets.controls import (
    LARGEST_INT,
    SeedBox,
    add_choices,
    check_box,
    fold_button,
    narrow_box,
    tool_button,
)
from kmdesk.gui.widgets.layouts import holding, row_of
from kmdesk.gui.widgets.theme import describe, plain_tip

# The field of `Settings`: its label, and what it means.
_FIELDS = {
    "k": ("Clusters (k)", "How many clusters to look for"),
    "method": ("Method", "How the clusters are found"),
    "metric": ("Metric", "How the distance between two rows is measured"),
    **{name: (option.label, option.explanation) for name, option in OPTIONS.items()},
}
_ADVANCED = [name for name, option in OPTIONS.items() if option.advanced]
_LIMITS = [name for name in OPTIONS if name in Settings.SIZE_LIMITS]


class _Given(Choice):
    PLACED = "placed", "Placed centers", "The centers that were placed by hand."


class _NumberBox(QDoubleSpinBox):
    """Takes any number of 0 or more, such as 1e-6, and shows no idle zeros."""

    def __init__(self, step: float, most: float) -> None:
        super().__init__(decimals=300, maximum=min(most, 1e300), singleStep=step)
        self.setKeyboardTracking(False)

    def textFromValue(self, value: float) -> str:
        return f"{value:.12g}"

    def valueFromText(self, text: str) -> float:
        return float(text.replace(",", "."))

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        try:
            good = 0 <= self.valueFromText(text) <= self.maximum()
        except ValueError:
            good = False
        state = QValidator.State.Acceptable if good else QValidator.State.Intermediate
        return state, text, position


class AlgorithmPanel(QWidget):
    def __init__(self, document: Document, editor: Editor, new_seed: QAction) -> None:
        super().__init__()
        self._document, self._editor = document, editor
        self.numbers: dict[str, QSpinBox | QDoubleSpinBox] = {
            "k": QSpinBox(minimum=1, maximum=100_000),
        }
        self.switches: dict[str, QCheckBox] = {}
        for name, option in OPTIONS.items():
            if isinstance(option.default, bool):
                self.switches[name] = switch = check_box(option.label, option.explanation)
                switch.toggled.connect(partial(self._take_number, name))
            elif isinstance(option.default, float):
                self.numbers[name] = _NumberBox(option.step, option.most)
            elif name == "seed":
                self.numbers[name] = SeedBox()
            elif isinstance(option.default, int):
                self.numbers[name] = QSpinBox(minimum=option.least, maximum=LARGEST_INT)
                self.numbers[name].setSpecialValueText(option.zero)
        self.find_k = check_box(
            "Find it", "Let the method settle how many clusters there are", "Find k"
        )
        self.find_k.clicked.connect(self._take_find_k)
        listed = _FIELDS.keys() - self.numbers.keys() - self.switches.keys()
        self.choices = {name: narrow_box(*_FIELDS[name]) for name in listed}
        for name, number in self.numbers.items():
            describe(number, *_FIELDS[name])
            number.setMinimumWidth(40)
            number.valueChanged.connect(partial(self._take_number, name))
        for name, box in self.choices.items():
            box.currentIndexChanged.connect(partial(self._take_choice, name))
        self._revealed = False  # Advanced was opened by a scene, and not by the user
        self.advanced = fold_button(
            "Advanced", "Restarts, the seed, and when to stop", self._refresh
        )
        self.limits = fold_button(
            "Size limits", "Keep the clusters' sizes in bounds", self._refresh
        )
        self._rows: dict[str, QWidget] = {**self.numbers, **self.choices, **self.switches}
        self._rows["k"] = _beside(self.numbers["k"], self.find_k)
        self._rows["seed"] = _beside(self.numbers["seed"], tool_button(new_seed))
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, (text, _) in _FIELDS.items():
            if name == _LIMITS[0]:
                self._form.addRow(self.limits)
            if name == _ADVANCED[0]:
                self._form.addRow(self.advanced)
            self._form.addRow("" if name in self.switches else text, self._rows[name])
        document.settings_changed.connect(self._refresh)
        document.result_changed.connect(self._refresh)
        document.data_changed.connect(self._refresh)
        document.loaded.connect(self._reveal)
        self._refresh()

    def _reveal(self) -> None:
        """Settings that were loaded must not work unseen."""
        settings, usual = self._document.study.settings, Settings()
        unusual = any(getattr(settings, name) != getattr(usual, name) for name in _ADVANCED)
        if unusual and not self.advanced.isChecked():
            self.advanced.setChecked(True)
            self._revealed = True
        elif self._revealed and not unusual:
            self.advanced.setChecked(False)
            self._revealed = False

    def _refresh(self) -> None:
        study = self._document.study
        settings = study.settings_in_use
        method = settings.method
        metrics = [metric for metric in method.metrics if metric is not Metric.PRECOMPUTED]
        self._list("method", METHODS.values(), method)
        self._list("metric", metrics, settings.metric_in_use)
        for name in self.choices.keys() & OPTIONS.keys():
            current: Choice = getattr(settings, name)
            choices = list(type(current))
            if name == "init" and settings.start:
                choices.append(current := _Given.PLACED)
            self._list(name, choices, current)
        for name, number in self.numbers.items():
            found = study.k if name == "k" else None
            value: Any = min(found or getattr(settings, name), number.maximum())
            if number.value() != value:
                with QSignalBlocker(number):
                    number.setValue(value)
        for name, switch in self.switches.items():
            with QSignalBlocker(switch):
                switch.setChecked(getattr(settings, name))
        self.choices["method"].setEnabled(not study.preparation.distances)
        self.find_k.setVisible(method.finds_k)
        self.find_k.setChecked(settings.find_k)
        self.numbers["k"].setEnabled(not settings.find_k)
        applies = {"k", "method", *method.reads(settings)}
        if len(metrics) > 1 and not study.preparation.distances:
            applies.add("metric")
        folds = method.keeps_limits and not applies.isdisjoint(_LIMITS)
        if folds and settings.is_limited:  # A limit in force must not work unseen.
            self.limits.setChecked(True)
        for name, row in self._rows.items():
            unfolded = name not in _ADVANCED or self.advanced.isChecked()
            unfolded = self.limits.isChecked() if folds and name in _LIMITS else unfolded
            self._form.setRowVisible(row, unfolded and name in applies)
        self._form.setRowVisible(self.limits, folds)
        smallest = OPTIONS["max_size" if method.keeps_limits else "min_size"]
        self.numbers["min_size"].setSpecialValueText(smallest.zero)
        self._form.setRowVisible(self.advanced, not applies.isdisjoint(_ADVANCED))

    def _list(self, name: str, options: Iterable[Choice | Method], current: Any) -> None:
        box, listed = self.choices[name], list(options)
        with QSignalBlocker(box):
            if list(map(str, listed)) != [box.itemData(at) for at in range(box.count())]:
                box.clear()
                add_choices(box, listed)
            box.setCurrentIndex(box.findData(str(current)))
        box.setToolTip(plain_tip(f"{_FIELDS[name][1]}.\n{current.label}: {current.explanation}"))

    def _take_find_k(self, checked: bool) -> None:
        self._document.change_settings(find_k=checked, k=self.numbers["k"].value())

    def _take_number(self, name: str, value: Any) -> None:
        settings = self._document.study.settings
        value = int(value) if name == "seed" else value
        if name == "k":
            settings = self._editor.without_start(settings)
        self._document.set_settings(replace(settings, **{name: value}))

    def _take_choice(self, name: str, _: int) -> None:
        settings, value = self._document.study.settings, self.choices[name].currentData()
        if name == "method":
            settings = settings.with_method(METHODS[value])
        elif name == "metric":
            settings = replace(settings, metric=Metric(value))
        else:
            settings = self._editor.without_start(settings) if name == "init" else settings
            settings = replace(settings, **{name: read_option(name, value)})
        self._document.set_settings(settings)


def _beside(control: QWidget, extra: QWidget) -> QWidget:
    return holding(row_of((control, 1), extra, gap=4))
