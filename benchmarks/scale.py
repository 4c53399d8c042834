"""Time, memory and pauses on millions of rows. Each run has a fresh process."""

import hashlib
import os
import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np

import kmdesk
from benchmarks.report import print_table, verdict
from kmdesk.analysis.assessment.run import search_any
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.pool import thread_count
from kmdesk.engine.settings import Settings, make_space

COLUMNS, K = 8, 16
MILLION = 1_000_000


class Run(NamedTuple):
    seconds: float
    rounds: int
    cost: float
    peak: float  # of the whole process, as a multiple of the array
    digest: str


def _blobs(rows: int) -> np.ndarray:
    """Made in place, so that making them does not set the peak."""
    rng = np.random.default_rng(0)
    middles, data = rng.uniform(-10, 10, (K, COLUMNS)), np.empty((rows, COLUMNS))
    for block in np.array_split(data, -(-rows // 10_000)):
        block[:] = rng.normal(middles[rng.integers(K, size=len(block))], 3)
    return data


def _measure(rows: int, threads: int, peer: bool) -> Run:
    os.environ["KMDESK_THREADS"] = str(threads)
    data = _blobs(rows)
    if peer:
        from sklearn.cluster import KMeans

        began = time.perf_counter()
        model = KMeans(K, random_state=0).fit(data)
        found = model.n_iter_, model.inertia_, model.cluster_centers_, model.labels_
    else:
        kmdesk.cluster(data[:20_000], K)  # Loads the kernels.
        began = time.perf_counter()
        result = kmdesk.cluster(data, K)
        found = result.iterations, result.cost, result.centers, result.labels
    seconds = time.perf_counter() - began
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / data.nbytes
    rounds, cost, centers, labels = found
    return Run(
        seconds, rounds, cost, peak, hashlib.sha256(bytes(centers) + bytes(labels)).hexdigest()
    )


def _run(rows: int, threads: int, peer: bool = False) -> Run:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(_measure, rows, threads, peer).result()


def _growth() -> Iterator[list[object]]:
    _run(20_000, 1)  # Compiling takes memory too.
    first = None
    for rows in (MILLION, 3 * MILLION, 10 * MILLION):
        ours, theirs = _run(rows, thread_count()), _run(rows, thread_count(), peer=True)
        first = first or ours
        yield [
            f"{rows:,}",
            f"{ours.seconds:.2f} s",
            ours.rounds,
            f"{ours.seconds / first.seconds:.1f}x",
            f"{theirs.seconds / ours.seconds:.1f}x",
            f"{ours.cost / theirs.cost:.4f}",
            f"{ours.peak:.2f}x" + (f", {verdict(ours.peak < 2.5)}" if rows == 10 * MILLION else ""),
            f"{theirs.peak:.2f}x",
        ]


def _threads() -> Iterator[list[object]]:
    alone = None
    for threads in sorted({1, 2, 7, thread_count()}):
        run = _run(3 * MILLION, threads)
        alone = alone or run
        same = "yes" if run.digest == alone.digest else "NO"
        yield [threads, f"{run.seconds:.2f} s", f"{alone.seconds / run.seconds:.2f}x", same]


def _pauses() -> Iterator[list[object]]:
    data = _blobs(MILLION)
    for method in METHODS.values():
        if method.name in ("ward", "average", "complete"):  # Too many rows for them.
            continue
        settings = Settings(K, method=method)
        kmdesk.cluster(data[:20_000], K, method=method.name)
        moments = [time.perf_counter()]
        moments += [time.perf_counter() for _ in search_any(make_space(data, settings), settings)]
        moments.append(time.perf_counter())
        longest = 1000 * np.diff(moments).max()
        yield [method.label, f"{moments[-1] - moments[0]:.2f} s", f"{longest:.0f} ms"]


def main() -> None:
    header = ["Rows", "kmdesk", "Rounds", "Growth", "Speed-up", "Cost ratio", "Peak", "Peer's peak"]
    title = f"Default search of {COLUMNS} columns, k = {K}, beside one start of scikit-learn"
    print_table(title, header, _growth())
    print_table(
        "3,000,000 rows by threads", ["Threads", "Time", "Speed-up", "Same bits"], _threads()
    )
    header = ["Method", "Time", "Longest wait for a chance to stop"]
    print_table("Each method on 1,000,000 rows", header, _pauses())
