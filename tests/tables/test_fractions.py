"""The shortcut for files of fractions must read what the whole reader does."""

import numpy as np
import pytest

from kmdesk import InputError
from kmdesk.jobs import finish
from kmdesk.tables import fractions
from kmdesk.tables.read import read_table

NUMBERS = np.random.default_rng(0).normal(50, 30, (3000, 3)).round(4)
STYLES = {
    "plain": lambda text: text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "tabs": lambda text: text.replace(",", "\t"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted": lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1],
    "title and BOM": lambda text: "\ufeffReadings of May\n\n" + text,
    "no header": lambda text: text.partition("\n")[2],
    "no last line end": lambda text: text.rstrip(),
}
INTRUDERS = [
    "",
    ",,",
    "1.5,,2.5",
    "1.5,NA,2.5",
    "1.5,nan,2.5",
    "1.5,inf,2.5",
    "1.5,2.5",
    "1.5,2.5,3.5,4.5",
    "1.5,2.5,3.5,",
    "1.5, 2.5 ,3.5",
    "1.5,2.5 x,3.5",
    '1.5,"2.5,3.5',
    '1.5,"1,234.5",3.5',
    "1.5,2.5,3.5\r1.5,2.5,3.5",
    "1.5,12345678901234567891,3.5",
    "1.5,-9999,3.5",
    "1.5,25%,3.5",
    "# paused",
    "a,b,c",
    ",".join(f"{total:.4f}" for total in NUMBERS.sum(axis=0)),
]


def lines():
    return ["a,b,c", *(",".join(f"{number:.4f}" for number in row) for row in NUMBERS)]


@pytest.fixture
def read_both_ways(tmp_path, monkeypatch):
    def read(text):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode())
        whole = finish(read_table(path, guess=True))
        monkeypatch.setattr(fractions, "LEAST_BYTES", 0)
        monkeypatch.setattr(fractions, "_BLOCK", 20_000)
        quick = finish(read_table(path, guess=True))
        assert (quick.names, quick.report) == (whole.names, whole.report)
        for ours, theirs in zip(quick.columns, whole.columns, strict=True):
            assert (ours.kind, ours.used) == (theirs.kind, theirs.used)
            np.testing.assert_array_equal(ours.numbers, theirs.numbers)
        return quick

    return read


@pytest.mark.parametrize("style", STYLES)
def test_fractions_in_any_style_take_the_shortcut(read_both_ways, style):
    table = read_both_ways(STYLES[style]("\n".join(lines()) + "\n"))
    assert all(column.text is None for column in table.columns)
    assert np.array_equal(np.column_stack([column.numbers for column in table.columns]), NUMBERS)


@pytest.mark.parametrize("style", ["plain", "decimal commas"])
@pytest.mark.parametrize("place", [20, 1500, 3001])
@pytest.mark.parametrize("intruder", INTRUDERS)
def test_one_odd_line_anywhere_is_read_the_same(read_both_ways, intruder, place, style):
    rows = lines()
    rows.insert(place, intruder)
    assert read_both_ways(STYLES[style]("\n".join(rows) + "\n")).n_rows >= len(NUMBERS)


def test_late_thousands_among_decimal_commas_stay_thousands(read_both_ways):
    text = STYLES["decimal commas"]("\n".join(lines())) + "\n1,5;1.234;3,5\n"
    assert read_both_ways(text).columns[1].numbers[-1] == 1234


def test_digits_that_a_float_cannot_hold_are_kept(read_both_ways):
    rows = [f"{line}00000000000000001" for line in lines()]
    assert read_both_ways("\n".join(rows)).columns[2].cells([0]) == [rows[1].split(",")[2]]


def test_too_many_rows_are_refused(read_both_ways, monkeypatch, tmp_path):
    read_both_ways("\n".join(lines()))
    monkeypatch.setattr("kmdesk.tables.limits.MOST_ROWS", 2000)
    with pytest.raises(InputError, match="rows"):
        finish(read_table(tmp_path / "table.csv"))
