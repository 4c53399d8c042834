import datetime

import numpy as np
import openpyxl
import pytest

from kmdesk.tables.table import Kind


@pytest.fixture
def column(read):
    """The first column of a table, and the warnings as one text."""

    def call(name, cells, **options):
        cells = cells.split("|") if isinstance(cells, str) else cells
        noise = np.random.default_rng(0).normal(size=len(cells))
        lines = [f"{cell}\t{x:.4f}" for cell, x in zip(cells, noise, strict=True)]
        table = read("\n".join([f"{name}\tother", *lines]), **options)
        return table.columns[0], " ".join(table.report.warnings)

    return call


@pytest.mark.parametrize(
    ("name", "cells", "seconds"),
    [
        ("result", "1:02:03|0:20:10|2:00:00.5", [3723, 1210, 7200.5]),
        ("time", "00:10:00|00:20:00|00:30:00", [600, 1200, 1800]),
        ("song", "4:10|3:07|11:59", [250, 187, 719]),
        ("time", "59:10|1:02:03|48:00", [3550, 3723, 2880]),
        ("sleep", "7:30|8:00|6:15", [27000, 28800, 22500]),
        ("duration", "12:00:00|18:30:00|09:00:00", [43200, 66600, 32400]),
        ("x", "1h 20m|45m|PT2M3S", [4800, 2700, 123]),
        ("x", "1 days 00:00:01|0 days 01:00:00|26:00:00", [86401, 3600, 93600]),
    ],
)
def test_durations_are_seconds(column, name, cells, seconds):
    found, _ = column(name, cells)
    assert (found.kind, found.used, found.numbers.tolist()) == (Kind.DURATION, True, seconds)
    assert found.cells() == cells.split("|")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("time", "09:31:07|14:02:11|18:45:59"),
        ("time", "9:30|10:15|11:00"),
        ("time", "03:00:01|03:00:02|03:00:03"),
        ("start", "4:10|5:11|6:17"),
        ("x", "4:10 PM|5:11 AM|6:17 PM"),
        ("x", "1.2.2020|3.4.2021|15.6.2022"),
    ],
)
def test_clock_times_and_dates_stay_dates(column, name, cells):
    assert column(name, cells)[0].kind is Kind.DATE


def test_kind_overrules_a_clock_time(column):
    found, _ = column("start", "4:10|5:11|6:17", kinds=(("start", Kind.DURATION),))
    assert found.numbers.tolist() == [250, 311, 377]


@pytest.mark.parametrize(
    ("name", "cells", "values"),
    [
        ("x", "€1.1M|€750K|€0", [1_100_000, 750_000, 0]),
        ("x", "£1.5m|£20m|£3m", [1.5e6, 2e7, 3e6]),
        ("x", "1.2K|950|3M", [1200, 950, 3e6]),
        ("x", "1,5 Mio. €|2 Mrd. €|7 Mio. €", [1.5e6, 2e9, 7e6]),
        ("followers", "5M|6M|12M", [5e6, 6e6, 12e6]),
        ("x", "<0.5|1.3|< 0.5|>10|<0.5", [0.25, 1.3, 0.25, 10, 0.25]),
        ("x", "40°30'N|70°15'36\"W|S 3.5°", [40.5, -70.26, -3.5]),
        ("lat", "40.5 N|3.25 S|7 N", [40.5, -3.25, 7]),
    ],
)
def test_notations_are_read_and_named(column, name, cells, values):
    found, warnings = column(name, cells)
    assert found.kind is Kind.NUMBER
    assert found.numbers == pytest.approx(values)
    assert "became" in warnings


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("size", "5M|6M|7.5M|6M"),
        ("room", "3K|4B|2A|3M"),
        ("screen", "4K|8K|2K|4K"),
        ("age", "<18|18-25|>65|18-25"),
        ("bulb", "60 N|40 E|3 S"),
        ("host", "192.168.100.200|192.168.101.201|172.116.254.101"),
        ("version", "1.9|1.10|2.0"),
        ("app_version", "1.2.10|1.3.11|2.1.12"),
        ("x", "1.9|1.10|2.0|2.1|2.2|1.2.3|2.0.1|3.1|3.2|3.3|3.4"),
    ],
)
def test_codes_are_not_numbers(column, name, cells):
    found, _ = column(name, cells)
    assert found.kind in (Kind.CATEGORY, Kind.TEXT, Kind.ID)
    assert found.cells() == cells.split("|")


