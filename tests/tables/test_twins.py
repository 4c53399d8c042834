"""One small table, saved in each way that people save theirs, gives the clean file's result."""

import csv
import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlwt

from kmdesk.engine.settings import Settings
from kmdesk.jobs import finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.tables.read import read_pasted

HEADER = ["name", "größe", "income", "balance"]
ROWS = [
    ["Zoë Müller", 1.62, 52000.5, -120.75],
    ["José Peña", 1.8, 61000, 1340.2],
    ["Li, Wei", 1.75, 1250000, -2400.5],
    ["Anna Berg", 1.58, None, 15],
    ["Tom Hay", 1.91, 73000.75, 980],
    ["Eva Roth", 1.66, 480.25, 12000.4],
    ["Sam Cole", 1.7, 99000, -5.5],
    ["Ida Lund", 1.84, 31000.1, 640],
]
TOTAL = ["Total", *(round(sum(row[place] or 0 for row in ROWS), 2) for place in (1, 2, 3))]
NUMBERS = np.array([row[1:] for row in ROWS], float)


def saved(spell=str, gap="", above=(), below=(), header=(HEADER,), rows=ROWS, **dialect):
    stream = io.StringIO()
    writer = csv.writer(stream, **{"lineterminator": "\n"} | dialect)
    for row in (*above, *header, *rows, *below):
        writer.writerow(gap if c is None else c if isinstance(c, str) else spell(c) for c in row)
    return stream.getvalue()


def grouped(thousands, decimal):
    return lambda number: f"{number:,.2f}".translate({ord(","): thousands, ord("."): decimal})


def lined_up():
    rows = [[row[0], *("" if c is None else c for c in row[1:])] for row in [HEADER, *ROWS]]
    return "".join("{:<12}{:>7}{:>11}{:>10}\n".format(*row) for row in rows)


def in_one_column(lines):
    return saved(header=(), rows=[[line] for line in lines], delimiter=";", quoting=csv.QUOTE_ALL)


