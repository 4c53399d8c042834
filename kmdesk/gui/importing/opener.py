"""Opening and pasting tables. The import dialog comes up only where the reader had to guess."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from kmdesk.engine.methods.table import FOR_ANY_METRIC, FOR_TABLES
from kmdesk.engine.settings import Settings
from kmdesk.files import is_file
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.importing.dialog import ImportDialog, reading
from kmdesk.gui.widgets.banner import Level, Remedy
from kmdesk.gui.widgets.controls import make_action
from kmdesk.jobs import Job
from kmdesk.study.clusters.centers import reading_warnings
from kmdesk.study.clusters.study import Study
from kmdesk.study.command_line import Source
from kmdesk.tables.options import in_window_words, joined
from kmdesk.tables.prepare.distances import looks_like_distances
from kmdesk.tables.prepare.features import Preparation, Prepare
from kmdesk.tables.table import ReadOptions, Table

_SHOWN_NOTES = 3  # more would crowd the canvas; the import dialog lists them all

Origin = Source | str  # a file, or pasted text


class TableOpener(QObject):
    opened = Signal(object)  # the path, or None for pasted cells

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._widget = document, parent
        # By table, so that undo brings a table's origin back with it.
        self._origins: WeakKeyDictionary[Table, Origin] = WeakKeyDictionary()
        self._reading: Origin = ""
        self.may_replace: Callable[[], bool] = lambda: True
        self.worker = document.new_worker(self)
        self.worker.finished.connect(self._take_table)
        self.worker.failed.connect(self._take_failure)
        self.reread = make_action(
            self, "&Import Options…", "See how the table was read, and change it", self._reread
        )
        document.data_changed.connect(self._enable)
        self._enable()

    def source_of(self, table: Table) -> Source | None:
        origin = self._origins.get(table)
        return origin if isinstance(origin, Source) else None

    def open(self, path: Path) -> None:
        self._read(Source.of(path))

    def paste(self, text: str) -> None:
        """Take cells that were copied in a spreadsheet."""
        if text.strip():
            self._read(text)
        else:
            self._document.warn("There is nothing to paste. Copy cells in a spreadsheet first.")

    def _read(self, origin: Origin) -> None:
        self.worker.start(lambda: _reading(origin))
        self._reading = origin

    def _take_table(self, table: Table) -> None:
        if table.report.ambiguities:
            self._ask(self._reading, table.options)
        else:
            self._load(table, self._reading)

    def _take_failure(self, message: str) -> None:
        origin = self._reading
        remedy = None
        if isinstance(origin, str) or is_file(origin.path):
            remedy = Remedy("Import options…", lambda: self._ask(origin, ReadOptions()))
        self._document.warn(in_window_words(message), remedy, Level.ERROR)

    def _enable(self) -> None:
        self.reread.setEnabled(self._document.study.table in self._origins)

    def _reread(self) -> None:
        table = self._document.study.table
        self._ask(self._origins[table], table.options)

    def _ask(self, origin: Origin, options: ReadOptions) -> None:

        origin = origin if isinstance(origin, str) else Source.of(origin.path)
        source = origin if isinstance(origin, str) else origin.path
        dialog = ImportDialog(source, options, self._widget)
        if dialog.exec() and dialog.table is not None:
            self._load(dialog.table, origin)
        dialog.deleteLater()

    def _load(self, table: Table, origin: Origin) -> None:
        if not self.may_replace():
            return
        self._origins[table] = origin
        # A lesson's plain run from a chosen seed must not follow the user to their own data.
        settings = Settings(k=self._document.study.settings.k).with_method(FOR_TABLES)
        self._document.load(
            Study(table, Preparation.usual(Prepare.AUTO).suited_to(table), settings)
        )
        self.opened.emit(origin.path if isinstance(origin, Source) else None)
        notes = list(reading_warnings(self._document.study))
        if len(notes) > _SHOWN_NOTES:
            notes[_SHOWN_NOTES:] = [f"And {len(notes) - _SHOWN_NOTES} more."]
        remedy = Remedy("Import options…", self._reread)
        if looks_like_distances(table):
            notes.insert(0, "This looks like a matrix of distances between its rows.")
            remedy = Remedy("Use as distances", self._use_distances)
        if notes:
            self._document.warn(in_window_words(joined(notes)), remedy, Level.INFO)

    def _use_distances(self) -> None:
        study = self._document.study
        settings = replace(study.settings, metric=None, start=()).with_method(FOR_ANY_METRIC)
        study = Study(study.table, Preparation(distances=True), settings)
        self._document.edit("Use as distances", study)


def _reading(origin: Origin) -> Job[Table]:
    return reading(origin if isinstance(origin, str) else origin.path, ReadOptions())
