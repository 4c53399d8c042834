"""How soon, and in how much memory, the commands refuse input that is just past a limit.

Each runs in a fresh process twice: with its address space capped as by `ulimit -v`, and without,
for its peak of resident memory. Words after the module's name pick the cases that hold one.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from benchmarks.report import print_table

CAP = 2_000_000_000  # bytes
_PATIENCE = 40  # seconds of processor time, after which a command is ended
_MB = 1 << 20
_CLUSTER, _QUANTIZE = "cluster {} -k 2", "quantize {} -k 4 -o out.png"
_TABLE_LIMITS = {
    "10,000,000 rows": (10_000_001, 2),
    "10,000 columns": (3, 10_001),
    "200,000,000 cells": (200_001, 1_000),
}


class Case(NamedTuple):
    limit: str  # as the message must name it
    file: str
    recipe: tuple[object, ...]  # a function of `refusals_input`, and its arguments
    command: str = _CLUSTER


class Run(NamedTuple):
    status: int
    message: str
    seconds: float
    cpu: float
    peak: float  # MB resident


def _tables() -> Iterator[Case]:
    for file, maker in (
        ("table.csv", "text"),
        ("no-header.txt", "bare_text"),
        ("two-line-cells.csv", "quoted_text"),
        ("table.csv.gz", "packed_text"),
        ("table.zip", "packed_text"),
        ("table.parquet", "parquet"),
        ("table.npy", "npy"),
        ("table.sav", "statistics"),
        ("table.dta", "statistics"),
        ("rows.json", "json_rows"),
        ("table.arff", "arff"),
        ("table.html", "web_page"),
        ("table.kmdesk", "project"),
    ):
        yield from (Case(limit, file, (maker, *size)) for limit, size in _TABLE_LIMITS.items())
    for file, maker in (("table.jsonl", "json_lines"), ("records.json", "json_records")):
        yield Case("10,000,000 rows", file, (maker, 10_000_001, 1))
        yield Case("10,000 columns", file, (maker, 3, 10_001))
    yield Case("200,000,000 cells", "table.jsonl", ("json_lines", 200_001, 1_000))
    yield Case("200,000,000 cells", "sparse.jsonl", ("sparse_json_lines", 200_001, 1_000))
    yield Case("10,000,000 rows", "wide.csv", ("text", 10_000_001, 19))
    yield Case(
        "10,000 columns", "distances.csv", ("text", 10_001, 10_001), _CLUSTER + " --distances"
    )
    yield Case("32 MB", "long-line.csv", ("one_line", 40 * _MB))
    yield Case("1,024 MB", "texts", ("folder", (1 << 30) + 1))
    yield Case("10,000 columns", "wide.xlsx", ("workbook", 3, 10_001))
    yield Case("10,000 columns", "wide.ods", ("open_document", 3, 10_001))
    yield Case("50,000,000 cells", "stray.xlsx", ("workbook", 500_001, 100))
    yield Case("50,000,000 cells", "full.xlsx", ("full_workbook", 50_001, 1_000))
    yield Case("50,000,000 cells", "full.ods", ("open_document", 500_001, 100))


def _packed() -> Iterator[Case]:
    yield from (Case("128 MB", f"swells.{kind}", ("swelling", 129)) for kind in ("gz", "bz2", "xz"))
    yield Case("128 MB", "swells.zip", ("swelling_zip", "table.csv", 129))
    yield Case("4,096 MB", "vast.zip", ("swelling_zip", "table.csv", 4_097, 90))
    yield Case("4,096 MB", "vast.gz", ("swelling", 4_097, 90))
    sheet = "xl/worksheets/sheet1.xml"
    yield Case("64 MB", "swells.xlsx", ("swelling_zip", sheet, 65))
    yield Case("2,048 MB", "vast.xlsx", ("swelling_zip", sheet, 2_049, 90))
    yield Case("32 MB", "swells.kmdesk", ("swelling_zip", "project.json", 33))
    yield Case("100", "crowded.kmdesk", ("members", 101))


def _pictures() -> Iterator[Case]:
    pixels = "120 megapixels"
    for kind in ("png", "jpg", "gif", "tiff", "bmp", "webp"):
        yield Case(pixels, f"large.{kind}", ("picture", 12_000, 10_001), _QUANTIZE)
    yield Case(pixels, "large.png", ("picture", 12_000, 10_001), "segment {} -k 9")
    yield Case(pixels, "vast.png", ("vast_png", 100_000, 100_000), _QUANTIZE)
    for kind in ("gif", "png", "webp"):
        yield Case(pixels, f"frames.{kind}", ("animation", 121, 1_000), _QUANTIZE)
        yield Case("20,000 frames", f"long.{kind}", ("animation", 20_001, 1), _QUANTIZE)
    yield Case("16,383", "strip.png", ("picture", 16_384, 600), "quantize {} -o out.webp")
    yield Case("65,535", "strip.png", ("picture", 65_536, 150), "quantize {} -o out.gif")
    small = ("small.png", ("picture", 300, 300))
    yield Case("256", *small, "quantize {} -k 257 -o out.png")
    yield Case("65,535", *small, "segment {} -k 65536")
    yield Case("1000", *small, "segment {} -k 9 --compactness 1001")
    given = "quantize sample:photo --palette {} -o out.png"
    yield Case("256", "many.hex", ("palette", 257), given)
    yield Case("1 MB", "long.hex", ("palette", 150_000), given)


def _methods() -> Iterator[Case]:
    kinds = ("kinds.csv", ("categories", 3_010, 1, 301))
    yield Case("300", *kinds, _CLUSTER + " --as c0=category")
    yield Case("300", *kinds, _CLUSTER + " --as c0=ordered")
    yield Case("200,000,000", "kinds.csv", ("categories", 666_667, 1, 300), _CLUSTER + " -c c0")
    yield Case("1,000", "kinds.csv", ("categories", 5_005, 1, 1_001), _CLUSTER + " --groups c0")
    rows = ("numbers.csv", ("numbers", 15_001, 4))
    for command in ("cluster {} -k 2", "choose-k {}", "report {}"):
        yield from (
            Case("15,000", *rows, f"{command} --method {m}") for m in ("average", "complete")
        )
    yield Case("15001", *rows, "cluster {} -k 15002")
    yield Case("1,000", *rows, "choose-k {} --min-k 1 --max-k 1001")
    yield Case("50,000,000", *rows, "cluster {} -k 3334 --equal-sizes")
    yield Case("4,000,000", "numbers.csv", ("numbers", 50, 1_415), _CLUSTER + " --method gmm")


def _make(path: Path, maker: str, *size: object) -> None:
    from benchmarks import refusals_input

    with redirect_stdout(None):
        getattr(refusals_input, maker)(path, *size)


def measure(command: str, folder: str, capped: bool) -> Run:
    def restrict() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (_PATIENCE, _PATIENCE))
        if capped:
            resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))

    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "kmdesk", *command.split()],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=restrict,
    ) as process:
        message = process.stderr.read().decode(errors="replace")
        _, status, usage = os.wait4(process.pid, 0)
    seconds, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run(os.waitstatus_to_exitcode(status), message, seconds, cpu, peak)


def _named(limit: str, run: Run) -> str:
    if run.status == 2 and limit in run.message and "Traceback" not in run.message:
        return "yes"
    return f"NO ({run.status}): {run.message.strip().rpartition(chr(10))[2][:150]}"


def _lines(cases: Sequence[Case]) -> Iterator[list[object]]:
    # Inputs are made in another process, since a command would inherit this one's peak.
    with get_context("spawn").Pool(1) as maker:
        for limit, file, recipe, command in cases:
            with tempfile.TemporaryDirectory() as folder:
                maker.apply(_make, (Path(folder, file), *recipe))
                capped, free = (measure(command.format(file), folder, c) for c in (True, False))
            figures = [f"{free.seconds:.1f}", f"{free.cpu:.1f}", f"{free.peak:.0f}"]
            named = [_named(limit, free), f"{capped.cpu:.1f}", _named(limit, capped)]
            yield [limit, f"`{command.format(file)}`", *figures, *named]


def main(words: Sequence[str] = ()) -> None:
    header = ["Limit", "Command", "Seconds", "CPU seconds", "Peak MB", "Named"]
    header += ["CPU seconds, capped", "Named, capped"]
    with tempfile.TemporaryDirectory() as folder:  # Compiles the kernels.
        measure(_CLUSTER.format("sample:iris"), folder, capped=False)
    for group in (_tables, _packed, _pictures, _methods):
        cases = [case for case in group() if not words or any(w in str(case) for w in words)]
        if cases:
            title = f"{group.__name__[1:].title()}; the cap is {CAP / 1e9:g} GB of address space"
            print_table(title, header, _lines(cases))


if __name__ == "__main__":
    main(sys.argv[1:])
