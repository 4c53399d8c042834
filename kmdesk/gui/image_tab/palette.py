"""The palette page: see where a color is used, and copy, edit or lock it."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QAction, QColor, QGuiApplication, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QColorDialog, QWidget

from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.image_tab.files import PictureFiles
from kmdesk.gui.image_tab.layer import checkerboard
from kmdesk.gui.image_tab.swatches import Swatch, SwatchGrid
from kmdesk.gui.widgets.controls import make_action, push_button, tool_button
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import icon, label, plain_tip
from kmdesk.images.colors import ALPHA, OPAQUE, Color, as_colors, hex_of, parse_color
from kmdesk.images.quantized import Quantized

_HINT = "Click a color to see where it is used. If a small detail is lost, Pick locks its color."


class PalettePage(QWidget):
    noted = Signal(str)  # for the status bar

    def __init__(self, document: PictureDocument, files: PictureFiles, pick: QAction) -> None:
        super().__init__()
        self._document, self._pick = document, pick
        self.grid, self._bar = SwatchGrid(), _ShareBar()
        self._hint = label(_HINT, "muted", wrap=True)
        self.lock = make_action(
            self, "Lock", "Keep this color while the others are chosen around it",
            self._toggle_lock, glyph="lock-outline",
        )  # fmt: skip
        self.edit = make_action(
            self, "Edit", "Change this color and lock it", self._edit, glyph="pencil-outline"
        )
        self.copy = make_action(
            self, "Copy", "Copy its hex value", self._copy, glyph="content-copy"
        )
        self.unlock_all = make_action(
            self, "Unlock all", "Let every color move again",
            lambda: document.change("Unlock all", locks=()),
        )  # fmt: skip
        self.lock.setCheckable(True)
        self.import_button = push_button(
            "Import…",
            "Use the colors of a .csv, .gpl or .hex palette, or of another picture",
            files.import_palette,
            "Import palette",
        )
        self.export_button = push_button(
            "Export palette…",
            "Save the palette as .csv, .gpl or .hex",
            files.export_palette,
            "Export palette",
        )
        self.export_button.setIcon(icon("tray-arrow-down"))
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.grid.addActions([self.lock, self.edit, self.copy, self.unlock_all])
        self.grid.itemSelectionChanged.connect(self._refresh)
        self.grid.doubleClicked.connect(self._edit_current)
        self.grid.entered_by_key.connect(self._edit_current)
        self._lay_out()
        document.settings_changed.connect(self._refresh)
        self._refresh()

    @property
    def selected(self) -> Swatch | None:
        return None if self.grid.selected is None else self.grid.swatches[self.grid.selected]

    def show_palette(self, quantized: Quantized | None, moving: bool = False) -> None:
        recipe, swatches = self._document.recipe, []
        if quantized is not None:
            swatches = [
                Swatch(color, share, color in recipe.locks and not recipe.palette)
                for color, share in zip(as_colors(quantized.palette), quantized.shares, strict=True)
            ]
        self.grid.show_swatches(swatches, moving)
        self._bar.show_swatches(swatches)
        self._refresh()

    def lock_color(self, color: Color, replacing: Color | None = None) -> None:
        if not color[ALPHA]:
            self.noted.emit("Fully transparent pixels are always kept, so they need no lock.")
            return
        others = (each for each in self._document.recipe.locks if each != replacing)
        self._document.change(f"Lock {hex_of(color)}", locks=tuple(dict.fromkeys((*others, color))))

    def _lay_out(self) -> None:
        buttons = [tool_button(action) for action in (self._pick, self.lock, self.edit, self.copy)]
        for button in buttons:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        tools = row_of(*buttons, None, gap=2)
        files = row_of(self.import_button, (self.export_button, 1))
        column_of(
            self._bar, tools, (self.grid, 1), self._hint, files, on=self, margins=(0, 8, 0, 0)
        )

    def _refresh(self) -> None:
        swatch, recipe = self.selected, self._document.recipe
        visible = swatch is not None and swatch.color[ALPHA] > 0
        self.lock.setEnabled(visible and not recipe.palette)
        self.lock.setChecked(swatch is not None and swatch.color in recipe.locks)
        self.edit.setEnabled(visible)
        self.copy.setEnabled(swatch is not None)
        self.unlock_all.setEnabled(bool(recipe.locks) and not recipe.palette)
        self._pick.setEnabled(not recipe.palette)
        self._hint.setVisible(not recipe.palette)

    def _toggle_lock(self) -> None:
        if (swatch := self.selected) is None:
            return
        locks = self._document.recipe.locks
        if swatch.color in locks:
            others = tuple(color for color in locks if color != swatch.color)
            self._document.change(f"Unlock {swatch.name}", locks=others)
        else:
            self.lock_color(swatch.color)

    def _edit_current(self) -> None:
        self.grid.currentItem().setSelected(True)
        self.edit.trigger()

    def _edit(self) -> None:
        if (swatch := self.selected) is None:
            return
        options = QColorDialog.ColorDialogOption(0)
        if swatch.color[ALPHA] < OPAQUE:
            options = QColorDialog.ColorDialogOption.ShowAlphaChannel
        chosen = QColorDialog.getColor(QColor(*swatch.color), self, "Edit Color", options)
        if not chosen.isValid():
            return
        color, given = parse_color(chosen.getRgb()), self._document.recipe.palette
        if given:
            edited = tuple(color if each == swatch.color else each for each in given)
            self._document.change("Edit color", palette=edited)
        else:
            self.lock_color(color, replacing=swatch.color)

    def _copy(self) -> None:
        if (swatch := self.selected) is not None:
            QGuiApplication.clipboard().setText(hex_of(swatch.color))
            self.noted.emit(f"Copied {hex_of(swatch.color)}")


class _ShareBar(QWidget):
    """The palette as one strip, each color as wide as its share."""

    def __init__(self) -> None:
        super().__init__()
        self._swatches: list[Swatch] = []
        self.setFixedHeight(22)
        self.setToolTip(plain_tip("Each color's share of the pixels"))

    def show_swatches(self, swatches: list[Swatch]) -> None:
        self._swatches = swatches
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), checkerboard(6))
            reached = 0.0
            for swatch in self._swatches:
                left, reached = round(reached), reached + swatch.share * self.width()
                painter.fillRect(
                    left, 0, round(reached) - left, self.height(), QColor(*swatch.color)
                )
            corners = QPainterPath()
            corners.addRect(QRectF(self.rect()))
            corners.addRoundedRect(QRectF(self.rect()), 6, 6)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillPath(corners, self.palette().base())
