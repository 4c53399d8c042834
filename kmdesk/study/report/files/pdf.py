"""A report on pages, laid out by Qt, which shapes every script. In a window: GUI thread only."""

import sys
from collections.abc import Sequence
from functools import cache

from PySide6.QtCore import QBuffer, QLocale, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QFont,
    QGuiApplication,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
    QTextOption,
)
from PySide6.QtWidgets import QApplication

from kmdesk.jobs import Job, Progress
from kmdesk.study.report.figures import GRID, INK, MUTED, TEXT_SIZE, Box, Figure, Label
from kmdesk.study.report.files.sections import Block, escaped, readable, sections_of
from kmdesk.study.report.model import Report

_WIDTH = 900  # of a page's text, in the units of figures and fonts
_MARGIN_MM, _GUTTER, _GAP, _FOOTER = 15, 28, 14, 30
_TABLE_SIZE = (30, 8)
_STYLE = f"""
h1 {{ font-size: 28px; }}
h3 {{ margin-top: 4px; margin-bottom: 4px; }}
p {{ margin-top: 4px; margin-bottom: 4px; }}
ul {{ margin-top: 0; }}
table {{ border-collapse: collapse; }}
td, th {{ padding: 3px 5px; border-bottom: 1px solid {GRID}; }}
th, .note {{ color: {MUTED}; }}
th {{ font-weight: normal; vertical-align: bottom; }}
.rows td, .rows th, .heat th {{ font-size: 11px; }}
.command {{ font-family: monospace; white-space: pre-wrap; }}
"""

Laid = QTextDocument | Figure


def report_pdf(report: Report, command: str) -> Job[bytes]:
    _application()
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(f"Groups in {report.table_name}")
    writer.setCreator("kmdesk")
    letter = QLocale.system().measurementSystem() is QLocale.MeasurementSystem.ImperialUSSystem
    writer.setPageSize(
        QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)
    )
    writer.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), writer.pageLayout().Unit.Millimeter)
    with QPainter(writer) as painter:
        pages = _Pages(writer, painter, report.table_name)
        for section in sections_of(report, command, _TABLE_SIZE):
            heading = f"<h2>{escaped(section.title)}</h2>{section.intro}" if section.title else ""
            if section.name == "answer":
                heading = f'<p class="note">{escaped(report.table_name)}</p>{heading}'
            blocks = [block for block in section.blocks if block]
            yield from pages.add(heading, blocks, 1 + section.in_pairs)
    return bytes(buffer.data().data())


@cache
def _application() -> object:
    """Fonts need one. Only under X11 and Wayland would the usual kind ask for a display."""
    platform = [] if sys.platform in ("win32", "darwin") else ["-platform", "offscreen"]
    # A process has only one, and with a bare QGuiApplication any later widget would abort it.
    return QApplication.instance() or QApplication(["kmdesk", *platform])


def _font(size: int, *, bold: bool = False) -> QFont:
    font = QFont(QGuiApplication.font())
    font.setPixelSize(size)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


