"""Reduces a folder or many files with the tab's settings."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QLineEdit, QPlainTextEdit, QProgressBar, QWidget

from kmdesk.files import is_folder
from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.image_tab.settings import FormatBox, SettingsPanel
from kmdesk.gui.widgets.controls import check_box, push_button
from kmdesk.gui.widgets.file_dialogs import ask_for_files, ask_for_folder, name_filter
from kmdesk.gui.widgets.layouts import column_of, holding, row_of
from kmdesk.gui.widgets.theme import describe, label, plain_tip
from kmdesk.gui.worker import Worker
from kmdesk.images.files.suffixes import PICTURE_SUFFIXES
from kmdesk.images.files.write import Format
from kmdesk.images.recipe import Recipe
from kmdesk.jobs import Job, Progress
from kmdesk.study.pictures.batch import Batch, run_batch, skipped_text
from kmdesk.study.pictures.plan import plan_folder

_BAR_STEPS = 1000
_SETTINGS_WIDTH = 230
_NOTHING_CHOSEN = "Choose a folder, with its subfolders, or some files."


class BatchDialog(QDialog):
    def __init__(self, document: PictureDocument, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Reduce Many Pictures")
        self._document = document
        self._sources: tuple[Path, ...] = ()
        self._batch: Batch | None = None
        self._told = [0, 0, 0]  # how many of the written, the skipped and the failed
        self.chosen, self.outcome = label(_NOTHING_CHOSEN, "muted", wrap=True), label(wrap=True)
        self.folder, self.log = QLineEdit(), QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        describe(self.folder, "Output folder", "Where the results go. No input is ever replaced.")
        describe(self.log, "Results", "What became of each picture")
        self.log.setPlaceholderText("Each picture's result appears here.")
        self.skip = check_box("Skip if larger", "Write nothing unless the result beats its input")
        self.shared = check_box("One palette for all", "Choose the colors from all the pictures")
        self._bar = QProgressBar(textVisible=False, maximum=_BAR_STEPS)
        self._bar.setAccessibleName("Progress")
        self.worker = Worker(self)
        self._lay_out()
        self.folder.textChanged.connect(self._refresh)
        self.worker.busy_changed.connect(self._refresh)
        self.worker.news.connect(self._adopt)
        self.worker.progress.connect(self._show_progress)
        self.worker.finished.connect(lambda _: self._conclude(""))
        self.worker.cancelled.connect(lambda: self._conclude("Stopped. "))
        self.worker.failed.connect(self.outcome.setText)
        self.finished.connect(self.worker.cancel)
        self._refresh()

    def take(self, sources: Sequence[Path]) -> None:
        """Work on these files and folders, unless others are under way."""
        if not sources or self.worker.busy:
            return
        self._sources, first = tuple(sources), sources[0].absolute()
        others = f" and {len(sources) - 1:,} more" * (len(sources) > 1)
        self.chosen.setText(
            f"{first.name}{others}"
            if others or not is_folder(first)
            else f"The folder {first.name}, with its subfolders"
        )
        self.chosen.setToolTip(plain_tip(str(first)))
        home = first if is_folder(first) and not others else first.parent
        self.folder.setText(str(home / "reduced"))
        self._refresh()

    def _lay_out(self) -> None:
        filters = [name_filter("Pictures", PICTURE_SUFFIXES), "All files (*)"]
        whole = push_button(
            "A folder…", "Take every picture in a folder and its subfolders",
            self._choose_folder, "Choose a folder",
        )  # fmt: skip
        some = push_button(
            "Files…", "Take the pictures that you select",
            lambda: self.take(ask_for_files(self, "Pictures", filters)), "Choose files",
        )  # fmt: skip
        browse = push_button("Browse…", "Choose where the results go", self._browse)
        self.start = push_button("Start", "Reduce the pictures", self._start)
        self.start.setProperty("role", "primary")
        self.stop = push_button("Stop", "Keep what is written, and do no more", self.worker.cancel)
        close = push_button("Close", "Stop, and close this window", self.reject)
        for button in (whole, some, browse, self.stop, close):
            button.setAutoDefault(False)
        self.start.setDefault(True)
        self._places = holding(
            column_of(
                label("Pictures", "heading"),
                row_of(whole, some, (self.chosen, 1)),
                label("Write to", "heading"),
                row_of((self.folder, 1), browse),
            )
        )
        heading, panel = label("Settings", "heading"), SettingsPanel(self._document)
        formats = FormatBox(self._document)
        formats.setFixedWidth(panel.aim.maximumWidth())
        kind = row_of((label("Format"), 1), formats)
        self._settings = holding(column_of(heading, panel, kind, self.skip, self.shared, None))
        self._settings.setMinimumWidth(_SETTINGS_WIDTH)
        work = column_of(self._places, (self.log, 1), self._bar, self.outcome)
        buttons = row_of(None, self.start, self.stop, close)
        column_of((row_of((work, 1), self._settings, gap=18), 1), buttons, on=self, margins=None)
        self.resize(840, 460)

    def _choose_folder(self) -> None:
        if folder := ask_for_folder(self, "Folder of Pictures"):
            self.take([folder])

    def _browse(self) -> None:
        if folder := ask_for_folder(self, "Output Folder"):
            self.folder.setText(str(folder))

    def _refresh(self) -> None:
        busy = self.worker.busy
        self.start.setEnabled(bool(self._sources and self.folder.text().strip()) and not busy)
        self.stop.setEnabled(busy)
        self._bar.setVisible(busy)
        for part in (self._places, self._settings):
            part.setEnabled(not busy)

    def _start(self) -> None:
        self._batch, self._told = None, [0, 0, 0]
        self.log.clear()
        self._bar.setValue(0)
        folder, document = Path(self.folder.text().strip()), self._document
        with suppress(RuntimeError):  # A name may begin with ~ and mean nobody.
            folder = folder.expanduser()
        options = document.recipe, document.format, self.shared.isChecked(), self.skip.isChecked()
        self.worker.start(partial(_reduce_all, self._sources, folder, *options))

    def _adopt(self, news: object) -> None:
        if isinstance(news, Batch):
            self._batch = news

    def _show_progress(self, progress: Progress) -> None:
        self.outcome.setText(progress.text)
        self._bar.setValue(round(_BAR_STEPS * (progress.fraction or 0)))
        self._tell()

    def _tell(self) -> None:
        """The job only ever adds to the batch's lists."""
        if (batch := self._batch) is None:
            return
        written, skipped, failed = self._told
        news = (
            [each.text(batch.folder) for each in batch.written[written:]],
            [skipped_text(each) for each in batch.skipped[skipped:]],
            batch.failures[failed:],
        )
        for at, lines in enumerate(news):
            self._told[at] += len(lines)
            if lines:
                self.log.appendPlainText("\n".join(lines))

    def _conclude(self, opening: str) -> None:
        self._tell()
        batch = self._batch or Batch()
        if batch.warnings:
            self.log.appendPlainText("\n".join(f"Warning: {each}" for each in batch.warnings))
        self.outcome.setText(opening + batch.total_text())


def _reduce_all(
    sources: Sequence[Path], folder: Path, recipe: Recipe, kind: Format, shared: bool, skip: bool
) -> Job[None]:
    batch = yield from plan_folder(sources, folder, kind)
    yield batch
    yield from run_batch(batch, recipe, shared=shared, skip_larger=skip)
