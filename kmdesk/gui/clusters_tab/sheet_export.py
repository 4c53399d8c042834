"""Saving any sheet as CSV or copying it, without holding up the window, and saving pictures."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QLocale, QObject
from PySide6.QtGui import QGuiApplication, QPainter
from PySide6.QtWidgets import QWidget

from kmdesk.errors import InputError
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.widgets.file_dialogs import ask_to_save, preferences
from kmdesk.gui.widgets.picture_export import ask_for_picture, save_picture
from kmdesk.jobs import Job
from kmdesk.study.clusters.exports import result_table, save_sheet, sheet_text
from kmdesk.study.clusters.geojson import GEOJSON_SUFFIX, place_names, save_geojson
from kmdesk.study.clusters.study import Study
from kmdesk.tables.write import CsvStyle, Sheet, row_count

MOST_COPIED_CELLS = 5_000_000  # more would stall whichever program they are pasted into
_STYLE = "files/csv_style"
_FILTERS = {f"CSV with {style.label.lower()} (*.csv)": style for style in CsvStyle}
_PLACES_FILTER = f"GeoJSON, for map programs (*{GEOJSON_SUFFIX})"

MakeSheet = Callable[[], Sheet]  # called in the worker, so it must not touch a widget


class SheetExporter(QObject):
    """Reports success in the status bar and failure in the banner."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._widget = document, parent
        self.worker = document.new_writer(self)
        self.worker.finished.connect(self._take_outcome)
        self.worker.failed.connect(document.fail)

    def save(self, title: str, name: str, make_sheet: MakeSheet) -> None:
        """Ask for a file, suggesting `name`, and write the sheet to it."""
        if target := self.ask(title, name):
            self.write(make_sheet, *target)

    def ask(self, title: str, name: str, places: bool = False) -> tuple[Path, CsvStyle] | None:
        """With `places`, GeoJSON is offered too."""
        last = preferences().value(_STYLE, CsvStyle.COMMA.value)
        filters = sorted(_FILTERS, key=lambda name: _FILTERS[name] != last)
        answer = ask_to_save(self._widget, title, name, filters + [_PLACES_FILTER] * places)
        if answer is None:
            return None
        if answer[1] == _PLACES_FILTER:
            return answer[0], CsvStyle.COMMA
        style = _FILTERS[answer[1]]
        preferences().setValue(_STYLE, style.value)
        return answer[0], style

    def write(self, make_sheet: MakeSheet, path: Path, style: CsvStyle) -> None:
        self.worker.start(lambda: save_sheet(make_sheet(), path, style))

    def write_places(self, study: Study, path: Path) -> None:
        self.worker.start(lambda: save_geojson(result_table(study), place_names(study), path))

    def copy(self, make_sheet: MakeSheet) -> None:
        """Copy it as cells, with the decimal mark that this system's spreadsheets expect."""
        style = CsvStyle.SEMICOLON if QLocale().decimalPoint() == "," else CsvStyle.COMMA
        self.worker.start(lambda: _clipboard_text(make_sheet(), style))

    def _take_outcome(self, outcome: Path | str) -> None:
        if isinstance(outcome, Path):
            self._document.say_saved(outcome)
        else:
            QGuiApplication.clipboard().setText(outcome)
            self._document.status.emit("Copied. Paste it into a spreadsheet.")


def export_picture(
    document: Document, widget: QWidget, name: str, paint: Callable[[QPainter], None]
) -> None:
    """Ask for a file, suggesting `name`, and save in it what `paint` draws of `widget`."""
    if (path := ask_for_picture(widget, name)) is not None:
        try:
            save_picture(path, widget, paint)
        except InputError as error:
            document.fail(str(error))
        else:
            document.say_saved(path)


def file_name(document: Document, what: str) -> str:
    """A name to suggest, such as `iris-rows.csv`, that is never the input's own."""
    return f"{Path(document.study.table.name).stem}-{what}.csv"


def _clipboard_text(sheet: Sheet, style: CsvStyle) -> Job[str]:
    if (cells := row_count(sheet) * len(sheet)) > MOST_COPIED_CELLS:
        raise InputError(
            f"{cells:,} cells are too many for the clipboard (the limit is "
            f"{MOST_COPIED_CELLS:,}). Select fewer rows, or export them to a file."
        )
    return sheet_text(sheet, style)
