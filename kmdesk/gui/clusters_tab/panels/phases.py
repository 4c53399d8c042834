"""The algorithm in outline, with the phase of the step on show lit."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QLayout, QWidget

from kmdesk.engine.settings import Settings
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import label, plain_tip


def _pill(phase: str, meaning: str) -> QLabel:
    pill = label(phase.title(), "pill")
    pill.setAlignment(Qt.AlignmentFlag.AlignCenter)
    pill.setToolTip(plain_tip(meaning))
    return pill


def _empty(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) and (widget := item.widget()):
        widget.hide()
        widget.deleteLater()


class PhaseStrip(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.lit: str | None = None
        self._pills: dict[str, QLabel] = {}
        self._row = row_of(on=self, margins=(0, 0, 0, 4))

    def show_phase(self, settings: Settings, lit: str) -> None:
        phases, self.lit = dict(settings.method.phases(settings)), lit
        phases.setdefault(lit, "")
        if list(phases) != list(self._pills):
            _empty(self._row)
            self._pills = {phase: _pill(phase, meaning) for phase, meaning in phases.items()}
            for pill in self._pills.values():
                self._row.addWidget(pill, 1)
        for phase, pill in self._pills.items():
            if bool(pill.property("lit")) != (phase == lit):
                pill.setProperty("lit", phase == lit)
                pill.style().polish(pill)
                pill.update()


class PhaseGuide(QWidget):
    """What a run will do, for before there is one."""

    def __init__(self) -> None:
        super().__init__()
        self._phases: Mapping[str, str] = {}
        self._title, self._closing = label(role="title"), label(role="muted", wrap=True)
        self._grid = QGridLayout()
        self._grid.setColumnStretch(1, 1)
        parts = self._title, self._grid, self._closing, (None, 1)
        column_of(*parts, on=self, margins=(8, 4, 8, 8), gap=14)

    def show_settings(self, settings: Settings) -> None:
        method = settings.method
        self._title.setText(f"How {method.label} works")
        self._closing.setText(
            f"The cost adds up {method.cost_terms}. Run (F5), and it is charted here at every step."
        )
        if (phases := method.phases(settings)) != self._phases:
            self._phases = phases
            _empty(self._grid)
            for row, (phase, meaning) in enumerate(phases.items()):
                self._grid.addWidget(_pill(phase, meaning), row, 0, Qt.AlignmentFlag.AlignTop)
                self._grid.addWidget(label(meaning, wrap=True), row, 1)
