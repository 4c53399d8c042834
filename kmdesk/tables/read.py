"""Reading a table from a file or from pasted cells."""

import importlib
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from kmdesk.errors import InputError
from kmdesk.files import reading
from kmdesk.jobs import Job, Progress
from kmdesk.sample_names import is_sample, sample_name
from kmdesk.tables.options import checked
from kmdesk.tables.samples import sample_file
from kmdesk.tables.table import ReadOptions, Table
from kmdesk.waiting import aside

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".data"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet"),
)
PASTED = "Pasted cells"

_DETECT = ReadOptions()
# A file's first bytes are believed, not its name: many an .xls is really text.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET = b"PAR1\x15"
_NOT_TABLES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|II\*\0|MM\0\*|BM....\0\0\0\0|....ftyp": (
        "It is a picture, not a table. Open it on the Image tab, or use `kmdesk quantize`."
    ),
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": (
        "It is compressed. Unpack it first."
    ),
    rb"%PDF-": "It is a PDF document, not a table. Copy its table into a spreadsheet first.",
    rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table|head|meta)\b": (
        "It is a web page or XML, not a table. Open it in a spreadsheet and save it as xlsx or CSV."
    ),
    rb'(?:\xef\xbb\xbf)?\s*(?:(?:\[\s*)?\{\s*"[^"]*"\s*:|\[\s*\[)': (
        "It is JSON, not a table. Convert it to CSV first."
    ),
}


def read_table(path: Path, options: ReadOptions = _DETECT, *, guess: bool = False) -> Job[Table]:
    """Read any supported file, or `sample:NAME`.

    An ambiguous one raises `InputError`, unless `guess` is set: then the likelier reading is
    returned, and `report.ambiguities` says what the user should settle.
    """
    options = checked(options)
    if is_sample(path):
        title, content = sample_file(sample_name(path))
        with _explained(str(path)):
            return (yield from _read(io.BytesIO(content), title, options, guess))
    with reading(path) as stream, _explained(path.name):
        source = stream if stream.seekable() else io.BytesIO(stream.read())
        return (yield from _read(source, path.name, options, guess))


def read_pasted(text: str, options: ReadOptions = _DETECT, *, guess: bool = False) -> Job[Table]:
    """Read cells that were copied from a spreadsheet, or any other text."""
    options = checked(options)
    with _explained("the pasted cells"):
        if not text.strip():
            raise InputError("There are none. Copy some cells in a spreadsheet first.")
        source = io.BytesIO(text.encode(errors="replace"))
        table = yield from _read(source, PASTED, replace(options, encoding="utf-8"), guess)
    return replace(table, options=options, report=replace(table.report, encoding=None))


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        cause = str(error)
        raise InputError(f"Cannot read {name}: {cause[0].lower()}{cause[1:]}") from None
    except MemoryError:
        raise InputError(f"Cannot read {name}: it does not fit in memory. Try a part.") from None


def _read(stream: BinaryIO, name: str, options: ReadOptions, guess: bool) -> Job[Table]:
    head = stream.read(512)
    for pattern, refusal in _NOT_TABLES.items():
        if re.match(pattern, head, re.DOTALL):
            raise InputError(refusal)
    text = f"Reading {name}"
    # These load polars, which takes a moment and is not needed to start the program.
    yield from aside(lambda: importlib.import_module("kmdesk.tables.cells.columns"), Progress(text))
    from kmdesk.tables.cells import columns
    from kmdesk.tables.formats import delimited, parquet, resaved, workbook
    from kmdesk.tables.layout.lay_out import lay_out

    if head.startswith(_PARQUET):
        laid_out = yield from parquet.read_parquet(stream, text)
    else:
        if head.startswith(_WORKBOOKS):
            grid, report = yield from workbook.read_workbook(stream, options.sheet, text)
        else:
            grid, report = yield from delimited.read_delimited(stream, options, text)
        progress = Progress("Finding the header")
        if options.delimiter is None and (
            inner := (yield from aside(partial(resaved.inner_text, grid), progress))
        ):
            as_text = replace(options, encoding="utf-8")
            grid, found = yield from delimited.read_delimited(io.BytesIO(inner), as_text, text)
            warnings = (*report.warnings, resaved.REWRAPPED)
            report = replace(report, delimiter=found.delimiter, warnings=warnings, ambiguities=())
        laid_out = yield from aside(lambda: lay_out(grid, options, report), progress)
    judged, report = yield from columns.make_columns(laid_out, options)
    if report.ambiguities and not guess:
        raise InputError(" ".join(["It is ambiguous.", *report.ambiguities]))
    return Table(name, judged, report, options)
