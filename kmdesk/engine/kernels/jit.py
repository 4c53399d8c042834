"""The decorators that compile kernels."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import wraps
from importlib import resources
from importlib.resources.abc import Traversable
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from kmdesk.engine.kernels import warming

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels release the GIL, divide as NumPy does, and allocate nothing: callers pass scratch
# arrays. Without reference counting they compile faster and their loops vectorize.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Python gets through arrays of this size sooner than a kernel compiles.
_SMALL_ARRAY = 4096


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.endswith(".py"):
            yield entry.read_bytes()
        elif entry.is_dir() and entry.name.isalpha():
            yield from _sources(entry)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        warming.note_compile()

    def on_end(self, _: object) -> None:
        """Only the start is news."""


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's own cache fails the call if the disk is full, or if a power cut spoiled a file."""

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A spoiled pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(OSError, EOFError, UnpicklingError):  # It reads the index again first.
            super().save_overload(signature, result)


_FINGERPRINT = zlib.crc32(b"".join(_sources(resources.files(__package__))))
event.register("numba:compile", _CompileNotice())


def kernel(function: _Function) -> _Function:
    """Compile `function` on its first call, and keep the code on disk where that is possible."""
    # numba would miss a change in another file that a kernel inlines, but names its cache by this.
    function.__qualname__ += f"_{_FINGERPRINT:08x}"
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # No cache folder is writable.
        compiled._cache = _ForgivingCache(function)  # All that `cache=True` does, with our class.
    return cast(_Function, compiled)


def impatient_kernel(function: _Function) -> _Function:
    """A kernel that runs small inputs as plain Python while another thread is still compiling.

    So a first run on drawn points starts at once. The function must mean the same both ways.
    """
    compiled: Any = kernel(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not warming.is_under_way_elsewhere() or getattr(compiled, "overloads", True):
            return compiled(*arguments)
        if any(np.size(given) > _SMALL_ARRAY for given in arguments if type(given) is np.ndarray):
            return compiled(*arguments)
        with np.errstate(all="ignore"):
            return function(*arguments)

    return cast(_Function, call)


def inlined(function: _Function) -> _Function:
    """Compile `function` as a part of the kernels that call it."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))
