"""Quality and file size against the number of colors, traced while the page is on show."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from kmdesk.gui.image_tab.curve_chart import CurveChart
from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.widgets.layouts import column_of
from kmdesk.gui.widgets.theme import label
from kmdesk.gui.worker import Worker
from kmdesk.images.files.write import size_text
from kmdesk.images.quantized import outcome_text
from kmdesk.images.recipe import MOST_COLORS
from kmdesk.study.pictures.curve import CurvePoint, trace_curve

_HINT = "Click a curve to choose the number of colors."
_INPUT = " The dotted line is the input file."
_ESTIMATED = " The curves are estimates from a part of this large picture; the rings are exact."


class CurvePage(QWidget):
    def __init__(self, document: PictureDocument) -> None:
        super().__init__()
        self._document = document
        self.points: list[CurvePoint] = []
        self.charts: tuple[CurveChart, ...] = ()
        self._traced_for: object = None
        self._complete = False
        self._hint = label(_HINT, "muted", wrap=True)
        self._readout = label()
        self._readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._column = column_of(self._readout, self._hint, on=self, margins=(0, 8, 0, 0))
        self.worker = Worker(self)
        self.worker.news.connect(self._add)
        self.worker.finished.connect(self._conclude)
        self.worker.failed.connect(document.failed)
        document.result_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        if not self.charts:  # They take as long to make as all the rest of the tab.
            self.charts = (
                CurveChart("Distortion against colors", "PSNR (dB), higher is closer"),
                CurveChart("File size against colors", "File size (kB)"),
            )
            for row, chart in enumerate(self.charts):
                chart.k_chosen.connect(self._choose)
                chart.k_hovered.connect(self._read_out)
                self._column.insertWidget(row, chart, 1)
                chart.show()
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.worker.cancel()
        if not self._complete:
            self._traced_for = None

    def _choose(self, k: int) -> None:
        self._document.ask_for_colors("Number of colors", k)

    def _refresh(self) -> None:
        document = self._document
        if document.picture is None or not self.isVisible():
            return
        recipe = replace(document.recipe, k=MOST_COLORS, palette=(), quality=None, max_bytes=None)
        if (wanted := (document.picture, recipe, document.format)) != self._traced_for:
            self.points, self._traced_for, self._complete = [], None, False
            self.worker.cancel()
            if document.quantized is not None:  # The picture itself comes first.
                self._traced_for = wanted
                self.worker.start(
                    partial(trace_curve, document.picture, document.census, recipe, document.format)
                )
        self._draw()

    def _conclude(self) -> None:
        self._complete = True

    def _add(self, point: CurvePoint) -> None:
        self.points = sorted([*self.points, point], key=lambda each: each.k)
        self._draw()

    def _read_out(self, k: int | None) -> None:
        """The figures under the pointer, or else those of the result."""
        document, text = self._document, ""
        if point := next((point for point in self.points if point.k == k), None):
            text = _figures(point.k, point.psnr, point.file_bytes)
        elif k is not None:
            text = f"{k} colors"
        elif encoded := document.encoded:
            text = _figures(
                encoded.quantized.colors_used, encoded.quantized.psnr, len(encoded.data)
            )
        self._readout.setText(text)

    def _draw(self) -> None:
        document = self._document
        result, encoded = document.result, document.encoded
        k = document.colors
        quality, size = self.charts
        quality.show_curve({p.k: p.psnr for p in self.points}, (k, result.psnr if result else None))
        kilobytes = len(encoded.data) / 1000 if encoded else None
        sizes, picture = {p.k: p.file_bytes / 1000 for p in self.points}, self._document.picture
        source = picture.file_bytes / 1000 if picture and picture.file_bytes else math.inf
        exceeded = any(each > source for each in sizes.values())
        size.show_curve(sizes, (k, kilobytes), source if exceeded else None)
        estimated = any(point.estimated for point in self.points)
        self._hint.setText(_HINT + _INPUT * exceeded + _ESTIMATED * estimated)
        self._read_out(None)


def _figures(colors: int, psnr: float, file_bytes: int) -> str:
    return f"{outcome_text(colors, psnr)}, {size_text(file_bytes)}"
