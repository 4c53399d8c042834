"""Asking for another run, and going back to an earlier one."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QSpinBox, QWidget

from kmdesk.engine.methods.table import FOR_TABLES, METHODS
from kmdesk.engine.settings import Settings
from kmdesk.gui.results.explainer import Explainer
from kmdesk.gui.results.runs import MOST_RUNS, Runs
from kmdesk.gui.widgets.controls import LARGEST_INT, add_choices, narrow_box, push_button
from kmdesk.gui.widgets.layouts import row_of
from kmdesk.gui.widgets.theme import describe, label


class RunControls(QWidget):
    def __init__(self, explainer: Explainer) -> None:
        super().__init__()
        self._explainer, self._document = explainer, explainer.document
        self.k = QSpinBox(minimum=1)
        self.k.setKeyboardTracking(False)
        describe(self.k, "Number of groups", "Find this many groups")
        self.k.valueChanged.connect(self._take_k)
        self.method = narrow_box("Method", "Find the groups with this method", 14)
        add_choices(self.method, METHODS.values())
        self.method.activated.connect(self._take_method)
        self.automatic = push_button(
            "Choose for me", "Let kmdesk choose the method and the number of groups", self.choose
        )
        row_of(label("Groups"), self.k, self.method, self.automatic, on=self, gap=6)
        self._document.changed.connect(self._follow)
        self._follow()

    def choose(self) -> None:
        study = self._document.study
        settings = replace(study.settings, start=())
        if not study.preparation.distances and FOR_TABLES.takes(settings.metric_in_use):
            settings = settings.with_method(FOR_TABLES).with_k(None)
        self._run(settings, any_k=True)

    def _follow(self) -> None:
        study = self._document.study
        k = min(study.k or study.settings.k, LARGEST_INT)
        self.k.blockSignals(True)
        self.k.setMaximum(max(min(study.table.n_rows, 999), k))
        self.k.setValue(k)
        self.k.blockSignals(False)
        self.method.setCurrentIndex(self.method.findData(study.settings_in_use.method.name))
        self.method.setVisible(not study.preparation.distances)
        self.setEnabled(study.table.n_rows > 0)

    def _take_k(self, k: int) -> None:
        self._run(replace(self._document.study.settings, start=()).with_k(k))

    def _take_method(self) -> None:
        method, settings = METHODS[self.method.currentData()], self._document.study.settings
        if method is not settings.method:
            self._run(replace(settings, start=()).with_method(method).with_k(self.k.value()))

    def _run(self, settings: Settings, *, any_k: bool = False) -> None:
        self._document.set_settings(settings)
        self._explainer.find(any_k=any_k)


class RunStrip(QWidget):
    """A button for each run. It is hidden until there is one to go back to."""

    def __init__(self, runs: Runs) -> None:
        super().__init__()
        self._runs = runs
        self.buttons = [push_button("", "", partial(self._return, at)) for at in range(MOST_RUNS)]
        for button in self.buttons:
            button.setCheckable(True)
            button.setMinimumWidth(1)
        row_of(label("Runs", "muted"), *self.buttons, (None, 1), on=self, gap=6)
        runs.changed.connect(self.refresh)

    def refresh(self) -> None:
        runs = self._runs.all
        for button, run in zip(self.buttons, runs, strict=False):
            button.setText(run.title)
            button.setChecked(run is self._runs.current)
            describe(button, f"Run {run.title}", f"Show this run, made from {run.columns}")
        for at, button in enumerate(self.buttons):
            button.setVisible(at < len(runs))
        self.setVisible(bool(self._runs.others))

    def _return(self, at: int) -> None:
        self._runs.return_to(self._runs.all[at])
        self.refresh()
