"""Spreads fixed chunks of work over the cores.

Chunks depend on the data alone and callers merge them in order, so the number of cores never
changes a result.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

T = TypeVar("T")


def thread_count() -> int:
    """The cores this process may use, or `KMDESK_THREADS` if that is set."""
    asked = os.environ.get("KMDESK_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def spread(work: Callable[[int, int], object], chunks: int) -> None:
    """Call `work(first, stop)` on ranges that together cover chunks 0 to `chunks`."""
    threads = min(thread_count(), chunks) if chunks > 1 else 1
    if threads == 1:
        work(0, chunks)
        return
    edges = [chunks * share // threads for share in range(threads + 1)]
    executor = _executor(os.getpid())
    others = [executor.submit(work, *edges[share : share + 2]) for share in range(1, threads)]
    try:
        work(edges[0], edges[1])
    finally:
        for other in others:
            other.result()


def map_spans(work: Callable[[int, int], T], count: int, span: int) -> list[T]:
    """The results of `work(first, stop)` on each `span` of `count` items, in order."""
    if count <= span:
        return [work(0, count)]
    results: dict[int, T] = {}

    def work_through(first: int, stop: int) -> None:
        for part in range(first, stop):
            results[part] = work(part * span, min((part + 1) * span, count))

    spread(work_through, -(-count // span))
    return [results[part] for part in sorted(results)]


@cache
def _executor(process: int) -> ThreadPoolExecutor:
    # One per process, because threads do not survive a fork.
    return ThreadPoolExecutor(max(thread_count(), os.cpu_count() or 1), "kmdesk")
