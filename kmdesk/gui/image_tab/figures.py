"""What the reduction gains and costs, in figures."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QWidget

from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.widgets.theme import label, plain_tip
from kmdesk.images.files.write import size_text

_UNKNOWN = "…"
_ROWS = {
    "Input file": "The size of the file that was opened",
    "Colors": "Distinct colors before and after",
    "Bits a pixel": "Before and after, without the file's own compression",
    "Raw pixels": "Every pixel as three bytes, or four with transparency",
    "Indices + palette": "One index a pixel, and the palette, without the file's own compression",
    "PSNR": "Peak signal-to-noise ratio. Higher is closer; above 40 dB the loss is hard to see.",
}


class FiguresCard(QFrame):
    def __init__(self, document: PictureDocument, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document
        self.setProperty("role", "card")
        self.file_size, self.saving = label(role="title"), label(role="muted", wrap=True)
        font = self.file_size.font()
        font.setPointSizeF(font.pointSizeF() * 1.9)
        self.file_size.setFont(font)
        self.file_size.setToolTip(plain_tip("The real size of the file that would be saved"))
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 8, 12, 10)
        grid.setSpacing(3)
        grid.addWidget(self.file_size, 0, 0, 1, 2)
        grid.addWidget(self.saving, 1, 0, 1, 2)
        grid.setRowMinimumHeight(2, 4)
        self.values: dict[str, QLabel] = {}
        for row, (name, tip) in enumerate(_ROWS.items(), start=3):
            title, self.values[name] = label(name, "muted"), label()
            for column, text in enumerate((title, self.values[name])):
                text.setToolTip(plain_tip(tip))
                grid.addWidget(text, row, column)
            self.values[name].setAlignment(Qt.AlignmentFlag.AlignRight)
        document.result_changed.connect(self.refresh)
        for worker in document.workers:
            worker.busy_changed.connect(self.refresh)

    def refresh(self) -> None:
        document = self._document
        picture, result, encoded = document.picture, document.result, document.encoded
        if picture is None:
            return
        texts = dict.fromkeys(_ROWS, _UNKNOWN)
        texts["Input file"] = size_text(picture.file_bytes) if picture.file_bytes else "none"
        raw = 0
        if document.census is not None:
            histogram = document.census.histogram
            channels = 3 if histogram.is_opaque else 4
            raw = picture.pixel_count * channels
            texts["Raw pixels"] = size_text(raw)
            texts["Colors"] = f"{len(histogram):,} → {result.colors_used if result else _UNKNOWN}"
            texts["Bits a pixel"] = f"{8 * channels} → {result.index_bits if result else _UNKNOWN}"
        if result is not None:
            texts["Indices + palette"] = size_text(result.indexed_bytes)
            texts["PSNR"] = "lossless" if math.isinf(result.psnr) else f"{result.psnr:.2f} dB"
        for name, text in texts.items():
            self.values[name].setText(text)
        saving = f"as {document.format.label}"
        if document.least_bytes:
            saving = "Nothing fits that size."
        elif document.stopped:
            saving = "Stopped. Press F5 to finish."
        if encoded is not None:
            size = len(encoded.data)
            self.file_size.setToolTip(plain_tip(f"The file that would be saved: {size:,} bytes"))
            if picture.file_bytes:
                saving += f", {_change(size, picture.file_bytes)}"
            elif raw:
                saving += f", {_change(size, raw)} than raw"
        self.file_size.setText(size_text(len(encoded.data)) if encoded else _UNKNOWN)
        self.saving.setText(saving)


def _change(size: int, before: int) -> str:
    if size <= before:
        return f"{math.floor(100 * (1 - size / before))}% smaller"
    return f"{math.ceil(100 * (size / before - 1))}% larger"
