"""Saving the report on show as a page, a PDF, a workbook or the rows."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QStandardPaths
from PySide6.QtWidgets import QMenu, QWidget

from kmdesk.gui.clusters_tab.sheet_export import SheetExporter, file_name
from kmdesk.gui.results.explainer import Explainer
from kmdesk.gui.widgets.banner import Remedy
from kmdesk.gui.widgets.controls import make_action
from kmdesk.gui.widgets.file_dialogs import ask_to_save, name_filter
from kmdesk.gui.worker import stepped_in_gui_thread
from kmdesk.jobs import Job
from kmdesk.study.clusters.study import Study
from kmdesk.study.command_line import Source
from kmdesk.study.report.command import report_command
from kmdesk.study.report.files.save import CSV, PAGE, PDF, WORKBOOK, check_report_name, save_report
from kmdesk.study.report.files.workbook import size_warnings
from kmdesk.study.report.model import Report
from kmdesk.tables.table import Table
from kmdesk.tables.write import CsvStyle

_KINDS = {
    PAGE: ("HTML page", "One file that any browser shows, with no network"),
    PDF: ("PDF", "Pages to print or to attach"),
    WORKBOOK: ("Excel workbook", "Sheets for the summary, the rows and the profiles"),
    CSV: ("CSV of the rows", "Every row with its group"),
}

SourceOf = Callable[[Table], Source | None]


class ReportExporter(QObject):
    def __init__(self, explainer: Explainer, source_of: SourceOf, parent: QWidget) -> None:
        super().__init__(parent)
        self._explainer, self._source_of, self._widget = explainer, source_of, parent
        self._document = explainer.document
        self._sheets = SheetExporter(self._document, parent)
        self.menu = QMenu(parent, toolTipsVisible=True)
        for suffix, (name, tip) in _KINDS.items():
            self.menu.addAction(make_action(self, f"{name}…", tip, partial(self.ask, suffix)))

    def ask(self, first: str = PAGE) -> None:
        """Ask for a file, and save the report as it is once the dialog has closed."""
        if self._explainer.report is None:
            self._document.warn("There is no report to export yet. Find the groups first.")
        elif first == CSV:
            if target := self._sheets.ask("Export Rows", file_name(self._document, "rows")):
                self._check(*target)
        else:
            suffixes = sorted(_KINDS, key=lambda suffix: suffix != first)
            filters = [name_filter(_KINDS[suffix][0], [suffix]) for suffix in suffixes]
            name = f"{Path(self._document.study.table.name).stem}-report{first}"
            if answer := ask_to_save(self._widget, "Export Report", name, filters):
                self._check(answer[0], CsvStyle.COMMA)

    def _check(self, path: Path, style: CsvStyle) -> None:
        limits = size_warnings(self._document.study.table)
        if limits and path.suffix.lower() == WORKBOOK:
            remedy = Remedy("Write the workbook", lambda: self._write(path, style))
            self._document.warn(" ".join(limits), remedy)
        else:
            self._write(path, style)

    def _write(self, path: Path, style: CsvStyle) -> None:
        study, report = self._document.study, self._explainer.report
        if report is None:
            self._document.warn(f"The result has changed, so {path.name} was not written.")
            return
        data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
        source, folder = self._source_of(study.table), Path(data, "kmdesk", "commands")
        self._sheets.worker.start(lambda: _saving(report, study, source, folder, path, style))


def _saving(
    report: Report, study: Study, source: Source | None, folder: Path, path: Path, style: CsvStyle
) -> Job[Path]:
    check_report_name(path)
    command = ""
    if path.suffix.lower() != CSV:  # It has no place for one.
        command = (yield from report_command(study, source, folder, path)).text
    return (yield from save_report(report, study, command, path, style, stepped_in_gui_thread))
