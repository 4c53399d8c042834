"""Long work is a generator: it yields news at least every 100 ms and returns its result.

Cancelling is ceasing to ask for the next item.
"""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

T = TypeVar("T")
News = TypeVar("News")

# Yields `Progress`, snapshots or partial results.
Job: TypeAlias = Generator[object, None, T]


@dataclass(frozen=True, slots=True)
class Progress:
    """What a job is doing, and how much of it is done (0 to 1) if that is known."""

    text: str
    fraction: float | None = None


# A job whose only news is progress, and which can therefore be a part of any other.
Progressing: TypeAlias = Generator[Progress, None, T]


def retold(job: Job[T], retell: Callable[[object], Iterable[News]]) -> Generator[News, None, T]:
    """Run `job`, yielding all that `retell` makes of each item of its news."""
    while True:
        try:
            news = next(job)
        except StopIteration as stop:
            result: T = stop.value
            return result
        yield from retell(news)


def relayed(job: Job[T], reword: Callable[[object], News]) -> Generator[News, None, T]:
    """The same, one item for one."""
    return retold(job, lambda news: [reword(news)])


def finish(job: Job[T], on_news: Callable[[object], None] = lambda _: None) -> T:
    """Run `job` to its end and return its result."""
    try:
        while True:
            on_news(next(job))
    except StopIteration as stop:
        result: T = stop.value
        return result


def reported_as(job: Job[T], progress: Progress) -> Progressing[T]:
    """Run `job` as one stage of a larger one, yielding `progress` in place of its own news."""
    return relayed(job, lambda _: progress)