class _Pages:
    """Puts blocks one below the other, and splits none that fits on a page."""

    def __init__(self, writer: QPdfWriter, painter: QPainter, name: str) -> None:
        self._writer, self._painter, self._name = writer, painter, name
        scale = writer.width() / _WIDTH
        painter.scale(scale, scale)
        self._height = writer.height() / scale - _FOOTER
        self._y, self._number = 0.0, 1
        self._sign()

    def add(self, heading: str, blocks: Sequence[Block], across: int) -> Job[None]:
        width = (_WIDTH - _GUTTER * (across - 1)) / across
        for first in range(0, len(blocks), across):
            yield Progress(f"Laying out page {self._number}")
            line = [_laid_out(block, width) for block in blocks[first : first + across]]
            above = [_laid_out(heading, _WIDTH)] if heading and not first else []
            height = max(_height(each, width) for each in line)
            needed = height + sum(_height(each, _WIDTH) + 2 * _GAP for each in above)
            if self._y and needed <= self._height < self._y + needed:
                self._turn()
            for each in above:
                self._y += _GAP if self._y else 0
                self._put([each], _WIDTH, _height(each, _WIDTH))
            self._put(line, width, height)

    def _put(self, line: Sequence[Laid], width: float, height: float) -> None:
        """What is taller than the room left goes on over the next pages."""
        if self._y > 0.8 * self._height and self._y + height > self._height:
            self._turn()
        done, room = 0.0, self._height - self._y
        if height > room:
            for each in line:
                if isinstance(each, QTextDocument):  # so that no line of text is cut through
                    each.setPageSize(QRectF(0, 0, width, room).size())
                    height = max(height, each.size().height())
        while True:
            for place, each in enumerate(line):
                self._painter.save()
                self._painter.translate(place * (width + _GUTTER), self._y - done)
                self._painter.setClipRect(QRectF(-2, done, width + 4, room))
                _paint(self._painter, each, QRectF(0, done, width, room))
                self._painter.restore()
            if height - done <= room:
                self._y += height - done + _GAP
                return
            done += room
            self._turn()

    def _turn(self) -> None:
        self._writer.newPage()
        self._y, self._number = 0.0, self._number + 1
        self._sign()

    def _sign(self) -> None:
        text = f"{self._name}, page {self._number}"
        _paint_label(self._painter, Label(_WIDTH, self._height + _FOOTER - 8, text, anchor=1))


def _laid_out(block: Block, width: float) -> Laid:
    if isinstance(block, Figure):
        return block
    document = QTextDocument()
    document.setDefaultFont(_font(14))
    document.setDocumentMargin(0)
    document.setIndentWidth(20)
    document.setDefaultStyleSheet(_STYLE)
    option = QTextOption()
    option.setTextDirection(Qt.LayoutDirection.LeftToRight)
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    option.setUseDesignMetrics(True)
    document.setDefaultTextOption(option)
    document.setHtml(block)
    document.setTextWidth(width)
    return document


def _height(laid: Laid, width: float) -> float:
    return laid.height * width / laid.width if isinstance(laid, Figure) else laid.size().height()


def _paint(painter: QPainter, laid: Laid, part: QRectF) -> None:
    if isinstance(laid, Figure):
        painter.scale(part.width() / laid.width, part.width() / laid.width)
        paint_figure(painter, laid)
        return
    context = QAbstractTextDocumentLayout.PaintContext()
    context.palette.setColor(QPalette.ColorRole.Text, QColor(INK))  # whatever the window's scheme
    context.clip = part
    laid.documentLayout().draw(painter, context)


def paint_figure(painter: QPainter, figure: Figure) -> None:
    """In the figure's own units."""
    for mark in figure.marks:
        color = QColor(mark.color)
        if isinstance(mark, Box):
            painter.fillRect(QRectF(mark.x, mark.y, mark.width, mark.height), color)
        elif isinstance(mark, Label):
            _paint_label(painter, mark)
        else:
            color.setAlphaF(mark.opacity)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(color)
            for x, y in mark.places.tolist():
                painter.drawEllipse(QPointF(x, y), mark.radius, mark.radius)


def _paint_label(painter: QPainter, label: Label) -> None:
    painter.save()
    painter.translate(label.x, label.y)
    painter.rotate(-90 * label.upright)
    painter.setFont(_font(TEXT_SIZE, bold=label.bold))
    painter.setPen(QColor(label.color))
    flags = Qt.AlignmentFlag
    side = {0.0: flags.AlignLeft, 0.5: flags.AlignHCenter, 1.0: flags.AlignRight}[label.anchor]
    option = QTextOption(side | flags.AlignVCenter)
    option.setTextDirection(Qt.LayoutDirection.LeftToRight)
    box = QRectF(-label.anchor * 2 * _WIDTH, -TEXT_SIZE, 2 * _WIDTH, 2 * TEXT_SIZE)
    painter.drawText(box, readable(label.text), option)
    painter.restore()
