"""The chart that all others build on."""

from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QPainter
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from kmdesk.errors import InputError
from kmdesk.gui.widgets.controls import make_action
from kmdesk.gui.widgets.picture_export import ask_for_picture, save_picture
from kmdesk.gui.widgets.theme import describe, theme

pg.setConfigOptions(antialias=True, imageAxisOrder="row-major")


class Chart(pg.PlotWidget):  # type: ignore[misc]
    """A still, themed plot. Subclasses put their items in `redraw`, which a new scheme calls.

    Its context menu exports it, as does File > Export chart while it is on show.
    """

    clicked = Signal(float, float)  # in the chart's own units

    def __init__(
        self, name: str, x_title: str = "", y_title: str = "", parent: QWidget | None = None
    ) -> None:
        super().__init__(parent, enableMenu=False)
        self._titles = {"bottom": x_title, "left": y_title}
        describe(self, name, f"{name}. Right-click to export it.")
        self.setMinimumSize(160, 110)
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(2, 8, 10, 2)
        self.scene().sigMouseClicked.connect(self._report_click)
        self.export_action = make_action(
            self, "Export chart…", "Save as PNG or SVG", self.export, glyph="tray-arrow-down"
        )
        self._style_axes()
        theme().changed.connect(self._follow_theme)

    def redraw(self) -> None:
        """Draw the items again, in the colors of `theme().scheme`."""

    def set_title(self, side: str, title: str) -> None:
        if title != self._titles[side]:
            self._titles[side] = title
            self._style_axes()

    def use_whole_numbers(self, side: str = "bottom") -> None:
        """Put no tick between two whole numbers."""
        axis = self.plotItem.getAxis(side)

        def spacing(low: float, high: float, size: float) -> list[tuple[float, float]]:
            least = abs(high - low) * (16 + 9 * len(f"{high:.0f}")) / max(size, 1)
            steps = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
            return [(next((step for step in steps if step >= least), least), 0)]

        axis.tickSpacing = spacing
        axis.tickStrings = lambda values, *_: [f"{round(value):,}" for value in values]

    def export(self) -> None:
        path = ask_for_picture(self, self.accessibleName().lower().replace(" ", "-"))
        if path is not None:
            try:
                self.save(path)
            except InputError as error:
                box = QMessageBox(QMessageBox.Icon.Warning, "kmdesk", str(error), parent=self)
                box.setTextFormat(Qt.TextFormat.PlainText)
                box.open()

    def save(self, path: Path) -> None:
        """Write a PNG or an SVG file."""
        items = [item for item in self.scene().items() if hasattr(item, "setExportMode")]
        for item in items:  # Otherwise symbols come from a cache of screen pixels.
            item.setExportMode(True, {"antialias": True})
        try:
            save_picture(path, self, self._paint_whole)
        finally:
            for item in items:
                item.setExportMode(False)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([*self.actions(), self.export_action])
        menu.popup(event.globalPos())

    def _paint_whole(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), self.backgroundBrush())
        self.render(painter, QRectF(self.rect()), self.viewport().rect())

    def _report_click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            place = self.plotItem.vb.mapSceneToView(event.scenePos())
            self.clicked.emit(place.x(), place.y())

    def _follow_theme(self) -> None:
        self._style_axes()
        self.redraw()

    def _style_axes(self) -> None:
        scheme = theme().scheme
        self.setBackground(scheme.surface)
        for side, title in self._titles.items():
            axis = self.plotItem.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(scheme.border)
            axis.setTextPen(scheme.muted)
            axis.setStyle(tickLength=4, maxTickLevel=1, maxTextLevel=1, tickTextOffset=4)
            axis.setLabel(title, color=scheme.muted)
            axis.showLabel(bool(title))
