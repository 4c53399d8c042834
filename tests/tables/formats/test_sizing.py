"""Text one row past a limit is refused before it is read, and text at the limit is read."""

import io
import json

import pytest
import xlsxwriter

from kmdesk.errors import InputError
from kmdesk.tables import limits
from kmdesk.tables.formats import arff, delimited, json_records, sizing, web_page, workbook

ROWS = 6_000
WORDS = "some thirty letters, or about so many"


def _lines(unit, rows):
    return "".join(unit.replace("#", str(at % 89)) for at in range(rows))


def _records(rows):
    return [{"a": at, "b": 'a "[{," \\', "c": 1.5} for at in range(rows)]


TEXTS = {
    "plain": lambda n: "a,b,c\n" + _lines("#,1234567890.12345,1234567890.12345\n", n),
    "no header": lambda n: _lines("# 1234567890.12345 1234567890.12345\r", n),
    "titles and notes": lambda n: (
        "Sales by shop\r\n\r\na,b,c,,\r\n"
        + _lines("#,1234567890.12345,1234567890.12345,,\r\n", n)
        + "\r\nSource: the tills\r\nPrinted in May\r\n"
    ),
    "empty lines": lambda n: "a,b,c\n" + _lines("#,1234567890.12345,1234567890.12345\n\n", n),
    "cells of two lines": lambda n: "a,b,c\n" + _lines(f'#,"{WORDS}\n""#""",#\n', n),
    "json records": lambda n: json.dumps(_records(n)),
    "json lines": lambda n: "\n".join(map(json.dumps, _records(n))),
    "json within": lambda n: json.dumps({"page": 1, "data": _records(n)}),
    "json rows": lambda n: json.dumps([[at, 1, 2] for at in range(n)]),
    "json rows with names": lambda n: json.dumps([list("abc"), *([at, 1, 2] for at in range(n))]),
    "json columns": lambda n: json.dumps({name: list(range(n)) for name in "abc"}),
    "web page": lambda n: (
        "<table><tr><td>Menu</table><TABLE><thead><tr><th>a<th>b<th>c</thead>"
        + _lines("<TR><td>#<td>2<TD>3", n)
        + "</table>"
    ),
    "arff": lambda n: (
        "% about\n@relation r\n"
        + "".join(f"@attribute {name} numeric\n" for name in "abc")
        + "@data\n% none\n\n"
        + _lines("#,2,3\r\n", n)
    ),
}


@pytest.fixture(
    params=[("MOST_ROWS", ROWS, "6,000 rows"), ("MOST_CELLS", 3 * ROWS, "18,000 cells")]
)
def limit(request, monkeypatch):
    name, value, words = request.param
    monkeypatch.setattr(limits, name, value)
    monkeypatch.setattr(delimited, "_BLOCK", 50_000)
    monkeypatch.setattr("kmdesk.tables.formats.encoding._BLOCK", 12_345)
    monkeypatch.setattr(sizing, "_CACHED", 1_001)
    return words


@pytest.mark.parametrize("kind", TEXTS)
def test_table_at_the_limit_is_read_and_one_more_row_is_only_counted(
    read, limit, kind, monkeypatch
):
    assert read(TEXTS[kind](ROWS)).n_rows == ROWS
    monkeypatch.setattr(delimited, "cut", pytest.fail)
    for reader in (arff, json_records, web_page):
        monkeypatch.setattr(reader, "whole_text", pytest.fail)
    with pytest.raises(InputError, match=limit):
        read(TEXTS[kind](ROWS + 1))


@pytest.mark.parametrize(
    "unit",
    [
        "#,1234567890.12345,1234567890.12345\n,,\n",
        f'#,"{WORDS}\n#",a 5" nail\n',
    ],
)
def test_lines_that_are_no_rows_do_not_count(read, limit, unit):
    assert read("a,b,c\n" + _lines(unit, ROWS)).n_rows == ROWS


def test_header_far_down_is_no_reason_to_refuse(read, limit):
    text = _lines(f"{WORDS}\n", 3_000) + TEXTS["plain"](ROWS)
    assert read(text, header_row=3_001, delimiter=",").n_rows == ROWS


def test_sparse_json_is_refused_at_its_first_wide_row(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 3 * ROWS)
    with pytest.raises(InputError, match="18,000 cells"):
        read('{"a": 1, "b": 2, "c": 3}\n' + '{"a": 1}\n' * (ROWS - 1) + "{damaged}")


def test_full_sheet_is_refused_without_searching_all_of_it(read, tmp_path, monkeypatch):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for row in range(100):
            sheet.write_row(row, 0, range(row, row + 30))
    for name, value in {"_LONG_SHEET": 0, "_BLOCK": 5_000, "_MOST_SPAN": 3_000}.items():
        monkeypatch.setattr(workbook, name, value)
    assert len(read(path).columns) == 30
    monkeypatch.setattr(workbook, "_MOST_SPAN", 2_999)
    monkeypatch.setattr(workbook, "_largest", pytest.fail)
    with pytest.raises(InputError, match="100 rows and 30 columns, over the limit of 2,999"):
        read(path)


def test_open_document_spans_count_repeats_up_to_the_last_value(monkeypatch):
    def row(times, *cells):
        repeated = f' table:number-rows-repeated="{times}"' * (times > 1)
        return f"<table:table-row{repeated}>{''.join(cells)}</table:table-row>"

    value = '<table:table-cell office:value-type="float" table:number-columns-repeated="3"/>'
    gap = '<table:table-cell table:number-columns-repeated="1000"/>'
    first = row(1, value, gap) + row(7, gap) + row(2, gap, value, gap) + row(1_000_000, gap)
    text = "".join(f'<table:table table:name="S">{rows}' for rows in (first, row(50, value)))
    monkeypatch.setattr(sizing, "_CACHED", 40)
    *_, span = sizing.open_document_spans(io.BytesIO(text.encode()))
    assert span == (1 + 7 + 2, 1_000 + 3)
