"""Pictures and palettes in and out of the tab: dialogs, the clipboard, and the saving itself."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QMimeData, QObject, Signal
from PySide6.QtGui import QColorSpace, QGuiApplication, QImage
from PySide6.QtWidgets import QWidget

from kmdesk.errors import InputError
from kmdesk.gui.image_tab.batch_dialog import BatchDialog
from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.image_tab.layer import indexed_image
from kmdesk.gui.widgets.file_dialogs import ask_to_open, ask_to_save, name_filter
from kmdesk.gui.worker import Worker, Writer
from kmdesk.images.colors import Color
from kmdesk.images.files.convert import picture_of
from kmdesk.images.files.read import check_size, read_picture
from kmdesk.images.files.suffixes import PALETTE_SUFFIXES, PICTURE_SUFFIXES
from kmdesk.images.files.write import Encoded, Format, size_text
from kmdesk.images.picture import Picture
from kmdesk.images.recipe import Recipe
from kmdesk.jobs import Job
from kmdesk.study.pictures.export import export_palette, export_picture
from kmdesk.study.pictures.given import palette_from

_PALETTE_FILTERS = ["CSV table (*.csv)", "GIMP palette (*.gpl)", "Hex values (*.hex)"]


class PictureFiles(QObject):
    noted = Signal(str)  # for the status bar
    warned = Signal(str)

    def __init__(self, document: PictureDocument, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._parent = document, parent
        self.batch_dialog: BatchDialog | None = None
        self._picture_saver, self._palette_saver = Writer(self), Writer(self)
        self._palette_reader = Worker(self)
        self.workers = self._picture_saver, self._palette_saver, self._palette_reader
        self._palette_reader.finished.connect(self._take_palette)
        self._picture_saver.finished.connect(self._report_picture)
        self._palette_saver.finished.connect(lambda path: self.noted.emit(f"Saved {path.name}"))
        for worker in self.workers:
            worker.failed.connect(document.failed)

    def open(self, path: Path) -> None:
        """Open a picture, or use a palette file."""
        if path.suffix.lower() in PALETTE_SUFFIXES:
            self._use_palette(path)
        else:
            self._document.load(partial(read_picture, path))

    def ask_to_open(self) -> None:
        filters = [name_filter("Pictures", PICTURE_SUFFIXES), "All files (*)"]
        if path := ask_to_open(self._parent, "Open Picture", filters):
            self.open(path)

    def reduce_many(self, sources: Sequence[Path] = ()) -> None:
        if self.batch_dialog is None:
            self.batch_dialog = BatchDialog(self._document, self._parent)
        self.batch_dialog.take(sources)
        self.batch_dialog.open()

    def paste(self, mime: QMimeData) -> bool:
        image = mime.imageData()
        if not isinstance(image, QImage) or image.isNull():
            return False
        try:
            check_size(image.width(), image.height())
        except InputError as error:
            self._document.failed.emit(f"Cannot paste the picture: {error}")
        else:
            self._document.load(partial(_pasted, _rgba_of(image), image.width(), image.height()))
        return True

    def copy(self, frame: int) -> None:
        picture, result = self._document.picture, self._document.result
        if picture is not None and result is not None:
            indices = picture.by_frame(result.indices)[frame]
            # At a byte a pixel, even a large picture takes too little time to need a worker.
            QGuiApplication.clipboard().setImage(indexed_image(indices, result.palette))
            self.noted.emit(
                f"Copied frame {frame + 1} only: the clipboard cannot animate. Export keeps all."
                if picture.animation
                else "Copied the picture"
            )
        else:
            self.noted.emit("There is no result to copy yet.")

    def export(self) -> None:
        document = self._document
        if document.picture is None:
            self.noted.emit("There is nothing to export yet. Open a picture first.")
            return
        kinds = sorted(Format, key=lambda kind: kind is not document.format)
        filters = [f"{kind.label} picture (*.{kind})" for kind in kinds]
        name = self._name(f"colors.{document.format}")
        answer = ask_to_save(self._parent, "Export Picture", name, filters)
        if answer is not None and (study := document.study) is not None:
            self._picture_saver.start(partial(export_picture, study, answer[0], document.encoded))

    def export_palette(self) -> None:
        if self._document.picture is None:
            self.noted.emit("There is no palette yet. Open a picture first.")
            return
        name = self._name("palette.csv")
        answer = ask_to_save(self._parent, "Export Palette", name, _PALETTE_FILTERS)
        if answer is not None and (study := self._document.study) is not None:
            self._palette_saver.start(partial(export_palette, study, answer[0]))

    def import_palette(self) -> None:
        filters = [
            name_filter("Palettes and pictures", PALETTE_SUFFIXES + PICTURE_SUFFIXES),
            "All files (*)",
        ]
        if path := ask_to_open(self._parent, "Import Palette", filters):
            self._use_palette(path)

    def _use_palette(self, path: Path) -> None:
        self._palette_reader.start(partial(_palette_in, path, self._document.recipe))

    def _take_palette(self, found: tuple[Path, tuple[Color, ...]]) -> None:
        path, colors = found
        self._document.change("Import palette", palette=colors, quality=None, max_bytes=None)
        if self._document.picture is None:
            self.noted.emit(f"The next picture will use the colors of {path.name}")

    def _name(self, ending: str) -> str:
        """Never the input's own name, so that Enter alone cannot overwrite it."""
        picture = self._document.picture
        assert picture is not None
        return f"{Path(picture.name).stem}-{self._document.colors}-{ending}"

    def _report_picture(self, saved: tuple[Path, Encoded]) -> None:
        path, encoded = saved
        self.noted.emit(f"Saved {path.name}, {size_text(len(encoded.data))}")
        if encoded.warnings and encoded is not self._document.encoded:
            self.warned.emit(" ".join(encoded.warnings))


def _palette_in(path: Path, recipe: Recipe) -> Job[tuple[Path, tuple[Color, ...]]]:
    return path, (yield from palette_from(path, recipe, whole=True))


def _rgba_of(image: QImage) -> bytes:
    """No worker may hold a `QImage`, so this much is done in the GUI thread."""
    rgba = QImage.Format.Format_RGBA8888
    # A gray or CMYK profile fits only the original format. Where Qt fails, the image is null.
    srgb = image.convertedToColorSpace(QColorSpace(QColorSpace.NamedColorSpace.SRgb), rgba)
    image = (image if srgb.isNull() else srgb).convertToFormat(rgba)
    return bytes(image.constBits())


def _pasted(rgba: bytes, width: int, height: int) -> Job[Picture]:
    pixels = Image.frombytes("RGBA", (width, height), rgba)
    return replace((yield from picture_of(pixels)), name="Pasted picture")
