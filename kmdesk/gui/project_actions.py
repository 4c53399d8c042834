"""Keeping the user's work: saving and opening projects, asking before a loss, and recovery."""

from datetime import datetime
from pathlib import Path
from typing import Protocol

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from kmdesk.gui.autosave import Autosaver, Slot, abandoned_slots
from kmdesk.gui.banner import Banner, Level, Remedy
from kmdesk.gui.controls import make_action
from kmdesk.gui.document import Document
from kmdesk.gui.faults import FaultHandler
from kmdesk.gui.file_dialogs import ask_to_save
from kmdesk.gui.history import LARGE_CELLS, cells_of
from kmdesk.gui.prompts import Answer, ask_about_unsaved, wait_for
from kmdesk.gui.recent import RecentMenu
from kmdesk.gui.sheet_export import SheetExporter
from kmdesk.study.edits import blank_study
from kmdesk.study.picture import PictureStudy
from kmdesk.study.project import PROJECT_SUFFIX, Project, is_project, open_project, save_project
from kmdesk.study.study import Study

PROJECT_FILTER = f"kmdesk projects (*{PROJECT_SUFFIX})"


class Pictures(Protocol):
    """The Image tab, which may not have been built yet."""

    def picture_state(self) -> PictureStudy | None: ...

    def restore_picture(self, state: PictureStudy | None) -> None: ...


