"""A copy of unsaved work on disk. Each window has its own slot, locked for as long as it runs."""

import secrets
import shutil
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from kmdesk.errors import InputError
from kmdesk.files import PROJECT_SUFFIX, writing
from kmdesk.gui.clusters_tab.history import LARGE_CELLS, cells_of
from kmdesk.gui.shell.crash_log import state_folder
from kmdesk.gui.worker import Worker, Writer
from kmdesk.jobs import Job
from kmdesk.study.project.file import Project, save_project

DELAY_MS = 1_500  # from a change to its copy
LARGE_DELAY_MS = 15_000  # a large table takes seconds to write, so less often
KEPT_SECONDS = 30 * 24 * 3600  # for work that was offered and not wanted
MOST_KEPT = 20
_TITLE_LENGTH = 80
_NO_LOCK = "its disk is full, or it is read-only. Free some space, or change its permissions."


class Slot:
    """A folder with one autosave, so that a draft left by a crash in mid-save goes with it."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._offered, self._title = folder, folder / "offered", folder / "title"
        self.project = folder / f"work{PROJECT_SUFFIX}"
        self._lock = QLockFile(f"{folder}.lock")
        self._lock.setStaleLockTime(0)  # Only the death of its process frees a lock, never age.

    @classmethod
    def new(cls) -> "Slot":
        return cls(state_folder() / "autosave" / secrets.token_hex(8))

    @property
    def title(self) -> str:
        with suppress(OSError):
            if title := self._title.read_text("utf-8", "replace"):
                return title[:_TITLE_LENGTH]
        return "Unsaved work"

    @property
    def saved_at(self) -> float | None:
        try:
            return self.project.stat().st_mtime
        except OSError:
            return None

    @property
    def offered(self) -> bool:
        return self._offered.exists()

    def claim(self) -> bool:
        """False if a running window has it."""
        return self._lock.isLocked() or self._lock.tryLock(0)

    def save(self, project: Project) -> Job[None]:
        """Claims the slot at once, since the lock is Qt's. The job does the writing."""
        with suppress(OSError):  # The job names the cause.
            self._folder.parent.mkdir(parents=True, exist_ok=True)
            self.claim()
        return self._write(project, claimed=self._lock.isLocked())

    def _write(self, project: Project, *, claimed: bool) -> Job[None]:
        if not claimed:
            raise InputError(f"Cannot write in {self._folder.parent}: {_NO_LOCK}")
        with suppress(OSError):  # Saving names the cause.
            self._folder.mkdir(mode=0o700, exist_ok=True)
            self._offered.unlink(missing_ok=True)
        yield from save_project(project, self.project)
        with suppress(InputError), writing(self._title) as stream:
            stream.write(", ".join(project.names).encode("utf-8", "replace"))

    def mark_offered(self) -> None:
        with suppress(OSError):
            self._offered.touch()

    def release(self) -> None:
        self._lock.unlock()

    def delete(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
        self.release()


def abandoned_slots() -> list[Slot]:
    """The work of windows that ended without saving, newest first. Clears out what is spent."""
    slots = [Slot(folder) for folder in (state_folder() / "autosave").glob("*/")]
    found: list[Slot] = []
    for slot in sorted(slots, key=lambda slot: -(slot.saved_at or 0)):
        if not slot.claim():
            continue
        saved_at = slot.saved_at
        old = time.time() - (saved_at or 0) > KEPT_SECONDS or len(found) >= MOST_KEPT
        if saved_at is None or (slot.offered and old):
            slot.delete()
        else:
            slot.release()
            found.append(slot)
    return found


class Autosaver(QObject):
    """`unsaved` gives the work, or None when there is nothing to lose."""

    failed = Signal(object)  # the first message of a series of failures
    kept = Signal()  # something has been set aside

    def __init__(self, unsaved: Callable[[], Project | None], parent: QObject) -> None:
        super().__init__(parent)
        self._unsaved = unsaved
        self._failing = False
        self.slot = Slot.new()
        self._being_kept: deque[Slot] = deque()
        self._keeper = Writer(self)
        self._keeper.finished.connect(self._leave_slot)
        self._keeper.failed.connect(self._leave_slot)
        self._keeper.cancelled.connect(self._leave_all_slots)
        self._keeper.finished.connect(self.kept)
        self._keeper.failed.connect(self._take_failure)
        self.worker = Worker(self)
        self.worker.finished.connect(self._take_success)
        self.worker.failed.connect(self._take_failure)
        self._clock = QTimer(self, singleShot=True)
        self._clock.timeout.connect(self.save_now)

    def note_change(self) -> None:
        """The clock is not put back by further changes, so constant editing is saved too."""
        if not self._clock.isActive():
            work = self._unsaved()
            large = work and work.study and cells_of(work.study) > 20 * LARGE_CELLS
            self._clock.start(LARGE_DELAY_MS if large else DELAY_MS)

    def save_now(self) -> None:
        if self.worker.busy:
            self._clock.start(DELAY_MS)
            return
        self._clock.stop()
        work, slot = self._unsaved(), self.slot
        if work is None:
            slot.delete()
        else:
            job = slot.save(work)
            self.worker.start(lambda: job)

    def set_aside(self, project: Project) -> None:
        """Keep work that has left the window, in a slot of its own."""
        self._being_kept.append(slot := Slot.new())
        job = slot.save(project)
        self._keeper.start(lambda: job)

    def take_over(self, slot: Slot) -> None:
        """Go on in a claimed slot, so that recovered work is never without a copy."""
        self.worker.cancel()
        self.slot.delete()
        self.slot = slot
        self.save_now()

    def shut_down(self) -> None:
        """For an orderly close: the work was saved, or given up."""
        self._clock.stop()
        self.worker.shut_down()
        self.slot.delete()

    def _leave_slot(self) -> None:
        """From now on the File menu offers it."""
        slot = self._being_kept.popleft()
        slot.mark_offered()
        slot.release()

    def _leave_all_slots(self) -> None:
        while self._being_kept:
            self._leave_slot()

    def _take_success(self) -> None:
        self._failing = False

    def _take_failure(self, message: str) -> None:
        if not self._failing:
            self._failing = True
            self.failed.emit(f"Autosave failed, so save your work yourself. {message}")
