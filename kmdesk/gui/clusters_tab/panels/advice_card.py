"""The recommended k with its reason, and a button for each thing that it suggests."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton

from kmdesk.analysis.choose_k import Recommendation
from kmdesk.analysis.recommend import Confidence
from kmdesk.gui.widgets.controls import push_button
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import label, theme

_BADGE = "QLabel {{ color: {ink}; border: 1px solid {ink}; border-radius: 8px; padding: 0 2px }}"
_MEANINGS = {
    Confidence.CLEAR: "The evidence points one way.",
    Confidence.WEAK: "The evidence is thin or divided. Look at the clusters before you decide.",
}


class AdviceCard(QFrame):
    """The recommendation, or what stands in for it."""

    chosen = Signal(int)  # a k to show
    widen_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.headline, self.confidence = label(role="title"), label()
        self.confidence.setFixedHeight(self.fontMetrics().height() + 4)
        self.reason = label(role="muted", wrap=True)
        self.reason.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.show_button = self._k_button("Show the best k", "Show the recommended clustering")
        self.runner_up_button = self._k_button("Show the runner-up", "Show the next best k")
        self.widen_button = push_button(
            "Try larger k", "Double the range, and try it", self.widen_wanted
        )
        self._buttons = self.show_button, self.runner_up_button, self.widen_button
        self.setStyleSheet("QPushButton { padding: 2px 8px; }")
        top = row_of(self.headline, self.confidence, None, *self._buttons[:2])
        column = column_of(top, self.reason, on=self, margins=(10, 6, 8, 6), gap=3)
        column.addWidget(self.widen_button, alignment=Qt.AlignmentFlag.AlignLeft)

    def say(self, headline: str, text: str) -> None:
        self.headline.setText(headline)
        self.reason.setText(text)
        for widget in (self.confidence, *self._buttons):
            widget.hide()

    def advise(self, found: Recommendation, current: int | None, wider: int | None) -> None:
        """`current` is the k on show, and `wider` the greatest k of a range worth trying next."""
        self.headline.setText(
            "No cluster structure" if found.best == 1 else f"Best k: {found.best}"
        )
        self.reason.setText(" ".join([found.reason, *found.warnings]))
        scheme = theme().scheme
        ink = scheme.good if found.confidence is Confidence.CLEAR else scheme.warning
        self.confidence.setText(found.confidence.value)
        self.confidence.setToolTip(_MEANINGS[found.confidence])
        self.confidence.setStyleSheet(_BADGE.format(ink=ink))
        self.confidence.show()
        for button, k in ((self.show_button, found.best), (self.runner_up_button, found.runner_up)):
            button.setProperty("k", k)
            button.setText(f"Show {k}")
            button.setChecked(k == current)
            button.setVisible(k is not None and k > 1)
        self.widen_button.setText(f"Try up to {wider}")
        self.widen_button.setVisible(wider is not None)

    def _k_button(self, name: str, tip: str) -> QPushButton:
        button = push_button(name, tip, lambda: self._choose(button))
        button.setCheckable(True)
        return button

    def _choose(self, button: QPushButton) -> None:
        button.setChecked(True)  # A second click must not undo the mark while its k is on show.
        self.chosen.emit(button.property("k"))
