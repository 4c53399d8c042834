"""A table to Parquet and JSON and back, exactly, for project files."""

import io
from collections.abc import Iterable
from dataclasses import asdict, fields, replace
from typing import Any, TypeVar, get_type_hints

import numpy as np

from kmdesk.arrays import frozen
from kmdesk.errors import InputError
from kmdesk.tables.limits import TooLargeError, check_size
from kmdesk.tables.options import Message, in_window_words
from kmdesk.tables.table import Column, Kind, ReadOptions, Report, Table

_Record = TypeVar("_Record", ReadOptions, Report)


def table_to_bytes(table: Table) -> tuple[bytes, dict[str, Any]]:
    """Column N, from 1, is stored as `gaps N` and, if it has them, `numbers N` and `text N`."""
    import polars as pl

    stored = []
    for place, column in enumerate(table.columns, start=1):
        stored.append(pl.Series(f"gaps {place}", column.gaps))
        if column.numbers is not None:
            stored.append(pl.Series(f"numbers {place}", column.numbers))
        if column.text is not None:
            stored.append(column.series().alias(f"text {place}"))
    stream = io.BytesIO()
    pl.DataFrame(stored).write_parquet(stream, compression_level=1, statistics=False)
    return stream.getvalue(), {
        "name": table.name,
        "columns": [
            {"name": column.name, "kind": column.kind, "used": column.used, "note": column.note}
            | ({"order": column.order} if column.order else {})
            for column in table.columns
        ],
        "options": asdict(table.options),
        "report": asdict(table.report),
        "window_warnings": [in_window_words(warning) for warning in table.report.warnings],
    }


def table_from_bytes(parquet: bytes, description: dict[str, Any]) -> Table:
    import polars as pl

    try:
        stored = pl.scan_parquet(io.BytesIO(parquet))
        width = max(len(stored.collect_schema()) // 3, len(description["columns"]))
        check_size(stored.select(pl.len()).collect().item(), width)
        frame = stored.collect()
        columns = []
        for place, entry in enumerate(description["columns"], start=1):
            gaps = frozen(np.asarray(frame[f"gaps {place}"].to_numpy(), bool))
            kind, numbers, text = Kind(entry["kind"]), None, None
            if f"text {place}" in frame:
                text = frame[f"text {place}"].cast(pl.String).fill_null("")
            if f"numbers {place}" in frame or text is None or kind.is_quantity:
                numbers = np.asarray(frame[f"numbers {place}"].to_numpy(), np.float64)
            if numbers is not None:  # Other code may look for a gap in either.
                numbers = frozen(np.where(gaps | np.isinf(numbers), np.nan, numbers))
                gaps = frozen(np.isnan(numbers)) if kind.is_quantity else gaps
            name, used, note = str(entry["name"]), bool(entry["used"]), str(entry["note"])
            order = tuple(map(str, entry.get("order", ())))
            columns.append(Column(name, kind, gaps, numbers, text, used, note, order))
        given = description["options"]
        kinds = [(str(name), Kind(kind)) for name, kind in given["kinds"]]
        options = _restored(ReadOptions, given | {"kinds": kinds})
        report = _restored(Report, description["report"])
        worded = _texts_or(description.get("window_warnings"), report.warnings)
        both = zip(report.warnings, worded, strict=True)
        report = replace(report, warnings=tuple(Message(a, in_window=b) for a, b in both))
        return Table(str(description["name"]), tuple(columns), report, options)
    except TooLargeError:
        raise
    except (
        *(pl.exceptions.PolarsError, pl.exceptions.PanicException),
        *(OSError, KeyError, TypeError, ValueError),
    ) as error:
        raise InputError("its table is damaged") from error


def _texts_or(saved: object, plain: tuple[str, ...]) -> Iterable[str]:
    return map(str, saved) if isinstance(saved, list) and len(saved) == len(plain) else plain


def _restored(kind: type[_Record], saved: dict[str, Any]) -> _Record:
    """JSON has lists where the record has tuples."""
    values: dict[str, Any] = {}
    for field in fields(kind):
        if field.name not in saved:
            continue
        value = saved[field.name]
        if field.default == ():
            items = tuple if field.name == "kinds" else str
            fits = isinstance(value, list | tuple) and all(isinstance(v, items) for v in value)
        else:
            fits = isinstance(value, get_type_hints(kind)[field.name])
        if not fits:
            raise TypeError(field.name)
        values[field.name] = tuple(value) if field.default == () else value
    return kind(**values)
