"""Whether kernels are being compiled, and by which threads. Loads no compiler."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

had_to_compile = threading.Event()  # set once a kernel was not in the cache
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