CLEAN = saved()
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
SILENT = {
    **{name: CLEAN.encode(name) for name in ENCODINGS},
    **{f"separated by {mark!r}": saved(delimiter=mark) for mark in ";\t| "},
    **{f"line end {end!r}": saved(lineterminator=end) for end in ("\r\n", "\r", "\r\r\n")},
    **{f"gap {gap}": saved(gap=gap) for gap in ("NA", "n/a", "?", "-", "#N/A", " ", "NULL", ":")},
    "lined up": lined_up(),
    "no last line end": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "all quoted": saved(quoting=csv.QUOTE_ALL),
    "single quotes": saved(quoting=csv.QUOTE_ALL, quotechar="'"),
    "sep line": "sep=;\r\n" + saved(delimiter=";"),
    "decimal commas": saved(grouped("", ","), delimiter=";"),
    "quoted decimal commas": saved(grouped("", ",")),
    "English thousands": saved(grouped(",", ".")),
    "German thousands": saved(grouped(".", ","), delimiter=";"),
    "French thousands": saved(grouped("\u202f", ","), delimiter="\t"),
    "Swiss thousands": saved(lambda n: grouped("'", ".")(n).replace(".00", ".–"), delimiter=";"),
    "dollars": saved(lambda n: f"{'-' * (n < 0)}${abs(n):,.2f}"),
    "accounting": saved(lambda n: f" $ ({-n:,.2f})" if n < 0 else f" $ {n:,.2f} "),
    "euros": saved(lambda n: grouped(".", ",")(n).replace(",00", ",-") + "\xa0€", delimiter=";"),
    "rubles": saved(lambda n: grouped(" ", ",")(n) + " руб.", delimiter=";"),
    "percent": saved(lambda n: f"{n}%"),
    "unit": saved(lambda n: f"{n} kg"),
    "Unicode minus": saved(lambda n: str(n).replace("-", "−")),
    "trailing minus": saved(lambda n: f"{abs(n)}{'-' * (n < 0)}"),
    "plus and exponent": saved(lambda n: f"{n:+.8E}"),
    "Arabic digits": saved(lambda n: str(n).translate(str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫"))),
    "as formulas": saved(lambda n: f'="{n}"'),
    "stray spaces": saved(lambda n: f"  {n}\xa0"),
    "semicolons left by a spreadsheet": saved(lineterminator=";;\n"),
}
SAID = {  # with a word of the warning
    "title": (saved(above=[["Members, by income"], []]), "above"),
    "padded title": (saved(above=[["Members", "", "", ""], ["", "", "", ""]]), "above"),
    "settings": (saved(above=[["Year", 2024], ["Rows", 8]]), "above"),
    "comments": ("# made by hand\n# second try\n" + CLEAN, "above"),
    "units": (saved(header=[HEADER, ["", "m", "[EUR]", "[EUR]"]]), "within"),
    "no units": (saved(header=[HEADER, ["", "-", "-", "-"]]), "within"),
    "numbered columns": (saved(header=[HEADER, ["(1)", "(2)", "(3)", "(4)"]]), "within"),
    "header again": (saved(rows=[*ROWS[:4], ["\ufeffname", *HEADER[1:]], *ROWS[4:]]), "within"),
    "note": (saved(below=[[], ["Source: our own survey"]]), "below"),
    "total": (saved(below=[TOTAL]), "below"),
    "Turkish total": (saved(below=[["Toplam", *TOTAL[1:]]]), "below"),
    "wordy total": (saved(below=[["Total (all members)", "", *TOTAL[2:]]]), "total"),
    "unlabeled total": (saved(below=[["", *TOTAL[1:]]]), "total"),
    "unlabeled mean": (saved(below=[["", *np.nanmean(NUMBERS, 0).round(3).tolist()]]), "mean"),
    "total first": (saved(rows=[TOTAL, *ROWS]), "total"),
    "subtotal": (saved(rows=[*ROWS[:2], ["North Total", 3.42, "", ""], *ROWS[2:]]), "total"),
    "statistics": (saved(below=[["Min", 1.58, 480, -2400], ["Max", 2, 9, 12]]), "below"),
    "empty rows": (saved(rows=[*ROWS[:3], [], ["", "", "", ""], *ROWS[3:]]), "2 empty rows"),
    "empty columns": (saved(header=(), rows=[["", *r, ""] for r in [HEADER, *ROWS]]), "2 empty"),
    "unquoted comma": (CLEAN.replace('"', ""), "line 4"),
    "each line one cell": (in_one_column(CLEAN.splitlines()), "single cell"),
}


def assert_is_twin(table):
    assert list(table.names) == HEADER
    assert [column.used for column in table.columns] == [False, True, True, True]
    assert table.columns[0].cells() == [row[0] for row in ROWS]
    np.testing.assert_array_equal(np.column_stack([c.numbers for c in table.columns[1:]]), NUMBERS)


def test_clean_file_reads_without_a_word(read):
    assert_is_twin(read(CLEAN))
    assert read(CLEAN).report.warnings == ()


@pytest.mark.parametrize("way", SILENT)
def test_other_spelling_gives_the_same_table(read, way):
    assert_is_twin(read(SILENT[way]))


@pytest.mark.parametrize("way", SAID)
def test_what_is_no_data_is_skipped_and_said(read, way):
    content, word = SAID[way]
    table = read(content)
    assert_is_twin(table)
    assert word in " ".join(table.report.warnings)


def test_messy_file_gives_the_clean_files_clusters(read):
    messy = saved(grouped(".", ","), "n/a", [["Bericht"], []], [TOTAL], delimiter=";")
    clean, twin = (
        finish(run_study(Study(read(content), settings=Settings(k=3)))).clustering.result
        for content in (CLEAN, messy.encode("cp1252"))
    )
    assert (twin.cost, twin.labels.tolist()) == (clean.cost, clean.labels.tolist())


def test_pasted_cells_give_the_same_table():
    cells = saved(grouped(".", ","), delimiter="\t", lineterminator="\r\n")
    assert_is_twin(finish(read_pasted(cells)))


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbook_gives_the_first_sheet_with_a_table(read, tmp_path, suffix):
    path = tmp_path / f"book.{suffix}"
    with pd.ExcelWriter(path) as book:
        cover = pd.DataFrame([["Report", None], ["Year", 2024], ["Pages", 3]])
        cover.to_excel(book, sheet_name="Cover", header=False, index=False)
        members = pd.DataFrame([*ROWS, TOTAL], columns=HEADER)
        members.to_excel(book, sheet_name="Members", index=False, startrow=2, startcol=1)
        pd.DataFrame({"a": [1, 5], "b": [2, 9]}).to_excel(book, sheet_name="More", index=False)
    table = read(path)
    assert_is_twin(table)
    assert (table.report.sheet, table.report.header_row) == ("Members", 3)
    assert read(path, sheet="more").names == read(path, sheet="3").names == ("a", "b")


def test_old_workbook_with_numbers_stored_as_text(read, tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Members")
    for line, row in enumerate([HEADER, *ROWS]):
        for place, cell in enumerate(row):
            as_text = line % 2 and isinstance(cell, float)
            sheet.write(line, place, str(cell).replace(".", ",") if as_text else cell)
    book.save(tmp_path / "book.xls")
    assert_is_twin(read(tmp_path / "book.xls"))


def test_parquet_gives_the_same_table_whatever_its_name(read, tmp_path):
    pl.DataFrame(ROWS, HEADER, orient="row").write_parquet(tmp_path / "table.bin")
    assert_is_twin(read(tmp_path / "table.bin"))
