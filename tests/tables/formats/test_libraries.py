"""Files on which a library does something other than one would expect of it."""

import bz2
import datetime as dt
import io
import lzma
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyreadstat
import pytest
import xlsxwriter

from kmdesk.errors import InputError

ROWS = b"a,b\n1,5\n2,7\n", b"4,3\n9,1\n"


def written(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def array_file(array):
    return written(lambda stream: np.save(stream, array))


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress])
def test_no_part_of_a_joined_archive_is_dropped(read, pack):
    first, second = map(pack, ROWS)
    assert read(first + bytes(4) + second).column("a").numbers.tolist() == [1, 2, 4, 9]
    with pytest.raises(InputError, match="damaged"):
        read(first + b"?" + second[1:])


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_rare_zip_methods(read, method):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        archive.writestr("t.csv", b"".join(ROWS))
    assert read(stream.getvalue()).column("b").numbers.tolist() == [5, 7, 3, 1]


def test_half_a_character_in_a_json_key_is_refused(read):
    with pytest.raises(InputError, match="damaged character"):
        read('[{"\\ud800": 1}, {"\\ud800": 2}]')


@pytest.mark.filterwarnings("ignore:Stored array in format")
@pytest.mark.parametrize("names", [["東京", "é"], [f"a long name {n}" for n in range(450)]])
def test_names_in_an_array_s_header(read, names):
    assert read(array_file(np.ones(2, [(name, "f8") for name in names]))).names == tuple(names)


def test_an_array_from_python_2(read):
    content = array_file(np.array([[1.5, 2], [3.5, 7]])).replace(b"(2, 2), }  ", b"(2L, 2L), }")
    assert read(content).columns[0].mean == 2.5


@pytest.mark.parametrize("unit", ["s", "Y"])
def test_durations_that_numpy_cannot_convert_are_refused(read, unit):
    with pytest.raises(InputError):
        read(array_file(np.array([1, 2**60], f"m8[{unit}]")))


def test_an_array_of_an_npz_is_chosen_by_its_key(read):
    content = written(lambda stream: np.savez(stream, X=np.eye(9), y=[1.5, 4.5]))
    assert read(content, sheet="y").columns[0].mean == 3


def test_equal_json_keys_are_two_columns(read):
    assert [c.mean for c in read('[{"a": 1, "a": 2}, {"a": 5, "a": 9}]').columns] == [3, 5.5]


def test_a_list_in_parquet_keeps_its_letters(read):
    assert read(written(pl.DataFrame({"a": [["é"]]}).write_parquet)).columns[0].cells() == ['["é"]']


def test_a_table_after_a_long_picture_is_read(read):
    table = "<table><tr><th>a<th>b<tr><td>1<td>5<tr><td>3<td>4</table>"
    assert read(f'<html><img src="{"A" * 140_000}">{table}').column("a").mean == 2


@pytest.mark.parametrize("name", ["*", "^a.*$", "", "len"])
def test_polars_takes_no_name_for_a_pattern(read, name):
    frame = pl.DataFrame({name: [1.5, 2.5, 8], "ab": ["x", "y", "x"]})
    assert read(written(frame.write_parquet)).columns[0].mean == 4
    table = read(f"{name},ab\nx,1\ny,5\nx,3\n")
    assert table.columns[0].codes().tolist() == [0, 1, 0]


def test_a_date_that_means_never_spoils_no_other(read):
    days = pl.Series("until", [1, 2**31 - 1, None], pl.Int32).cast(pl.Date)
    cells = read(written(days.to_frame().write_parquet)).columns[0].cells()
    assert cells == ["1970-01-02", "2147483647", ""]


def test_periods_of_pandas_are_dates(read):
    kind = pl.Extension("pandas.period", pl.Int64, '{"freq": "M"}')
    months = pl.Series("month", [0, 13, 600]).ext.to(kind)
    cells = read(written(months.to_frame().write_parquet)).columns[0].cells()
    assert cells == ["1970-01", "1971-02", "2020-01"]


def test_dates_and_long_durations_of_spss(read, tmp_path):
    day = (dt.date(2020, 3, 1) - dt.date(1582, 10, 14)).days * 86_400.0
    frame = pd.DataFrame({"month": [day, None], "took": [90_000.0, 60], "at": [day + 61, day]})
    formats = {"month": "MOYR8", "took": "TIME8", "at": "DATETIME22"}
    pyreadstat.write_sav(frame, path := tmp_path / "t.sav", variable_format=formats)
    month, took, at = read(path).columns
    assert (month.cells(), at.cells()[0]) == (["2020-03-01", ""], "2020-03-01 00:01:01")
    assert took.numbers.tolist() == [90_000, 60]


def test_dates_of_stata(read, tmp_path):
    frame = pd.DataFrame({"day": [366.0, -1], "quarter": [241.0, -1]})
    formats = {"day": "%tdDD/NN/CCYY", "quarter": "%tq"}
    pyreadstat.write_dta(frame, path := tmp_path / "t.dta", variable_format=formats)
    assert [column.cells() for column in read(path).columns] == [
        ["1961-01-01", "1959-12-31"],
        ["2020-04-01", "1959-10-01"],
    ]


def test_excel_s_xml_with_prefixes_and_character_data(read):
    rows = [("n", "x"), ("<![CDATA[a<b]]>", 1.5), ("c", 2.5)]
    cells = ("".join(f"<ss:Cell><ss:Data>{c}</ss:Data></ss:Cell>" for c in row) for row in rows)
    body = "".join(f"<ss:Row>{row}</ss:Row>" for row in cells)
    table = read(f'<?xml version="1.0"?><ss:Table>{body}</ss:Table>')
    assert table.column("n").cells() == ["a<b", "c"]


def test_a_character_number_too_long_for_python_is_no_crash(read):
    with pytest.raises(InputError):
        read(f"<table><tr><td>&#{'9' * 5000};<td>")


def test_formulas_without_results_are_pointed_out(read):
    content = workbook(data=[("a", "b", "sum"), (1, 5, "=A2+B2"), (3, 2, "=A3+B3")])
    assert "never calculated" in " ".join(read(content).report.warnings)


@pytest.mark.parametrize(("results", "warned"), [((0, 0), True), ((0, 5), False)])
def test_formulas_that_a_script_left_at_zero_are_pointed_out(read, results, warned):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "total")
        for row, result in enumerate(results, 1):
            sheet.write_formula(row, 0, "=B1", value=result)
    assert ("never calculated" in " ".join(read(stream.getvalue()).report.warnings)) == warned


def test_a_duration_beyond_python_s_is_named_as_the_cause(read):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        book.add_worksheet().write("A1", 2e9, book.add_format({"num_format": "[h]:mm:ss"}))
    with pytest.raises(InputError, match="formatted as a duration"):
        read(stream.getvalue())


def test_stata_s_encoding_may_be_given_by_python_s_name(read, tmp_path):
    pd.DataFrame({"a": ["cafX", "b"]}).to_stata(path := tmp_path / "t.dta", write_index=False)
    content = path.read_bytes().replace(b"cafX", "café".encode("mac-roman"))
    assert read(content, encoding="mac_roman").columns[0].cells() == ["café", "b"]


def test_parquet_page_on_which_polars_aborts_is_refused(read):
    # One byte of a small file is changed, so that a page asks for 2 ** 61 bytes of memory.
    with pytest.raises(InputError, match="damaged or incomplete Parquet"):
        read(Path(__file__).with_name("spoiled-page.parquet").read_bytes())
