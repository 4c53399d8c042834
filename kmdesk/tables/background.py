"""Steps that cannot yield, such as one call into polars, run aside while their job yields."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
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
            fraction = done / len(futures) if len(futures) > 1 else None
            yield from awaited(future, Progress(text, fraction))
        return [future.result() for future in futures]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def read_ahead(step: Callable[[S], T], items: Iterable[S]) -> Iterator[tuple[S, Future[T]]]:
    """Each item with its `step`, begun while those before it are still under way."""
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    pool, begun = ThreadPoolExecutor(threads, "kmdesk-read"), deque[tuple[S, Future[T]]]()
    try:
        for item in items:
            begun.append((item, pool.submit(step, item)))
            if len(begun) > threads:
                yield begun.popleft()
        yield from begun
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def aside(step: Callable[[], T], progress: Progress) -> Job[T]:
    """The result of `step`, with `progress` yielded until it is there."""
    pool = ThreadPoolExecutor(1, "kmdesk-read")
    future = pool.submit(step)
    pool.shutdown(wait=False)
    return (yield from awaited(future, progress))


def awaited(future: Future[T], progress: Progress) -> Job[T]:
    yield progress
    while not wait([future], _PATIENCE).done:
        yield progress
    return future.result()
