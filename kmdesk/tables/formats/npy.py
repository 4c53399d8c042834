"""NumPy's array files. Those that hold Python objects are refused, never unpickled."""

import io
import math
import re
from functools import partial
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
_LONGEST_HEADER = 1 << 20  # bytes; NumPy's own limit ends at about 400 named columns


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


def _header(stream: BinaryIO) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """NumPy's public reader takes only Latin-1 and warns of Python 2, so it gets a tidied copy."""
    try:
        version, _ = npy.read_magic(stream)
        size = int.from_bytes(stream.read(2 if version == 1 else 4), "little")
        text = stream.read(min(size, _LONGEST_HEADER)).decode("utf-8" if version > 2 else "latin-1")
        text = re.sub(r"([(,] ?[0-9]+)L(?=[,)])", r"\1", text)
        tidy = text.encode("ascii", "backslashreplace")
        copy = io.BytesIO(len(tidy).to_bytes(4, "little") + tidy)
        shape, by_columns, dtype = npy.read_array_header_2_0(copy, max_header_size=len(tidy))
    except Exception:  # It is parsed as Python, which fails in many ways.
        raise InputError(_DAMAGED) from None
    if size > _LONGEST_HEADER:
        raise InputError(_DAMAGED)
    return tuple(map(int, shape)), by_columns, dtype


def _load(stream: BinaryIO) -> NDArray[Any]:
    shape, by_columns, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError(
            "It holds pickled Python objects, which could run code if opened. "
            "Save it as an array of numbers, or as CSV."
        )
    if len(shape) not in ((1,) if dtype.names else (1, 2)):
        raise InputError(f"Its array has the shape {shape}. Reshape it to rows and columns.")
    check_size(shape[0], len(dtype.names or ()) or math.prod(shape[1:]))
    start, size = stream.tell(), math.prod(shape) * dtype.itemsize
    possible = min(shape) >= 0 and dtype.itemsize and not dtype.shape
    if not possible or stream.seek(0, io.SEEK_END) - start < size:
        raise InputError(_DAMAGED)
    stream.seek(start)
    return np.frombuffer(stream.read(size), dtype).reshape(shape, order="F" if by_columns else "C")


def _column(part: tuple[str, NDArray[Any]]) -> RawColumn:
    name, values = part
    in_months = values.dtype.kind == "m" and np.datetime_data(values.dtype)[0] in ("Y", "M")
    if values.ndim > 1 or values.dtype.kind not in "biufmMSU" or in_months:
        raise InputError("Its cells are not real numbers or text. Save them as such.")
    if values.dtype.kind == "S":
        values = np.strings.decode(values, "utf-8", "replace")
    elif values.dtype.kind == "M":
        values = values.astype(str)
    elif values.dtype.kind == "m":
        values, given = values.astype("m8[us]"), values
        if values.dtype == np.result_type(values, given) and not np.array_equal(
            values.astype(given.dtype), given, equal_nan=True
        ):  # NumPy lets them wrap around.
            raise OverflowError
    elif values.dtype.kind == "f" and values.dtype.itemsize != 4:
        with np.errstate(all="ignore"):
            values = values.astype(np.float64)
    return typed_column(pl.Series(name, values.astype(values.dtype.newbyteorder("="))))
