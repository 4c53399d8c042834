"""What is refused, and how reading is followed and stopped."""

import gzip
import zipfile

import openpyxl
import polars as pl
import pytest

from kmdesk.errors import InputError
from kmdesk.jobs import Progress
from kmdesk.study.project.table import table_from_bytes, table_to_bytes
from kmdesk.tables import limits
from kmdesk.tables.formats import delimited, encoding
from kmdesk.tables.read import read_table


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"a,b\n", "no rows"),
        (b"\x89PNG\r\n\x1a\n", "picture"),
        (gzip.compress(b"a,b\n1,2\n", mtime=0)[:-9], "incomplete archive"),
        (b"7z\xbc\xaf", "compressed"),
        (b'[{"a": 1}', "JSON is cut short"),
        (b"<html><table>", "web page"),
        (bytes(range(256)) * 4, "binary"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"PAR1\x15 cut short", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_named(read, content, cause):
    with pytest.raises(InputError, match=rf"Cannot read table\.csv: .*{cause}"):
        read(content)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"encoding": "base64"}, "unknown"),
        ({"encoding": "ascii"}, "not ascii"),
        ({"delimiter": "ab"}, "one ASCII"),
        ({"decimal": "x"}, "no decimal mark"),
        ({"header_row": 9}, "nothing in line 9"),
        ({"footer_rows": 9}, "[Nn]o rows are left"),
    ],
)
def test_option_that_cannot_work_is_named(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read("ä,b\n1,2\n", **options)


@pytest.mark.parametrize(
    ("rows", "columns", "cause"),
    [(10_100_000, 1, "10,000,000 rows"), (2, 10_001, "10,000 columns")],
)
def test_table_past_a_limit_is_refused(read, rows, columns, cause):
    with pytest.raises(InputError, match=cause):
        read((b"1," * (columns - 1) + b"2\n") * rows)


def test_limit_counts_rows_of_data_exactly(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    assert read("Title\n\na,b\n1,2\n3,5\n9,4\n").n_rows == 3
    with pytest.raises(InputError, match="3 rows"):
        read("a,b\n1,2\n3,5\n9,4\n7,7\n")


def test_parquet_past_a_limit_is_refused(read, tmp_path):
    pl.select(a=pl.repeat(True, 10_000_001)).write_parquet(tmp_path / "long.parquet")
    with pytest.raises(InputError, match="10,000,000 rows"):
        read(tmp_path / "long.parquet")


def test_workbook_that_unpacks_beyond_reason_is_refused(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (70 << 20))
    with pytest.raises(InputError, match="unpack to 70 MB"):
        read(tmp_path / "book.xlsx")


def test_stray_cell_in_the_far_corner_is_refused(read, tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        read(tmp_path / "book.xlsx")


def test_stray_cell_that_an_ods_file_repeats_its_way_to_is_refused(read, tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="S">'
        f"<table:table-row>{cell}</table:table-row>"
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/>'
        "</table:table-row>"
        f'<table:table-row><table:table-cell table:number-columns-repeated="16000"/>{cell}'
        "</table:table-row></table:table></office:spreadsheet></office:body>"
        "</office:document-content>"
    )
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", content)
    with pytest.raises(InputError, match=r"damaged|stray cells"):
        read(tmp_path / "book.ods")


def test_reading_shows_progress_and_stops_when_closed(tmp_path, monkeypatch):
    cuts, cut = [], delimited.cut
    monkeypatch.setattr(encoding, "_BLOCK", 1 << 8)
    monkeypatch.setattr(delimited, "_BLOCK", 1 << 10)
    monkeypatch.setattr(delimited, "cut", lambda *given: cuts.append(1) or cut(*given))
    path = tmp_path / "long.csv"
    path.write_text("a,b\n" + "1.5,2.5\n3.5,0.5\n" * 6_400)  # a hundred blocks
    job = read_table(path)
    news = next(news for news in job if news.fraction)
    job.close()
    assert isinstance(news, Progress) and news.text == "Reading long.csv"
    assert news.fraction < 0.2 and len(cuts) < 20


@pytest.mark.parametrize("damage", [{"warnings": None}, {"warnings": [1]}, {"header_row": "x"}])
def test_saved_table_with_a_damaged_report_is_refused(read, damage):
    stored, description = table_to_bytes(read("a,b\n1,2\n3,5\n"))
    assert table_from_bytes(stored, description).report.header_row == 1
    description["report"] |= damage
    with pytest.raises(InputError, match="damaged"):
        table_from_bytes(stored, description)
