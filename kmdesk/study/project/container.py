"""The outside of a project file: a ZIP archive of JSON, Parquet, PNG and NumPy members."""

import io
import math
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from kmdesk.errors import InputError
from kmdesk.files import reading, writing
from kmdesk.jobs import Job, Progress

Members = Mapping[str, bytes]
_Number = TypeVar("_Number", bound=np.generic)

# We store members as they are, so only a file packed by another program unpacks at all.
MOST_INFLATION = 50
ALWAYS_UNPACKED = 32 << 20
MOST_MEMBERS = 100
VOCABULARIES = "result/vocabulary/"  # not counted, since each column of words has its own
_BLOCK = 8 << 20  # bytes between two chances to cancel
_ZIP_FAULTS = (
    *(zipfile.BadZipFile, zlib.error),
    *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
)


def damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path.name} is damaged or is no kmdesk project: {cause}. Open another copy of it."
    )


def write_members(path: Path, members: Members) -> Job[None]:
    """Write the archive whole or not at all. Equal members give equal bytes."""
    total, done = sum(map(len, members.values())), 0
    with writing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            entry = zipfile.ZipInfo(name)
            entry.file_size, entry.external_attr = len(data), 0o644 << 16
            with archive.open(entry, "w") as member:
                for start in range(0, len(data), _BLOCK):
                    done += member.write(memoryview(data)[start : start + _BLOCK])
                    yield Progress("Saving the project", done / total)


def read_members(path: Path, dispensable: str) -> Job[Members]:
    """Every member, with its checksum verified. Nothing is unpacked onto the disk.

    The member named `dispensable` is left out if it is damaged.
    """
    with reading(path) as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                return (yield from _unpack(archive, path, dispensable))
        except InputError:
            raise
        except _ZIP_FAULTS as error:
            raise damaged(path, "it is not a whole, readable ZIP archive") from error


def _unpack(archive: zipfile.ZipFile, path: Path, dispensable: str) -> Job[Members]:
    entries = archive.infolist()
    total = sum(entry.file_size for entry in entries)
    if sum(VOCABULARIES not in entry.filename for entry in entries) > MOST_MEMBERS:
        raise damaged(path, f"it holds {len(entries):,} files, and the limit is {MOST_MEMBERS:,}")
    if total > (most := max(ALWAYS_UNPACKED, MOST_INFLATION * path.stat().st_size)):
        limit = f"over the limit of {most >> 20:,} MB for its size"
        raise damaged(path, f"it would unpack to {total / 1e6:,.0f} MB, {limit}")
    # Only these two stop at the declared size without unpacking the rest first.
    if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
        raise damaged(path, "it is packed in a way that projects never are")
    members, done = {}, 0
    for entry in entries:
        data = io.BytesIO()
        forgiven = _ZIP_FAULTS if entry.filename.rpartition("/")[2] == dispensable else ()
        with suppress(*forgiven), archive.open(entry) as member:
            while block := member.read(_BLOCK):
                done += data.write(block)
                yield Progress("Opening the project", done / total)
            members[entry.filename] = data.getvalue()
    return members


def pack_array(array: NDArray[Any], dtype: type[np.generic]) -> bytes:
    stream = io.BytesIO()
    little_endian = np.ascontiguousarray(array, np.dtype(dtype).newbyteorder("<"))
    npy.write_array(stream, little_endian, version=(1, 0), allow_pickle=False)
    return stream.getvalue()


def unpack_array(data: bytes, dtype: type[_Number], dimensions: int = 1) -> NDArray[_Number]:
    """The inverse of `pack_array`. It trusts the header with neither the type nor the size."""
    stream = io.BytesIO(data)
    npy.read_magic(stream)
    shape, by_columns, stored = npy.read_array_header_1_0(stream)
    if stored != np.dtype(dtype).newbyteorder("<") or by_columns or len(shape) != dimensions:
        raise ValueError("an array has the wrong type")
    if math.prod(shape) * stored.itemsize != len(data) - stream.tell():
        raise ValueError("an array has the wrong size")
    array = np.frombuffer(data, stored, offset=stream.tell()).reshape(shape).astype(dtype)
    if not np.isfinite(array).all():
        raise ValueError("an array holds values that are no numbers")
    return array
