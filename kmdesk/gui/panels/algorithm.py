"""The search settings, built from the engine's tables. What does not apply is hidden."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QValidator
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QSpinBox,
    QToolButton,
    QWidget,
)

from kmdesk.engine.settings import (
    METRICS_OF,
    Choice,
    Effort,
    Init,
    MedoidSearch,
    Method,
    Metric,
    Settings,
)
from kmdesk.gui.canvas.editor import Editor
from kmdesk.gui.controls import add_choices, narrow_box, tool_button
from kmdesk.gui.document import Document
from kmdesk.gui.theme import describe, icon, plain_tip

_PLACED = "Placed centers"
_LARGEST = 2**31 - 1
# The field of `Settings`: its label, and what it means.
_FIELDS = {
    "k": ("Clusters (k)", "How many clusters to look for"),
    "method": ("Method", "What a cluster's center is"),
    "metric": ("Metric", "How the distance between two rows is measured"),
    "medoid_search": ("Search", "How better medoids are looked for"),
    "init": ("Start", "Where the centers begin"),
    "effort": ("Effort", "How hard to try to escape local minima"),
    "restarts": ("Starts", "How many times to start afresh; the cheapest result is kept"),
    "seed": ("Seed", "The same seed gives the same random draws, and so the same result"),
    "exponent": ("Exponent", "k-means++ draws by distance to this power: 0 is random, 2 is usual"),
    "max_iter": ("Most rounds", "Stop after this many rounds, even if points still change cluster"),
    "tol": ("Tolerance", "Stop once no center moves farther than this; 0 runs to the end"),
}
_ADVANCED = ("restarts", "seed", "exponent", "max_iter", "tol")


class _NumberBox(QDoubleSpinBox):
    """Takes any number of 0 or more, such as 1e-6, and shows no idle zeros."""

    def __init__(self, step: float) -> None:
        super().__init__(decimals=300, maximum=1e300, singleStep=step)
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
            "restarts": QSpinBox(minimum=1, maximum=10_000),
            "seed": QSpinBox(maximum=_LARGEST),
            "exponent": _NumberBox(0.5),
            "max_iter": QSpinBox(minimum=1, maximum=_LARGEST),
            "tol": _NumberBox(0.001),
        }
        self.choices = {name: narrow_box(*_FIELDS[name]) for name in _FIELDS - self.numbers.keys()}
        for name, number in self.numbers.items():
            describe(number, *_FIELDS[name])
            number.setMinimumWidth(40)
            number.valueChanged.connect(partial(self._take_number, name))
        for name, box in self.choices.items():
            box.currentIndexChanged.connect(partial(self._take_choice, name))
        self._revealed = False  # Advanced was opened by a scene, and not by the user
        self.advanced = QToolButton()
        self.advanced.setText("Advanced")
        self.advanced.setCheckable(True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        describe(self.advanced, "Advanced", "Restarts, the seed, and when to stop")
        self.advanced.toggled.connect(self._refresh)
        self._icons = {False: icon("chevron-right"), True: icon("chevron-down")}
        self._rows: dict[str, QWidget] = {**self.numbers, **self.choices}
        self._rows["seed"] = QWidget()
        seed_row = QHBoxLayout(self._rows["seed"])
        seed_row.setContentsMargins(0, 0, 0, 0)
        seed_row.setSpacing(2)
        seed_row.addWidget(self.numbers["seed"], 1)
        seed_row.addWidget(tool_button(new_seed))
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, (text, _) in _FIELDS.items():
            if name == _ADVANCED[0]:
                self._form.addRow(self.advanced)
            self._form.addRow(text, self._rows[name])
        document.settings_changed.connect(self._refresh)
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
        metrics = [m for m in METRICS_OF[settings.method] if m is not Metric.PRECOMPUTED]
        self._list("method", Method, settings.method)
        self._list("metric", metrics, settings.metric_in_use)
        self._list("medoid_search", MedoidSearch, settings.medoid_search)
        starts = [*Init, _PLACED] if settings.start else list(Init)
        self._list("init", starts, _PLACED if settings.start else settings.init)
        self._list("effort", Effort, settings.effort)
        for name, number in self.numbers.items():
            value: Any = min(getattr(settings, name), number.maximum())
            if number.value() != value:
                with QSignalBlocker(number):
                    number.setValue(value)
        self.choices["method"].setEnabled(not study.preparation.distances)
        medoids = settings.method is Method.KMEDOIDS
        builds = medoids and settings.medoid_search is MedoidSearch.PAM and settings.restarts == 1
        draws = not settings.start and not builds
        random = settings.effort is not Effort.PLAIN or draws or medoids
        applies = {
            "metric": len(metrics) > 1 and not study.preparation.distances,
            "medoid_search": medoids,
            "init": draws or bool(settings.start),
            "restarts": not settings.start,
            "seed": random,
            "exponent": draws and settings.init is Init.KMEANS_PP,
            "tol": not medoids,
        }
        for name, row in self._rows.items():
            unfolded = name not in _ADVANCED or self.advanced.isChecked()
            self._form.setRowVisible(row, unfolded and applies.get(name, True))
        self.advanced.setIcon(self._icons[self.advanced.isChecked()])

    def _list(self, name: str, options: Iterable[str], current: object) -> None:
        box, listed = self.choices[name], list(options)
        with QSignalBlocker(box):
            if listed != _values(box):
                box.clear()
                add_choices(box, (option for option in listed if isinstance(option, Choice)))
                if _PLACED in listed:
                    box.addItem(_PLACED, _PLACED)
            box.setCurrentIndex(box.findData(str(current)))
        if isinstance(current, Choice):
            box.setToolTip(
                plain_tip(f"{_FIELDS[name][1]}.\n{current.label}: {current.explanation}")
            )

    def _take_number(self, name: str, value: Any) -> None:
        settings = self._document.study.settings
        if name == "k":
            settings = self._editor.without_start(settings)
        self._document.set_settings(replace(settings, **{name: value}))

    def _take_choice(self, name: str, _: int) -> None:
        settings, value = self._document.study.settings, self.choices[name].currentData()
        if name == "method":
            method = Method(value)
            metric = settings.metric if settings.metric in METRICS_OF[method] else None
            settings = replace(settings, method=method, metric=metric)
        elif name == "init":
            settings = replace(self._editor.without_start(settings), init=Init(value))
        else:
            table: Any = {"metric": Metric, "medoid_search": MedoidSearch, "effort": Effort}[name]
            settings = replace(settings, **{name: table(value)})
        self._document.set_settings(settings)


def _values(box: QComboBox) -> list[str]:
    return [box.itemData(at) for at in range(box.count())]
