"""Keeps a job responsive while a library call that cannot be interrupted runs."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

from kmdesk.jobs import Job, Progress

T = TypeVar("T")

_POLL_SECONDS = 0.05


def awaited(call: Callable[[], T], progress: Progress) -> Job[T]:
    """Run `call`, which must release the GIL, on a thread that a cancelled job leaves behind."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, name="kmdesk-call", daemon=True).start()
    while not wait([outcome], _POLL_SECONDS).done:
        yield progress
    return outcome.result()
