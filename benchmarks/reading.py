"""Reading a CSV of ten numbers a row, beside pandas: time, memory, growth and responsiveness."""

import subprocess
import sys
import tempfile
import threading
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl

from benchmarks.report import best_times, print_table, verdict
from kmdesk.jobs import finish
from kmdesk.tables.read import read_table

ROWS = 1_000_000
MOST_TIME = 3  # times that of pandas
MOST_GROWTH = 13  # for ten times the rows
LONGEST_SILENCE = 0.1  # seconds
# How each file is written, and what pandas must be told to read it. kmdesk is told nothing.
FILES = {
    "17 digits": ({}, {}),
    "4 decimals": ({"float_precision": 4}, {}),
    "4 decimals, CRLF": ({"float_precision": 4, "line_terminator": "\r\n"}, {}),
    "4 decimals, quoted": ({"float_precision": 4, "quote_style": "always"}, {}),
    "semicolons, decimal commas": (
        {"float_precision": 4, "separator": ";", "decimal_comma": True},
        {"sep": ";", "decimal": ","},
    ),
}
PEAK_MEMORY = """
import resource, sys, pathlib
from kmdesk.jobs import finish
from kmdesk.tables.read import read_table
for path in sys.argv[1:]:
    finish(read_table(pathlib.Path(path)))
    status = pathlib.Path("/proc/self/status")
    if status.exists():  # Linux lets a process inherit its parent's ru_maxrss.
        print(int(status.read_text().split("VmHWM:")[1].split()[0]) << 10)
    else:
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def write(path: Path, rows: int, **style: object) -> Path:
    numbers = np.random.default_rng(0).normal(50, 30, (rows, 10))
    pl.DataFrame(numbers).write_csv(path, **style)
    return path


def beside_pandas(path: Path, name: str) -> list[str]:
    style, told = FILES[name]
    write(path, ROWS, **style)
    ours = np.column_stack([column.numbers for column in finish(read_table(path)).columns])
    np.testing.assert_allclose(ours, pd.read_csv(path, **told).to_numpy(), rtol=1e-12, atol=1e-12)
    mine, peer = best_times(lambda: finish(read_table(path)), lambda: pd.read_csv(path, **told))
    ratio = mine / peer
    return [name, f"{mine:.2f} s", f"{peer:.2f} s", f"{ratio:.2f}", verdict(ratio <= MOST_TIME)]


def peak_megabytes(tiny: Path, path: Path) -> float:
    """Above that of reading a tiny file, in a process of its own."""
    command = [sys.executable, "-c", PEAK_MEMORY, tiny, path]
    before, after = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return (int(after) - int(before)) / 1e6


def growth(folder: Path) -> list[list[str]]:
    tiny, small, large = (
        write(folder / f"{rows}.csv", rows, float_precision=4) for rows in (10, ROWS, 10 * ROWS)
    )
    times = best_times(
        lambda: finish(read_table(small)), lambda: finish(read_table(large)), repeats=2
    )
    peaks = [peak_megabytes(tiny, small), peak_megabytes(tiny, large)]
    return [
        [what, f"{one:.3g}", f"{ten:.4g}", f"{ten / one:.1f}", verdict(ten / one <= MOST_GROWTH)]
        for what, (one, ten) in (("seconds", times), ("peak MB", peaks))
    ]


def silences(path: Path) -> list[list[str]]:
    """The longest wait for a yield, and for a 10 ms timer on another thread."""
    yields = [time.perf_counter()]
    ticks = yields.copy()
    job = read_table(path)
    reader = threading.Thread(
        target=finish, args=(job, lambda _: yields.append(time.perf_counter()))
    )
    reader.start()
    while reader.is_alive():
        time.sleep(0.01)
        ticks.append(time.perf_counter())
    longest = [max(b - a for a, b in pairwise(moments)) for moments in (yields, ticks)]
    return [
        [what, f"{1000 * seconds:.0f} ms", verdict(seconds <= LONGEST_SILENCE)]
        for what, seconds in zip(("yields", "timer ticks"), longest, strict=True)
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "table.csv"
        print_table(
            "Reading a million rows of ten numbers",
            ["File", "kmdesk", "pandas.read_csv", "Ratio", f"At most {MOST_TIME}"],
            (beside_pandas(path, style) for style in FILES),
        )
        print_table("While reading", ["Between", "Longest wait", "At most 100 ms"], silences(path))
        if sys.platform != "win32":  # It has no `resource`.
            header = ["", "1 million rows", "10 million rows", "Ratio", "About 10"]
            print_table("Ten times the rows", header, growth(Path(name)))
