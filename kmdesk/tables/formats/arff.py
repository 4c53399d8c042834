"""Weka's ARFF files, dense or sparse."""

import re
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.tables.formats.encoding import whole_text
from kmdesk.tables.formats.grid import Grid, Row
from kmdesk.tables.formats.named_columns import Layout, RawColumn, named_layout
from kmdesk.tables.formats.sizing import size_up_arff
from kmdesk.tables.limits import check_size
from kmdesk.tables.table import ReadOptions, Report

_CELLS_AT_ONCE = 50_000
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[^,\s]+")
_NOT_PLAIN = re.compile(r"""['"%{\s]""")
_NUMERIC = ("numeric", "real", "integer")


def read_arff(stream: BinaryIO, options: ReadOptions, text: str) -> Job[Layout]:
    yield from size_up_arff(stream, options.encoding, Progress(text))
    content, encoding = yield from whole_text(stream, options.encoding, Progress(text))
    every = re.split(r"\r\n?|\n", content) if "\r" in content else content.split("\n")
    lines = ((n, line) for n, raw in enumerate(every, 1) if (line := raw.strip())[:1] not in "%")
    names, types = [], []
    for _, line in lines:
        if line.lower().startswith("@data"):
            break
        if attribute := _ATTRIBUTE.match(line):
            names.append(_unquoted(attribute[1]))
            types.append(attribute[2])
    else:
        raise InputError("It is an incomplete ARFF file: @data is missing. Export it again.")
    if not names or any(kind.lower().startswith("relational") for kind in types):
        raise InputError("Its ARFF attributes are missing or relational. Export a flat table.")
    # What a sparse row leaves out is zero, or the first of a list of values.
    zeros = [
        [*_cells(kind[1:].partition("}")[0]), ""][0] if kind[0] == "{" else "0" for kind in types
    ]
    pieces: list[Grid] = []
    rows: list[Row] = []
    numbers: list[int] = []
    count = 0
    for number, line in lines:
        row = _sparse(line, zeros) if line[0] == "{" else _cells(line)
        if len(row) == len(names) + 1 and row[-1].startswith("{"):  # the row's weight
            row.pop()
        if len(row) != len(names):
            raise InputError(
                f"Line {number:,} does not fit its {len(names):,} attributes, so the ARFF file is "
                "damaged or cut short. Mend that line, or export it again."
            )
        rows.append(row)
        numbers.append(number)
        if len(rows) * len(names) >= _CELLS_AT_ONCE:
            check_size(count := count + len(rows), len(names))
            pieces.append(Grid.of_rows(rows, numbers))
            rows, numbers = [], []
            yield Progress(text, number / len(every))
    grid = Grid.stacked([*pieces, Grid.of_rows(rows, numbers)])
    check_size(len(grid), len(names))
    typed = np.ones(len(grid), bool)
    columns = [
        RawColumn(name, cells, typed=typed)
        if kind.lower().startswith(_NUMERIC)
        else RawColumn(name, cells.replace("?", ""), labeled=kind[0] == "{")
        for name, kind, cells in zip(names, types, grid.columns, strict=False)
    ]
    layout = named_layout(
        columns, Report("arff", encoding=encoding.name, warnings=encoding.warnings)
    )
    return replace(layout, lines=grid.lines)


def _cells(line: str) -> Row:
    if not _NOT_PLAIN.search(line):
        return line.removesuffix(",").split(",")
    return [_unquoted(token) for token in _TOKEN.findall(line) if token[0] != "%"]


def _sparse(line: str, zeros: Row) -> Row:
    """No cells if the line is damaged."""
    closed = re.match(rf"\{{((?:{_QUOTED}|[^}}])*+)\}}", line)
    tokens, row = _cells(closed[1]) if closed and closed[1] else [], zeros.copy()
    if not closed or len(tokens) % 2:
        return []
    for place, cell in zip(tokens[::2], tokens[1::2], strict=True):
        if not place.isdecimal() or len(place) > 9 or int(place) >= len(row):
            return []
        row[int(place)] = cell
    return row


def _unquoted(token: str) -> str:
    if len(token) < 2 or token[0] not in "'\"" or token[-1] != token[0]:
        return token
    return re.sub(
        r"\\(.)", lambda m: {"n": "\n", "t": "\t", "r": "\r"}.get(m[1], m[1]), token[1:-1]
    )
