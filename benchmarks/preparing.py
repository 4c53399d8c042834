"""Preparing a million rows by 20 columns automatically, beside reading them."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.report import best_times, print_table, verdict
from kmdesk.engine.settings import Settings
from kmdesk.jobs import finish
from kmdesk.tables.prepare.features import Preparation, Prepare, build_features
from kmdesk.tables.read import read_table
from kmdesk.tables.table import Table

ROWS = 1_000_000
ANSWERS = ["Never", "Rarely", "Sometimes", "Often", "Always"]


def tables() -> dict[str, pl.DataFrame]:
    random = np.random.default_rng(0)
    numbers = {f"measure {n}": random.normal(50, 10 + n, ROWS) for n in range(10)}
    numbers |= {f"amount {n}": random.lognormal(5, 1, ROWS) for n in range(10)}
    gappy = {
        name: np.where(random.random(ROWS) < 0.02, np.nan, values)
        for name, values in list(numbers.items())[2:18]
    }
    others = {
        "region": random.integers(1, 5, ROWS),
        "member": random.integers(0, 2, ROWS),
        "shop": pl.Series(["north", "south", "web"]).gather(random.integers(3, size=ROWS)),
        "visits": pl.Series(ANSWERS).gather(random.integers(5, size=ROWS)),
    }
    return {
        "Numbers, half of them skewed": pl.DataFrame(numbers),
        "With codes, words and 2% gaps": pl.DataFrame(gappy | others, nan_to_null=True),
    }


def prepare(table: Table) -> None:
    """A copy, so that nothing is remembered from the last time."""
    table = replace(table, columns=tuple(map(replace, table.columns)))
    build_features(table, Preparation.usual(Prepare.AUTO), Settings())


def beside_reading(path: Path, name: str, frame: pl.DataFrame) -> list[str]:
    frame.write_csv(path, float_precision=3)
    table = finish(read_table(path))
    mine, reading = best_times(lambda: prepare(table), lambda: finish(read_table(path)))
    ratio = mine / reading
    return [name, f"{mine:.2f} s", f"{reading:.2f} s", f"{ratio:.2f}", verdict(ratio <= 1)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "Preparing a million rows by 20 columns",
            ["Table", "Preparing", "Reading", "Ratio", "At most 1"],
            (beside_reading(Path(folder) / "table.csv", *each) for each in tables().items()),
        )
