"""What the panels that explain a result are built from."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QShowEvent
from PySide6.QtWidgets import QMenu, QStackedLayout, QToolButton, QWidget

from kmdesk.gui.clusters_tab.cluster_colors import cluster_inks
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.insight import Insight
from kmdesk.gui.clusters_tab.panels.grid import Cell
from kmdesk.gui.clusters_tab.sheet_export import MakeSheet, SheetExporter, file_name
from kmdesk.gui.widgets.controls import push_button
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import describe, icon, label, theme
from kmdesk.study.clusters.topics import is_named

_SWATCH = 48  # drawn large, and scaled down for any pixel density


class Waiting(QWidget):
    """Holds `content`, or in its place says what it is waiting for."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._content, self._awaited = content, list[Insight[Any]]()
        self.message = label(role="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.retry_button = push_button(
            "Try again", "Work it out again", lambda: self._awaited[0].retry()
        )
        button = row_of(None, self.retry_button, None)
        notice = holding(column_of(None, self.message, button, None, margins=(24, 0, 24, 0)))
        self._pages = QStackedLayout(self)
        self._pages.addWidget(notice)
        self._pages.addWidget(content)

    def say(self, text: str) -> None:
        self.message.setText(text)
        self.retry_button.hide()
        self._pages.setCurrentIndex(0)

    def wait_for(self, insight: Insight[Any], doing: str) -> None:
        insight.request()
        self._awaited = [insight]
        self.say(insight.problem or doing)
        self.retry_button.setVisible(bool(insight.problem))

    def reveal(self) -> None:
        self.message.clear()
        self._pages.setCurrentWidget(self._content)


class ResultPanel(QWidget):
    """A panel about the current result. It does nothing while it is hidden."""

    def __init__(self, document: Document, purpose: str, parent: QWidget | None) -> None:
        super().__init__(parent)
        self._document, self._purpose = document, purpose
        self._column = column_of(margins=(0, 6, 0, 0))
        self.waiting = Waiting(holding(self._column))
        column_of(self.waiting, on=self)
        for signal in (document.result_changed, document.names_changed, theme().changed):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        if not self.isVisible():
            return
        if self._document.clustering is None:
            self.waiting.say(f"Press Run (F5) to see {self._purpose}.")
        else:
            self._fill()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _fill(self) -> None:
        raise NotImplementedError


class ExportButton(QToolButton):
    """Opens a menu that saves or copies sheets."""

    def __init__(self, document: Document, name: str) -> None:
        super().__init__()
        self._document = document
        self.exporter = SheetExporter(document, self)
        self.choices = QMenu(self)
        self.setMenu(self.choices)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setText("Export")
        self.setIcon(icon("tray-arrow-down"))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        describe(self, f"Export {name}", f"Save {name} as CSV, or copy for a spreadsheet")

    def offer(self, what: str, prepare: Callable[[], MakeSheet]) -> list[Any]:
        """Add and return the two actions for `what`. `prepare` is called when one is chosen."""

        def save() -> None:
            name = file_name(self._document, what.lower().replace(" ", "-"))
            self.exporter.save(f"Export {what}", name, prepare())

        self.choices.addSeparator()
        return [
            self.choices.addAction(f"Save {what} as CSV…", save),
            self.choices.addAction(f"Copy {what}", lambda: self.exporter.copy(prepare())),
        ]


def cluster_headers(titles: Sequence[str]) -> list[Cell]:
    pairs = enumerate(zip(titles, swatches(len(titles)), strict=True))
    return [
        Cell(str(cluster + 1), title, icon=dot, named=is_named(cluster, title))
        for cluster, (title, dot) in pairs
    ]


def swatches(k: int) -> list[QIcon]:
    """A dot in each cluster's color."""
    inks = cluster_inks(np.arange(k)).tolist()
    dots = {ink: swatch(QColor.fromRgba(ink)) for ink in set(inks)}
    return [dots[ink] for ink in inks]


def swatch(color: QColor) -> QIcon:
    picture = QPixmap(_SWATCH, _SWATCH)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(color)
        painter.drawEllipse(QRectF(picture.rect()).adjusted(4, 4, -4, -4))
    dot = QIcon(picture)
    dot.addPixmap(picture, QIcon.Mode.Selected)
    return dot
