"""NumPy's array files. Those that hold Python objects are refused, never unpickled."""

import io
import math
import warnings
from functools import partial
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np
import polars as pl
from numpy.lib import format as npy
from numpy.typing import NDArray

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.tables.formats.named_columns import Layout, RawColumn, named_layout, typed_column
from kmdesk.tables.limits import check_size
from kmdesk.tables.table import ReadOptions, Report
from kmdesk.waiting import aside, each_aside

_DAMAGED = "It is a damaged or incomplete NumPy file. Save it again."


def read_npy(stream: BinaryIO, options: ReadOptions, text: str) -> Job[Layout]:
    array = yield from aside(partial(_load, stream), Progress(text))
    if array.dtype.names:
        parts = [(name, array[name]) for name in array.dtype.names]
    else:
        parts = [("", column) for column in np.atleast_2d(array.T)]
    try:
        return named_layout((yield from each_aside(_column, parts, text)), Report("npy"))
    except (UnicodeError, OverflowError, SystemError):  # from bytes that are no text or time
        raise InputError(_DAMAGED) from None


def _load(stream: BinaryIO) -> NDArray[Any]:
    try:
        old = npy.read_magic(stream) == (1, 0)
        with warnings.catch_warnings(action="ignore"):  # about headers from Python 2
            header = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    except (ValueError, TypeError, SyntaxError, TokenError):
        raise InputError(_DAMAGED) from None
    shape, by_columns, dtype = header
    if dtype.hasobject:
        raise InputError(
            "It holds pickled Python objects, which could run code if opened. "
            "Save it as an array of numbers, or as CSV."
        )
    if len(shape) not in ((1,) if dtype.names else (1, 2)):
        raise InputError(f"Its array has the shape {shape}. Reshape it to rows and columns.")
    check_size(shape[0], len(dtype.names or ()) or math.prod(shape[1:]))
    start, size = stream.tell(), math.prod(shape) * dtype.itemsize
    if min(shape) < 0 or not dtype.itemsize or stream.seek(0, io.SEEK_END) - start < size:
        raise InputError(_DAMAGED)
    stream.seek(start)
    return np.frombuffer(stream.read(size), dtype).reshape(shape, order="F" if by_columns else "C")


def _column(part: tuple[str, NDArray[Any]]) -> RawColumn:
    name, values = part
    if values.ndim > 1 or values.dtype.kind not in "biufmMSU":
        raise InputError("Its cells are not real numbers or text. Save them as such.")
    if values.dtype.kind == "S":
        values = np.char.decode(values, "utf-8", "replace")
    elif values.dtype.kind == "M":
        values = values.astype(str)
    elif values.dtype.kind == "m":
        values = values.astype("m8[us]")
    elif values.dtype.kind == "f" and values.dtype.itemsize != 4:
        values = values.astype(np.float64)
    return typed_column(pl.Series(name, values.astype(values.dtype.newbyteorder("="))))
