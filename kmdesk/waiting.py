"""Calls that cannot yield, such as one into polars, run aside while their job yields.

They must release the GIL. A cancelled job leaves the one under way behind.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

from kmdesk.jobs import Job, Progress, Progressing

S = TypeVar("S")
T = TypeVar("T")

_POLL_SECONDS = 0.04
_MOST_HANDOVERS = 200  # Each to a thread takes as long as a short column's work.
_AHEAD = min(os.cpu_count() or 1, 8)  # each step holds the scratch arrays of a column or a block


def awaited(future: Future[T], progress: Progress) -> Progressing[T]:
    """The result of `future`, with `progress` yielded until it is there."""
    yield progress
    while not wait([future], _POLL_SECONDS).done:
        yield progress
    return future.result()


def read_ahead(step: Callable[[S], T], items: Iterable[S]) -> Iterator[tuple[S, Future[T]]]:
    """Each item with its `step`, begun while those before it are still under way."""
    begun = deque[tuple[S, Future[T]]]()
    for item in items:
        begun.append((item, _pool(os.getpid()).submit(step, item)))
        if len(begun) > _AHEAD:
            yield begun.popleft()
    yield from begun


def each_aside(step: Callable[[S], T], items: Sequence[S], text: str) -> Job[list[T]]:
    """`step` of each item, on all cores. Closing the job drops the steps not yet begun."""
    results: list[T] = []
    size = 1 + len(items) // _MOST_HANDOVERS
    batches = (items[first : first + size] for first in range(0, len(items), size))
    for _, future in read_ahead(lambda batch: [*map(step, batch)], batches):
        fraction = len(results) / len(items) if len(items) > 1 else None
        results += yield from awaited(future, Progress(text, fraction))
    return results


def aside(step: Callable[[], T], progress: Progress) -> Progressing[T]:
    """The result of `step`, with `progress` yielded until it is there."""
    return (yield from awaited(_pool(os.getpid()).submit(step), progress))


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    # One per process, because threads do not survive a fork. They are kept, since polars compiles
    # its patterns anew in each. Some are spare, so that a cancelled job holds up no other.
    return ThreadPoolExecutor(4 * _AHEAD, "kmdesk-aside")
