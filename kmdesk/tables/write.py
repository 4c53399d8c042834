"""Writing CSV that loses no digit and that no spreadsheet will run as a formula."""

from __future__ import annotations

import codecs
import math
from collections.abc import Container, Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kmdesk.choice import Choice
from kmdesk.jobs import Job, Progress
from kmdesk.tables.table import Column, Kind

if TYPE_CHECKING:
    import polars as pl

Cell: TypeAlias = str | int | float | None
Cells: TypeAlias = Sequence[Cell] | NDArray[Any] | Column  # None and NaN are written empty
Sheet: TypeAlias = Mapping[str, Cells]  # columns of equal length, by header

CELLS_PER_STEP = 200_000  # about 30 ms of work
_FORMULA = r"^(?:[\t\r]|\s*[=+\-@＝＋－＠])"
_HARMLESS = r"^(?:-|[+-][0-9]*[.,]?[0-9]+[.,]?(?:[eE][+-]?[0-9]+)?)$"  # a dash or a number


class CsvStyle(Choice):
    COMMA = "comma", "Commas and decimal points", "The usual style: 1.5,2.5"
    SEMICOLON = "semicolon", "Semicolons and decimal commas", "As in much of Europe: 1,5;2,5"


def write_csv(
    sheet: Sheet, stream: BinaryIO, style: CsvStyle = CsvStyle.COMMA, *, tabs: bool = False
) -> Job[None]:
    """Write `sheet` as UTF-8. With `tabs` it is text for pasting: tab-separated, without a BOM."""
    import polars as pl

    header = pl.Series(list(sheet), dtype=pl.String)
    only_ascii = _is_ascii(header)
    columns: list[Column | pl.Series] = []
    for cells in sheet.values():
        yield Progress("Writing", 0.0)
        columns.append(cells if isinstance(cells, Column) else _series(cells, style))
        only_ascii = only_ascii and _is_ascii(columns[-1])
    if not (tabs or only_ascii):  # Excel takes a file without a BOM for a legacy code page.
        stream.write(codecs.BOM_UTF8)
    separator = "\t" if tabs else ";" if style is CsvStyle.SEMICOLON else ","
    _write_lines([header.slice(i, 1) for i in range(len(header))], stream, style, separator)
    rows, step = row_count(sheet), max(1, CELLS_PER_STEP // len(columns))
    for start in range(0, rows, step):
        block = [_part(column, start, start + step, style) for column in columns]
        _write_lines(block, stream, style, separator)
        yield Progress("Writing", min(1.0, (start + step) / rows))


def row_count(sheet: Sheet) -> int:
    first = next(iter(sheet.values()))
    return len(first.gaps if isinstance(first, Column) else first)


def free_header(header: str, taken: Container[str]) -> str:
    """`header`, with a suffix if it is taken."""
    candidate, number = header, 1
    while candidate in taken:
        number += 1
        candidate = f"{header}_{number}"
    return candidate


def _part(column: Column | pl.Series, start: int, stop: int, style: CsvStyle) -> pl.Series:
    import polars as pl

    if isinstance(column, pl.Series):
        return column[start:stop]
    text = column.series(start, stop)
    if column.kind is Kind.NUMBER and style is CsvStyle.SEMICOLON:
        with_commas = text.str.replace(".", ",", literal=True)
        return text.zip_with(pl.Series(column.gaps[start:stop]), with_commas)
    return text


def _series(cells: Sequence[Cell] | NDArray[Any], style: CsvStyle) -> pl.Series:
    import polars as pl

    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        return pl.Series(cells)
    if all(cell is None or isinstance(cell, str) for cell in cells):
        return pl.Series(list(cells), dtype=pl.String)
    return pl.Series([_cell_text(cell, style) for cell in cells], dtype=pl.String)


def _cell_text(cell: Cell, style: CsvStyle) -> str | None:
    if not isinstance(cell, float | np.floating):
        return None if cell is None else str(cell)
    if math.isnan(cell):
        return None
    text = repr(float(cell)).removesuffix(".0")
    return text.replace(".", ",") if style is CsvStyle.SEMICOLON else text


def _is_ascii(column: Column | pl.Series) -> bool:
    import polars as pl

    if isinstance(column, Column):
        return column.text is None or _is_ascii(column.series())
    return column.dtype != pl.String or bool(
        (column.str.len_bytes() == column.str.len_chars()).all()
    )


def _write_lines(
    columns: list[pl.Series], stream: BinaryIO, style: CsvStyle, separator: str
) -> None:
    import polars as pl

    frame = pl.DataFrame({f"c{index}": column for index, column in enumerate(columns)})
    text, numbers = pl.col(pl.String), pl.col(pl.Float32, pl.Float64)
    runs = text.str.contains(_FORMULA) & ~text.str.contains(_HARMLESS)
    guarded = pl.when(runs).then(text.str.replace("^", "'")).when(text != "").then(text)
    digits = numbers.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if style is CsvStyle.SEMICOLON:
        digits = digits.str.replace(".", ",", literal=True)
    lines = frame.with_columns(guarded.name.keep(), digits).write_csv(
        include_header=False, separator=separator
    )
    # Through Python, so that a full disk raises the usual OSError.
    stream.write(lines.encode())
