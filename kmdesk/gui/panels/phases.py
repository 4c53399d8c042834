"""The algorithm in outline, with the phase of the step on show lit."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QWidget

from kmdesk.engine.settings import Effort, MedoidSearch, Method, Settings
from kmdesk.engine.snapshot import Phase
from kmdesk.gui.theme import label, plain_tip

_MEANINGS = {
    Phase.SEED: "Choose where the k centers begin.",
    Phase.ASSIGN: "Each point joins its nearest center.",
    Phase.MOVE: "Each center moves to the middle of its points. "
    "Assign and move repeat until nothing changes.",
    Phase.SWAP: "Another point takes a medoid's place if that lowers the cost, until none does.",
    Phase.IMPROVE: "Shake the result, and keep what is cheaper.",
}


def phases_of(settings: Settings) -> list[Phase]:
    swaps = (
        settings.method is Method.KMEDOIDS and settings.medoid_search is not MedoidSearch.ALTERNATE
    )
    phases = [Phase.SEED, Phase.ASSIGN, Phase.SWAP if swaps else Phase.MOVE]
    return phases if settings.effort is Effort.PLAIN else [*phases, Phase.IMPROVE]


def _pill(phase: Phase) -> QLabel:
    pill = label(phase.value.title(), "pill")
    pill.setAlignment(Qt.AlignmentFlag.AlignCenter)
    pill.setToolTip(plain_tip(_MEANINGS[phase]))
    return pill


class PhaseStrip(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.lit: Phase | None = None
        self._pills = {phase: _pill(phase) for phase in Phase}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 4)
        for pill in self._pills.values():
            row.addWidget(pill, 1)

    def show_phase(self, settings: Settings, lit: Phase) -> None:
        phases, self.lit = phases_of(settings), lit
        for phase, pill in self._pills.items():
            pill.setVisible(phase in phases or phase is lit)
            if bool(pill.property("lit")) != (phase is lit):
                pill.setProperty("lit", phase is lit)
                pill.style().polish(pill)
                pill.update()


class PhaseGuide(QWidget):
    """What a run will do, for before there is one."""

    def __init__(self) -> None:
        super().__init__()
        self._title = label(role="title")
        self._rows = {phase: (_pill(phase), label(_MEANINGS[phase], wrap=True)) for phase in Phase}
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 4, 8, 8)
        grid.setSpacing(14)
        grid.setColumnStretch(1, 1)
        grid.addWidget(self._title, 0, 0, 1, 2)
        for row, (pill, meaning) in enumerate(self._rows.values(), 1):
            grid.addWidget(pill, row, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(meaning, row, 1)
        closing = (
            "The cost measures how far the points are from their centers. "
            "Run (F5), and it is charted here at every step."
        )
        grid.addWidget(label(closing, "muted", wrap=True), len(Phase) + 1, 0, 1, 2)
        grid.setRowStretch(len(Phase) + 2, 1)

    def show_settings(self, settings: Settings) -> None:
        self._title.setText(f"How {settings.method.label} works")
        phases = phases_of(settings)
        for phase, widgets in self._rows.items():
            for widget in widgets:
                widget.setVisible(phase in phases)
