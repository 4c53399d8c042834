"""What each tool does with a press, a drag and a release."""

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPolygonF

from kmdesk.arrays import Floats, Indices
from kmdesk.gui.clusters_tab.canvas.editor import Editor
from kmdesk.gui.clusters_tab.canvas.marks import CENTER_RADIUS
from kmdesk.gui.clusters_tab.canvas.view import FRAME_MS, Canvas, Gesture, Pointer
from kmdesk.gui.clusters_tab.canvas.viewport import Mapping
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.widgets.colors import faded
from kmdesk.gui.widgets.theme import theme
from kmdesk.study.clusters.edits import MOST_EDITABLE_ROWS, why_not_editable
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.scene import Tool

GRAB_PIXELS = 9
_DRAG_PIXELS = 3  # a hand that moves less meant to click
_PIXELS_PER_SPRAYED_POINT = 2000  # of the brush's area, each frame: a wide brush pours


class Bench(QObject):
    """What the tools work on and with."""

    def __init__(self, document: Document, editor: Editor, canvas: Canvas) -> None:
        super().__init__(canvas)
        self.document, self.editor, self.canvas = document, editor, canvas
        self.radius = 36  # of the brush, in pixels
        self.gestures: dict[Tool, Gesture] = {
            Tool.ADD: _Add(self),
            Tool.SPRAY: _Spray(self),
            Tool.SELECT: _Select(self),
            Tool.LASSO: _Lasso(self),
            Tool.ERASE: _Erase(self),
            Tool.CENTER: _PlaceCenters(self),
            Tool.PAN: Gesture(),
        }

    @property
    def plot(self) -> Plot | None:
        return self.canvas.drawing.plot

    def why_not(self, tool: Tool) -> str:
        """Why `tool` is off; empty if it is on."""
        if tool in (Tool.ADD, Tool.SPRAY, Tool.ERASE):
            return why_not_editable(self.document.study)
        if tool is Tool.CENTER and not (method := self.document.study.settings.method).has_centers:
            return f"{method.label} has no centers to start from."
        if tool is Tool.CENTER and (self.plot is None or not self.plot.is_whole):
            return "A place in this view is not one point of the data, so it cannot be a center."
        return ""

    def set_radius(self, radius: int) -> None:
        self.radius = radius
        self.canvas.update()


class _Stroke(Gesture):
    cursor = Qt.CursorShape.CrossCursor
    pans = False
    text = ""  # its name in the Edit menu

    def __init__(self, bench: Bench) -> None:
        self._bench, self._editor = bench, bench.editor

    def release(self) -> None:
        self.abandon()
        self._editor.commit(self.text)


class _Add(_Stroke):
    """A click adds a point; until the button is released, the point follows."""

    text = "Add a point"
    _adding = False

    def press(self, pointer: Pointer) -> None:
        sketch = self._editor.sketch
        self._adding = not pointer.secondary and len(sketch.points) < MOST_EDITABLE_ROWS
        if self._adding:
            self._editor.change(sketch.added(pointer.place[None]))

    def drag(self, pointer: Pointer) -> None:
        if self._adding:
            sketch = self._editor.sketch
            self._editor.change(sketch.moved(np.array([-1]), pointer.place - sketch.points[-1]))


class _Brush(_Stroke):
    def draw(self, painter: QPainter, mapping: Mapping, at: QPointF) -> None:
        painter.setBrush(faded(QColor(theme().scheme.accent), 0.07))
        painter.drawEllipse(at, self._bench.radius, self._bench.radius)


