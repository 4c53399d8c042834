"""The formats, each told by a file's first bytes and not its name: many an .xls is really text."""

import codecs
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import BinaryIO

from kmdesk.errors import InputError
from kmdesk.files import scratch_folder
from kmdesk.jobs import Job
from kmdesk.tables.formats import archives
from kmdesk.tables.formats.arff import read_arff
from kmdesk.tables.formats.delimited import read_delimited
from kmdesk.tables.formats.grid import Grid
from kmdesk.tables.formats.json_records import FILLER, read_json
from kmdesk.tables.formats.named_columns import Layout
from kmdesk.tables.formats.npy import read_npy
from kmdesk.tables.formats.parquet import read_parquet
from kmdesk.tables.formats.sizing import LayOut
from kmdesk.tables.formats.spss_stata import read_spss, read_stata
from kmdesk.tables.formats.web_page import read_web_page
from kmdesk.tables.formats.workbook import read_workbook
from kmdesk.tables.table import ReadOptions, Report

Content = Layout | tuple[Grid, Report]

_HEAD = 1 << 16  # bytes; an ARFF file may open with pages of comments
_MOST_LAYERS = 2  # of packing
_READERS: dict[bytes, Callable[[BinaryIO, ReadOptions, str], Job[Content]]] = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": read_workbook,
    rb"PAR1\x15": read_parquet,
    rb"\x93NUMPY": read_npy,
    rb"\$FL[23]@\(#\)": read_spss,
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": read_stata,
    rb"(?i)(?:\s|%[^\r\n]*+)*+@relation\s": read_arff,
    rb"(?i)\s*<(?:\?xml|!doctype|!--|(?:html|table|head|meta|body|div|style|h[1-6]|p)[\s>])": (
        read_web_page
    ),
    FILLER.encode() + rb'(?:(?:\[\s*)?\{\s*(?:"(?:[^"\\]|\\.)*+"\s*:|\})|\[\s*\[|'
    rb"\[[-+0-9.eE,\s]*+(?:\]\s*(?:\[|\Z)|\Z)"
    rb'|\["[^\r\n]*\]\s*\[)': read_json,
}
_REFUSALS = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|II\*\0|MM\0\*|BM....\0\0\0\0|....ftyp": (
        "It is a picture, not a table. Open it on the Image tab, or use `kmdesk quantize`."
    ),
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ][0 ]": (
        "It is compressed or packed in a way that kmdesk cannot undo. Unpack it first."
    ),
    rb"%PDF-": "It is a PDF document, not a table. Copy its table into a spreadsheet first.",
    rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c\]}(]": (
        "It is a Python pickle, which could run code if opened. Save the table as CSV or Parquet."
    ),
}


def read_any(
    stream: BinaryIO, name: str, options: ReadOptions, text: str, lay_out: LayOut, layers: int = 0
) -> Job[Content]:
    """`text` is what to call the work, and `layers` how often the file was unpacked already."""
    head = _head(stream)
    for pattern, refusal in _REFUSALS.items():
        if re.match(pattern, head, re.DOTALL):
            raise InputError(refusal)
    if not archives.is_archive(stream):
        matching = (reader for pattern, reader in _READERS.items() if re.match(pattern, head))
        stream.seek(0)
        read = next(matching, partial(read_delimited, lay_out=lay_out))
        return (yield from read(stream, options, text))
    if layers == _MOST_LAYERS:
        raise InputError("It holds archives within archives. Unpack it first.")
    with scratch_folder() as folder, (folder / "inner").open("w+b") as inner:
        chosen = yield from archives.unpack(stream, inner, name, options.sheet, text)
        options = replace(options, sheet=None) if chosen.sheets else options
        content = yield from read_any(inner, name, options, text, lay_out, layers + 1)
    if not chosen.sheets:
        return content
    report = content.report if isinstance(content, Layout) else content[1]
    warnings = chosen.warnings + report.warnings
    report = replace(report, sheets=chosen.sheets, sheet=chosen.sheet, warnings=warnings)
    return replace(content, report=report) if isinstance(content, Layout) else (content[0], report)


def _head(stream: BinaryIO) -> bytes:
    stream.seek(0)
    head = stream.read(_HEAD)
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return head.decode("utf-16", "ignore").encode()
    return head.removeprefix(codecs.BOM_UTF8)
