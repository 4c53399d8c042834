"""Steps that cannot yield, such as one call into polars, run aside while their job yields."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from kmdesk.jobs import Job, Progress

S = TypeVar("S")
T = TypeVar("T")

_PATIENCE = 0.04  # seconds between yields
_MOST_THREADS = 8  # each holds the scratch arrays of a whole column


def each_aside(step: Callable[[S], T], items: Iterable[S], text: str) -> Job[list[T]]:
    """`step` of each item, on all cores. Closing the job drops the steps not yet begun."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS), "kmdesk-read")
    try:
        futures = [pool.submit(step, item) for item in items]
        for done, future in enumerate(futures):
            progress = Progress(text, done / len(futures) if len(futures) > 1 else None)
            yield progress
            while not wait([future], _PATIENCE).done:
                yield progress
            future.result()
        return [future.result() for future in futures]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def aside(step: Callable[[], T], progress: Progress) -> Job[T]:
    """The result of `step`, with `progress` yielded until it is there."""
    pool = ThreadPoolExecutor(1, "kmdesk-read")
    future = pool.submit(step)
    pool.shutdown(wait=False)
    yield progress
    while not wait([future], _PATIENCE).done:
        yield progress
    return future.result()
