"""The buttons on the empty canvas: open a file, take a lesson, or try a sample."""

from collections.abc import Sequence
from itertools import chain

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton

from kmdesk.gui.clusters_tab.canvas.stage import Stage
from kmdesk.gui.clusters_tab.canvas.view import Canvas
from kmdesk.gui.widgets.theme import describe

_BELOW_MIDDLE = 62  # pixels, at which the canvas's own words have ended
_GAP = 8


class FirstSteps(QObject):
    """Each button lies on the canvas by itself, so a click between two still adds a point."""

    def __init__(
        self, canvas: Canvas, stage: Stage, rows: Sequence[Sequence[tuple[str, QAction]]]
    ) -> None:
        super().__init__(canvas)
        self._canvas, self._stage = canvas, stage
        self._rows = [[self._button(*offer) for offer in row] for row in rows]
        self._rows[0][0].setProperty("role", "primary")
        canvas.installEventFilter(self)
        stage.shown.connect(self._place)
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.Resize:
            self._place()
        return False

    def _button(self, text: str, action: QAction) -> QPushButton:
        button = QPushButton(text, self._canvas, autoDefault=True)  # Enter must add no point.
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.setCursor(Qt.CursorShape.ArrowCursor)
        button.clicked.connect(self._canvas.setFocus)
        button.clicked.connect(action.trigger)
        describe(button, text.rstrip("…"), action.statusTip())
        return button

    def _place(self) -> None:
        if not self._stage.welcoming:  # So it is for every frame of a run or a drag.
            for button in chain.from_iterable(self._rows):
                button.hide()
            return
        canvas = self._canvas
        area = canvas.mapping.rect.toRect()
        top = area.center().y() + round(_BELOW_MIDDLE * canvas.magnification)
        for row in self._rows:
            sizes = [button.sizeHint() for button in row]
            width, height = sum(size.width() + _GAP for size in sizes) - _GAP, sizes[0].height()
            fits = width <= canvas.width() and top + height <= area.bottom()
            left = min(area.center().x() - width // 2, canvas.width() - width)
            for button, size in zip(row, sizes, strict=True):
                button.resize(size)
                button.move(QPoint(left, top))
                button.setVisible(fits)
                left += size.width() + _GAP
            top += height + _GAP
