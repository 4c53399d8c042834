"""Time, memory and size of `kmdesk report`, from starting the program to the finished file."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.report import best_times, print_table, verdict

COLUMNS = 20
SECONDS = {1_000: 5, 100_000: 20, 1_000_000: 120}
MOST_GB, MOST_PAGE_MB = 2, 3
SHAPES, MOST_WIDE_RATIO = ((2_000, 10), (2_000, 1_000), (64, 6_830)), 3


def write_table(path: Path, rows: int, grouped: bool) -> None:
    """Correlated numbers, some skewed and one with gaps, and a category."""
    random = np.random.default_rng(0)
    factors = random.normal(size=(rows, 4))
    if grouped:
        factors += 8 * np.eye(5, 4)[random.integers(5, size=rows)]
    factors /= factors.std(axis=0)
    columns = {"kind": random.choice(["north", "east", "south", "west"], rows)}
    for index in range(COLUMNS - 1):
        values = factors @ random.normal(size=4) / 2 + 0.3 * random.normal(size=rows)
        columns[f"{chr(97 + index)}_value"] = (np.exp(values) if index < 4 else values).round(3)
    columns["s_value"][random.random(rows) < 0.02] = np.nan
    pl.DataFrame(columns, nan_to_null=True).write_csv(path)


def measure(table: Path, output: Path) -> tuple[dict, float, float, float]:
    """The command's answer, its seconds on the clock and of CPU, and its peak in GB."""
    command = [sys.executable, "-m", "kmdesk", "report", str(table), "-o", str(output), "--json"]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        answer = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return answer, time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak


def lines(folder: Path, sizes: list[int]) -> Iterator[list[object]]:
    table = folder / "table.csv"
    for rows in sizes:
        for grouped in (True, False):
            write_table(table, rows, grouped)
            for suffix in (".html",) if grouped else (".html", ".pdf", ".xlsx"):
                output = folder / f"report{suffix}"
                answer, seconds, cpu, peak = measure(table, output)
                size = output.stat().st_size / 1e6
                met = seconds < SECONDS[rows] and peak < MOST_GB
                met = met and (suffix != ".html" or size < MOST_PAGE_MB)
                found = f"{answer['structure']}, k = {answer['k']}"
                figures = [f"{seconds:.1f}", f"{cpu:.1f}", f"{peak:.2f}", f"{size:.2f}"]
                yield [f"{rows:,}", found, suffix, *figures, verdict(met)]


def write_wide_table(path: Path, rows: int, columns: int, groups: int) -> None:
    random = np.random.default_rng(0)
    centers = random.normal(size=(groups, columns)) * (40 / columns) ** 0.25
    values = random.normal(centers[random.integers(groups, size=rows)])
    pl.DataFrame(values.round(3), [f"g{n}" for n in range(columns)]).write_csv(path)


def wide_lines(folder: Path) -> Iterator[list[object]]:
    tables = [folder / f"{rows}x{columns}.csv" for rows, columns in SHAPES]
    for groups in (5, 1):
        for table, shape in zip(tables, SHAPES, strict=True):
            write_wide_table(table, *shape, groups)
        times = best_times(*(partial(measure, table, folder / "wide.html") for table in tables))
        ratios = [seconds / times[0] for seconds in times[1:]]
        figures = [f"{times[0]:.1f} s", *(f"{ratio:.1f}x" for ratio in ratios)]
        yield [groups, *figures, verdict(max(ratios) < MOST_WIDE_RATIO)]


def main(sizes: list[int] | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        measure(Path("sample:iris"), Path(folder) / "warm.html")  # Compiles the kernels.
        header = ["Rows", "Found", "File", "Seconds", "CPU seconds", "Peak GB", "MB", "Target"]
        print_table(
            f"A report on {COLUMNS} columns", header, lines(Path(folder), sizes or [*SECONDS])
        )
        header = ["Groups", *(f"{rows:,} x {columns:,}" for rows, columns in SHAPES), "Target"]
        print_table("Wide tables beside a usual one", header, wide_lines(Path(folder)))
