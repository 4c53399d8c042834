"""Random tables, written in random dialects, come back as they were."""

import csv
import io
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kmdesk.errors import InputError
from kmdesk.tables.formats import delimited, encoding
from kmdesk.tables.formats.blocks import cut_irregular, cut_regular
from kmdesk.tables.formats.dialect import Dialect

WORDS = ["Köln", "São Paulo", "a, b", "x;y", 'the "best"', "two\nlines", "it's", "p|q", "plain"]
NAMES = ["größe", "net income", "price, net", "T (°C)", "x", "a;b", "score", "rate %"]


def random_table(draw):
    """Columns by name: text, or numbers with None for a gap."""
    count, columns = draw.choice([3, 6, 20, 90]), {}
    for place, name in enumerate(draw.sample(NAMES, draw.randint(2, 6))):
        if place != 1 and draw.random() < 0.3:
            columns[name] = [draw.choice(WORDS) for _ in range(count)]
            continue
        size, digits, low = 10 ** draw.randint(1, 7), draw.randint(0, 4), draw.choice([0, -1])
        values = [round(draw.uniform(low, 1) * size, digits) for _ in range(count)]
        columns[name] = [None if place != 1 and draw.random() < 0.1 else v for v in values]
    return columns


def written(columns, draw):
    """The file's bytes, and the options that settle any doubt about it."""
    delimiter, decimal = draw.choice(",;\t| "), draw.choice(".,")
    thousands = draw.choice(["", "", "\xa0", "'", "," if decimal == "." else "."])
    gap = draw.choice(["NA", "n/a", "?", "-", "#N/A", *[""] * 3 * (delimiter != " ")])
    marks = {ord(","): thousands, ord("."): decimal, ord("-"): draw.choice("--−")}

    def spelled(cell):
        if isinstance(cell, float):
            return f"{cell:,}".removesuffix(".0").translate(marks)
        return gap if cell is None else cell

    stream, end = io.StringIO(), draw.choice(["\n", "\r\n", "\r"])
    writer = csv.writer(
        stream,
        delimiter=delimiter,
        lineterminator=end,
        # Left to itself, the writer quotes only its own line end.
        quoting=csv.QUOTE_ALL if end == "\r" or draw.random() < 0.2 else csv.QUOTE_MINIMAL,
    )
    above = draw.choice([[], [], [["Yearly report"], []]])
    writer.writerows([*above, list(columns)])
    writer.writerows(map(spelled, row) for row in zip(*columns.values(), strict=True))
    writer.writerows(draw.choice([[], [], [[], ["Source: our own survey"]]]))
    code = draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
    settled = {"delimiter": delimiter, "decimal": decimal, "header_row": len(above) + 1}
    return stream.getvalue().encode(code), settled


def assert_equal(table, columns):
    assert table.names == tuple(columns)
    for column, cells in zip(table.columns, columns.values(), strict=True):
        if isinstance(cells[0], str):
            assert column.cells() == cells
        else:
            np.testing.assert_array_equal(column.numbers, np.array(cells, float))


def round_trip(read, seed):
    """Whether the reader had to ask."""
    draw = random.Random(seed)
    columns = random_table(draw)
    content, settled = written(columns, draw)
    try:
        table, asked = read(content), False
    except InputError as error:
        assert "ambiguous" in str(error)
        named = {o: v for o, v in settled.items() if f"--{o.replace('_', '-')}" in str(error)}
        table, asked = read(content, **named), True
    assert_equal(table, columns)
    return asked


def test_random_table_comes_back_and_the_reader_seldom_asks(read):
    assert sum(round_trip(read, seed) for seed in range(60)) < 4


@pytest.mark.parametrize("seed", range(8))
def test_blocks_may_end_anywhere(read, monkeypatch, seed):
    draw = random.Random(seed)
    columns = random_table(draw)
    content, settled = written(columns, draw)
    monkeypatch.setattr(encoding, "_BLOCK", 61)
    monkeypatch.setattr(delimited, "_BLOCK", 300)
    assert_equal(read(content, **settled), columns)


@settings(max_examples=150)
@given(st.text('ab,,"" \n\n\r', max_size=25), st.booleans())
def test_fast_cutter_agrees_with_the_plain_one_or_declines(text, runs):
    data, dialect = f"{text}\n".encode(), Dialect(" " if runs else ",", runs=runs)
    if (fast := cut_regular(data, dialect, True)) is not None:
        plain = cut_irregular(data, dialect, True)
        rows = np.arange(len(plain.grid))
        assert fast.grid.lines.tolist() == plain.grid.lines.tolist()
        assert fast.grid.rows(rows) == plain.grid.rows(rows)
