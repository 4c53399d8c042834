"""How good the default answer is, beside scikit-learn, bkmeans and FasterPAM."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import kmedoids
import numpy as np
from bkmeans import BKMeans
from sklearn.cluster import KMeans

import kmdesk
from benchmarks.known_optima import IRIS, LABELED, PMED, U1060, centroid_index, labeled, points
from benchmarks.report import print_table, shared_data, verdict

SEEDS = range(20)

# Each returns the centers and the cost.
Solver = Callable[[np.ndarray, int, int], tuple[np.ndarray, float]]


def _ours(effort: str) -> Solver:
    def solve(rows: np.ndarray, k: int, seed: int) -> tuple[np.ndarray, float]:
        result = kmdesk.cluster(rows, k, effort=effort, seed=seed)
        return result.centers, result.cost

    return solve


def _peer(model: Callable[..., KMeans], **options: object) -> Solver:
    def solve(rows: np.ndarray, k: int, seed: int) -> tuple[np.ndarray, float]:
        fitted = model(n_clusters=k, random_state=seed, **options).fit(rows)
        return fitted.cluster_centers_, fitted.inertia_

    return solve


SOLVERS = {
    "kmdesk": _ours("normal"),
    "scikit-learn": _peer(KMeans, n_init=1),
    "scikit-learn, 10 starts": _peer(KMeans, n_init=10),
    "bkmeans": _peer(BKMeans),
}


def _labeled_sets(data: Path) -> Iterator[list[object]]:
    for name in LABELED:
        rows, truth = labeled(data, name)
        seeds = SEEDS[:3] if name == "birch1" else SEEDS
        hits = [
            sum(centroid_index(solve(rows, len(truth), seed)[0], truth) == 0 for seed in seeds)
            for solve in SOLVERS.values()
        ]
        yield [name, *(f"{hit} of {len(seeds)}" for hit in hits), verdict(hits[0] == len(seeds))]


def _u1060(data: Path) -> Iterator[list[object]]:
    rows = points(data, "u1060")
    targets = {"kmdesk": 0.25, "kmdesk, thorough": 0.05}
    for name, solve in {"kmdesk, thorough": _ours("thorough"), **SOLVERS}.items():
        seeds = SEEDS[:3] if "thorough" in name else SEEDS[:10]
        began = time.perf_counter()
        excess = [
            100 * np.mean([solve(rows, k, seed)[1] / best - 1 for seed in seeds])
            for k, best in U1060.items()
        ]
        seconds = (time.perf_counter() - began) / len(seeds) / len(U1060)
        target = verdict(np.mean(excess) <= targets[name]) if name in targets else ""
        shown = [f"{round(share, 3) + 0:.3f}%" for share in (*excess, np.mean(excess))]
        yield [name, *shown, f"{seconds:.2f} s", target]


def _iris(data: Path) -> Iterator[list[object]]:
    rows, runs = points(data, "iris"), len(IRIS) * len(SEEDS)
    for name, solve in SOLVERS.items():
        hits = sum(solve(rows, k, s)[1] < best + 1e-4 for k, best in IRIS.items() for s in SEEDS)
        yield [name, f"{hits} of {runs}", verdict(hits == runs) if name == "kmdesk" else ""]


def _pmed(data: Path) -> Iterator[list[object]]:
    solvers = {
        "kmdesk": lambda matrix, k, seed: (
            kmdesk.cluster(matrix, k, method="kmedoids", metric="precomputed", seed=seed).cost
        ),
        "FasterPAM": lambda matrix, k, seed: kmedoids.fasterpam(matrix, k, random_state=seed).loss,
    }
    for name, solve in solvers.items():
        excess = []
        for graph, (k, best) in PMED.items():
            matrix = np.loadtxt(data / "distances" / f"{graph}.csv", delimiter=",")
            excess.append(100 * np.mean([solve(matrix, k, seed) / best - 1 for seed in SEEDS]))
        target = verdict(np.mean(excess) <= 0.1) if name == "kmdesk" else ""
        yield [name, *(f"{share:.3f}%" for share in (*excess, np.mean(excess))), target]


def main() -> None:
    if (data := shared_data()) is None:
        return
    for solve in SOLVERS.values():
        solve(points(data, "iris"), 10, 0)  # Compiles and loads.
    print_table("Runs that find every true cluster", ["Set", *SOLVERS, "All"], _labeled_sets(data))
    ks = [f"k = {k}" for k in U1060]
    print_table(
        "u1060: mean excess over the best known cost",
        ["Search", *ks, "Mean", "A run", "Target"],
        _u1060(data),
    )
    print_table("iris, k = 2 to 10: optimal runs", ["Search", "Runs", "All"], _iris(data))
    print_table(
        "k-medoids: mean excess over the optimum", ["Search", *PMED, "Mean", "0.1%"], _pmed(data)
    )
