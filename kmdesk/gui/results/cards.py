"""The first page: the other good groupings, a card for each cluster, and what was done."""

import math
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QTextDocument,
)
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from kmdesk.analysis.stability import Verdict
from kmdesk.gui.results.alternatives import Alternatives
from kmdesk.gui.results.explainer import Explainer
from kmdesk.gui.results.page import MOST_SHOWN, Page, prose
from kmdesk.gui.widgets.controls import push_button, scrolling
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import describe, plain_tip, resized, theme
from kmdesk.phrases import counted
from kmdesk.study.report.figures import ink_on
from kmdesk.study.report.files.sections import escaped, readable
from kmdesk.study.report.model import Card, Report
from kmdesk.tables.options import in_window_words

_LEAST_LETTERS = 54  # across a card
_USUAL_LINES = 20
_MOST_WARNINGS = 20
_NAME_STYLE = "QLineEdit:!hover:!focus { border-color: transparent; }"
_CHIP_STYLE = """QPushButton {{ background: {color}; color: {ink}; border: 2px solid {color};
    border-radius: 13px; padding: 0; font-weight: 600; }}
QPushButton:focus, QPushButton:hover {{ border-color: palette(text); }}"""


class _Body(QWidget):
    """Rich text that is laid out only when it is painted. Labels would do so at every resize."""

    def __init__(self, markup: str) -> None:
        super().__init__()
        self._text = QTextDocument(self, documentMargin=0, defaultFont=self.font())
        self._text.setHtml(markup)
        self.setAccessibleName(self._text.toPlainText())
        self.setMinimumHeight(_USUAL_LINES * self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._text.textWidth() != self.width():
            self._text.setTextWidth(self.width())
            self.setMinimumHeight(math.ceil(self._text.size().height()))
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette = self.palette()
        with QPainter(self) as painter:
            self._text.documentLayout().draw(painter, context)


class CardView(QWidget):
    clicked = Signal(int)
    renamed = Signal(int, str)

    def __init__(self, card: Card, row_headers: Sequence[str], parent: QWidget) -> None:
        super().__init__(parent)
        self._cluster, self._color, number = card.cluster, QColor(card.color), card.cluster + 1
        self.chip = push_button(
            str(number),
            "Select this group's rows everywhere",
            self._click,
            f"Select group {number}",
        )
        self.chip.setCheckable(True)
        self.chip.setFixedSize(26, 26)
        self.chip.setStyleSheet(_CHIP_STYLE.format(color=card.color, ink=ink_on(card.color)))
        self.name = QLineEdit()
        self.name.setFont(resized(self.font(), 1.12, bold=True))
        self.name.setStyleSheet(_NAME_STYLE)
        self.name.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute)
        self.name.editingFinished.connect(self._rename)
        self.show_name(card)
        self.body = _Body(_body(card, row_headers))
        self.setToolTip(plain_tip(f"{card.stability_text}\nClick to select this group everywhere."))
        head = row_of(self.chip, (self.name, 1), gap=4)
        column_of(head, (self.body, 1), on=self, margins=(14, 10, 14, 12), gap=4)

    def show_name(self, card: Card) -> None:
        self.name.setText(card.name)
        self.name.setCursorPosition(0)
        tip = f"{card.name}\nType another name. Panels, exports and the project keep it."
        describe(self.name, f"Name of group {card.cluster + 1}", tip)

    def mark(self, chosen: bool) -> None:
        self.chip.setChecked(chosen)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self.chip.setFocus()  # This also enters a name that was being typed.
            self._click()

    def paintEvent(self, event: QPaintEvent) -> None:
        scheme, chosen = theme().scheme, self.chip.isChecked()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self._color, 3) if chosen else QPen(QColor(scheme.border), 1))
            painter.setBrush(QColor(scheme.surface))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5), 8, 8)

    def _click(self) -> None:
        self.clicked.emit(self._cluster)

    def _rename(self) -> None:
        if self.name.isModified():
            self.name.setModified(False)
            self.renamed.emit(self._cluster, self.name.text())


