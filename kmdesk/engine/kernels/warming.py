"""Whether kernels are being compiled, and by which threads. Loads no compiler."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_listeners: list[Callable[[], object]] = []
_threads: set[int] = set()


@contextmanager
def under_way() -> Iterator[None]:
    thread = threading.get_ident()
    _threads.add(thread)
    try:
        yield
    finally:
        _threads.discard(thread)


def is_under_way_elsewhere() -> bool:
    return bool(_threads) and threading.get_ident() not in _threads


@contextmanager
def on_first_compile(listener: Callable[[], object]) -> Iterator[None]:
    """Call `listener` once, if a kernel that the block needs is not in the cache."""
    _listeners.append(listener)
    try:
        yield
    finally:
        with suppress(ValueError):
            _listeners.remove(listener)


def note_compile() -> None:
    while _listeners:
        _listeners.pop()()
