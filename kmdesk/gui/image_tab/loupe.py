"""A magnifier beside the point that is aimed at, so that a detail of one pixel can be picked."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from kmdesk.gui.image_tab.layer import Layer, checkerboard

_REACH = 5  # pixels of the picture on each side of the middle one
_SCALE = 10
_RADIUS = (_REACH + 0.5) * _SCALE
_GAP = 8


def paint_loupe(
    painter: QPainter, layer: Layer, shares: tuple[float, float], aim: QPointF, room: QRectF
) -> None:
    """Magnify the pixel at `shares` of the layer's width and height, which is drawn at `aim`."""
    away = _RADIUS + _GAP
    center = aim + QPointF(
        away if aim.x() + away + _RADIUS < room.right() else -away,
        -away if aim.y() - away - _RADIUS > room.top() else away,
    )
    lens = QRectF(center.x() - _RADIUS, center.y() - _RADIUS, 2 * _RADIUS, 2 * _RADIUS)
    outline = QPainterPath()
    outline.addEllipse(lens)
    painter.save()
    painter.setClipPath(outline)
    painter.fillRect(lens, checkerboard())
    painter.drawImage(lens, layer.around(*shares, _REACH))
    painter.restore()
    outline.addRect(center.x() - _SCALE / 2, center.y() - _SCALE / 2, _SCALE, _SCALE)
    outline.addEllipse(aim, 4, 4)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for color, width in ((QColor(0, 0, 0, 150), 3.5), (QColor("white"), 1.5)):
        painter.setPen(QPen(color, width))
        painter.drawPath(outline)