class _Spray(_Brush):
    """Sprays on a clock of its own, so that no backlog of mouse events can build up."""

    text = "Spray points"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._pointer: Pointer | None = None
        self._random = np.random.default_rng()
        self._clock = QTimer(bench, interval=FRAME_MS)
        self._clock.timeout.connect(self._puff)

    def press(self, pointer: Pointer) -> None:
        if not pointer.secondary:
            self._pointer = pointer
            self._clock.start()
            self._puff()

    def drag(self, pointer: Pointer) -> None:
        self._pointer = pointer

    def abandon(self) -> None:
        self._clock.stop()

    def _puff(self) -> None:
        assert self._pointer is not None
        sketch, radius = self._editor.sketch, self._bench.radius
        count = max(round(np.pi * radius**2 / _PIXELS_PER_SPRAYED_POINT), 1)
        count = min(count, MOST_EDITABLE_ROWS - len(sketch.points))
        if count > 0:
            # A bell that is cut off at the rim of the brush, two and a half deviations out.
            away = np.sqrt(-2 * np.log1p(self._random.random(count) * np.expm1(-3.125))) / 2.5
            angles = self._random.random(count) * 2 * np.pi
            offsets = away[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
            reach = self._pointer.mapping.reach(radius)
            self._editor.change(sketch.added(self._pointer.place + offsets * reach))


class _Erase(_Brush):
    text = "Erase"
    _last: Floats | None = None

    def press(self, pointer: Pointer) -> None:
        self._last = pointer.place
        self.drag(pointer)

    def drag(self, pointer: Pointer) -> None:
        assert self._last is not None
        reach = pointer.mapping.reach(self._bench.radius)
        start, way = self._last, (pointer.place - self._last) / reach
        self._last = pointer.place

        def swept(places: Floats) -> Indices:
            """All along the way, however fast the mouse moved."""
            offsets = (places - start) / reach
            along = (offsets @ way / (way @ way or 1.0)).clip(0, 1)
            return np.flatnonzero(np.square(offsets - along[:, None] * way).sum(axis=1) <= 1)

        sketch, placed = self._editor.sketch, self._editor.placed
        if len(rows := swept(sketch.points)):
            self._bench.document.select([])
            self._editor.change(sketch.removed(rows))
        if placed is not None and len(rows := swept(placed)):
            self._editor.change(placed=np.delete(placed, rows, axis=0))


class _PlaceCenters(_Stroke):
    """A click adds a center to those on show, a drag moves one, and a right click removes one."""

    text = "Place a center"
    _held: tuple[Floats, int] | None = None

    def press(self, pointer: Pointer) -> None:
        if self.grab(pointer) and self._held is not None:
            if pointer.secondary:
                (centers, index), self._held = self._held, None
                self._editor.change(placed=np.delete(centers, index, axis=0))
        elif not pointer.secondary and (plot := self._bench.plot) is not None:
            columns = plot.features.matrix.shape[1]
            centers = next(iter(self._candidates()), np.empty((0, columns)))
            self._held = np.vstack([centers, pointer.place[:columns]]), len(centers)
            self.drag(pointer)

    def grab(self, pointer: Pointer) -> bool:
        """Take hold of the center under the pointer, if there is one."""
        self._held, plot = None, self._bench.plot
        if plot is None or not plot.is_whole:
            return False
        for centers in self._candidates():
            places = plot.place(plot.features.from_table_units(centers))
            gaps = np.hypot(*((places - pointer.place) * pointer.mapping.scale).T)
            if gaps.min() <= CENTER_RADIUS + 3:
                self._held = centers, int(gaps.argmin())
                return True
        return False

    def drag(self, pointer: Pointer) -> None:
        if self._held is not None:
            centers = self._held[0].copy()
            centers[self._held[1]] = pointer.place[: centers.shape[1]]
            self._editor.change(placed=centers)

    def _candidates(self) -> list[Floats]:
        """The placed centers, then the frame's in the order of their colors; in table units."""
        drawing, placed = self._bench.canvas.drawing, self._editor.placed
        found = [] if placed is None else [placed]
        if drawing.plot is not None and drawing.frame is not None and len(drawing.frame.centers):
            in_order = drawing.frame.centers[np.argsort(drawing.frame.numbers)]
            found.append(drawing.plot.features.to_table_units(in_order))
        return found


class _Select(_Stroke):
    """On a point: select and drag. On a center: drag it. Elsewhere: outline what to select."""

    cursor = Qt.CursorShape.ArrowCursor
    text = "Move points"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._centers = _PlaceCenters(bench)
        self._start: Pointer | None = None
        self.abandon()

    def abandon(self) -> None:
        self._path: list[Floats] = []
        self._carrying: Floats | None = None  # where the selected points were picked up last
        self._holds_center = self._moved = False

    def press(self, pointer: Pointer) -> None:
        plot, document = self._bench.plot, self._bench.document
        self._start = pointer
        if plot is None or pointer.secondary:
            return
        near = plot.within(pointer.place, pointer.mapping.reach(GRAB_PIXELS))[:1]
        row = plot.features.rows[near]
        chosen = bool(np.isin(row, document.selection).any())
        if not chosen and not pointer.extending and self._centers.grab(pointer):
            self._holds_center = True
            document.select(row)
        elif not len(row):
            self._path = [pointer.place]
        elif pointer.extending:
            document.select(np.setxor1d(document.selection, row))
        elif why_not_editable(document.study):
            self._path = [pointer.place]
            document.select(row)
        else:
            self._carrying = pointer.place
            document.select(document.selection if chosen else row)

    def drag(self, pointer: Pointer) -> None:
        assert self._start is not None
        travel = np.abs((pointer.place - self._start.place) * pointer.mapping.scale).max()
        self._moved = self._moved or travel > _DRAG_PIXELS
        if not self._moved:
            return
        if self._holds_center:
            self._centers.drag(pointer)
        elif self._carrying is not None:
            by, self._carrying = pointer.place - self._carrying, pointer.place
            self._editor.change(self._editor.sketch.moved(self._bench.document.selection, by))
        elif self._path:
            self._path.append(pointer.place)

    def release(self) -> None:
        plot, document, start = self._bench.plot, self._bench.document, self._start
        if self._path and plot is not None and start is not None:
            if self._moved:
                inside = plot.enclosed(self._outline())
            else:
                inside = plot.within(start.place, start.mapping.reach(GRAB_PIXELS))[:1]
            rows = plot.features.rows[inside]
            document.select(np.append(document.selection, rows) if start.extending else rows)
        text = "Move a center" if self._holds_center else self.text
        self.abandon()
        self._editor.commit(text)

    def draw(self, painter: QPainter, mapping: Mapping, at: QPointF) -> None:
        if len(self._path) > 1:
            corners = mapping.pixels(self._outline()).tolist()
            painter.setBrush(faded(QColor(theme().scheme.accent), 0.1))
            painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in corners]))

    def _outline(self) -> Floats:
        (x0, y0), (x1, y1) = self._path[0], self._path[-1]
        return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])


class _Lasso(_Select):
    cursor = Qt.CursorShape.CrossCursor

    def press(self, pointer: Pointer) -> None:
        self._start, self._path = pointer, [pointer.place]

    def _outline(self) -> Floats:
        return np.array(self._path)
