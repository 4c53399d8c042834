"""Headers, footers, kinds of column, and the doubts that are left to the user."""

import numpy as np
import pytest

from kmdesk.errors import InputError
from kmdesk.tables.options import in_window_words
from kmdesk.tables.table import Kind

A = [31, 7, 58, 12, 44, 90, 23, 66, 5, 79, 38, 51]
B = [4.5, 1.2, 8.8, 3.1, 7.4, 2.6, 9.3, 5.7, 6.2, 0.9, 4.1, 7.9]
BODY = "".join(f"row {chr(97 + n)},{a},{b}\n" for n, (a, b) in enumerate(zip(A, B, strict=True)))


def with_column(name, cells):
    return f"{name};b\n" + "".join(f"{cell};{n * 7 % 11}\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("top", "names"),
    [
        ("", ("column_1", "column_2", "column_3")),
        ("x,x,x\n", ("x", "x_2", "x_3")),
        ("place,2019,2020\n", ("place", "2019", "2020")),
        ("name,10,2\n", ("name", "10", "2")),
        ("share,10%,90%\n", ("share", "10%", "90%")),
        (",0,1\n", ("column_1", "0", "1")),
        ("a,b\n", ("column_1", "a", "b")),
        ("# shop,a,b\n", ("shop", "a", "b")),
        ("Shop,Sales,\n,low,high\n", ("Shop", "Sales low", "Sales high")),
        (",Sales,Cost\nShop,2020,2020\n", ("Shop", "Sales 2020", "Cost 2020")),
    ],
)
def test_header_is_found_and_no_row_is_lost(read, top, names):
    table = read(top + BODY)
    assert table.names == names
    assert table.columns[1].numbers.tolist() == A


def test_row_with_damaged_cells_is_never_taken_for_the_header(read):
    table = read("geo,2019,2020,2021\nAT,5.0 p,x,3.8\n" + BODY.replace("\n", ",1.5\n"))
    assert (table.names[1], table.n_rows) == ("2019", 13)


@pytest.mark.parametrize("last", ["Max,33,4.4", "Total Recall,4,7", "Alien: Covenant,4,", "Al B,,"])
def test_last_row_that_only_sounds_like_a_footer_is_kept(read, last):
    assert read(f"name,a,b\n{BODY}{last}\n").n_rows == 13


def test_small_numbers_that_add_up_by_chance_are_no_total(read):
    assert read("x,y\n1,1\n1,2\n2,1\n2,2\n6,6\n").n_rows == 5


def test_footer_rows_overrules_every_guess_about_totals(read):
    text = f"name,a,b\nWorld,{sum(A)},{sum(B):.1f}\n{BODY}Source: survey\n"
    assert [read(text, footer_rows=count).n_rows for count in (None, 0)] == [12, 14]


def test_unreadable_cell_is_placed_rightly_after_a_skipped_total(read):
    table = read(f"name,a,b\nWorld,{sum(A)},{sum(B):.1f}\n" + BODY.replace("8.8", "oops"))
    assert np.flatnonzero(table.column("b").gaps).tolist() == [2]
    assert "'oops'" in table.report.warnings[-1] and "row 3 (line 5)" in table.report.warnings[-1]


def test_ragged_rows_lose_nothing_and_are_named(read):
    table = read("a,b,c\n1,2,3\n4,5\n6,7,8,see note\n9,10,12\n")
    assert table.column("c").cells() == ["3", "", "8", "12"]
    assert table.columns[3].cells() == ["", "", "see note", ""]
    assert all(f"line {line}" in " ".join(table.report.warnings) for line in (3, 4))


@pytest.mark.parametrize(
    ("name", "cells", "kind", "used"),
    [
        ("CustomerID", A, "id", False),
        ("Kundennummer", A, "id", False),
        ("code", [f"{a:05}" for a in A], "id", False),
        ("n", range(1, 41), "id", False),
        ("n", [n for n in range(1, 41) if n % 13], "id", False),
        ("bill", range(536365, 536405), "id", False),
        ("contact", [f"+4915112345{a:02}" for a in A], "id", False),
        ("age", range(1, 41), "number", True),
        ("year", range(1980, 2020), "number", True),
        ("lipid", A, "number", True),
        ("sparse", [""] * 300 + A, "number", False),
        ("constant", [5] * 12, "number", False),
        ("when", ["31.12.2023", "01.02.2024"] * 6, "date", False),
        ("when", [20240100 + day for day in range(1, 13)], "date", False),
        ("Date", [45000 + 3 * a for a in A], "date", False),
        ("color", ["red", "blue"] * 6, "category", False),
        ("rooms", ["1", "2", "3", "4+"] * 5, "category", False),
        ("remark", [f"about {a} of them" for a in A], "text", False),
        ("late", [*A * 400, *["red", "blue", "tan"] * 2000], "category", False),
    ],
)
def test_kind_is_judged_on_the_whole_column(read, name, cells, kind, used):
    column = read(with_column(name, cells)).column(name)
    assert (column.kind, column.used) == (kind, used)


