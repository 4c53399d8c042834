"""The import dialog: a live preview of a table, where any guess can be overruled."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QPlainTextEdit,
    QProgressBar,
    QSizePolicy,
    QTableView,
    QWidget,
)

from kmdesk.gui.importing.form import ImportForm
from kmdesk.gui.importing.preview import KIND_LABELS, PreviewModel, summary
from kmdesk.gui.widgets.banner import Banner, Level
from kmdesk.gui.widgets.layouts import column_of, row_of
from kmdesk.gui.widgets.theme import describe, label, theme
from kmdesk.gui.worker import Worker
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import counted
from kmdesk.tables.options import in_window_words, joined
from kmdesk.tables.prepare.advice import advised
from kmdesk.tables.read import PASTED, read_pasted, read_table
from kmdesk.tables.table import Column, Kind, ReadOptions, Table

_PAUSE_MS = 150  # lets a word be typed, or a number stepped, before the file is read again
_FITTED_COLUMNS = 40
_WIDEST_COLUMN = 220  # pixels
_STEPS = 1000  # of the progress bar


def reading(source: Path | str, options: ReadOptions) -> Job[Table]:
    """A file or pasted text. Its columns are judged too, so that showing it takes no work."""
    if isinstance(source, str):
        table = yield from read_pasted(source, options, guess=True)
    else:
        table = yield from read_table(source, options, guess=True)
    return (yield from advised(table))


class ImportDialog(QDialog):
    """`source` is a file or pasted text. Once accepted, `table` is what the preview showed."""

    def __init__(self, source: Path | str, options: ReadOptions, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.table: Table | None = None
        self._source = source
        self._kinds = dict(options.kinds)
        self._question = ""
        self._place = 0  # of the current column
        self._worker = Worker(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self.banner = Banner(self)
        self.form = ImportForm(options, isinstance(source, str), self)
        self._model = PreviewModel(self)
        self.preview = QTableView(self)
        self.kind = QComboBox(self)
        self._column_name = label(role="title")
        self._column_summary = label(role="muted")
        self.notes = QPlainTextEdit(self, readOnly=True, tabChangesFocus=True)
        self._size = label(role="muted")
        self._bar = QProgressBar(self, textVisible=False)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.import_button = self._buttons.addButton("Import", self._buttons.ButtonRole.AcceptRole)
        self.setWindowTitle(f"Import {PASTED if isinstance(source, str) else source.name}")
        self._set_up()
        self._lay_out()
        self._connect()
        self.preview.setFocus()
        self._read()

    @property
    def options(self) -> ReadOptions:
        return replace(self.form.options(), kinds=tuple(self._kinds.items()))

    def accept(self) -> None:
        if self.table is not None:
            super().accept()

    def done(self, result: int) -> None:
        self._pause.stop()
        self._worker.shut_down()
        super().done(result)

    def _set_up(self) -> None:
        self.preview.setModel(self._model)
        self.preview.setSelectionBehavior(QTableView.SelectionBehavior.SelectColumns)
        self.preview.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.preview.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.preview.setTabKeyNavigation(False)
        self.preview.setWordWrap(False)
        self.preview.horizontalHeader().setResizeContentsPrecision(20)
        self.preview.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        for kind, text in KIND_LABELS.items():
            self.kind.addItem(text, kind)
        self.notes.setFixedHeight(5 * self.fontMetrics().lineSpacing() + 12)
        self.notes.hide()
        self.import_button.setProperty("role", "primary")
        self.style().polish(self.import_button)
        scheme = theme().scheme
        self.preview.setStyleSheet(
            f"QTableView {{ selection-background-color: {scheme.tint};"
            f" selection-color: {self.palette().text().color().name()}; }}"
        )
        self.import_button.setDefault(True)
        describe(self.preview, "Preview", "The first and last rows. Click a column to choose it.")
        describe(self.kind, "Kind of column", "How to read the chosen column")
        describe(self.notes, "Notes", "What was skipped or guessed")
        describe(self.import_button, "Import", "Open the table as it is shown")
        cancel = self._buttons.button(QDialogButtonBox.StandardButton.Cancel)
        describe(cancel, "Cancel", "Close this and change nothing")
        self._bar.setAccessibleName("Progress")

    def _lay_out(self) -> None:
        self._column_summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._column_row = QWidget(self)
        self._column_row.hide()
        sentence = label("Read"), self._column_name, label("as"), self.kind
        row_of(*sentence, (self._column_summary, 1), on=self._column_row)
        right = column_of(self._column_row, (self.preview, 1), self.notes)
        middle = row_of(self.form, (right, 1), gap=14)
        middle.setAlignment(self.form, Qt.AlignmentFlag.AlignTop)
        bottom = row_of(self._size, self._bar, (self._buttons, 1))
        column_of(self.banner, (middle, 1), bottom, on=self, margins=None)
        self.resize(940, 560)

    def _connect(self) -> None:
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self.form.columns_changed.connect(self._forget_kinds)
        self.form.sheet.chosen.connect(self._forget_question)
        self.form.changed.connect(self._read_soon)
        self.kind.activated.connect(self._overrule_kind)
        self.preview.selectionModel().currentColumnChanged.connect(self._choose_column)
        self._pause.timeout.connect(self._read)
        self._worker.progress.connect(self._show_progress)
        self._worker.finished.connect(self._show_table)
        self._worker.failed.connect(self._show_failure)

    def _forget_kinds(self) -> None:
        self._kinds.clear()

    def _forget_question(self) -> None:
        self._question = ""

    def _overrule_kind(self) -> None:
        if column := self._column():
            self._kinds[column.name] = Kind(self.kind.currentData())
            self._read()

    def _read_soon(self) -> None:
        self._worker.cancel()
        self._become_stale()
        self._pause.start()

    def _read(self) -> None:
        self._become_stale()
        source, options = self._source, self.options
        self._worker.start(partial(reading, source, options))

    def _become_stale(self) -> None:
        self.table = None
        self.import_button.setEnabled(False)
        self._show_progress(Progress("Reading"))

    def _show_progress(self, progress: Progress) -> None:
        self._size.setText("Reading…")
        self._bar.setRange(0, 0 if progress.fraction is None else _STEPS)
        self._bar.setValue(round(_STEPS * (progress.fraction or 0)))
        self._bar.show()

    def _show_table(self, table: Table) -> None:
        report = table.report
        self.form.show_found(report)
        if report.ambiguities:
            self._question = in_window_words(joined(report.ambiguities))
            # The options must give what is shown, here and on a command line, with no question.
            if self.form.settle(report):
                self._read()
                return
        self.table = table
        self.banner.show_message(self._question)
        self._fill(table, [in_window_words(warning) for warning in report.warnings])
        self._size.setText(
            f"{counted(table.n_rows, 'row')}, {counted(len(table.columns), 'column')}"
        )
        self.import_button.setEnabled(True)

    def _show_failure(self, message: str) -> None:
        self.banner.show_message(in_window_words(message), level=Level.ERROR)
        self._fill(None, [])
        self._size.clear()

    def _fill(self, table: Table | None, notes: list[str]) -> None:
        self._bar.hide()
        self.notes.setPlainText("\n".join(f"• {note}" for note in notes))
        self.notes.setVisible(bool(notes))
        self._column_row.setVisible(table is not None)
        self._model.show(table)
        for place in range(min(self._model.columnCount(), _FITTED_COLUMNS)):
            self.preview.resizeColumnToContents(place)
            width = self.preview.columnWidth(place) + 12
            self.preview.setColumnWidth(place, min(width, _WIDEST_COLUMN))
        if table is not None:
            self.preview.selectColumn(min(self._place, len(table.columns) - 1))

    def _column(self) -> Column | None:
        return self.table.columns[self._place] if self.table else None

    def _choose_column(self) -> None:
        self._place = max(self.preview.currentIndex().column(), 0)
        if column := self._column():
            name = self.fontMetrics().elidedText(column.name, Qt.TextElideMode.ElideRight, 220)
            self._column_name.setText(name)
            self._column_summary.setText(summary(column))
            self.kind.setCurrentText(KIND_LABELS[column.kind])
