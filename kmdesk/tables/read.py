"""Reading a table from a file, a folder or pasted cells."""

import importlib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from kmdesk.errors import InputError
from kmdesk.files import is_folder, reading
from kmdesk.jobs import Job, Progress
from kmdesk.sample_names import is_sample, sample_name
from kmdesk.tables.formats import TABLE_SUFFIXES as TABLE_SUFFIXES
from kmdesk.tables.options import Message, checked, joined
from kmdesk.tables.samples import sample_file
from kmdesk.tables.table import ReadOptions, Table
from kmdesk.waiting import aside

PASTED = "Pasted cells"

_DETECT = ReadOptions()


def read_table(path: Path, options: ReadOptions = _DETECT, *, guess: bool = False) -> Job[Table]:
    """Read any supported file, a folder of texts, or `sample:NAME`.

    An ambiguous one raises `InputError`, unless `guess` is set: then the likelier reading is
    returned, and `report.ambiguities` says what the user should settle.
    """
    options = checked(options)
    if is_sample(path):
        title, content = sample_file(sample_name(path))
        with _explained(str(path)):
            return (yield from _read(io.BytesIO(content), title, options, guess))
    if is_folder(path):
        name = path.resolve().name or str(path)
        with _explained(name):
            return (yield from _read_folder(path, name, options))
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
        raise InputError(Message(str(error)).after(f"Cannot read {name}: ")) from None
    except MemoryError:
        raise InputError(f"Cannot read {name}: it does not fit in memory. Try a part.") from None


def _read_folder(path: Path, name: str, options: ReadOptions) -> Job[Table]:
    yield from aside(lambda: importlib.import_module("polars"), Progress(f"Reading {name}"))
    from kmdesk.tables.formats.folder import read_folder

    return Table(name, *(yield from read_folder(path, options)), options)


def _read(stream: BinaryIO, name: str, options: ReadOptions, guess: bool) -> Job[Table]:
    text = f"Reading {name}"
    # These load polars, which takes a moment and is not needed to start the program.
    yield from aside(lambda: importlib.import_module("kmdesk.tables.cells.columns"), Progress(text))
    from kmdesk.tables.cells import columns
    from kmdesk.tables.formats import delimited, resaved
    from kmdesk.tables.formats.by_content import read_any
    from kmdesk.tables.formats.named_columns import Layout
    from kmdesk.tables.layout.lay_out import lay_out

    content = yield from read_any(stream, name, options, text, lay_out)
    if isinstance(content, Layout):
        laid_out = content
    else:
        grid, report = content
        progress = Progress("Finding the header")
        if options.delimiter is None and (
            inner := (yield from aside(partial(resaved.inner_text, grid), progress))
        ):
            as_text = replace(options, encoding="utf-8")
            source = io.BytesIO(inner)
            grid, found = yield from delimited.read_delimited(source, as_text, text, lay_out)
            warnings = (*report.warnings, resaved.REWRAPPED)
            report = replace(report, delimiter=found.delimiter, warnings=warnings, ambiguities=())
        laid_out = yield from aside(lambda: lay_out(grid, options, report), progress)
    judged, report = yield from columns.make_columns(laid_out, options)
    if report.ambiguities and not guess:
        raise InputError(joined(["It is ambiguous.", *report.ambiguities]))
    return Table(name, judged, report, options)
