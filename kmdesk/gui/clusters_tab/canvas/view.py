"""The canvas widget: it shows a drawing, moves the view, and hands the pointer to a tool."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from kmdesk.arrays import Floats
from kmdesk.gui.clusters_tab.canvas import axes
from kmdesk.gui.clusters_tab.canvas.drawing import Drawing, Memo, paint
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping, Viewport
from kmdesk.gui.widgets.theme import theme
from kmdesk.study.views.mixture import reshaped
from kmdesk.study.views.timeline import Frame

FRAME_MS = 16
_HOVER_MS = 60
_ZOOM_PER_NOTCH = 1.25
_KEY_PIXELS = 12
_ARROWS = {
    Qt.Key.Key_Left: QPointF(-1, 0),
    Qt.Key.Key_Right: QPointF(1, 0),
    Qt.Key.Key_Up: QPointF(0, -1),
    Qt.Key.Key_Down: QPointF(0, 1),
}
_KEYS = "Arrow keys move a crosshair, Enter clicks there, and Shift with the arrows drags."
_EXTENDING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier


@dataclass(frozen=True, eq=False)
class Pointer:
    place: Floats
    mapping: Mapping
    extending: bool = False  # Shift or Ctrl is down
    secondary: bool = False  # the right button


class Gesture:
    """What a tool does with the pointer. The canvas itself pans for this one."""

    cursor = Qt.CursorShape.OpenHandCursor
    pans = True

    def press(self, pointer: Pointer) -> None: ...

    def drag(self, pointer: Pointer) -> None: ...

    def release(self) -> None: ...

    def abandon(self) -> None:
        """Forget the stroke under way."""

    def draw(self, painter: QPainter, mapping: Mapping, at: QPointF) -> None:
        """Show the brush or the outline, with the pointer `at`."""


def eased(old: Frame, new: Frame, share: float) -> Frame:
    """The new frame, `share` of the time from the old one's centers and shapes."""
    if not (len(old.centers) and len(new.centers)):
        return new
    way = share * share * (3 - 2 * share)
    earlier = np.full(max(old.numbers.max(), new.numbers.max()) + 1, -1)
    earlier[old.numbers] = np.arange(len(old.numbers))
    in_old = earlier[new.numbers]
    origins = np.where(in_old[:, None] < 0, new.centers, old.centers.take(in_old, axis=0))
    return replace(reshaped(old, new, way), centers=origins + (new.centers - origins) * way)


