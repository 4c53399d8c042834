"""The middle of the tab: the comparison with its tools, or an invitation to open a picture."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSizeF, Qt, Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy, QStackedLayout, QWidget

from kmdesk.arrays import Bytes
from kmdesk.gui.image_tab.frames import FrameBar
from kmdesk.gui.image_tab.layer import Layer
from kmdesk.gui.image_tab.view import ZOOM_STEP, CompareView
from kmdesk.gui.widgets.controls import make_action, push_button, tool_button
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import icon, label, theme
from kmdesk.images.colors import ALPHA, HALF_CLEAR, LUMA, OPAQUE, Color, as_colors, hex_of
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import Quantized

_PICK_HINT = "Click a pixel, or use the arrows and Enter"
_CLICK_HINTS = ("Click a pixel to see where its color is used.", "Click a region to select it.")


class Stage(QWidget):
    open_wanted = Signal()
    sample_wanted = Signal()
    many_wanted = Signal()
    color_picked = Signal(object)  # a `Color` of the original
    entry_clicked = Signal(int)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._picture: Picture | None = None
        self._quantized: Quantized | None = None
        self.view, self.frames = CompareView(), FrameBar()
        self.frames.moved.connect(self._show_frame)
        self.view.clicked.connect(self._click)
        self.view.hovered.connect(self._read_out)
        self.view.zoomed.connect(self._show_zoom)
        self._readout, self._zoom = label(role="muted"), label(role="muted")
        self._readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._zoom.setMinimumWidth(self.fontMetrics().horizontalAdvance("6400%"))
        self._zoom.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._tools = self._make_tools()
        card = QFrame(self)
        card.setProperty("role", "card")
        self._pages = QStackedLayout(card)
        self._pages.addWidget(self._make_invitation())
        self._pages.addWidget(self.view)
        column_of(self._tools, (card, 1), self.frames, on=self, gap=4)
        self.show_picture(None)
        self.set_mode(regions=False)

    def show_picture(self, picture: Picture | None) -> None:
        self._picture, self._quantized = picture, None
        self.frames.show_animation(picture.animation if picture else None)
        self.pick.setChecked(False)
        self._tools.setVisible(picture is not None)
        self._pages.setCurrentIndex(int(picture is not None))
        if picture is None:
            self.view.show_before(None, QSizeF(1, 1))
        else:
            self.view.show_before(None, QSizeF(picture.width, picture.height))
            self._show_frame()

    def show_result(self, quantized: Quantized | None, selected: int | None, stale: bool) -> None:
        """With an entry `selected`, all other pixels fade. A `stale` result says that it is."""
        if quantized is None or (picture := self._picture) is None:
            self.show_layer(None, "")
            return
        if quantized.indices.size == picture.pixel_count:  # A step's preview is one frame already.
            indices = picture.by_frame(quantized.indices)[self.frames.frame]
            quantized = replace(quantized, indices=indices)
        self._quantized = quantized
        palette, used = quantized.palette, quantized.colors_used
        title = f"{used} color{'s' * (used != 1)}"
        if selected is not None:
            color = as_colors(palette)[selected]
            where = f"Where {hex_of(color)} is used" if color[ALPHA] else "Where it is clear"
            title, palette = f"{where}. Esc shows all.", _spotlight(palette, selected)
        titles = ("Original", "Updating…" if stale else title)
        self.view.show_after(Layer(quantized.indices, palette), titles, whole=selected is not None)

    def set_mode(self, *, regions: bool) -> None:
        """Regions are of the first frame, have no palette, and begin with the divider aside."""
        picture = self._picture
        self.frames.show_animation(picture.animation if picture and not regions else None)
        self.pick.setChecked(False)
        self._pick_button.setVisible(not regions)
        self.view.divider = 0 if regions else 0.5
        self.view.explain_click(_CLICK_HINTS[regions])
        if picture is not None:
            self._show_frame()

    def show_layer(self, layer: Layer | None, title: str) -> None:
        """In place of a result."""
        self._quantized = None
        self.view.show_after(layer, ("Original", title))

    def say(self, text: str) -> None:
        """Of what is under the pointer."""
        self._readout.setText(text)

    def _show_frame(self) -> None:
        self.view.show_frame(Layer(self._original()))

    def _original(self) -> Bytes:
        assert self._picture is not None
        return self._picture.still(self.frames.frame).pixels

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
        comparing = tool_button(self.divided), tool_button(self.side_by_side)
        self._pick_button = tool_button(self.pick)
        picking = self._pick_button, (self._readout, 1)
        zooming = tool_button(zoom_out), self._zoom, *map(tool_button, (zoom_in, fit, actual))
        return holding(row_of(*comparing, 10, *picking, 10, *zooming, gap=2))

    def _make_invitation(self) -> QWidget:
        self._glyph, title = QLabel(), label("Fewer colors, smaller file", "title")
        theme().changed.connect(self._draw_glyph)
        self._draw_glyph()
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 1.7)
        title.setFont(font)
        self.open_button = push_button(
            "Open a picture…", "Choose a picture file (Ctrl+O)", self.open_wanted, "Open a picture"
        )
        self.open_button.setProperty("role", "primary")
        self.sample_button = push_button(
            "Try the sample", "Open a sunset that kmdesk draws itself", self.sample_wanted
        )
        many = push_button("Many pictures…", "Reduce a folder or many files", self.many_wanted)
        buttons = row_of(None, self.open_button, many, self.sample_button, None)
        texts = self._glyph, title, label("Drop a picture or a folder here, or paste a picture.")
        formats = label("PNG, JPEG, WebP, GIF, BMP, TIFF or AVIF", "muted")
        column = column_of((None, 3), *texts, 6, buttons, formats, (None, 4), margins=None, gap=12)
        for text in (*texts, formats):
            column.setAlignment(text, Qt.AlignmentFlag.AlignHCenter)
        return holding(column)

    def _draw_glyph(self) -> None:
        self._glyph.setPixmap(icon("palette-swatch-outline", "accent").pixmap(72, 72))

    def _screen_scale(self) -> float:
        return self.view.camera.scale * self.devicePixelRatioF()

    def _show_zoom(self) -> None:
        self._zoom.setText(f"{self._screen_scale():.0%}")

    def _set_picking(self, picking: bool) -> None:
        if picking:
            self.frames.set_playing(False)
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
        return as_colors(_value_at(self._original(), across, down)[None])[0]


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
