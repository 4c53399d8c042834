"""The one module that owns threads: a worker runs one job at a time, away from the GUI.

A job must not import, make or call anything of Qt. It leaves that to `in_gui_thread`.
"""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress

T = TypeVar("T")

_DELIVERY_MS = 15  # news is fetched on the GUI's own clock, so a fast job cannot flood it
_NICENESS = 5  # with every core at work, drawing still comes first
# Python's own threads get this much on macOS, where Qt's get 512 kB: too little to compile in.
_STACK_BYTES = 16 << 20
_OUT_OF_MEMORY = "There is not enough memory for this. Use fewer rows, or close other programs."


@dataclass(frozen=True)
class _Errand:
    call: Callable[[], object]
    outcome: Future[Any] = field(default_factory=Future)

    def carry_out(self) -> None:
        try:
            self.outcome.set_result(self.call())
        except Exception as error:
            self.outcome.set_exception(error)


def in_gui_thread(call: Callable[[], T]) -> Job[T]:
    """Within a worker's job, wait for the GUI thread to make a short call, such as to paint."""
    yield (errand := _Errand(call))
    result: T = errand.outcome.result(0)
    return result


def stepped_in_gui_thread(job: Job[T]) -> Job[T]:
    """The same for a long call, made as a job. The GUI thread is free between its steps."""
    ended: list[T] = []

    def whole() -> Job[None]:
        ended.append((yield from job))

    step = partial(next, whole(), None)
    while not ended:
        if (news := (yield from in_gui_thread(step))) is not None:
            yield news
    return ended[0]


@dataclass(eq=False)
class _Run:
    """One job's mailbox. Nobody reads that of a cancelled job, so no stale news gets through."""

    make_job: Callable[[], Job[object]]
    news: deque[object] = field(default_factory=deque)
    progress: Progress | None = None
    errand: _Errand | None = None  # the last; what it holds is let go of in the GUI thread
    result: object = None
    error: BaseException | None = None
    cancelled: bool = False
    done: bool = False
    spent: bool = False  # its thread no longer refers to it

    def carry_out(self, wake_gui: Callable[[], object]) -> None:
        try:
            job = self.make_job()
            while not self.cancelled:
                news = next(job)
                if isinstance(news, Progress):
                    self.progress = news
                else:
                    self.news.append(news)
                if isinstance(news, _Errand):
                    self.errand = news
                    wake_gui()
                    while not (self.cancelled or news.outcome.done()):
                        wait([news.outcome], _DELIVERY_MS / 1000)
            job.close()
        except StopIteration as stop:
            self.result = stop.value
        except BaseException as error:  # A panic in a Rust library is no Exception.
            self.error = error
        self.done = True


class _Thread(QThread):
    """Runs the newest job handed to it, and ends when there is none."""

    has_mail = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(_STACK_BYTES)
        self._lock = threading.Lock()
        self._next: _Run | None = None
        self._serving = False
        # A job may hold the last reference to a Qt object, so the GUI thread lets go of it.
        self._taken: list[_Run] = []

    def hand_over(self, run: _Run) -> None:
        with self._lock:
            self._next = run
            serving, self._serving = self._serving, True
        if not serving:
            self.wait()
            self.start(QThread.Priority.LowPriority)

    def drop_spent_jobs(self) -> None:
        with self._lock:
            taken = self._taken
            self._taken = [run for run in taken if not run.spent]

    def run(self) -> None:
        if sys.platform == "linux":  # Qt's priorities do nothing here, and niceness is per thread.
            os.nice(_NICENESS)
        while self._serve_next():
            with self._lock:
                self._taken[-1].spent = True
            self.has_mail.emit()

    def _serve_next(self) -> bool:
        with self._lock:
            run, self._next = self._next, None
            if run is None:
                self._serving = False
                return False
            self._taken.append(run)
        if not run.cancelled:
            run.carry_out(self.has_mail.emit)
        return True


class Worker(QObject):
    """Runs jobs on a thread. Every signal is emitted in the GUI thread, so any callable may listen.

    A job ends with exactly one of `finished`, `failed` and `cancelled`. The main window shuts
    down every worker among its descendants when it closes.
    """

    news = Signal(object)  # each item that the job yields, in order, except for `Progress`
    progress = Signal(object)  # the newest `Progress`
    finished = Signal(object)  # the job's result
    failed = Signal(object)  # a message for the user
    cancelled = Signal()
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.error: BaseException | None = None  # behind `failed`, until the next job starts
        self._run: _Run | None = None
        self._closed = False
        self._thread = _Thread(self)
        self._thread.has_mail.connect(self._deliver)
        self._clock = QTimer(self, interval=_DELIVERY_MS)
        self._clock.timeout.connect(self._deliver)

    @property
    def busy(self) -> bool:
        return self._run is not None

    @property
    def at_rest(self) -> bool:
        """Whether even a cancelled job has ended."""
        return not self._thread.isRunning()

    def start(self, make_job: Callable[[], Job[object]]) -> None:
        """Call `make_job` in the thread and run its job, in place of any job under way."""
        self.cancel()
        if self._closed:
            return
        self._run, self.error = _Run(make_job), None
        self._thread.hand_over(self._run)
        self._clock.start()
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Nothing more is heard of the job, which ends when it next yields."""
        if self._run is not None:
            self._run.cancelled = True
            self._become_idle()
            self.cancelled.emit()

    def shut_down(self) -> None:
        """Cancel, wait for the thread, and take no more jobs."""
        self._closed = True
        self.cancel()
        self._thread.wait()
        self._thread.drop_spent_jobs()

    def _become_idle(self) -> None:
        self._run = None
        self._clock.stop()
        self.busy_changed.emit(False)

    def _deliver(self) -> None:
        self._thread.drop_spent_jobs()
        run = self._run
        if run is None:
            return
        done = run.done  # Read first: all news precedes it.
        progress, run.progress = run.progress, None
        if progress is not None:
            self.progress.emit(progress)
        for _ in range(len(run.news)):
            if run is self._run and run.news:  # A listener may cancel, or run an event loop.
                if isinstance(news := run.news.popleft(), _Errand):
                    news.carry_out()
                else:
                    self.news.emit(news)
        if done and run is self._run:
            self._become_idle()
            self._conclude(run)

    def _conclude(self, run: _Run) -> None:
        self.error = error = run.error
        if error is None:
            self.finished.emit(run.result)
        elif isinstance(error, InputError):
            self.failed.emit(str(error))
        elif isinstance(error, MemoryError):
            self.failed.emit(_OUT_OF_MEMORY)
        else:
            self.failed.emit(f"kmdesk met a fault of its own: {error!r}. Your work is unchanged.")
            sys.excepthook(type(error), error, error.__traceback__)


class Writer(Worker):
    """For jobs that must not be lost: each waits its turn, and the window waits for them all."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: deque[Callable[[], Job[object]]] = deque()
        self.cancelled.connect(self._waiting.clear)

    def start(self, make_job: Callable[[], Job[object]]) -> None:
        """Run the job after those that were started before it."""
        self._waiting.append(make_job)
        self._start_next()

    def _start_next(self) -> None:
        if self._waiting and not self.busy:
            super().start(self._waiting.popleft())

    def _conclude(self, run: _Run) -> None:
        super()._conclude(run)
        self._start_next()