class Canvas(QWidget):
    viewport_changed = Signal(object)

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.drawing = Drawing()
        self.viewport = Viewport()
        self.gesture = Gesture()
        self.describe_at: Callable[[Pointer], tuple[Floats, str] | None] = lambda _: None
        self.card: tuple[Floats, str] | None = None  # the hovered point's place and text
        self.magnification = 1.0  # of words and marks
        self._picture: QPixmap | None = None
        self._memo = Memo()
        self._glide: tuple[Frame, float, float] | None = None  # from, began, takes
        self._at: QPointF | None = None
        self._by_keyboard = self._stroking = self._panning = False
        self._glide_clock = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._glide_clock.timeout.connect(self._glide_on)
        self._hover_clock = QTimer(self, interval=_HOVER_MS, singleShot=True)
        self._hover_clock.timeout.connect(self._hover)
        self.setAccessibleName(name)
        self.setAccessibleDescription(_KEYS)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(150, 110)
        theme().changed.connect(self.refresh)

    @property
    def mapping(self) -> Mapping:
        return self.viewport.on(axes.inner(QRectF(self.rect()), self.magnification))

    def show_drawing(self, drawing: Drawing, glide_seconds: float = 0.0) -> None:
        old, new, shown = self.drawing.frame, drawing.frame, self.frame_on_show()
        if old is not new:
            self._glide = None
            alike = old and new and old.centers.shape[1:] == new.centers.shape[1:]
            if alike and shown is not None and glide_seconds > FRAME_MS / 1000:
                self._glide = shown, monotonic(), glide_seconds
                self._glide_clock.start()
        if old is not new or drawing.plot is not self.drawing.plot:
            self.card = None
            self._hover_clock.start()
        self.drawing = drawing
        self.refresh()

    def frame_on_show(self) -> Frame | None:
        frame = self.drawing.frame
        if frame is not None and self._glide is not None:
            old, began, takes = self._glide
            if (share := (monotonic() - began) / takes) < 1:
                return eased(old, frame, share)
        self._glide = None
        self._glide_clock.stop()
        return frame

    def set_viewport(self, viewport: Viewport) -> None:
        if viewport != self.viewport:
            self.viewport, self.card = viewport, None
            self.refresh()
            self.viewport_changed.emit(viewport)

    def set_gesture(self, gesture: Gesture) -> None:
        self.end_stroke()
        self.gesture = gesture
        self.setCursor(gesture.cursor)
        self.update()

    def zoom(self, factor: float) -> None:
        about = self._at if self._by_keyboard and self._at else self.mapping.rect.center()
        self.set_viewport(self.viewport.zoomed(factor, self.mapping.place(about)))

    def end_stroke(self) -> None:
        stroking, self._stroking, self._panning = self._stroking, False, False
        if stroking:
            self.gesture.release()
        self.update()

    def abandon_stroke(self) -> None:
        self._stroking = False
        self.gesture.abandon()

    def magnify(self, magnification: float) -> None:
        self.magnification = magnification
        self.refresh()

    def refresh(self) -> None:
        self._memo = Memo()
        self._glide_on()

    def paint_still(
        self, painter: QPainter, gliding: Frame | None = None, memo: Memo | None = None
    ) -> None:
        painter.scale(self.magnification, self.magnification)
        rect = QRectF(0, 0, self.width() / self.magnification, self.height() / self.magnification)
        paint(painter, rect, self.drawing, self.viewport, theme().scheme, gliding, memo)

    def _glide_on(self) -> None:
        self._picture = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        density = self.devicePixelRatioF()
        if self._picture is not None and self._picture.devicePixelRatio() != density:
            self._picture, self._memo = None, Memo()
        if self._picture is None:
            self._picture = QPixmap(self.size() * density)
            self._picture.setDevicePixelRatio(density)
            with QPainter(self._picture) as painter:
                painter.setFont(self.font())
                self.paint_still(painter, self.frame_on_show(), self._memo)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            if self._at is not None:
                self._draw_pointer(painter, self._at)

    def _draw_pointer(self, painter: QPainter, at: QPointF) -> None:
        scheme, mapping = theme().scheme, self.mapping
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(scheme.accent), 1.5))
        if self._by_keyboard:
            for arm in _ARROWS.values():
                painter.drawLine(at + arm * 4, at + arm * 14)
        self.gesture.draw(painter, mapping, at)
        if self.card is not None:
            point = QPointF(*mapping.pixels(self.card[0]).tolist())
            painter.setPen(QPen(QColor(scheme.text), 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(point, 8, 8)
            axes.draw_card(painter, QRectF(self.rect()), point, self.card[1], scheme)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._by_keyboard, self._at = False, event.position()
        if self._stroking or self._panning or not self.mapping.rect.contains(self._at):
            return
        if event.button() == Qt.MouseButton.MiddleButton:
            self._panning = True
        else:
            secondary = event.button() == Qt.MouseButton.RightButton
            self._press(self._at, bool(event.modifiers() & _EXTENDING), secondary)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() == Qt.MouseButton.NoButton:  # The release may have gone elsewhere.
            self.end_stroke()
        self._by_keyboard = False
        self._move_to(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.end_stroke()

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
        self.set_viewport(self.viewport.zoomed(factor, self.mapping.place(event.position())))

    def leaveEvent(self, event: QEvent) -> None:
        if not (self._stroking or self._panning or self._by_keyboard):
            self._at = self.card = None
            self.update()

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            self._by_keyboard = True
            self._move_to(self._at or self.mapping.rect.center())

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.end_stroke()
        if self._by_keyboard:
            self._by_keyboard, self._at = False, None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, rect = Qt.Key(event.key()), self.mapping.rect
        if key not in (*_ARROWS, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.ignore()
            return
        self._by_keyboard = True
        self._at = at = self._at or rect.center()
        if key not in _ARROWS:
            self.end_stroke()
            self._press(at, bool(event.modifiers() & _EXTENDING))
            self.end_stroke()
            return
        shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if shift and not (self._stroking or self._panning):
            self._press(at)
        fine = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        to = at + _ARROWS[key] * (2 if fine else _KEY_PIXELS)
        if not rect.contains(to):  # At the edge, the view moves instead.
            mapping = self.mapping
            self.set_viewport(self.viewport.shifted(mapping.place(to) - mapping.place(at)))
        self._move_to(to if rect.contains(to) else at)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Shift and self._by_keyboard:
            self.end_stroke()

    def _press(self, at: QPointF, extending: bool = False, secondary: bool = False) -> None:
        self.card = None
        self._panning, self._stroking = self.gesture.pans, not self.gesture.pans
        self.gesture.press(Pointer(self.mapping.place(at), self.mapping, extending, secondary))

    def _move_to(self, at: QPointF) -> None:
        before, self._at, mapping = self._at, at, self.mapping
        if self._panning and before is not None:
            self.set_viewport(self.viewport.shifted(mapping.place(before) - mapping.place(at)))
        elif self._stroking:
            self.gesture.drag(Pointer(mapping.place(at), mapping))
        elif not self._hover_clock.isActive():
            self._hover_clock.start()
        self.update()

    def _hover(self) -> None:
        mapping, at = self.mapping, self._at
        idle = not (self._stroking or self._panning)
        if at is not None and idle:
            inside = mapping.rect.contains(at)
            self.card = self.describe_at(Pointer(mapping.place(at), mapping)) if inside else None
            self.update()
