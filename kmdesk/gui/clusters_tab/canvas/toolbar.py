"""The row above the canvas: tools, their options, and what is shown."""

from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QSizePolicy, QSlider, QToolButton, QWidget

from kmdesk.gui.clusters_tab.canvas.stage import Stage
from kmdesk.gui.clusters_tab.canvas.tools import Bench
from kmdesk.gui.widgets.banner import Level
from kmdesk.gui.widgets.controls import explain, make_action, narrow_box, tool_button
from kmdesk.gui.widgets.layouts import row_of
from kmdesk.gui.widgets.theme import describe, label
from kmdesk.study.views.plot import Plot
from kmdesk.study.views.regions import why_no_regions
from kmdesk.study.views.scene import Layer, Tool

_TOOLS = {
    Tool.ADD: ("A", "plus-circle-outline"),
    Tool.SPRAY: ("S", "spray"),
    Tool.SELECT: ("V", "cursor-default-outline"),
    Tool.LASSO: ("L", "lasso"),
    Tool.ERASE: ("E", "eraser"),
    Tool.CENTER: ("C", "crosshairs-gps"),
    Tool.PAN: ("H", "hand-back-right-outline"),
}
_LAYERS = {
    Layer.REGIONS: ("R", "hexagon-multiple-outline"),
    Layer.LINES: ("N", "asterisk"),
    Layer.TRAILS: ("T", "vector-polyline"),
    Layer.GROUPS: ("G", "view-column-outline"),
}
# For a row that is too narrow for a tool's whole explanation.
_BRIEF_HINTS = {
    Tool.SELECT: "Select or drag points",
    Tool.LASSO: "Draw around points",
    Tool.CENTER: "Click adds a center",
    Tool.PAN: "Drag to move the view",
}
_RADII = (6, 160)  # pixels
_LEAST_WIDTH, _ICON_WIDTH, _OPTION_WIDTH = 420, 32, 95
_LIVE = "Live mode: once there is a result, recluster while points or centers are edited"
_OF_CENTERS = (Layer.REGIONS, Layer.LINES, Layer.TRAILS)


