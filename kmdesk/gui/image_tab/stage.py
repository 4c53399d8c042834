"""The middle of the tab: the comparison with its tools, or an invitation to open a picture."""

import numpy as np
from PySide6.QtCore import QSizeF, Qt, Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)

from kmdesk.arrays import Bytes
from kmdesk.gui.image_tab.layer import Layer
from kmdesk.gui.image_tab.view import ZOOM_STEP, CompareView
from kmdesk.gui.widgets.controls import make_action, tool_button
from kmdesk.gui.widgets.theme import describe, icon, label, theme
from kmdesk.images.colors import ALPHA, HALF_CLEAR, LUMA, OPAQUE, Color, as_colors, hex_of
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import Quantized

_PICK_HINT = "Click a pixel, or use the arrows and Enter"


class Stage(QWidget):
    open_wanted = Signal()
    sample_wanted = Signal()
    color_picked = Signal(object)  # a `Color` of the original
    entry_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._picture: Picture | None = None
        self._quantized: Quantized | None = None
        self.view = CompareView()
        self.view.clicked.connect(self._click)
        self.view.hovered.connect(self._read_out)
        self.view.zoomed.connect(self._show_zoom)
        self._readout, self._zoom = label(role="muted"), label(role="muted")
        self._readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._zoom.setMinimumWidth(self.fontMetrics().horizontalAdvance("6400%"))
        self._zoom.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._tools = self._make_tools()
        card = QFrame()
        card.setProperty("role", "card")
        self._pages = QStackedLayout(card)
        self._pages.addWidget(self._make_invitation())
        self._pages.addWidget(self.view)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addWidget(self._tools)
        column.addWidget(card, 1)
        self.show_picture(None)

    def show_picture(self, picture: Picture | None) -> None:
        self._picture, self._quantized = picture, None
        self.pick.setChecked(False)
        self._tools.setVisible(picture is not None)
        self._pages.setCurrentIndex(int(picture is not None))
        if picture is None:
            self.view.show_before(None, QSizeF(1, 1))
        else:
            self.view.show_before(Layer(picture.pixels), QSizeF(picture.width, picture.height))

    def show_result(self, quantized: Quantized | None, selected: int | None, stale: bool) -> None:
        """With an entry `selected`, all other pixels fade. A `stale` result says that it is."""
        self._quantized = quantized
        if quantized is None:
            self.view.show_after(None, ("Original", ""))
            return
        palette, used = quantized.palette, quantized.colors_used
        title = f"{used} color{'s' * (used != 1)}"
        if selected is not None:
            color = as_colors(palette)[selected]
            where = f"Where {hex_of(color)} is used" if color[ALPHA] else "Where it is clear"
            title, palette = f"{where}. Esc shows all.", _spotlight(palette, selected)
        titles = ("Original", "Updating…" if stale else title)
        self.view.show_after(Layer(quantized.indices, palette), titles, whole=selected is not None)

    def _make_tools(self) -> QWidget:
        view = self.view
        self.divided = make_action(
            self, "Divider", "Compare across a divider that you can drag",
            lambda: view.set_side_by_side(False), glyph="compare",
        )  # fmt: skip
        self.side_by_side = make_action(
            self, "Side by side", "Compare side by side",
            lambda: view.set_side_by_side(True), glyph="view-split-vertical",
        )  # fmt: skip
        self.pick = make_action(
            self,
            "Pick",
            "Pick a color from the picture and lock it",
            view.setFocus,
            glyph="eyedropper",
        )
        modes = QActionGroup(self)
        for action in (
            modes.addAction(self.divided),
            modes.addAction(self.side_by_side),
            self.pick,
        ):
            action.setCheckable(True)
        self.divided.setChecked(True)
        self.pick.toggled.connect(self._set_picking)
        zoom_out, zoom_in, fit, actual = (
            make_action(self, name, tip, slot, glyph=glyph)
            for name, tip, slot, glyph in (
                ("Zoom out", "Zoom out", lambda: view.zoom(1 / ZOOM_STEP), "magnify-minus-outline"),
                ("Zoom in", "Zoom in", lambda: view.zoom(ZOOM_STEP), "magnify-plus-outline"),
                ("Fit", "Show the whole picture", view.fit, "fit-to-screen-outline"),
                ("1:1", "Show the actual pixels", lambda: view.zoom(1 / self._screen_scale()), ""),
            )
        )
        tools = QWidget()
        row = QHBoxLayout(tools)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        for action in (self.divided, self.side_by_side):
            row.addWidget(tool_button(action))
        row.addSpacing(10)
        row.addWidget(tool_button(self.pick))
        row.addWidget(self._readout, 1)
        row.addSpacing(10)
        for widget in (
            tool_button(zoom_out),
            self._zoom,
            *map(tool_button, (zoom_in, fit, actual)),
        ):
            row.addWidget(widget)
        return tools

    def _make_invitation(self) -> QWidget:
        self._glyph, title = QLabel(), label("Fewer colors, smaller file", "title")
        theme().changed.connect(self._draw_glyph)
        self._draw_glyph()
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 1.7)
        title.setFont(font)
        self.open_button, self.sample_button = (
            QPushButton("Open a picture…"),
            QPushButton("Try the sample"),
        )
        self.open_button.setProperty("role", "primary")
        self.open_button.clicked.connect(self.open_wanted)
        self.sample_button.clicked.connect(self.sample_wanted)
        describe(self.open_button, "Open a picture", "Choose a picture file (Ctrl+O)")
        describe(self.sample_button, "Try the sample", "Open a sunset that kmdesk draws itself")
        buttons = QHBoxLayout()
        buttons.addStretch()
        buttons.addWidget(self.open_button)
        buttons.addWidget(self.sample_button)
        buttons.addStretch()
        page = QWidget()
        column = QVBoxLayout(page)
        column.setSpacing(12)
        column.addStretch(3)
        for text in (self._glyph, title, label("Drop a picture here, or paste one.")):
            column.addWidget(text, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addSpacing(6)
        column.addLayout(buttons)
        formats = label("PNG, JPEG, WebP, GIF, BMP, TIFF or AVIF", "muted")
        column.addWidget(formats, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addStretch(4)
        return page

    def _draw_glyph(self) -> None:
        self._glyph.setPixmap(icon("palette-swatch-outline", "accent").pixmap(72, 72))

    def _screen_scale(self) -> float:
        return self.view.camera.scale * self.devicePixelRatioF()

    def _show_zoom(self) -> None:
        self._zoom.setText(f"{self._screen_scale():.0%}")

    def _set_picking(self, picking: bool) -> None:
        self.view.set_picking(picking)
        self._read_out(None)

    def _click(self, across: float, down: float) -> None:
        if self.pick.isChecked():
            self.pick.setChecked(False)
            self.color_picked.emit(self._original_at(across, down))
        elif self._quantized is not None:
            self.entry_clicked.emit(int(_value_at(self._quantized.indices, across, down)))

    def _read_out(self, shares: tuple[float, float] | None) -> None:
        text = _PICK_HINT if self.pick.isChecked() else ""
        if shares is not None and self._picture is not None:
            text = hex_of(self._original_at(*shares))
            if self.pick.isChecked():
                text = f"Lock {text}"
            elif self._quantized is not None:
                entry = _value_at(self._quantized.indices, *shares)
                text += f"  →  {hex_of(as_colors(self._quantized.palette[entry][None])[0])}"
        self._readout.setText(text)

    def _original_at(self, across: float, down: float) -> Color:
        assert self._picture is not None
        return as_colors(_value_at(self._picture.pixels, across, down)[None])[0]


def _value_at(values: Bytes, across: float, down: float) -> Bytes:
    return np.asarray(values[int(down * values.shape[0]), int(across * values.shape[1])])


def _spotlight(palette: Bytes, entry: int) -> Bytes:
    """The palette with all entries but one turned to faint grays that contrast with it."""
    luma = palette[:, :ALPHA] @ LUMA
    faded = np.full_like(palette, OPAQUE)
    # Through a clear entry it is the checkerboard that shows.
    dark = not theme().dark if palette[entry, ALPHA] < HALF_CLEAR else luma[entry] > 110
    shown = luma * (palette[:, ALPHA] / OPAQUE) + (0 if dark else 255) * (palette[:, ALPHA] == 0)
    faded[:, :ALPHA] = (0.22 * shown + (14 if dark else 198))[:, None]
    faded[entry] = palette[entry]
    return faded
