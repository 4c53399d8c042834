"""Running two jobs at once, each on a core of its own."""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from kmdesk.engine.pool import thread_count
from kmdesk.jobs import Job, Progress

A = TypeVar("A")
B = TypeVar("B")

# The clock decides only how often there is news, never a result.
_TURN_SECONDS = 0.05


def together(first: Job[A], second: Job[B], progress: Progress) -> Job[tuple[A, B]]:
    """Both results, with `progress` as the only news. No thread works while this is paused."""
    jobs: list[Job[Any]] = [first, second]
    results: dict[int, Any] = {}

    def take_turn(which: int) -> None:
        end = time.monotonic() + _TURN_SECONDS
        while which not in results and time.monotonic() < end:
            try:
                next(jobs[which])
            except StopIteration as done:
                results[which] = done.value

    while len(results) < len(jobs):
        if results or thread_count() == 1:
            take_turn(1 if 0 in results else 0)
        else:
            # Not the engine's pool: a job that waited there for its own kernels could deadlock.
            with ThreadPoolExecutor(1) as beside:
                turn = beside.submit(take_turn, 1)
                take_turn(0)
            turn.result()
        yield progress
    return results[0], results[1]
