"""Running short of memory, or under a cap on address space as `ulimit -v` sets."""

import errno
import os
import sys
from contextlib import suppress

_M_ARENA_MAX = -8  # from glibc's malloc.h
_BYTES_PER_THREAD = 500 << 20  # a tenth of which go to its stacks and buffers
# How Python says that a thread or a library found no room.
_NO_ROOM = ("can't start new thread", "failed to map segment", "Cannot allocate memory")


def ran_out(error: BaseException | None) -> bool:
    """Whether `error`, or one that led to it, comes from a lack of memory."""
    if error is None:
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    if isinstance(error, ImportError | OSError | RuntimeError):
        return any(sign in str(error) for sign in _NO_ROOM) or ran_out(error.__context__)
    return False


def address_space() -> int | None:
    """The cap in bytes, if there is one."""
    if sys.platform != "linux":
        return None
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if cap == resource.RLIM_INFINITY else cap


def spare_address_space() -> None:
    """Under a cap, leave it to the data. Call this before NumPy and polars are loaded.

    glibc sets 64 MB aside for each thread, which on two cores is a gigabyte that is never used,
    and libraries start several threads for each core.
    """
    if (cap := address_space()) is None:
        return
    import ctypes

    with suppress(AttributeError):  # another C library
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    if (threads := max(cap // _BYTES_PER_THREAD, 1)) < (os.cpu_count() or 1):
        for name in ("KMDESK_THREADS", "POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"):
            os.environ.setdefault(name, str(threads))
