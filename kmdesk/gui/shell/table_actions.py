"""What leaves the Clusters tab: rows, centers, predictions and the command."""

from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.sheet_export import MakeSheet, SheetExporter, file_name
from kmdesk.gui.importing.dialog import ImportDialog
from kmdesk.gui.importing.opener import TableOpener
from kmdesk.gui.shell.crash_log import data_folder
from kmdesk.gui.widgets.banner import Level, Remedy
from kmdesk.gui.widgets.controls import make_action
from kmdesk.gui.widgets.file_dialogs import ask_to_open, name_filter
from kmdesk.study.clusters.exports import centers_sheet, own_memberships, rows_sheet, table_sheet
from kmdesk.study.clusters.geojson import has_places, is_geojson
from kmdesk.study.clusters.predict import Prediction, predict_file
from kmdesk.study.command_line import Command, command_for
from kmdesk.tables.options import in_window_words, joined
from kmdesk.tables.read import TABLE_SUFFIXES
from kmdesk.tables.table import ReadOptions

TABLE_FILTER = name_filter("Tables", TABLE_SUFFIXES)


class TableActions(QObject):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._widget = document, parent
        self.opener = TableOpener(document, parent)
        self.exporter = SheetExporter(document, parent)
        self._new_rows = Path()
        self._predictor = document.new_worker(self)
        self._predictor.finished.connect(self._take_prediction)
        self._predictor.failed.connect(self._take_failed_prediction)
        self._commander = document.new_worker(self)
        self._commander.finished.connect(self._take_command)
        self._commander.failed.connect(document.fail)

        self.export_centers = make_action(
            self, "Export &Centers…", "Save each cluster's center as CSV", self._export_centers
        )
        self.memberships = make_action(
            self,
            "Include &Memberships",
            "Add each row's membership of each Gaussian to exported, copied and assigned rows",
            lambda: None,
        )
        self.memberships.setCheckable(True)
        self.predict = make_action(
            self, "Assign &New Rows…", "Give another table's rows these clusters", self._predict
        )
        self.copy_rows = make_action(
            self,
            "Copy &Rows",
            "Copy every row with its cluster, to paste into a spreadsheet",
            lambda: self.exporter.copy(self._rows()),
        )
        self.copy_centers = make_action(
            self,
            "Copy Ce&nters",
            "Copy the centers, to paste into a spreadsheet",
            lambda: self.exporter.copy(self._centers()),
        )
        self.copy_command = make_action(
            self, "Copy as Co&mmand", "Copy a command that gives this result", self._copy_command
        )
        document.result_changed.connect(self._forget_result)
        document.changed.connect(self._enable)
        self._enable()

    def export_rows(self) -> None:
        """Ask for a file, and save the rows as they are once the dialog has closed."""
        document = self._document
        if not document.study.table.n_rows:
            document.warn("There is nothing to export yet. Add some points, or open a table.")
            return
        target = self.exporter.ask(
            "Export Rows", file_name(document, "rows"), has_places(document.study)
        )
        if target is None:
            return
        if is_geojson(target[0]):
            self.exporter.write_places(document.study, target[0])
        else:
            self.exporter.write(self._rows(), *target)
        if document.clustering is None:
            document.warn(
                f"{target[0].name} has no clusters in it, since there is no result for this data "
                "and these settings. Run, then export again.",
                Remedy("Run", document.run_wanted.emit),
            )

    def _rows(self) -> MakeSheet:
        study = self._document.study
        if self._wants_memberships():
            return lambda: rows_sheet(study, own_memberships(study))
        return lambda: rows_sheet(study)

    def _wants_memberships(self) -> bool:
        return self.memberships.isChecked() and self._has_memberships()

    def _has_memberships(self) -> bool:
        clustering = self._document.clustering
        return clustering is not None and clustering.result.memberships is not None

    def _centers(self) -> MakeSheet:
        study = self._document.study
        return lambda: centers_sheet(study)

    def _export_centers(self) -> None:
        self.exporter.save("Export Centers", file_name(self._document, "centers"), self._centers())

    def _enable(self) -> None:
        self.memberships.setEnabled(self._has_memberships())
        for action in (self.export_centers, self.copy_centers, self.predict):
            action.setEnabled(self._document.clustering is not None)
        for action in (self.copy_rows, self.copy_command):
            action.setEnabled(self._document.study.table.n_rows > 0)

    def _forget_result(self) -> None:
        self._predictor.cancel()
        self._commander.cancel()

    def _predict(self) -> None:
        if path := ask_to_open(self._widget, "Assign New Rows", [TABLE_FILTER, "All files (*)"]):
            self._new_rows = path
            self._start_prediction(ReadOptions())

    def _start_prediction(self, options: ReadOptions) -> None:
        study, path = self._document.study, self._new_rows
        if study.clustering is not None:
            wanted = self._wants_memberships()
            self._predictor.start(lambda: predict_file(study, path, options, memberships=wanted))

    def _take_failed_prediction(self, message: str) -> None:
        remedy = Remedy("Import options…", self._ask_how_to_read)
        self._document.warn(in_window_words(message), remedy, Level.ERROR)

    def _ask_how_to_read(self) -> None:

        dialog = ImportDialog(self._new_rows, ReadOptions(), self._widget)
        if dialog.exec():
            self._start_prediction(dialog.options)
        dialog.deleteLater()

    def _take_prediction(self, prediction: Prediction) -> None:
        name = f"{self._new_rows.stem}-assigned.csv"

        def save() -> None:
            target = self.exporter.ask("Save the Assigned Rows", name)
            if target is not None:
                self.exporter.write(lambda: table_sheet(prediction.table), *target)
            report(None if target else Remedy("Save…", save))

        def report(remedy: Remedy | None) -> None:
            level = Level.WARNING if prediction.warnings else Level.INFO
            text = in_window_words(joined([prediction.summary, *prediction.warnings]))
            self._document.warn(text, remedy, level)

        report(None)
        save()

    def _copy_command(self) -> None:
        study = self._document.study
        source = self.opener.source_of(study.table)
        folder = data_folder() / "commands"
        self._commander.start(lambda: command_for(study, source, folder))

    def _take_command(self, command: Command) -> None:
        QGuiApplication.clipboard().setText(command.text)
        self._document.status.emit(f"Copied: {command.text}")
        if command.notes:
            self._document.warn(" ".join(["Copied.", *command.notes]), level=Level.INFO)
