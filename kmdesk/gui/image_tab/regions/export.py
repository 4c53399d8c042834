"""The menu of what can be saved of the regions, and the saving itself."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from kmdesk.files import is_file
from kmdesk.gui.image_tab.layer import image_of
from kmdesk.gui.image_tab.regions.document import RegionsDocument
from kmdesk.gui.image_tab.regions.table import RegionTable
from kmdesk.gui.widgets.controls import make_action
from kmdesk.gui.widgets.file_dialogs import ask_for_folder, ask_to_save
from kmdesk.gui.worker import Writer
from kmdesk.images.picture import Picture
from kmdesk.images.regions.draw import cutout_of
from kmdesk.images.regions.result import Regions
from kmdesk.jobs import Job
from kmdesk.phrases import counted
from kmdesk.study.pictures import regions as saving
from kmdesk.study.pictures.regions import Drawing, Piece


class ExportMenu(QMenu):
    noted = Signal(str)

    def __init__(self, document: RegionsDocument, table: RegionTable, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._table, self._parent = document, table, parent
        self.setToolTipsVisible(True)
        self.writer = Writer(self)
        self.writer.finished.connect(self.noted.emit)
        self.writer.failed.connect(document.pictures.failed)
        for kind in Drawing:
            saver = partial(self._save_drawing, kind)
            self.addAction(make_action(self, f"{kind.label}…", kind.explanation, saver))
        self.addSeparator()
        self._each, self._together = (
            {
                piece: make_action(self, "", piece.explanation, partial(save, piece))
                for piece in Piece
            }
            for save in (self._save_each, self._save_together)
        )
        self.addActions([*self._each.values(), self.addSeparator(), *self._together.values()])
        table.selection_changed.connect(self._name_entries)
        self._name_entries()

    def copy(self) -> None:
        if not self._table.selected:
            self.noted.emit("Select regions to copy them as a cut-out.")
            return
        picture, regions = self._work()
        cutout = cutout_of(picture.still().pixels, regions, self._table.selected)
        QGuiApplication.clipboard().setImage(image_of(cutout))
        self.noted.emit(f"Copied {counted(len(self._table.selected), 'region')}")

    def _name_entries(self) -> None:
        selected = bool(self._table.selected)
        for piece in Piece:
            self._each[piece].setText(f"{piece.label} of each {'selected ' * selected}region…")
            self._together[piece].setText(f"One {piece.label.lower()} of the selection…")
            self._together[piece].setEnabled(selected)

    def _work(self) -> tuple[Picture, Regions]:
        picture, regions = self._document.pictures.picture, self._document.result
        assert picture is not None
        assert regions is not None
        return picture, regions

    def _ask(self, picture: Picture, kind: Drawing | Piece) -> Path | None:
        name = f"{saving.stem_of(picture)}-{kind}.png"
        answer = ask_to_save(self._parent, f"Export {kind.label}", name, ["PNG picture (*.png)"])
        return answer[0] if answer else None

    def _save_drawing(self, kind: Drawing) -> None:
        picture, regions = self._work()
        if path := self._ask(picture, kind):
            self.writer.start(partial(saving.save_drawing, picture, regions, kind, path))

    def _save_together(self, kind: Piece) -> None:
        (picture, regions), chosen = self._work(), self._table.selected
        if path := self._ask(picture, kind):
            self.writer.start(partial(saving.save_piece, picture, regions, kind, chosen, path))

    def _save_each(self, kind: Piece) -> None:
        picture, regions = self._work()
        chosen = self._table.selected or range(regions.k)
        folder = ask_for_folder(self._parent, f"Folder for the {kind.label}s")
        if folder is None:
            return
        there = sum(is_file(folder / saving.piece_name(picture, kind, each)) for each in chosen)
        question = f"Replace {counted(there, 'file')} of the same name in that folder?"
        yes = QMessageBox.StandardButton.Yes
        if not there or QMessageBox.question(self._parent, "Replace Files", question) == yes:
            self.writer.start(partial(_save_pieces, picture, regions, kind, chosen, folder))


def _save_pieces(
    picture: Picture, regions: Regions, kind: Piece, chosen: Sequence[int], folder: Path
) -> Job[str]:
    said = yield from saving.save_pieces(picture, regions, kind, chosen, folder)
    return ". ".join([said, *saving.leftovers(picture, kind, chosen, folder)])
