"""Taking a table out of a gzip, bzip2, xz or ZIP file."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import IO, BinaryIO

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import listed, quoted
from kmdesk.tables.formats import TABLE_SUFFIXES
from kmdesk.tables.formats.workbook import sheet_named
from kmdesk.tables.limits import check_unpacked
from kmdesk.tables.options import Flag, with_flag
from kmdesk.tables.table import Report

_BLOCK = 1 << 20  # bytes
_SIP = 1 << 12  # packed bytes, for a method that unpacks all it is given
_STREAMS: dict[bytes, Callable[[IO[bytes]], Iterator[bytes]]] = {
    rb"\x1f\x8b": lambda stream: _blocks(gzip.GzipFile(fileobj=stream, mode="rb")),
    rb"BZh[1-9](?:1AY|\x17rE)": lambda stream: _joined(stream, bz2.BZ2Decompressor),
    rb"\xfd7zXZ": lambda stream: _joined(stream, lzma.LZMADecompressor),
}
_WORKBOOK_PART = re.compile(r"(?i)/?xl[/\\]|content\.xml")
_ASIDE = re.compile(r"(?i)(?:^|/)(?:__MACOSX/|\.[^/.]|readme|licen[cs]e)")
_DAMAGED = "It is a damaged or incomplete archive. Download or pack it again."


def is_archive(stream: BinaryIO) -> bool:
    """A workbook is a ZIP file too, but is not one in this sense."""
    stream.seek(0)
    head = stream.read(8)
    if not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return any(re.match(pattern, head) for pattern in _STREAMS)
    try:
        with zipfile.ZipFile(stream) as archive:
            return not any(map(_WORKBOOK_PART.match, archive.namelist()))
    except (zipfile.BadZipFile, EOFError, NotImplementedError, OSError, ValueError):
        raise InputError(
            "It is a damaged or incomplete workbook or ZIP file. Download or save it again."
        ) from None


def unpack(stream: BinaryIO, to: BinaryIO, name: str, sheet: str | None, text: str) -> Job[Report]:
    """Write the table to `to`. If there are several, the report lists them as sheets."""
    packed = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    head = stream.read(8)
    stream.seek(0)

    def copy(blocks: Iterator[bytes]) -> Job[None]:
        for block in blocks:
            check_unpacked(to.tell() + len(block), packed)
            try:
                to.write(block)
                to.flush()
            except OSError:
                raise InputError("There is no room to unpack it. Free some space.") from None
            yield Progress(text, stream.tell() / packed)

    try:
        for pattern, opened in _STREAMS.items():
            if re.match(pattern, head):
                yield from copy(opened(stream))
                return Report()
        with zipfile.ZipFile(stream) as archive:
            member, report = _chosen(archive, name, sheet)
            if member.flag_bits & 1:
                raise InputError("It is protected by a password. Unpack it first.")
            check_unpacked(member.file_size, packed)
            yield from copy(_member_blocks(archive, member))
            return report
    except (InputError, MemoryError):
        raise
    except NotImplementedError:
        raise InputError("It is packed by an unknown method. Unpack it first.") from None
    except Exception:  # Each method has its own errors, and newer Pythons know more methods.
        raise InputError(_DAMAGED) from None


def _blocks(source: IO[bytes] | io.BufferedIOBase, size: int = _BLOCK) -> Iterator[bytes]:
    with source:
        while block := source.read(size):
            yield block


def _joined(
    stream: IO[bytes], begin: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor]
) -> Iterator[bytes]:
    """Every part of the file. Python's own readers end silently at padding or a damaged part."""
    rest = b""
    while rest := rest or stream.read(_BLOCK):
        if rest := rest.lstrip(b"\0\r\n"):
            part = begin()
            yield part.decompress(rest, _BLOCK)
            while not part.eof:
                more = stream.read(_BLOCK) if part.needs_input else b""
                if part.needs_input and not more:
                    raise EOFError
                yield part.decompress(more, _BLOCK)
            rest = part.unused_data


def _member_blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """zipfile limits what one read unpacks to only for the usual method."""
    if member.compress_type == zipfile.ZIP_BZIP2:  # A few bytes can hold gigabytes.
        raw = zipfile.ZipInfo(member.orig_filename)
        raw.header_offset, raw.flag_bits = member.header_offset, member.flag_bits
        raw.file_size = raw.compress_size = member.compress_size
        return _joined(archive.open(raw), bz2.BZ2Decompressor)
    usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    return _blocks(archive.open(member), _BLOCK if usual else _SIP)


def _chosen(
    archive: zipfile.ZipFile, name: str, sheet: str | None
) -> tuple[zipfile.ZipInfo, Report]:
    """The member that is named, or else the largest table."""
    files = [m for m in archive.infolist() if m.file_size and not _ASIDE.search(m.filename)]
    tables = {m.filename: m for m in files if _suffix(m.filename) in TABLE_SUFFIXES}
    if _suffix(name) == ".kmdesk" or not (tables or len(files) == 1):
        raise InputError("It is an archive or a document with no table in it. Choose another file.")
    if len(tables) < 2:
        return next(iter(tables.values()), files[0]), Report()
    if sheet is not None:
        as_array = f"{sheet}.npy"  # NumPy's users know a member of an .npz by its key.
        best = (
            as_array
            if as_array in tables and sheet not in tables
            else sheet_named(sheet, list(tables))
        )
        return tables[best], Report(sheets=tuple(tables), sheet=best)
    prose = (".txt", ".html", ".htm")  # more often notes on the table beside them
    best = max(tables, key=lambda file: (_suffix(file) not in prose, tables[file].file_size))
    others = listed([quoted(other) for other in tables if other != best])
    warning = with_flag(f"Read {quoted(best)} from the archive, and not {others}", Flag.SHEET)
    return tables[best], Report(sheets=tuple(tables), sheet=best, warnings=(warning,))


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()
