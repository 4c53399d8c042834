"""Equal sizes beside k-means-constrained, and on many rows."""

import csv
import resource
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import kmdesk
from benchmarks.report import best_times, print_table, shared_data, verdict
from kmdesk.arrays import Floats
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish

ROWS, K = 100_000, 50


def _race(places: Floats, k: int) -> list[object]:
    from k_means_constrained import KMeansConstrained  # Late, so that the peak memory is ours.

    peer = KMeansConstrained(k, len(places) // k, -(-len(places) // k), random_state=0)
    costs = []
    ours, theirs = best_times(
        lambda: costs.append(kmdesk.cluster(places, k, equal_sizes=True).cost),
        lambda: peer.fit(places),
        repeats=2,
    )
    met = verdict(theirs >= 5 * ours and costs[0] <= peer.inertia_)
    times = f"{ours:.2f} s", f"{theirs:.2f} s", f"{theirs / ours:.1f}x"
    return [k, *times, f"{costs[0] / peer.inertia_:.4f}", f"5x at no higher cost: {met}"]


def _cities(folder: Path) -> Floats:
    with (folder / "analyst/us_cities.csv").open(encoding="utf-8") as lines:
        return np.array([[r["latitude"], r["longitude"]] for r in csv.DictReader(lines)], float)


def _large_tables() -> Iterator[tuple[str, Floats]]:
    random = np.random.default_rng(0)
    yield "uniform, 2 columns", random.random((ROWS, 2))
    towns = 8 * random.normal(size=(20, 2))[random.geometric(0.2, ROWS) % 20]
    yield "20 unequal towns, 2 columns", towns + random.normal(size=(ROWS, 2))
    yield "one blob, 10 columns", random.normal(size=(ROWS, 10))


def _at_scale(name: str, points: Floats) -> list[object]:
    settings, stamps = Settings(K, equal_sizes=True), [time.perf_counter()]
    job = search(make_space(points, settings), settings)
    result = finish(job, lambda _: stamps.append(time.perf_counter()))
    seconds = time.perf_counter() - stamps[0]
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    met = verdict(seconds < 30 and peak < 1000 and np.ptp(result.sizes) <= 1)
    figures = f"{seconds:.1f} s", f"{peak:.0f} MB", f"{1000 * np.diff(stamps).max():.0f} ms"
    return [name, result.iterations, *figures, f"30 s, 1 GB: {met}"]


def main() -> None:
    kmdesk.cluster(np.arange(20), 3, equal_sizes=True)  # Loads the kernels.
    header = ["Data", "Rounds", "Time", "Peak so far", "Longest pause", "Target"]
    rows = (_at_scale(*table) for table in _large_tables())
    print_table(f"Equal sizes on {ROWS:,} rows at k = {K}", header, rows)
    if folder := shared_data():
        header = ["k", "kmdesk", "k-means-constrained", "Speed-up", "Cost ratio", "Target"]
        print_table(
            "Equal sizes on US cities", header, (_race(_cities(folder), k) for k in (10, 40))
        )
