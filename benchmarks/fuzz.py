"""Feeds spoiled files to our own parsers, and uses what opens. Only `InputError` may come out.

An input that opens may be spoiled further. Ctrl+C ends it early. It needs Linux.
"""

import argparse
import faulthandler
import multiprocessing
import os
import re
import resource
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from benchmarks.fuzz_input import ROOT, File, Inputs
from kmdesk.errors import InputError
from kmdesk.images.files.palettes import read_palette
from kmdesk.jobs import finish
from kmdesk.study.clusters.exports import centers_sheet, rows_sheet, sheet_text
from kmdesk.study.clusters.predict import predict
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.pictures.export import export_palette, export_picture
from kmdesk.study.project.file import open_project, save_project
from kmdesk.study.report.build import build_report
from kmdesk.study.report.files.save import save_report
from kmdesk.tables.prepare.features import Preparation, Prepare, prepared
from kmdesk.tables.read import read_table

SHARES = {"delimited": 8, "project": 8, "palette": 1, "json": 1, "arff": 1, "html": 1}  # of time
SLOW_SECONDS = 10  # of processor time
HANG_SECONDS = 300  # on the clock, with room to compile kernels
KEPT_BYTES, KEPT_SECONDS = 50_000, 2  # Larger or slower inputs are not spoiled further.
RUNAWAY_BYTES, MOST_BYTES = 2 << 30, 6 << 30
PRODUCT = str(ROOT / "kmdesk")


class Outcome(NamedTuple):
    fault: str = ""  # equal for faults of one kind and place
    log: str = ""
    opened: bool = False
    seconds: float = 0.0


def use_table(path: Path) -> None:
    study = Study(finish(read_table(path, guess=True)), Preparation.usual(Prepare.AUTO))
    with suppress(InputError):
        finish(prepared(study.table, study.preparation, study.settings))


def use_project(path: Path) -> None:
    project = finish(open_project(path))
    study, picture = project.study, project.picture

    def report() -> None:
        made = finish(build_report(study))
        for suffix in (".html", ".xlsx"):
            finish(save_report(made, study, "", path.with_suffix(suffix)))

    uses: list[Callable[[], object]] = [
        lambda: finish(save_project(project, path.with_stem("again")))
    ]
    if study is not None and study.clustering is not None:
        uses += [
            lambda: finish(sheet_text(rows_sheet(study))),
            lambda: finish(sheet_text(centers_sheet(study))),
            lambda: finish(predict(study, study.table)),
            lambda: finish(predict(study, study.table, memberships=True)),
            report,
        ]
    elif study is not None:
        uses.append(lambda: next(run_study(study)))  # The saved settings may ask for hours.
    if picture is not None:
        uses.append(lambda: finish(export_picture(picture, path.with_suffix(".png"), None)))
        uses.append(lambda: finish(export_palette(picture, path.with_suffix(".gpl"))))
    for use in uses:
        with suppress(InputError):
            use()


def serve(pipe: Connection, log: Path) -> None:
    os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), 2)
    faulthandler.enable()
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    warnings.simplefilter("error")
    while True:
        parser, path = pipe.recv()
        outcome = tried(parser, path)
        if outcome.seconds > SLOW_SECONDS:  # It may have compiled kernels.
            outcome = tried(parser, path)
        if outcome.seconds > SLOW_SECONDS:
            outcome = outcome._replace(fault=f"slow {parser}")
        if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 > RUNAWAY_BYTES:
            sys.exit("runaway memory")
        pipe.send(outcome)


def tried(parser: str, path: Path) -> Outcome:
    outcome, began = Outcome(opened=True), time.process_time()
    try:
        {"palette": read_palette, "project": use_project}.get(parser, use_table)(path)
    except InputError as error:
        outcome = Outcome("runaway memory" if "fit in memory" in str(error) else "")
    except BaseException as error:  # A panic in polars is no `Exception`.
        ours = [f for f in traceback.extract_tb(error.__traceback__) if PRODUCT in f.filename]
        place = f"{Path(ours[-1].filename).stem}.{ours[-1].name}" if ours else "the fuzzer"
        outcome = Outcome(f"{type(error).__name__} in {place}", traceback.format_exc())
    return outcome._replace(seconds=time.process_time() - began)


class Reader:
    """A process that reads the inputs, and is replaced if it dies or hangs."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._log, self._process = folder, folder / "errors.txt", None

    def read(self, parser: str, file: File) -> Outcome:
        self._log.write_text("")
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(target=serve, args=(theirs, self._log), daemon=True)
            self._process.start()
            theirs.close()
        path = self._folder / f"input{file[0]}"
        path.write_bytes(file[1])
        self._pipe.send((parser, path))
        if answered := self._pipe.poll(HANG_SECONDS):
            with suppress(EOFError, ConnectionError):
                outcome = self._pipe.recv()
                if not outcome.fault and (printed := self._log.read_text(errors="replace")):
                    return Outcome(f"printed by {parser}", printed)
                return outcome
        self.close()
        ending = "crash" if answered else "hang"
        return Outcome(f"{ending} in {parser}", self._log.read_text(errors="replace"))

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._process = None


def fuzz(reader: Reader, seed: int, minutes: float, findings: Path) -> int:
    counts, opened, spent, faults = Counter(), Counter(), Counter(), set()
    kept: dict[str, deque[File]] = defaultdict(lambda: deque(maxlen=200))
    inputs = {parser: Inputs(f"{parser} {seed}") for parser in SHARES}
    end = time.monotonic() + 60 * minutes
    with suppress(KeyboardInterrupt):
        while time.monotonic() < end:
            parser = min(SHARES, key=lambda name: spent[name] / SHARES[name])
            source = inputs[parser]
            if kept[parser] and source.random() < 0.4:
                file = source.spoiled(source.choice(kept[parser]))
            else:
                file = getattr(source, f"sound_{parser}")()
                if parser in ("palette", "project") or source.random() < 0.6:
                    file = source.spoiled(file)
            outcome = reader.read(parser, file)
            counts[parser] += 1
            opened[parser] += outcome.opened
            spent[parser] += min(outcome.seconds, 1)
            if outcome.opened and len(file[1]) < KEPT_BYTES and outcome.seconds < KEPT_SECONDS:
                kept[parser].append(file)
            if outcome.fault and outcome.fault not in faults:
                faults.add(outcome.fault)
                findings.mkdir(parents=True, exist_ok=True)
                saved = findings / (re.sub(r"\W+", "-", outcome.fault) + file[0])
                saved.write_bytes(file[1])
                saved.with_suffix(".log").write_text(outcome.log, errors="replace")
                print(f"{outcome.fault}: {saved}", flush=True)
    print("\n| Parser | Inputs | Opened |\n|---|---|---|")
    for parser in SHARES:
        print(f"| {parser} | {counts[parser]:,} | {opened[parser]:,} |")
    return len(faults)


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.fuzz", description=__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="default: 60")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("--findings", type=Path, default=Path("build/fuzz"), help="a folder")
    options, began = parser.parse_args(), time.monotonic()
    with tempfile.TemporaryDirectory(prefix="fuzz") as folder:
        reader = Reader(Path(folder))
        try:
            faults = fuzz(reader, options.seed, options.minutes, options.findings)
        finally:
            reader.close()
    wall, spent = (time.monotonic() - began) / 60, sum(os.times()[:4]) / 60
    print(f"\n{faults} distinct faults in {wall:.1f} minutes, {spent:.1f} of them on a processor.")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
