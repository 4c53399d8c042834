import json

import numpy as np
import pytest

from kmdesk.cli.main import run

TABLES = [  # file, rows, a column's name or place, its mean, its missing cells
    ("Mall_Customers.csv", 200, "Age", 38.85, 0),
    ("penguins.csv", 344, "body_mass_g", 4201.7544, 2),
    ("USArrests.csv", 50, "Assault", 170.76, 0),
    ("faithful.csv", 272, "waiting", 70.8971, 0),
    ("winequality-red.csv", 1599, "density", 0.996747, 0),
    ("AirQualityUCI.csv", 9357, "T", 9.778305, 0),
    ("AirQualityUCI.xlsx", 9357, "T", 9.776600, 0),
    ("worldbank_population.csv", 264, "2000", 243594274.16, 1),
    ("seeds_dataset.txt", 210, 6, 5.408071, 0),
    ("airports_utf16.csv", 504, "Latitude", 38.470598, 0),
    ("Concrete_Data.xls", 1030, 0, 281.165631, 0),
]


@pytest.mark.parametrize(("name", "rows", "which", "mean", "missing"), TABLES)
def test_public_table_reads_with_no_options_and_clusters(
    read, shared_data, capsys, name, rows, which, mean, missing
):
    path = shared_data / "tables" / name
    table = read(path)
    column = table.columns[which] if isinstance(which, int) else table.column(which)
    assert (table.n_rows, column.missing, column.used) == (rows, missing, True)
    assert column.mean == pytest.approx(mean, rel=1e-6)
    assert run(["cluster", str(path), "-k", "3", "--effort", "plain", "--json"], None) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["columns"] == [column.name for column in table.columns if column.used]
    assert sum(report["sizes"]) == report["rows_used"] > 0.9 * rows


def test_what_is_odd_in_each_is_handled_or_said(read, shared_data):
    folder = shared_data / "tables"
    customer = read(folder / "Mall_Customers.csv").column("CustomerID")
    assert (customer.kind, customer.used, customer.cells([0])) == ("id", False, ["0001"])
    assert read(folder / "USArrests.csv").columns[0].cells([0]) == ["Alabama"]
    assert len(read(folder / "seeds_dataset.txt").columns) == 8
    air = read(folder / "AirQualityUCI.csv")
    assert [column.kind for column in air.columns] == ["date"] * 2 + ["number"] * 13
    assert any("--na -200" in warning for warning in air.report.warnings)
    assert np.nanmin(read(folder / "AirQualityUCI.csv", na=("-200",)).column("T").numbers) > -10


def test_csv_spectrum_gives_the_json_beside_each_file(read, shared_data):
    paths = sorted((shared_data / "tables/csv-spectrum/csvs").glob("*.csv"))
    assert len(paths) == 11
    for path in paths:
        table = read(path)
        rows = zip(*(column.cells() for column in table.columns), strict=True)
        expected = (path.parent.parent / "json" / f"{path.stem}.json").read_text("utf-8")
        assert [dict(zip(table.names, row, strict=True)) for row in rows] == json.loads(expected)