def test_thousands_points_stay_numbers(read):
    table = read("a;b\n1.234.567;1,5\n1.200.000.000;2,5\n")
    assert table.column("a").numbers.tolist() == [1_234_567, 1.2e9]


SHUFFLED = np.random.default_rng(1).choice(np.arange(10_000, 99_999), 40, replace=False).tolist()


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("pupil", [*range(1, 9), *range(8, 20)]),
        ("pupil", [*range(1, 9), *range(30, 42)]),
        ("", [*range(6)] * 4),
        ("index", [*range(6)] * 4),
        *((name, SHUFFLED * 2) for name in ("Bib", "Case No.", "Code postal", "Kundennummer")),
        *((name, SHUFFLED * 2) for name in ("Número de cliente", "klantnummer", "郵便番号")),
    ],
)
def test_identifiers_are_not_clustered(column, name, cells):
    assert column(name, cells)[0].kind is Kind.ID


@pytest.mark.parametrize(
    ("name", "cells", "doubted"),
    [
        ("salary", sorted(SHUFFLED), False),
        ("month", [*range(1, 13)] * 3, False),
        ("number of customers", [value // 100 for value in SHUFFLED], False),
        ("zq", SHUFFLED, True),
    ],
)
def test_whole_measurements_stay_in(column, name, cells, doubted):
    found, warnings = column(name, cells)
    assert (found.used, "could be an ID" in warnings) == (True, doubted)


@pytest.mark.parametrize(("name", "used"), [("Order date", False), ("day", True)])
def test_date_serials_get_a_warning(column, name, used):
    found, warnings = column(name, "45292|45300.5|45117")
    assert found.used == used
    assert "45292 is 2024-01-01" in warnings


def test_time_cells_and_thousands_in_a_workbook(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["run", "shift", "sales"])
    book.active.append([datetime.time(0, 20, 10), datetime.timedelta(hours=26), "1,200"])
    book.active.append([datetime.time(1, 2, 3), datetime.timedelta(hours=2), "12,345"])
    book.save(path := tmp_path / "book.xlsx")
    values = [column.numbers.tolist() for column in read(path).columns]
    assert values == [[1210, 3723], [93600, 7200], [1200, 12345]]


QUESTIONS = "StartDate,Q1,Q2\nStart Date,How old are you?,Rate our service\n"


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (QUESTIONS, ("StartDate", "Q1", "Q2")),
        (QUESTIONS + ",".join(['"{""ImportId"":""x""}"'] * 3) + "\n", ("StartDate", "Q1", "Q2")),
        ("Spring survey\n\n" + QUESTIONS, ("StartDate", "Q1", "Q2")),
        ("Date,Age?,Score?\n,Open-Ended Response,Response\n", ("Date", "Age?", "Score?")),
    ],
)
def test_survey_headers_are_not_data(read, header, names):
    table = read(header + "2024-01-01,30,4\n2024-01-02,41,2\n2024-01-03,25,5\n")
    assert (table.names, table.n_rows, table.columns[1].mean) == (names, 3, 32)


@pytest.mark.parametrize(
    ("lines", "sales"),
    [
        ("a,900,3\nb,1,020,6\nc,2,500,120\nd,1,000,000,4", [900, 1020, 2500, 1e6]),
        ("a,$1,900.50,3\nb,$1,220,6\nc,$2,500,7", [1900.5, 1220, 2500]),
    ],
)
def test_unquoted_thousands_are_joined(read, lines, sales):
    table = read("shop,sales,staff\n" + lines)
    assert (len(table.names), table.column("sales").numbers.tolist()) == (3, sales)


def test_an_extra_cell_is_not_taken_for_thousands(read):
    table = read("a,b\n1,2\n3,4\n5,6,700\n2,3\n")
    assert table.column("b").numbers.tolist() == [2, 4, 6, 3]
    assert "line 4, an unquoted thousands comma" in table.report.warnings[0]
