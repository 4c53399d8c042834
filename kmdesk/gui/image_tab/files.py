"""Pictures and palettes in and out of the tab: dialogs, the clipboard, and the saving itself."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QMimeData, QObject, Signal
from PySide6.QtGui import QColorSpace, QGuiApplication, QImage
from PySide6.QtWidgets import QWidget

from kmdesk.errors import InputError
from kmdesk.gui.file_dialogs import ask_to_open, ask_to_save, name_filter
from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.worker import Writer
from kmdesk.images.convert import picture_of
from kmdesk.images.palettes import read_palette
from kmdesk.images.picture import Picture
from kmdesk.images.read import check_size, read_picture
from kmdesk.images.suffixes import PALETTE_SUFFIXES, PICTURE_SUFFIXES
from kmdesk.images.write import Encoded, Format, size_text
from kmdesk.jobs import Job
from kmdesk.study.picture_export import export_palette, export_picture

_PALETTE_FILTERS = ["CSV table (*.csv)", "GIMP palette (*.gpl)", "Hex values (*.hex)"]


class PictureFiles(QObject):
    noted = Signal(str)  # for the status bar
    warned = Signal(str)

    def __init__(self, document: PictureDocument, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._parent = document, parent
        self.workers = self._picture_saver, self._palette_saver = Writer(self), Writer(self)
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

    def paste(self, mime: QMimeData) -> bool:
        image = mime.imageData()
        if not isinstance(image, QImage) or image.isNull():
            return False
        self._document.load(partial(_pasted, image))
        return True

    def copy(self) -> None:
        if (result := self._document.result) is not None:
            height, width = result.indices.shape
            data = result.image().convert("RGBA").tobytes()
            image = QImage(data, width, height, QImage.Format.Format_RGBA8888)
            QGuiApplication.clipboard().setImage(image.copy())
            self.noted.emit("Copied the picture")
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
        filters = [name_filter("Palettes", PALETTE_SUFFIXES), "All files (*)"]
        if path := ask_to_open(self._parent, "Import Palette", filters):
            self._use_palette(path)

    def _use_palette(self, path: Path) -> None:
        try:
            colors = read_palette(path)
        except InputError as error:
            self._document.failed.emit(str(error))
            return
        self._document.change("Import palette", palette=colors)
        if self._document.picture is None:
            self.noted.emit(f"The next picture will use the colors of {path.name}")

    def _name(self, ending: str) -> str:
        """Never the input's own name, so that Enter alone cannot overwrite it."""
        picture, recipe = self._document.picture, self._document.recipe
        assert picture is not None
        return f"{Path(picture.name).stem}-{len(recipe.palette) or recipe.k}-{ending}"

    def _report_picture(self, saved: tuple[Path, Encoded]) -> None:
        path, encoded = saved
        self.noted.emit(f"Saved {path.name}, {size_text(len(encoded.data))}")
        if encoded.warnings and encoded is not self._document.encoded:
            self.warned.emit(" ".join(encoded.warnings))


def _pasted(image: QImage) -> Job[Picture]:
    try:
        check_size(image.width(), image.height())
    except InputError as error:
        raise InputError(f"Cannot paste the picture: {error}") from error
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    if image.colorSpace().isValid():
        image = image.convertedToColorSpace(QColorSpace(QColorSpace.NamedColorSpace.SRgb))
    pixels = Image.frombytes("RGBA", (image.width(), image.height()), bytes(image.constBits()))
    return replace((yield from picture_of(pixels)), name="Pasted picture")
