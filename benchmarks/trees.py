"""HDBSCAN and the hierarchies beside their peers, with how far the results agree."""

from collections.abc import Callable, Iterator
from functools import partial

import fast_hdbscan
import fastcluster
import genieclust
import numpy as np
from scipy.cluster.hierarchy import fcluster
from sklearn.cluster import HDBSCAN
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

import kmdesk
from benchmarks.report import best_times, print_table, verdict
from kmdesk.arrays import Floats, Labels

K, MIN_SIZE, NEIGHBORS = 10, 100, 10
Clusterer = Callable[[Floats], Labels]


def _ours(method: str, points: Floats) -> Labels:
    if method != "hdbscan":
        return kmdesk.cluster(points, K, method=method).labels
    return kmdesk.cluster(points, method=method, min_size=MIN_SIZE, neighbors=NEIGHBORS).labels


def _cut(link: Callable[[Floats, str], Floats], method: str) -> Clusterer:
    return lambda points: fcluster(link(points, method), K, "maxclust")


def _rows() -> Iterator[list[object]]:
    sizes = {"min_cluster_size": MIN_SIZE, "min_samples": NEIGHBORS}
    # fast_hdbscan does not count a row among its own neighbors.
    fast = fast_hdbscan.HDBSCAN(min_cluster_size=MIN_SIZE, min_samples=NEIGHBORS - 1)
    contests: list[tuple[str, int, int, str, Clusterer, int | None]] = [
        ("hdbscan", 50_000, 2, "scikit-learn", HDBSCAN(**sizes, copy=True).fit_predict, 10),
        ("hdbscan", 50_000, 2, "fast_hdbscan", fast.fit_predict, 1),
        ("ward", 20_000, 8, "fastcluster", _cut(fastcluster.linkage_vector, "ward"), 1),
        ("average", 5_000, 8, "fastcluster", _cut(fastcluster.linkage, "average"), None),
        ("genie", 50_000, 2, "genieclust", genieclust.Genie(K).fit_predict, None),
    ]
    for method, rows, columns, name, peer, target in contests:
        points = make_blobs(rows, columns, centers=K, random_state=0)[0]
        yield [method, f"{rows:,} x {columns}", name, *_race(method, peer, points, target)]


def _race(method: str, peer: Clusterer, points: Floats, target: int | None) -> list[str]:
    labels: dict[Clusterer, Labels] = {}

    def run(clusterer: Clusterer) -> None:
        labels[clusterer] = np.asarray(clusterer(points))

    both = partial(_ours, method), peer
    # The first turn compiles.
    ours, theirs = best_times(*(partial(run, clusterer) for clusterer in both), repeats=2)
    agreement = adjusted_rand_score(*labels.values())
    met = "" if target is None else f"{target}x: {verdict(theirs >= target * ours)}"
    return [f"{ours:.2f} s", f"{theirs:.2f} s", f"{theirs / ours:.1f}x", f"{agreement:.4f}", met]


def main() -> None:
    header = ["Method", "Data", "Peer", "kmdesk", "Peer's time", "Speed-up", "Agreement", "Target"]
    print_table(f"{K} blobs; agreement is the adjusted Rand index", header, _rows())
