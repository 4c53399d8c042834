"""Keeping the user's work: saving and opening projects, asking before a loss, and recovery."""

from dataclasses import replace
from pathlib import Path
from typing import Protocol

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from kmdesk.files import PROJECT_SUFFIX, is_file
from kmdesk.gui.clusters_tab.document import Document
from kmdesk.gui.clusters_tab.history import LARGE_CELLS, cells_of
from kmdesk.gui.shell.autosave import Autosaver, Slot
from kmdesk.gui.shell.faults import FaultHandler, log_remedy
from kmdesk.gui.shell.prompts import Answer, ask_about_unsaved, wait_for
from kmdesk.gui.shell.recent import RecentMenu
from kmdesk.gui.shell.recovery import RecoveryMenu, described
from kmdesk.gui.shell.unsaved import SafePicture, SafeStudy
from kmdesk.gui.widgets.banner import Banner, Level, Remedy
from kmdesk.gui.widgets.controls import make_action
from kmdesk.gui.widgets.file_dialogs import ask_to_save
from kmdesk.gui.worker import Writer
from kmdesk.study.clusters.edits import blank_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.pictures.study import PictureStudy
from kmdesk.study.project.file import Project, is_project, open_project, save_project
from kmdesk.study.project.view import View

PROJECT_FILTER = f"kmdesk projects (*{PROJECT_SUFFIX})"


class Tabs(Protocol):
    """What the document does not hold: the view, and the Image tab, which may not be built yet."""

    def view(self) -> View: ...

    def picture_state(self) -> PictureStudy | None: ...

    def restore_picture(self, state: PictureStudy | None) -> None: ...