class CardsPage(Page):
    def __init__(self, explainer: Explainer) -> None:
        super().__init__(explainer)
        self.cards: list[CardView] = []
        self._built_for: object = None
        self._across = 1
        self.steps, self.notes = prose(), prose()
        self._grid = QGridLayout()
        self._grid.setSpacing(10)
        self.alternatives = Alternatives()
        self.alternatives.chosen.connect(explainer.adopt)
        parts = self.alternatives, self._grid, self.steps, self.notes, (None, 1)
        self._sheet = holding(column_of(*parts, margins=(0, 0, 4, 0), gap=10))
        self._area = scrolling(self._sheet)
        column_of(self._area, on=self)
        # One card at a time, so that many do not hold up the window.
        self._builder = QTimer(self, singleShot=True, interval=1)
        self._builder.timeout.connect(self._add_card)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _fill(self, report: Report) -> None:
        if (built_for := (report.row_map, theme().scheme)) == self._built_for:
            for view, card in zip(self.cards, report.cards, strict=False):
                view.show_name(card)
            return
        self._built_for = built_for
        for view in self.cards:
            view.blockSignals(True)  # A name that was being typed is for the old clusters.
            self._grid.removeWidget(view)
            view.hide()
            view.deleteLater()
        self.cards = []
        self.alternatives.show_groupings(report.alternatives)
        self.steps.setText(readable(" ".join(["What was done:", *report.answer.steps])))
        notes = [f"Worth knowing: {in_window_words(w)}" for w in report.warnings[:_MOST_WARNINGS]]
        if report.k > MOST_SHOWN:
            more = counted(report.k - MOST_SHOWN, "more group")
            notes.insert(0, f"Profiles and the Excel workbook have {more}.")
        self.notes.setText("\n".join(map(readable, notes)))
        self._area.verticalScrollBar().setValue(0)
        self._arrange()

    def _mark(self) -> None:
        for cluster, view in enumerate(self.cards):
            if cluster == self.chosen and not view.chip.isChecked() and not view.underMouse():
                self._area.ensureWidgetVisible(view)
            view.mark(cluster == self.chosen)
        self._builder.start()

    def _add_card(self) -> None:
        report, at = self._current(), len(self.cards)
        if report is not None and at < min(report.k, MOST_SHOWN):
            view = CardView(report.cards[at], report.row_headers, self._sheet)
            view.clicked.connect(self.choose)
            view.renamed.connect(self._rename)
            view.mark(at == self.chosen)
            self.cards.append(view)
            self._grid.addWidget(view, *divmod(at, self._across))
            view.show()
            self._builder.start()

    def _current(self) -> Report | None:
        """The report, if the cards are its own."""
        report = self._explainer.report
        return report if report and (report.row_map, theme().scheme) == self._built_for else None

    def _rename(self, cluster: int, name: str) -> None:
        if self._current() is not None:
            self._explainer.rename(cluster, name)
        if (report := self._current()) is not None:
            self.cards[cluster].show_name(report.cards[cluster])

    def _arrange(self) -> None:
        """As few lines as the width allows, filled evenly."""
        report = self._explainer.report
        count = 1 if report is None else min(report.k, MOST_SHOWN)
        fitting = max(self.width() // (self.fontMetrics().averageCharWidth() * _LEAST_LETTERS), 1)
        across = math.ceil(count / math.ceil(count / fitting))
        for column in range(max(across, self._across)):
            self._grid.setColumnStretch(column, int(column < across))
        if across != self._across:
            self._across = across
            for at, view in enumerate(self.cards):
                self._grid.removeWidget(view)
                self._grid.addWidget(view, *divmod(at, across))


def _body(card: Card, row_headers: Sequence[str]) -> str:
    scheme = theme().scheme
    inks = {Verdict.STABLE: scheme.good, Verdict.DISSOLVES: scheme.error}
    ink = scheme.muted if card.verdict is Verdict.UNTESTED else inks.get(card.verdict)
    figure = "" if card.verdict is Verdict.UNTESTED else f" ({card.overlap:.2f})"
    verdict = f'<b style="color:{ink or scheme.warning}">{card.verdict.label}</b>{figure}'
    record = "" if card.rule is None else f"<br>{_muted(escaped(card.rule.record))}"
    values = [(value.column, value.here, value.overall) for value in card.values]
    paragraphs = (
        f"{card.size_text} · {verdict}",
        escaped(card.gist if card.values else card.description),
        f"<b>Rule:</b> {escaped(card.rule_text)}{record}",
    )
    return (
        "".join(f'<p dir="ltr" style="margin:0 0 7px 0">{text}</p>' for text in paragraphs)
        + _table(("Typical values", "This group", "All rows"), values, 30, above=8)
        + f'<p style="margin:9px 0 0 0">{_muted("Typical rows")}</p>'
        + (_texts(card) if card.of_texts else _table(row_headers, card.typical_cells, 14))
    )


def _texts(card: Card) -> str:
    return "".join(
        f'<p dir="ltr" style="margin:3px 0 0 0">{_muted(escaped(row, 40))} {escaped(text)}</p>'
        for row, text in card.typical_cells
    )


def _muted(markup: str) -> str:
    return f'<span style="color:{theme().scheme.muted}">{markup}</span>'


def _table(
    headers: Sequence[str], lines: Sequence[Sequence[str]], longest: int, above: int = 0
) -> str:
    def line(cells: Iterable[str], edge: str) -> str:
        style = f'style="border-bottom:1px solid {edge}; padding:1px 2px"'
        return "".join(
            f'<td dir="ltr" align="{"right" if at else "left"}" {style}>{cell}</td>'
            for at, cell in enumerate(cells)
        )

    scheme = theme().scheme
    rows = [line((_muted(escaped(header, longest)) for header in headers), scheme.border)]
    rows += [line((escaped(cell, 30) for cell in cells), scheme.grid) for cells in lines]
    style = f"border-collapse:collapse; margin-top:{above}px"
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<table width="100%" style="{style}">{body}</table>' if lines else ""
