"""Saving anything that can paint itself as PNG or SVG."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRect, QSize
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from kmdesk.errors import InputError
from kmdesk.files import writing
from kmdesk.gui.widgets.file_dialogs import ask_to_save

_PNG_SCALE = 2  # sharp on slides and in print


def ask_for_picture(parent: QWidget, name: str) -> Path | None:
    filters = ["PNG picture (*.png)", "SVG drawing (*.svg)"]
    answer = ask_to_save(parent, "Export as a picture", f"{name}.png", filters)
    return None if answer is None else answer[0]


def save_picture(path: Path, widget: QWidget, paint: Callable[[QPainter], None]) -> None:
    """Write what `paint` draws in the coordinates of `widget`; the suffix decides the format."""
    suffix = path.suffix.lower()
    if suffix not in (".png", ".svg"):
        raise InputError(f"Cannot write {path}: end its name with .png or .svg.")
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if suffix == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(widget.logicalDpiX())
        drawing.setSize(widget.size())
        drawing.setViewBox(QRect(widget.rect()))
        drawing.setTitle(widget.accessibleName())
        drawing.setDescription("")
        with QPainter(drawing) as painter:
            painter.setFont(widget.font())
            paint(painter)
    else:
        painted(widget.size(), _PNG_SCALE, paint).save(buffer, "PNG")  # type: ignore[call-overload]
    with writing(path) as stream:
        stream.write(buffer.data().data())


def painted(size: QSize, scale: float, paint: Callable[[QPainter], None]) -> QImage:
    image = QImage(size * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    image.fill(0xFFFFFFFF)
    with QPainter(image) as painter:
        paint(painter)
    return image
