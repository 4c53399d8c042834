"""JSON and JSON Lines: records, columns or rows, with nested objects flattened."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import polars as pl

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import quoted
from kmdesk.tables.formats.encoding import whole_text
from kmdesk.tables.formats.named_columns import Layout, RawColumn, named_layout
from kmdesk.tables.formats.sizing import size_up_json
from kmdesk.tables.limits import check_size
from kmdesk.tables.table import ReadOptions, Report

_ROWS_AT_ONCE = 1_000
FILLER = r"(?:\s|(?://|#|```)[^\r\n]*+|/\*[^*]*+\*/)*+"  # space, comments and Markdown's fences
_SPACE = re.compile(FILLER)
_BETWEEN = re.compile(f"{FILLER}(?:,{FILLER})*")


class _Number(str):
    """A number as it was written, so that a long ID loses no digit."""


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of two equal keys, as a database's join gives them, Python would keep the last."""
    if len(found := dict(pairs)) == len(pairs):
        return found
    return _named([value for _, value in pairs], [key for key, _ in pairs])


_DECODER = json.JSONDecoder(
    parse_float=_Number, parse_int=_Number, parse_constant=_Number, object_pairs_hook=_object
)


def read_json(stream: BinaryIO, options: ReadOptions, text: str) -> Job[Layout]:
    fewest_rows = yield from size_up_json(stream, options.encoding, Progress(text))
    content, encoding = yield from whole_text(stream, options.encoding, Progress(text))
    warnings = list(encoding.warnings)
    try:
        columns = yield from _columns(_records(content, warnings), fewest_rows, text)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(content.rstrip()) or error.msg.startswith("Unterminated")
        fault = "cut short" if cut else "damaged"
        raise InputError(
            f"Its JSON is {fault} in line {error.lineno:,}, at character {error.colno:,}. "
            "Mend it there, or export it again."
        ) from None
    except RecursionError:
        raise InputError("Its JSON is nested too deeply for a table. Export it as CSV.") from None
    except UnicodeEncodeError:
        raise InputError("Its JSON holds a damaged character. Export it again.") from None
    return named_layout(columns, Report("json", encoding=encoding.name, warnings=tuple(warnings)))


def _records(content: str, warnings: list[str]) -> Iterator[Any]:
    values = _values(content)
    head = list(islice(values, 2))
    if len(head) == 1 and content.startswith("{", _after(_SPACE, content, 0)):
        yield from _within(head[0], warnings)
        return
    if len(head) == 2 and isinstance(head[0], list) and all(type(c) is str for c in head[0]):
        names = head.pop(0)
        yield from (_named(row, names) for rows in (head, values) for row in rows)
        return
    if [type(value) for value in head] == [dict, list]:  # a page's description, then its rows
        head = head[1]
    yield from head
    yield from values


def _values(content: str) -> Iterator[Any]:
    """The items of the one list, or else the values that follow one another, one at a time."""
    place = _after(_SPACE, content, 0)
    lines_of_lists = re.match(r"\s*\[[^\[\]{}]*\]\s*\[", content)
    in_list = content.startswith("[", place) and not lines_of_lists
    place += in_list
    while (place := _after(_BETWEEN, content, place)) < len(content) or in_list:
        if content.startswith("]" if in_list else "[{", place):
            in_list, place = not in_list, place + 1
            continue
        value, place = _DECODER.raw_decode(content, place)
        yield value


def _after(pattern: re.Pattern[str], content: str, place: int) -> int:
    match = pattern.match(content, place)
    return match.end() if match else place


def _within(document: dict[str, Any], warnings: list[str]) -> list[Any]:
    """The rows of a document that is one object."""
    names, rows = document.get("columns"), document.get("data", document.get("rows"))
    if isinstance(names, list) and isinstance(rows, list) and all(type(r) is list for r in rows):
        names = [name.get("name", "") if isinstance(name, dict) else name for name in names]
        return [_named(row, names) for row in rows]
    if "schema" in document and isinstance(rows, list):
        return rows
    parts = list(document.values())
    found = sorted(_lists_of_rows(document, ""), key=lambda item: -len(item[1]))
    if found and not _are_alike(parts):
        if len(found) > 1:
            warnings.append(f"Read the longest list of records, {quoted(found[0][0])}, only.")
        return found[0][1]
    if columns := {name: part for name, part in document.items() if isinstance(part, list)}:
        if len({len(part) for part in columns.values()}) > 1:
            raise InputError("Its JSON lists differ in length, so they are no table's columns.")
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if not parts or not all(isinstance(part, dict) for part in parts):
        return [document]
    if len(parts) == 1 and all(isinstance(inner, list | dict) for inner in parts[0].values()):
        return _within(parts[0], warnings)
    keys = list(dict.fromkeys(key for part in parts for key in part))
    if _is_by_row(document, keys):
        return [{"": key} | part for key, part in document.items()]
    check_size(len(keys), len(parts))
    rows = [{name: part.get(key) for name, part in document.items()} for key in keys]
    if keys == [str(place) for place in range(len(keys))]:
        return rows
    return [{"": key} | row for key, row in zip(keys, rows, strict=True)]