@pytest.mark.parametrize(
    "cells",
    [
        [f"9{a:02} 345 6{a:02}" for a in A],
        [f"9{a:02}\xa0345\xa06{a:02}" for a in A],
        ["912 345 678", "", *(f"6{a:02}345678" for a in A)],
        ["+34 912 345 678", *(f"6{a:02} 345 678" for a in A)],
        [f"+48 6{a:02} 345 678" for a in A],
        [f"{a % 9 + 1}E{a:02}" for a in A],
        [f"{a + 10}E{a % 10}" for a in A],
        [*(str(1000 + a) for a in A * 500), "3E45", "1234"],
    ],
)
def test_codes_spelled_like_numbers_are_kept_as_written_and_named(read, cells):
    table = read(with_column("contact", cells))
    column = table.column("contact")
    assert (column.kind, column.used, column.cells()) == ("id", False, cells)
    assert "--kind 'contact=number'" in table.report.warnings[0]
    told = read(with_column("contact", cells), kinds=(("contact", Kind.NUMBER),))
    assert told.column("contact").used and not told.report.warnings


def test_phone_numbers_named_so_keep_their_spaces(read):
    cells = [f"9{a:02} 345 678" for a in A]
    assert read(with_column("phone", cells)).column("phone").cells() == cells


@pytest.mark.parametrize(
    ("name", "cells", "first"),
    [
        ("people", ["331 449 281", "67 750 000", "1 411 778 724"], 331_449_281),
        ("budget", ["250 000 000", "125 500 000", "900 100 000"], 250_000_000),
        ("income", ["250 123 456", "125 500 789", "900 100 001"], 250_123_456),
        ("sales", ["250 123 456 €", "125 500 789 €", "900 100 001 €"], 250_123_456),
        ("mass", ["2E+30", "6.0E24", "7e+22"], 2e30),
    ],
)
def test_large_quantities_are_no_codes(read, name, cells, first):
    table = read(with_column(name, cells))
    assert table.column(name).used and table.column(name).numbers[0] == first
    assert not table.report.warnings


def test_bare_exponent_that_is_read_as_a_number_is_named(read):
    table = read(with_column("cells", ["1e5", "2500", "3E4"]))
    assert table.column("cells").numbers.tolist() == [100_000, 2_500, 30_000]
    assert "'1e5' was read as the number 100000" in table.report.warnings[0]
    assert in_window_words(table.report.warnings[0]).endswith("use “Read as: ID”.")


def test_decimal_comma_in_the_last_of_many_rows_counts(read):
    assert read(with_column("a", [*A * 500, "1,5"])).column("a").numbers[-1] == 1.5


def test_other_unit_than_the_columns_is_never_read_as_the_same(read):
    table = read(with_column("mass", [*(f"{a} g" for a in A), "2 kg"]))
    np.testing.assert_array_equal(table.column("mass").numbers, [*A, np.nan])
    assert "'2 kg'" in table.report.warnings[0]


def test_dash_is_zero_only_beside_a_currency(read):
    numbers = read(with_column("a", ["$ 5.50", "$ -", "-", "$ 7.25"])).column("a").numbers
    np.testing.assert_array_equal(numbers, [5.5, 0, np.nan, 7.25])


def test_namibia_is_no_gap_among_countries(read):
    assert read(with_column("country", ["DE", "NA", "FR", "US"])).column("country").missing == 0


@pytest.mark.parametrize(
    ("text", "option", "value", "first"),
    [
        ("a;b\n1,234;1\n5,678;2\n", "decimal", ",", [1.234, 5.678]),
        ("a;b\n1,234;1\n5,678;2\n", "decimal", ".", [1234, 5678]),
        ("a,b\n1.200,1\n950,2\n", "decimal", ",", [1200, 950]),
        (
            "a;b\n1,5;1\n2,25;2\n7,5;5\n2.5;3\n1.234;9\n",
            "decimal",
            ",",
            [1.5, 2.25, 7.5, None, 1234],
        ),
        ("1,5 2,5\n3,5 4,5\n7,5 1,5\n", "delimiter", "space", [1.5, 3.5, 7.5]),
        ("q1,q2\nYour age,Your pay\n30,5\n40,7\n", "header_row", 1, [30, 40]),
        ("a,b\n1,20\n3,40\nb,a\n50,6\n", "footer_rows", 2, [1, 3]),
        ("a,b\n1,20\n3,40\n5,70\n\nc,d\n50,6\n9,9\n", "footer_rows", 3, [1, 3, 5]),
    ],
)
def test_true_doubt_names_the_option_that_settles_it(read, text, option, value, first):
    with pytest.raises(InputError, match=f"ambiguous.*--{option.replace('_', '-')}"):
        read(text)
    numbers = read(text, **{option: value}).columns[0].numbers
    np.testing.assert_array_equal(numbers, np.array(first, float))


@pytest.mark.parametrize(
    ("page", "header"),
    [
        ("cp1250", "Wysokość,Długość"),
        ("iso8859-2", "Wysokość,Długość"),
        ("cp1251", "Рост,Город"),
        ("cp1253", "Ύψος,Βάρος"),
        ("cp1254", "Ağırlık,Yaş"),
        ("cp850", "Größe,Länge"),
        ("cp932", "身長,体重"),
        ("gbk", "身高,体重"),
        ("cp949", "키,몸무게"),
    ],
)
def test_code_page_is_guessed_and_said(read, page, header):
    table = read(f"{header}\n1,2\n3,5\n".encode(page))
    assert ",".join(table.names) == header
    assert "--encoding" in table.report.warnings[0]


def test_code_page_that_shows_only_after_many_blocks_is_found(read):
    table = read(("town,a\n" + "Bonn,1.5\nUlm,2.5\n" * 300_000 + "Köln,3\n").encode("cp1252"))
    assert table.column("town").cells([600_000]) == ["Köln"]
