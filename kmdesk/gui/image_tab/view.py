"""Before and after, side by side or on both sides of a divider, sharing zoom and pan."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from kmdesk.gui.image_tab.camera import Camera
from kmdesk.gui.image_tab.layer import Layer, checkerboard
from kmdesk.gui.image_tab.loupe import paint_loupe
from kmdesk.gui.widgets.theme import theme

ZOOM_STEP = 2**0.5
_GRIP = 13  # the radius of the divider's handle
_DRAG_FROM = 4  # a shorter move is a click
_KEY_PAN, _KEY_AIM = 48, 10
_ARROWS = {
    Qt.Key.Key_Left: QPointF(1, 0),
    Qt.Key.Key_Right: QPointF(-1, 0),
    Qt.Key.Key_Up: QPointF(0, 1),
    Qt.Key.Key_Down: QPointF(0, -1),
}
_HELP = "Scroll to zoom. Drag or press the arrows to pan. Shift+arrows move the divider. "


class CompareView(QWidget):
    clicked = Signal(float, float)  # shares of the picture's width and height
    hovered = Signal(object)  # the same as a pair, or None
    zoomed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.camera = Camera()
        self.divider = 0.5  # share of the widget's width
        self._before: Layer | None = None
        self._after: Layer | None = None
        self.titles = ("", "")
        self._side_by_side = self._picking = self._on_divider = self._dragged = False
        self._whole = False
        self._pointer: QPointF | None = None  # while the button is down
        self._aim = QPointF()  # while picking
        self.setMouseTracking(True)
        self.setMinimumSize(200, 150)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        # No tooltip: it would cover the picture. The status bar explains instead.
        self.setAccessibleName("Before and after")

    def explain_click(self, text: str) -> None:
        self.setAccessibleDescription(_HELP + text)
        self.setStatusTip(_HELP + text)

    def show_before(self, layer: Layer | None, size: QSizeF) -> None:
        self._before, self._after, self._whole, self.divider = layer, None, False, 0.5
        self.camera = Camera(size)
        self._lay_out()

    def show_frame(self, layer: Layer) -> None:
        """Another original of the same size, with the zoom and the divider as they are."""
        self._before = layer
        self.update()

    def show_after(self, layer: Layer | None, titles: tuple[str, str], whole: bool = False) -> None:
        """With `whole`, no divider hides any of it."""
        self._after, self.titles, self._whole = layer, titles, whole
        self.update()

    def set_side_by_side(self, side_by_side: bool) -> None:
        self._side_by_side = side_by_side
        self._lay_out()

    def set_picking(self, picking: bool) -> None:
        """While picking, the original fills the view, since that is what a click takes from."""
        self._picking, self._aim = picking, self.panes()[0].center()
        self.setCursor(Qt.CursorShape.CrossCursor if picking else Qt.CursorShape.ArrowCursor)
        self.update()

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        self.camera.zoom(factor, None if at is None else at - self._pane_at(at).center())
        self._lay_out()

    def fit(self) -> None:
        self.camera.fit()
        self._lay_out()

    def panes(self) -> tuple[QRectF, QRectF]:
        """Where the original and the result are drawn."""
        whole = QRectF(self.rect())
        if not self._side_by_side:
            return whole, whole
        width, height, picture = whole.width(), whole.height(), self.camera.picture
        beside = min(width / 2 / picture.width(), height / picture.height())
        if min(width / picture.width(), height / 2 / picture.height()) > 1.25 * beside:
            first = QRectF(0, 0, width, height // 2 - 2)
            return first, first.translated(0, height // 2 + 2)
        first = QRectF(0, 0, width // 2 - 2, height)
        return first, first.translated(width // 2 + 2, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._before is None:
            return
        panes = self.panes()
        clips = list(panes)
        if not self._side_by_side:
            edge = self._divider_x() if self._has_divider() else self.width()
            if self._whole and not self._picking:
                edge = 0
            clips = [QRectF(0, 0, edge, self.height()), panes[1].adjusted(edge, 0, 0, 0)]
        with QPainter(self) as painter:
            for side, layer in enumerate((self._before, self._after)):
                frame = self.camera.frame(panes[side])
                seen = frame.intersected(clips[side])
                if layer is None or seen.isEmpty():
                    continue
                painter.setClipRect(seen.toRect())
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                painter.setBrushOrigin(frame.topLeft())
                painter.fillRect(seen, checkerboard())
                layer.paint(painter, frame, panes[side])
                painter.setClipRect(clips[side])
                self._paint_title(painter, self.titles[side], seen, bool(side))
            painter.setClipping(False)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._has_divider():
                self._paint_divider(painter)
            if self.hasFocus() and self.window().testAttribute(
                Qt.WidgetAttribute.WA_KeyboardFocusChange
            ):
                painter.setPen(QPen(QColor(theme().scheme.accent), 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 6, 6)
            if self._picking and (shares := self._shares_at(self._aim)):
                paint_loupe(painter, self._before, shares, self._aim, QRectF(self.rect()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def event(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() is pinch:
            self.zoom(1 + event.value(), event.position())
            return True
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is not Qt.MouseButton.RightButton:
            self._pointer, self._dragged = event.position(), False
            self._on_divider = self._near_divider(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = event.position()
        if self._pointer is None:
            if self._picking:
                self._aim = place
                self.update()
            else:
                near, shapes = self._near_divider(place), Qt.CursorShape
                self.setCursor(shapes.SplitHCursor if near else shapes.ArrowCursor)
            self.hovered.emit(self._shares_at(place))
        elif self._dragged or (place - self._pointer).manhattanLength() >= _DRAG_FROM:
            if self._on_divider:
                self.divider = place.x() / self.width()
            else:
                self.camera.pan(place - self._pointer)
            self._pointer, self._dragged = place, True
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pointer is not None and not self._dragged and not self._on_divider:
            self._click(event.position())
        self._pointer = None

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if key in _ARROWS and self._picking:
            aim = self._aim - _ARROWS[key] * (1 if shifted else _KEY_AIM)
            self._aim = aim if self.rect().contains(aim.toPoint()) else self._aim
            self.hovered.emit(self._shares_at(self._aim))
        elif key in _ARROWS and shifted:
            self.divider = self._divider_x() / self.width() - _ARROWS[key].x() / 25
        elif key in _ARROWS:
            self.camera.pan(_ARROWS[key] * _KEY_PAN)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._click(self._aim if self._picking else self.panes()[0].center())
        else:
            super().keyPressEvent(event)
        self.update()

    def _lay_out(self) -> None:
        self.camera.pane = self.panes()[0].size()
        self.zoomed.emit()
        self.update()

    def _click(self, place: QPointF) -> None:
        if shares := self._shares_at(place):
            self.clicked.emit(*shares)

    def _pane_at(self, place: QPointF) -> QRectF:
        first, second = self.panes()
        return second if second.contains(place) else first

    def _shares_at(self, place: QPointF) -> tuple[float, float] | None:
        frame = self.camera.frame(self._pane_at(place))
        offset = place - frame.topLeft()
        across, down = offset.x() / frame.width(), offset.y() / frame.height()
        return (across, down) if 0 <= across < 1 and 0 <= down < 1 else None

    def _has_divider(self) -> bool:
        return not (self._side_by_side or self._picking or self._whole or self._after is None)

    def _seen(self) -> QRectF:
        return self.camera.frame(QRectF(self.rect())).intersected(QRectF(self.rect()))

    def _divider_x(self) -> int:
        return round(
            min(max(self.divider * self.width(), self._seen().left()), self._seen().right())
        )

    def _near_divider(self, place: QPointF) -> bool:
        on_grip = abs(place.y() - self._seen().center().y()) <= _GRIP
        reach = _GRIP if on_grip else _GRIP / 2
        return self._has_divider() and abs(place.x() - self._divider_x()) <= reach

    def _paint_title(self, painter: QPainter, text: str, seen: QRectF, on_right: bool) -> None:
        if not text:
            return
        pill = QRectF(
            0, 0, self.fontMetrics().horizontalAdvance(text) + 18, self.fontMetrics().height() + 8
        )
        pill.moveTopLeft(seen.topLeft() + QPointF(8, 8))
        if on_right and not self._side_by_side:
            pill.moveRight(seen.right() - 8)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(16, 18, 24, 175))
        painter.drawRoundedRect(pill, pill.height() / 2, pill.height() / 2)
        painter.setPen(QColor("white"))
        painter.drawText(pill, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_divider(self, painter: QPainter) -> None:
        seen, shadow = self._seen(), QColor(0, 0, 0, 70)
        grip = QPointF(self._divider_x(), seen.center().y())
        painter.fillRect(QRectF(grip.x() - 2, seen.top(), 4, seen.height()), shadow)
        painter.fillRect(QRectF(grip.x() - 1, seen.top(), 2, seen.height()), QColor("white"))
        painter.setPen(QPen(shadow, 1))
        painter.setBrush(QColor("white"))
        painter.drawEllipse(grip, _GRIP, _GRIP)
        painter.setPen(QPen(QColor("#30343c"), 1.6, c=Qt.PenCapStyle.RoundCap))
        for way in (-1, 1):
            corners = ((3 * way, -4), (7 * way, 0), (3 * way, 4))
            painter.drawPolyline([grip + QPointF(*corner) for corner in corners])
