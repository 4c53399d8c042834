"""Steps that cannot yield, such as one call into polars, run aside while their job yields."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from kmdesk.jobs import Job, Progress
from kmdesk.waiting import awaited

S = TypeVar("S")
T = TypeVar("T")

_AHEAD = min(os.cpu_count() or 1, 8)  # each step holds the scratch arrays of a column or a block
# The threads are kept, since polars compiles its patterns anew in each. There are spare ones, so
# that the last step of a cancelled job holds up no other.
_POOL = ThreadPoolExecutor(4 * _AHEAD, "kmdesk-read")


def read_ahead(step: Callable[[S], T], items: Iterable[S]) -> Iterator[tuple[S, Future[T]]]:
    """Each item with its `step`, begun while those before it are still under way."""
    begun = deque[tuple[S, Future[T]]]()
    for item in items:
        begun.append((item, _POOL.submit(step, item)))
        if len(begun) > _AHEAD:
            yield begun.popleft()
    yield from begun


def each_aside(step: Callable[[S], T], items: Sequence[S], text: str) -> Job[list[T]]:
    """`step` of each item, on all cores. Closing the job drops the steps not yet begun."""
    results: list[T] = []
    for _, future in read_ahead(step, items):
        fraction = len(results) / len(items) if len(items) > 1 else None
        results.append((yield from awaited(future, Progress(text, fraction))))
    return results


def aside(step: Callable[[], T], progress: Progress) -> Job[T]:
    """The result of `step`, with `progress` yielded until it is there."""
    return (yield from awaited(_POOL.submit(step), progress))