class ProjectActions(QObject):
    opened = Signal(object)  # the `Project`, once it is on show

    def __init__(self, document: Document, window: QWidget, pictures: Pictures) -> None:
        super().__init__(window)
        self._document, self._window, self._pictures = document, window, pictures
        self.path: Path | None = None
        # What is safe on disk, or can be had again by opening its file. None: nothing is.
        self._safe_study: Study | None = document.study
        self._picture_edits = self._safe_picture_edits = 0
        self._saving: tuple[Path, Study, int] | None = None
        self._opening: Path | Slot = Path()
        self.banner = Banner()  # for both tabs
        self.recent = RecentMenu(window)
        self.saver = document.new_worker(self)
        self.saver.finished.connect(self._take_saved)
        self.saver.failed.connect(self._take_failed_save)
        self.loader = document.new_worker(self)
        self.loader.finished.connect(self._take_project)
        self.loader.failed.connect(self._take_failed_open)
        self.autosaver = Autosaver(lambda: self._project() if self.unsaved else None, self)
        self.autosaver.failed.connect(self.banner.show_message)
        self.faults = FaultHandler(self)
        self.faults.faulted.connect(self._take_fault)

        self.new = make_action(self, "&New", "Start with an empty canvas", self._new, "Ctrl+N")
        self.save = make_action(
            self, "&Save Project", "Save the data, result and picture", self._save, "Ctrl+S"
        )
        self.save_as = make_action(
            self, "Save Project &As…", "Save under another name", self._save_as, "Ctrl+Shift+S"
        )
        self.recover = make_action(
            self, "Reco&ver Unsaved Work", "Open what a crash left behind", self._recover
        )
        self.recover.setVisible(False)
        document.changed.connect(self._note_change)
        document.loaded.connect(self._note_other_data)
        self._show_title()

    @property
    def unsaved(self) -> bool:
        study, safe = self._document.study, self._safe_study
        if self._picture_edits != self._safe_picture_edits:
            return True
        return study.table.n_rows > 0 and (safe is None or vars(study) != vars(safe))

    def note_picture_change(self) -> None:
        self._picture_edits += 1
        self._note_change()

    def note_table(self, path: Path | None) -> None:
        """A table was opened from `path`, or else pasted, and so is in no file."""
        if path is None:
            self._safe_study = None
            self._note_change()
        else:
            self.recent.remember(path)

    def may_discard(self) -> bool:
        """Ask about unsaved work, and save it if that is wanted. False means: do not go on."""
        if not wait_for(self.saver, self._window, "Saving the project…"):
            return False
        if not self.unsaved:
            return True
        answer = ask_about_unsaved(self._window, self.path.name if self.path else None)
        if answer is Answer.SAVE:
            self._save()
            return wait_for(self.saver, self._window, "Saving the project…") and not self.unsaved
        return answer is Answer.DISCARD

    def may_replace_table(self) -> bool:
        """Undo brings a small table back, so only a large one needs the question."""
        return cells_of(self._document.study) <= LARGE_CELLS or self.may_discard()

    def may_close(self) -> bool:
        for exporter in self._window.findChildren(SheetExporter):
            if not wait_for(exporter.worker, self._window, "Finishing the export…"):
                return False
        return self.may_discard()

    def open(self, path: Path) -> None:
        self._start_opening(path)

    def offer_recovery(self) -> None:
        """Say so if an earlier window left work behind, and has not been asked about."""
        slots = abandoned_slots()
        self.recover.setVisible(bool(slots))
        if slots and not slots[0].offered and (saved_at := slots[0].saved_at):
            when = f"{datetime.fromtimestamp(saved_at):%Y-%m-%d at %H:%M}"
            text = f"kmdesk ended unexpectedly. Your unsaved work of {when} was kept."
            self.banner.show_message(text, Remedy("Recover", self._recover))

    def shut_down(self) -> None:
        self.faults.remove()
        self.autosaver.shut_down()
        if self.recover.isVisible():  # From now on the File menu alone offers it.
            for slot in abandoned_slots():
                slot.mark_offered()

    def _project(self) -> Project:
        study = self._document.study
        return Project(study if study.table.n_rows else None, self._pictures.picture_state())

    def _new(self) -> None:
        if self.may_discard():
            self._show(Project(), None)

    def _save(self) -> None:
        if self.path is None:
            self._save_as()
        else:
            self._start_saving(self.path)

    def _save_as(self) -> None:
        project = self._project()
        picture = project.picture.picture.name if project.picture else ""
        name = self.path or (project.study.table.name if project.study else picture) or "Untitled"
        name = f"{Path(name).stem}{PROJECT_SUFFIX}"
        if answer := ask_to_save(self._window, "Save Project", name, [PROJECT_FILTER]):
            path = answer[0]
            # Files are told apart by suffix, so under another one it could not be opened again.
            suffixed = path if is_project(path) else path.with_name(path.name + PROJECT_SUFFIX)
            if suffixed == path or not suffixed.exists():
                self._start_saving(suffixed)
            else:
                self._take_failed_save(f"{suffixed.name} exists already, so nothing was saved.")

    def _start_saving(self, path: Path) -> None:
        project = self._project()
        self.saver.start(lambda: save_project(project, path))
        self._saving = path, self._document.study, self._picture_edits

    def _take_saved(self) -> None:
        if self._saving is not None:
            self.path, self._safe_study, self._safe_picture_edits = self._saving
            self.recent.remember(self.path)
            self.banner.clear()
            self._document.status.emit(f"Saved {self.path}")
            self._show_title()
            self.autosaver.save_now()

    def _take_failed_save(self, message: str) -> None:
        self.banner.show_message(message, Remedy("Save as…", self._save_as), Level.ERROR)

    def _recover(self) -> None:
        if (slot := next((each for each in abandoned_slots() if each.claim()), None)) is None:
            self.recover.setVisible(False)
            self.banner.show_message("Another window has recovered that work.", level=Level.INFO)
        else:
            self._start_opening(slot)

    def _start_opening(self, source: Path | Slot) -> None:
        self._release_slot()
        self._opening = source
        path = source if isinstance(source, Path) else source.project
        self.loader.start(lambda: open_project(path))

    def _take_project(self, project: Project) -> None:
        source = self._opening
        # Asked only now: the file has proved sound, and nothing can be drawn before the loss.
        if not self.may_discard():
            self._release_slot()
        elif isinstance(source, Path):
            self._show(project, source)
            self.recent.remember(source)
        else:
            self._opening = Path()
            self._show(project, None)
            self._safe_study = None
            self._picture_edits += project.picture is not None
            self.autosaver.take_over(source)
            self._show_title()
            self.offer_recovery()

    def _take_failed_open(self, message: str) -> None:
        if isinstance(self._opening, Slot):
            self._opening.mark_offered()
        self._release_slot()
        self.banner.show_message(message, level=Level.ERROR)

    def _release_slot(self) -> None:
        if isinstance(self._opening, Slot):
            self._opening.release()

    def _show(self, project: Project, path: Path | None) -> None:
        self.banner.clear()
        self._document.load(project.study or blank_study())
        self._document.undo_stack.clear()
        self._pictures.restore_picture(project.picture)
        self.path, self._safe_picture_edits = path, self._picture_edits
        self._note_change()
        self.opened.emit(project)

    def _note_other_data(self) -> None:
        """Saving must not put a sample or another table over the project that was open."""
        self.path, self._saving, self._safe_study = None, None, self._document.study
        self._note_change()

    def _note_change(self) -> None:
        self._show_title()
        self.autosaver.note_change()

    def _show_title(self) -> None:
        study = self._document.study
        name = self.path.name if self.path else study.table.name if study.table.n_rows else ""
        name = name.replace("[*]", "[*][*]")  # Qt's mark for unsaved changes
        self._window.setWindowTitle(f"{name}[*] - kmdesk" if name else "kmdesk[*]")
        self._window.setWindowModified(self.unsaved)

    def _take_fault(self, message: str, log: Path | None) -> None:
        remedy = None
        if log is not None:
            address = QUrl.fromLocalFile(log)
            remedy = Remedy("Open the log", lambda: QDesktopServices.openUrl(address))
        self.banner.show_message(message, remedy, Level.ERROR)
        self.autosaver.save_now()
