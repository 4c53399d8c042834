import codecs
import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kmdesk.jobs import finish
from kmdesk.tables import write
from kmdesk.tables.table import Column, Kind
from kmdesk.tables.write import CsvStyle, write_csv


def written(sheet, style=CsvStyle.COMMA, **options):
    stream = io.BytesIO()
    finish(write_csv(sheet, stream, style, **options))
    return stream.getvalue()


def read_back(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=delimiter))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_lose_no_digit_in_either_style(numbers):
    sheet = {"array": np.array(numbers), "list": numbers}
    for style, delimiter in ((CsvStyle.COMMA, ","), (CsvStyle.SEMICOLON, ";")):
        lines = read_back(written(sheet, style), delimiter)[1:]
        found = [[float(cell.replace(",", ".")) for cell in line] for line in lines]
        assert found == [[number, number] for number in numbers]


@given(st.lists(st.text(st.sampled_from('a é,;"\n\r\t.')), min_size=1))
def test_text_survives_quoting(texts):
    texts = [f"x{text}" for text in texts]
    lines = read_back(written({texts[0]: texts, "n": [1] * len(texts)}))
    assert [line[0] for line in lines] == [texts[0], *texts]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "-1e3*A1"])
def test_formulas_are_disarmed_in_cells_and_headers(text):
    assert read_back(written({text: [text]})) == [[f"'{text}"]] * 2


def test_signed_numbers_and_dashes_are_no_formulas():
    assert written({"a": ["-5", "+1.5e-3", "-.5", "-", "a=b"]}) == b"a\n-5\n+1.5e-3\n-.5\n-\na=b\n"


def test_bom_comes_only_with_text_beyond_ascii(monkeypatch):
    monkeypatch.setattr(write, "CELLS_PER_STEP", 2)
    assert written({"a": ["x"] * 5}) == b"a\n" + b"x\n" * 5
    assert written({"a": ["x"] * 5 + ["é"]}).startswith(codecs.BOM_UTF8)
    assert written({"é": [1]}).startswith(codecs.BOM_UTF8)
    assert written({"é": [1], "b": [2.5]}, tabs=True).decode() == "é\tb\n1\t2.5\n"


def test_semicolon_style_changes_the_point_in_numbers_only():
    gaps = np.array([False, True])
    sheet = {
        "id": Column("id", Kind.ID, gaps & False, np.array([1.1, 7]), ("1.10", "007")),
        "n": Column("n", Kind.NUMBER, gaps, np.array([-2.5, np.nan]), ("-2.50", "n.a.")),
        "mixed": [0.5, "v1.2"],
        "gaps": np.array([np.nan, 3.0]),
    }
    expected = b"id;n;mixed;gaps\n1.10;-2,50;0,5;\n007;n.a.;v1.2;3\n"
    assert written(sheet, CsvStyle.SEMICOLON) == expected