class ProjectActions(QObject):
    opened = Signal(object)  # the `Project`, once it is on show

    def __init__(self, document: Document, window: QWidget, tabs: Tabs) -> None:
        super().__init__(window)
        self._document, self._window, self._tabs = document, window, tabs
        self.path: Path | None = None
        self._safe_study, self._safe_picture = SafeStudy(document.study), SafePicture()
        # What each tab last held, and the study before the table last changed.
        self._study = document.study
        self._picture: PictureStudy | None = None
        self._replaced: Study | None = None
        self._given_up: Study | None = None
        self._saving: tuple[Path, Study, PictureStudy | None] | None = None
        self._offered: list[Slot] = []
        self._opening: Path | Slot = Path()
        self.banner = Banner()  # for both tabs
        self.recent = RecentMenu(window)
        self.saver = document.new_worker(self)
        self.saver.finished.connect(self._take_saved)
        self.saver.failed.connect(self._take_failed_save)
        self.saver.cancelled.connect(lambda: document.status.emit("Saving was stopped."))
        self.loader = document.new_worker(self)
        self.loader.finished.connect(self._take_project)
        self.loader.failed.connect(self._take_failed_open)
        self.loader.cancelled.connect(self._release_slot)
        self.autosaver = Autosaver(
            lambda: self._project(tabs.view()) if self.unsaved else None, self
        )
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
        self.recover = RecoveryMenu(window)
        self.recover.chosen.connect(self._recover)
        self.autosaver.kept.connect(self.recover.refresh)
        document.changed.connect(self._note_study_change)
        document.loaded.connect(self._note_other_data)
        self._show_title()

    @property
    def unsaved(self) -> bool:
        if self._safe_picture.lacks(self._tabs.picture_state()):
            return True
        return self._safe_study.lacks(self._document.study)

    def note_picture_change(self) -> None:
        old, new = self._picture, self._tabs.picture_state()
        self._picture = new
        if new is not None and (old is None or old.picture is not new.picture):
            if old is not None:
                self.path = self._saving = None  # as for another table
                if self._safe_picture.lacks_effort(old):
                    self._set_aside(Project(picture=old))
            self._safe_picture = SafePicture.on_opening(new) if self.path is None else SafePicture()
        self._note_change()

    def note_lesson(self) -> None:
        """The study that was just loaded is a lesson's."""
        self._safe_study = replace(self._safe_study, lesson=True)

    def give_up_study(self) -> None:
        """The study on show need not be kept when the next takes its place."""
        self._given_up = self._document.study

    def note_table(self, path: Path | None) -> None:
        """A table was opened from `path`, or else pasted, and so is in no file."""
        if path is None:
            self._safe_study = SafeStudy()
            self._note_change()
        else:
            self._safe_study = replace(self._safe_study, generated=False)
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
        """A small table is set aside, and Undo brings it back. A large one needs the question."""
        study = self._document.study
        if cells_of(study) <= LARGE_CELLS or not self._safe_study.lacks_effort(study):
            return True
        if agreed := self.may_discard():
            self.give_up_study()
        return agreed

    def may_close(self) -> bool:
        writers = self._window.findChildren(Writer)
        written = all(wait_for(each, self._window, "Finishing the files…") for each in writers)
        return written and self.may_discard()

    def offer_recovery(self) -> None:
        """Say so if an earlier window left work behind, and has not been asked about."""
        self._offered = [slot for slot in self.recover.refresh() if not slot.offered]
        if self._offered:
            slot = self._offered[0]
            text = f"kmdesk ended unexpectedly. Your unsaved work was kept: {described(slot)}."
            remedy = Remedy("Recover", lambda: self._recover(slot))
            self.banner.show_message(text, remedy, Level.INFO)

    def shut_down(self) -> None:
        self.faults.remove()
        self.autosaver.shut_down()
        for slot in self._offered:  # From now on the File menu alone offers it.
            if slot.claim():
                slot.mark_offered()
                slot.release()

    def _project(self, view: View | None = None) -> Project:
        study = self._document.study
        return Project(study if study.table.n_rows else None, self._tabs.picture_state(), view)

    def _new(self) -> None:
        if self.may_discard():
            self._show(Project(), None)

    def _save(self) -> None:
        if self.path is None:
            self._save_as()
        else:
            self._start_saving(self.path)

    def _save_as(self) -> None:
        name = self.path or next(filter(None, self._project().names), "Untitled")
        name = f"{Path(name).stem}{PROJECT_SUFFIX}"
        if answer := ask_to_save(self._window, "Save Project", name, [PROJECT_FILTER]):
            path = answer[0]
            # Files are told apart by suffix, so under another one it could not be opened again.
            suffixed = path if is_project(path) else path.with_name(path.name + PROJECT_SUFFIX)
            if suffixed == path or not is_file(suffixed):
                self._start_saving(suffixed)
            else:
                self._take_failed_save(f"{suffixed.name} exists already, so nothing was saved.")

    def _start_saving(self, path: Path) -> None:
        project = self._project(self._tabs.view())
        self.saver.start(lambda: save_project(project, path))
        self._saving = path, self._document.study, project.picture

    def _take_saved(self) -> None:
        if self._saving is not None:
            self.path, study, picture = self._saving
            self._safe_study, self._safe_picture = SafeStudy(study), SafePicture(picture)
            self.recent.remember(self.path)
            self.banner.clear()
            self._document.say_saved(self.path)
            self._show_title()
            self.autosaver.save_now()

    def _take_failed_save(self, message: str) -> None:
        self.banner.show_message(message, Remedy("Save as…", self._save_as), Level.ERROR)

    def _recover(self, slot: Slot) -> None:
        self.loader.cancel()
        if slot.claim() and slot.saved_at is not None:
            self.open(slot)
        else:
            slot.release()
            self.banner.show_message("Another window has recovered that work.", level=Level.INFO)

    def open(self, source: Path | Slot) -> None:
        path = source if isinstance(source, Path) else source.project
        self.loader.start(lambda: open_project(path))
        self._opening = source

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
            self._safe_study, self._safe_picture = SafeStudy(), SafePicture()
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
        self.give_up_study()
        self._document.load(project.study or blank_study())
        self._document.undo_stack.clear()
        self._tabs.restore_picture(project.picture)
        self.path, self._picture = path, project.picture
        self._safe_study = SafeStudy(self._document.study)
        self._safe_picture = SafePicture(project.picture)
        self._note_change()
        self.opened.emit(project)

    def _note_other_data(self) -> None:
        """Saving must not put a sample or another table over the project that was open."""
        old, safe = self._replaced, self._safe_study
        if old is not None and old is not self._given_up and safe.lacks_effort(old):
            self._set_aside(Project(old))
        self.path = self._saving = self._replaced = self._given_up = None
        self._safe_study = SafeStudy(self._document.study, generated=True)
        self._note_change()

    def _set_aside(self, project: Project) -> None:
        self.autosaver.set_aside(project)
        self._document.status.emit(f"Kept under File > Recover Unsaved Work: {project.names[0]}")

    def _note_study_change(self) -> None:
        old, self._study = self._study, self._document.study
        if old.table is not self._study.table:
            self._replaced = old
        self._note_change()

    def _note_change(self) -> None:
        self._show_title()
        self.autosaver.note_change()

    def _show_title(self) -> None:
        name = self.path.name if self.path else ", ".join(self._project().names)
        name = name.replace("[*]", "[*][*]")  # Qt's mark for unsaved changes
        self._window.setWindowTitle(f"{name}[*] - kmdesk" if name else "kmdesk[*]")
        self._window.setWindowModified(self.unsaved)

    def _take_fault(self, message: str, log: Path | None) -> None:
        self.banner.show_message(message, log_remedy(log) if log else None, Level.ERROR)
        self.autosaver.save_now()
