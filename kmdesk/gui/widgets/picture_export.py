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
_LONGEST_SIDE = 2**15 - 1  # pixels; Qt does not promise to paint farther out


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
        scale = min(_PNG_SCALE, _LONGEST_SIDE / max(widget.width(), widget.height(), 1))
        if scale < 1:
            raise InputError(
                f"Cannot write {path}: the picture would be more than {_LONGEST_SIDE:,} pixels "
                "long, which is the limit. Save it as an SVG drawing."
            )
        painted(widget.size(), scale, paint).save(buffer, "PNG")  # type: ignore[call-overload]
    with writing(path) as stream:
        stream.write(buffer.data().data())


def painted(size: QSize, scale: float, paint: Callable[[QPainter], None]) -> QImage:
    image = QImage(size * scale, QImage.Format.Format_RGB32)
    if image.isNull():  # Qt raises nothing, and would go on to write an empty file.
        raise InputError("There is not enough memory for the picture. Close other programs.")
    image.setDevicePixelRatio(scale)
    image.fill(0xFFFFFFFF)
    with QPainter(image) as painter:
        paint(painter)
    return image