def _are_alike(parts: list[Any]) -> bool:
    """Whether they are records with the same keys, or columns of one length."""
    if all(isinstance(part, dict) for part in parts):
        return len(parts) > 1 and all(part.keys() == parts[0].keys() for part in parts)
    if not all(isinstance(part, list) for part in parts) or len(set(map(len, parts))) > 1:
        return False
    return not all(isinstance(part[0], dict | list) for part in parts)


def _is_by_row(document: dict[str, dict[str, Any]], keys: list[str]) -> bool:
    """Whether the outer keys name rows, and the inner `keys` columns."""
    outer, inner = all(map(str.isdecimal, document)), all(map(str.isdecimal, keys))
    if outer != inner:
        return outer
    mixed = any(len(set(map(type, part.values())) - {type(None)}) > 1 for part in document.values())
    return mixed or len(document) > len(keys)


def _lists_of_rows(document: dict[str, Any], path: str) -> Iterator[tuple[str, list[Any]]]:
    for name, part in document.items():
        if isinstance(part, dict) and not name.isdecimal():
            yield from _lists_of_rows(part, f"{path}{name}.")
        elif isinstance(part, list) and part and all(isinstance(r, dict | list) for r in part):
            yield path + name, part


def _named(row: Any, names: list[Any]) -> dict[str, Any]:
    if not isinstance(row, list) or len(row) > len(names):
        raise InputError("A row of its JSON does not fit the column names. Export it again.")
    named: dict[str, Any] = {}
    for place, (name, cell) in enumerate(zip(names, row, strict=False), start=1):
        named[f"{name}_{place}" if str(name) in named else str(name)] = cell
    return named


def _flatten(value: Any, name: str, cells: dict[str, str]) -> None:
    """Objects give `address.city`, and lists of numbers `point.1`. Other lists stay one cell."""
    if isinstance(value, dict):
        for key, inner in value.items():
            if isinstance(inner, str):
                cells[f"{name}.{key}" if name else key] = inner
            else:
                _flatten(inner, f"{name}.{key}" if name else key, cells)
    elif isinstance(value, list) and (not name or all(type(v) is _Number for v in value)):
        for place, inner in enumerate(value, start=1):
            _flatten(inner, f"{name}.{place}" if name else f"column_{place}", cells)
    elif isinstance(value, str):
        cells[name or "column_1"] = value
    else:
        cells[name or "column_1"] = "" if value is None else json.dumps(value, ensure_ascii=False)


def _columns(records: Iterator[Any], fewest_rows: int, text: str) -> Job[list[RawColumn]]:
    chunks: dict[str, list[pl.Series]] = {}
    typed: dict[str, list[bytes]] = {}
    count = 0
    while batch := list(islice(records, _ROWS_AT_ONCE)):
        rows: list[dict[str, str]] = [{} for _ in batch]
        for record, row in zip(batch, rows, strict=True):
            _flatten(record, "", row)
        new = [name for name in dict.fromkeys(n for row in rows for n in row) if name not in chunks]
        check_size(max(count + len(rows), fewest_rows), len(chunks) + len(new))
        "".join(new).encode()  # Raises for half a surrogate pair, as polars does for cells.
        for name in new:
            chunks[name], typed[name] = [pl.repeat("", count, eager=True)], [bytes(count)]
        for name in chunks:
            cells = [row.get(name, "") for row in rows]
            chunks[name].append(pl.Series(cells, dtype=pl.String))
            typed[name].append(bytes([type(cell) is _Number for cell in cells]))
            yield Progress(text)
        count += len(rows)
    parents = {name.rpartition(".")[0] for name in chunks}
    columns = [
        RawColumn(name, pl.concat(parts), bool(name), np.frombuffer(b"".join(typed[name]), bool))
        for name, parts in chunks.items()
    ]
    # An object that is null in some rows is no column of its own.
    return [c for c in columns if c.name not in parents or (c.text != "").any()]