class Toolbar(QWidget):
    def __init__(self, bench: Bench, stage: Stage) -> None:
        super().__init__()
        self._bench, self._stage = bench, stage
        self.tool = Tool.ADD
        self._reasons: dict[Tool | Layer, str] = {}
        self._listed: tuple[str, ...] = ()
        self._state: tuple[object, ...] = ()
        self._selected = bench.document.selection
        self.tools = {tool: self._toggle(tool, *_TOOLS[tool]) for tool in Tool}
        self.layers = {layer: self._toggle(layer, *_LAYERS[layer]) for layer in Layer}
        self.tool_group = QActionGroup(self)
        for action in self.tools.values():
            self.tool_group.addAction(action)
        self.live = make_action(self, "Li&ve Mode", _LIVE, self._take_live, "M", "flash-outline")
        self.live.setIconText("Live")
        self.layers[Layer.LINES].setIconText("Lines")
        self.live.setCheckable(True)
        self.live.setChecked(bench.editor.live)
        self._why = make_action(
            self, "Why not", "Why some tools are off", self._say_why, glyph="information-outline"
        )
        self._make_options()
        self._lay_out()
        stage.shown.connect(self._refresh)
        self.choose(Tool.ADD)

    def _toggle(self, choice: Tool | Layer, key: str, glyph: str) -> QAction:
        slot = partial(self.choose, choice) if isinstance(choice, Tool) else self._take_layers
        action = make_action(self, choice.label, choice.explanation, slot, key, glyph)
        action.setCheckable(True)
        return action

    def _make_options(self) -> None:
        self.radius = QSlider(Qt.Orientation.Horizontal)
        self.radius.setRange(*_RADII)
        self.radius.setValue(self._bench.radius)
        self.radius.setMaximumWidth(110)
        self.radius.valueChanged.connect(self._bench.set_radius)
        describe(self.radius, "Radius", "The size of the brush; a wide one sprays faster")
        self.weight = QDoubleSpinBox(decimals=2, maximum=1e6)
        self.weight.setKeyboardTracking(False)
        self.weight.setMaximumWidth(84)
        self.weight.valueChanged.connect(self._weigh)
        describe(self.weight, "Weight", "How many points each selected point counts as")
        self.x_axis = narrow_box("Across", "Principal components, or the column to show across")
        self.y_axis = narrow_box("Up", "The column to show upward")
        for box in (self.x_axis, self.y_axis):
            box.setMaximumWidth(190)
            box.activated.connect(partial(self._take_axes, box))
        self._labels = {
            self.radius: label("Radius", "muted"),
            self.weight: label("Weight", "muted"),
        }

    def _lay_out(self) -> None:
        self._buttons = {each: tool_button(a) for each, a in (self.tools | self.layers).items()}
        self._why_button = tool_button(self._why)

        self._hint = label(role="muted")
        self._hint.setContentsMargins(10, 0, 8, 0)
        tools = (self._buttons[tool] for tool in Tool)
        row = row_of(*tools, self._why_button, self._hint, on=self, gap=1)
        for control, caption in self._labels.items():
            caption.setContentsMargins(10, 0, 6, 0)
            row.addWidget(caption)
            row.addWidget(control, 10)
        row.addWidget(self.x_axis, 10)
        row.addWidget(self.y_axis, 10)
        row.addStretch(1)
        for layer in Layer:
            row.addWidget(self._buttons[layer])
        row.addSpacing(6)
        self._live_button = tool_button(self.live)
        row.addWidget(self._live_button)
        fit = make_action(
            self, "Fit", "Show all the points (F)", self._stage.fit, "", "fit-to-screen"
        )
        row.addWidget(tool_button(fit))
        # The names come and go with the room there is, and must never claim more of it.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(_LEAST_WIDTH)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._name_buttons()

    def _name_buttons(self) -> None:
        """Write names beside the icons as far as there is room, or else explain the tool in use."""
        width_of = self.fontMetrics().horizontalAdvance
        options = (self.radius, self.weight, self.x_axis, self.y_axis, *self._labels.values())
        room = self.width() - _OPTION_WIDTH * sum(not each.isHidden() for each in options)
        room -= _ICON_WIDTH * sum(not each.isHidden() for each in self.findChildren(QToolButton))
        tool = self.tool
        wordings = (tool.explanation, _BRIEF_HINTS.get(tool, tool.label), tool.label, "")
        hints = wordings if self.x_axis.isHidden() else ("",)
        hint = next(text for text in hints if not text or width_of(text) + 20 <= room)
        # Names must not come and go with the tool, or buttons would move under the pointer.
        room = self.width() - _ICON_WIDTH * (len(self._buttons) + 3) - 2 * _OPTION_WIDTH
        toggles = [*(self._buttons[layer] for layer in Layer), self._live_button]
        for group in ([self._buttons[tool] for tool in Tool], toggles):
            room -= sum(width_of(button.defaultAction().iconText()) + 14 for button in group)
            style = Qt.ToolButtonStyle
            for button in group:
                button.setToolButtonStyle(
                    style.ToolButtonTextBesideIcon if room >= 0 else style.ToolButtonIconOnly
                )
            hint = "" if room >= 0 else hint
        self._hint.setText(hint)
        self._hint.setVisible(bool(hint))

    def choose(self, tool: Tool) -> None:
        self.tool = Tool.SELECT if self._bench.why_not(tool) else tool
        self.tools[self.tool].setChecked(True)
        self._bench.canvas.set_gesture(self._bench.gestures[self.tool])
        self._refresh()

    def _refresh(self) -> None:
        bench, plot = self._bench, self._bench.plot
        # Most calls are for another step of the same run, which changes nothing here.
        state = plot, bench.document.study, self.tool, self._stage.layers
        selected = bench.document.selection
        if bench.editor.draft is not None or (state == self._state and selected is self._selected):
            return
        self._state, self._selected = state, selected
        reasons: dict[Tool | Layer, str] = {tool: bench.why_not(tool) for tool in Tool}
        study = bench.document.study
        reasons[Layer.REGIONS] = "" if plot is None else why_no_regions(plot, study.k or 1)
        if not (method := study.method).has_centers:
            reasons |= dict.fromkeys(_OF_CENTERS, f"{method.label} has no centers.")
        if reasons != self._reasons:
            self._reasons = reasons
            for choice, action in (self.tools | self.layers).items():
                reason = reasons.get(choice, "")
                action.setEnabled(not reason)
                explain(
                    action, f"{choice.label} is off. {reason}" if reason else choice.explanation
                )
        if reasons[self.tool] and plot is not None:
            self.choose(Tool.SELECT)
        grouped = plot is not None and plot.groups is not None
        self.layers[Layer.GROUPS].setEnabled(grouped)
        for layer in Layer:
            self.layers[layer].setChecked(layer in self._stage.layers - self._barred())
        self._buttons[Layer.GROUPS].setVisible(grouped)
        self._why_button.setVisible(plot is not None and any(reasons.values()))
        self._show_options(plot)
        self._name_buttons()

    def _show_options(self, plot: Plot | None) -> None:
        selected = self._selected[:0] if plot is None else plot.points_of(self._selected)
        brush = self.tool in (Tool.SPRAY, Tool.ERASE)
        weighable = len(selected) > 0 and not brush and not self._reasons[Tool.ADD]
        for control, shown in ((self.radius, brush), (self.weight, weighable)):
            control.setVisible(shown)
            self._labels[control].setVisible(shown)
        if weighable and plot is not None:
            weights = plot.features.weights
            with QSignalBlocker(self.weight):
                self.weight.setValue(1.0 if weights is None else float(np.mean(weights[selected])))
        if plot is not None:
            self._show_axes(plot)

    def _show_axes(self, plot: Plot) -> None:
        names = plot.features.names
        choosable = len(names) > 2 and not self._bench.document.study.preparation.distances
        self.x_axis.setVisible(choosable)
        self.y_axis.setVisible(choosable and plot.axes is not None)
        if choosable and names != self._listed:
            self._listed = names
            for box, entries in (
                (self.x_axis, ("Principal axes", *names)),
                (self.y_axis, names),
            ):
                box.clear()
                box.addItems(entries)
                box.view().setMinimumWidth(min(box.view().sizeHintForColumn(0) + 30, 400))
        x, y = plot.axes or (-1, 1)
        self.x_axis.setCurrentIndex(x + 1)
        self.y_axis.setCurrentIndex(y)

    def _take_axes(self, changed: QComboBox, _: int) -> None:
        x, y, names = self.x_axis.currentIndex() - 1, self.y_axis.currentIndex(), self._listed
        if x == y:  # The other axis makes way.
            other = int(x == 0)
            x, y = (x, other) if changed is self.x_axis else (other, y)
        self._stage.plotter.choose_axes(None if x < 0 else (names[x], names[y]))

    def _barred(self) -> set[Layer]:
        """Layers that this plot cannot show; they come back with one that can."""
        plot = self._bench.plot
        barred = {layer for layer in Layer if self._reasons.get(layer)}
        return barred if plot is not None and plot.groups is not None else barred | {Layer.GROUPS}

    def _take_layers(self) -> None:
        kept = self._stage.layers & self._barred()
        ticked = {layer for layer, action in self.layers.items() if action.isChecked()}
        self._stage.set_layers(kept | ticked)

    def _take_live(self) -> None:
        self._bench.editor.live = self.live.isChecked()

    def _weigh(self, weight: float) -> None:
        editor, rows = self._bench.editor, self._bench.document.selection
        if len(rows) and not self._bench.why_not(Tool.ADD):
            editor.apply("Set the weight", editor.sketch.weighted(rows, weight))

    def _say_why(self) -> None:
        subjects: dict[Tool | Layer, str] = {
            Tool.ADD: "Editing points is off. ",
            Tool.CENTER: "",
            Layer.REGIONS: "",
        }
        lines = [lead + self._reasons[key] for key, lead in subjects.items() if self._reasons[key]]
        self._bench.document.warn(" ".join(lines), level=Level.INFO)
