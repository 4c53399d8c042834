"""Keeps a job responsive while a library call that cannot be interrupted runs."""

from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

from kmdesk.jobs import Progress

T = TypeVar("T")

_POLL_SECONDS = 0.04


def awaited(future: Future[T], progress: Progress) -> Generator[Progress, None, T]:
    """The result of `future`, with `progress` yielded until it is there."""
    yield progress
    while not wait([future], _POLL_SECONDS).done:
        yield progress
    return future.result()


def detached(call: Callable[[], T], progress: Progress) -> Generator[Progress, None, T]:
    """Run `call`, which must release the GIL, on a thread that a cancelled job leaves behind."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, name="kmdesk-call", daemon=True).start()
    return (yield from awaited(outcome, progress))
