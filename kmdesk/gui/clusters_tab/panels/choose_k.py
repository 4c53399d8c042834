"""The Choose k panel: a range to try, the recommendation, and a chart for each score."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSpinBox, QWidget

from kmdesk.analysis.choose_k import MOST_KS, scores_left_out
from kmdesk.analysis.scores import SCORE_TITLES, picks_of
from kmdesk.gui.clusters_tab.charts.score import ScoreChart
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.panels.advice_card import AdviceCard
from kmdesk.gui.clusters_tab.panels.result_parts import ExportButton
from kmdesk.gui.clusters_tab.sheet_export import MakeSheet
from kmdesk.gui.clusters_tab.sweeper import Sweeper
from kmdesk.gui.widgets.controls import push_button, scrolling
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import describe, label, theme
from kmdesk.study.clusters.insight_sheets import scores_sheet

_INVITATION = (
    "Press Find k to cluster at each k of the range, with the current settings. "
    "You get a chart of each score, and one recommendation."
)
_GREATEST_K = MOST_KS - 1


class ChooseKPanel(QWidget):
    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.sweeper = Sweeper(document, self)
        self.least = _k_box("Least k", "The least k to try", 1)
        self.most = _k_box("Greatest k", "The greatest k to try", 10)
        self.least.valueChanged.connect(lambda k: self.most.setValue(max(k, self.most.value())))
        self.most.valueChanged.connect(lambda k: self.least.setValue(min(k, self.least.value())))
        self.find_button = push_button(
            "Find k", "Try each k of the range, or stop trying", self.start_or_stop
        )
        self.export = ExportButton(document, "the scores")
        self.export.offer("Scores", self._sheet)
        self.card = AdviceCard()
        self.card.chosen.connect(self.sweeper.show)
        self.card.widen_wanted.connect(self._widen)
        self.charts = {score: ScoreChart(score) for score in SCORE_TITLES}
        self.left_out = label(role="muted", wrap=True)
        self._lay_out()
        self.sweeper.changed.connect(self._refresh)
        theme().changed.connect(self._refresh)

    def start_or_stop(self) -> None:
        if self.sweeper.busy:
            self.sweeper.stop()
        else:
            self.least.interpretText()
            self.most.interpretText()
            self.sweeper.start(range(self.least.value(), self.most.value() + 1))

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _wider(self) -> int | None:
        """The greatest k to try next, if the recommendation asks for larger ones."""
        found, ks = self.sweeper.recommendation, self.sweeper.ks
        if found is None or not found.try_larger or ks[-1] == _GREATEST_K:
            return None
        return min(2 * ks[-1], _GREATEST_K)

    def _widen(self) -> None:
        if wider := self._wider():
            self.most.setValue(wider)
            self.start_or_stop()

    def _lay_out(self) -> None:
        for chart in self.charts.values():
            chart.chosen.connect(self.sweeper.show)
        charts = ((chart, 1) for chart in self.charts.values())
        results = holding(column_of(self.card, *charts, self.left_out, None, gap=4))
        scroll = scrolling(results)
        for backdrop in (results, scroll.viewport()):
            backdrop.setAutoFillBackground(False)
        controls = label("k"), self.least, label("to"), self.most, self.find_button
        column_of(row_of(*controls, None, self.export), scroll, on=self, margins=(0, 6, 0, 0))

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        sweeper, study = self.sweeper, self._document.study
        found = sweeper.recommendation
        current = study.k if study.clustering is not None and sweeper.scores else None
        self.find_button.setText("Stop" if sweeper.busy else "Find k")
        self.find_button.setEnabled(study.table.n_rows > 0)
        self.export.setEnabled(bool(sweeper.scores))
        if found is None:
            self.card.say(*self._state())
        else:
            self.card.advise(found, current, self._wider())
        self._draw_charts(current)

    def _state(self) -> tuple[str, str]:
        sweeper = self.sweeper
        if sweeper.problem:
            return "k cannot be chosen", sweeper.problem
        if sweeper.busy:
            k = sweeper.ks[min(len(sweeper.scores), len(sweeper.ks) - 1)]
            return f"Trying k = {k}…", "Click any k that is done to show its clusters."
        if sweeper.ks:
            return "Stopped", "A recommendation needs the whole range. Press Find k to start again."
        if not self._document.study.table.n_rows:
            return "How many clusters?", "Add some points or open a table first."
        return "How many clusters?", _INVITATION

    def _draw_charts(self, current: int | None) -> None:
        sweeper, left_out = self.sweeper, scores_left_out(self._document.study.settings_in_use)
        found, picks = sweeper.recommendation, picks_of(sweeper.scores)
        ks = sweeper.ks or range(self.least.value(), self.most.value() + 1)
        if found is not None:
            ks = range(ks[0], found.scores[-1].k + 1)
        for score, chart in self.charts.items():
            pick = getattr(picks, score)
            remark = "" if pick is None else f"picks {pick}"
            if pick is None and found is not None:
                remark = "no clear elbow" if score == "elbow" else "undefined for these k"
            elif pick is not None and found is None:
                remark += " so far"
            chart.setVisible(bool(sweeper.ks) and not sweeper.problem and score not in left_out)
            chart.show_scores(ks, sweeper.scores, pick, remark, current)
        self.left_out.setText("\n".join(left_out.values()))
        self.left_out.setVisible(bool(left_out))

    def _sheet(self) -> MakeSheet:
        scores = list(self.sweeper.scores)
        return lambda: scores_sheet(scores)


def _k_box(name: str, tip: str, value: int) -> QSpinBox:
    box = QSpinBox(minimum=1, maximum=_GREATEST_K, value=value)
    box.setKeyboardTracking(False)
    describe(box, name, tip)
    return box
