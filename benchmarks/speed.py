"""The engine's public calls beside scikit-learn, faiss and FasterPAM, results checked first."""

from collections.abc import Iterator
from functools import partial

import faiss
import kmedoids
import numpy as np
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from sklearn.metrics import pairwise_distances, silhouette_samples

import kmdesk
from benchmarks.known_optima import points
from benchmarks.report import best_times, print_table, shared_data, verdict

SHAPES = [(1_000_000, 2, 16), (200_000, 3, 64), (100_000, 16, 32), (50_000, 128, 64)]
ROUNDS = 50


def _blobs(rows: int, columns: int, groups: int, spread: float) -> np.ndarray:
    return make_blobs(rows, columns, centers=groups, cluster_std=spread, random_state=0)[0]


def _faiss_lloyd(data: np.ndarray, start: np.ndarray) -> None:
    model = faiss.Kmeans(data.shape[1], len(start), niter=ROUNDS, max_points_per_centroid=len(data))
    model.train(data.astype(np.float32), init_centroids=start.astype(np.float32))


def _lloyd(noise: bool) -> Iterator[list[object]]:
    least, ratios = 1 if noise else 3, []
    for rows, columns, k in SHAPES:
        rng = np.random.default_rng(1)
        data = rng.random((rows, columns)) if noise else _blobs(rows, columns, k // 2, 3)
        start = data[rng.choice(rows, k, replace=False)]
        ours = partial(kmdesk.cluster, data, k, init=start, effort="plain", max_iter=ROUNDS)
        peers = [
            partial(KMeans(k, init=start, max_iter=ROUNDS, tol=0, algorithm=name).fit, data)
            for name in ("lloyd", "elkan")
        ]
        # As sets: when several clusters empty at once, scikit-learn refills them in any order.
        gaps = cdist(ours().centers, peers[0]().cluster_centers_, "chebyshev")
        same = max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1e-9
        mine, lloyd, elkan, theirs = best_times(ours, *peers, partial(_faiss_lloyd, data, start))
        ratios.append(min(lloyd, elkan) / mine)
        yield [
            f"{rows:,} x {columns}, k = {k}",
            f"{mine:.3f} s",
            *(f"{seconds / mine:.1f}x" for seconds in (lloyd, elkan, theirs)),
            "yes" if same else "NO",
            f"{least}x {verdict(same and ratios[-1] >= least)}",
        ]
    if not noise:
        mean = np.exp(np.log(ratios).mean())
        yield ["Geometric mean over the faster", "", f"{mean:.1f}x", *[""] * 3, verdict(mean >= 5)]


def _default() -> Iterator[list[object]]:
    cases = [
        (f"{groups} blobs, {columns} columns", _blobs(100_000, columns, groups, spread), k)
        for columns, groups, spread, k in [
            (6, 8, 1, 8),
            (6, 10, 3, 20),
            (20, 12, 1, 12),
            (20, 10, 3, 20),
        ]
    ]
    if data := shared_data():
        cases.insert(0, ("birch1", points(data, "birch1"), 100))
    for name, rows, k in cases:
        ours = partial(kmdesk.cluster, rows, k)
        peer = partial(KMeans(k, n_init=10, random_state=0).fit, rows)
        costs = ours().cost / peer().inertia_
        mine, theirs = best_times(ours, peer, repeats=2)
        met = theirs / mine >= 2 and costs <= 1 + 1e-9
        yield [
            f"{name}, k = {k}",
            f"{mine:.3f} s",
            f"{theirs / mine:.1f}x",
            f"{costs:.5f}",
            verdict(met),
        ]


def _silhouette() -> Iterator[list[object]]:
    for columns in (2, 8, 16):
        data, labels = make_blobs(20_000, columns, centers=8, cluster_std=3, random_state=0)
        ours, peer = (partial(f, data, labels) for f in (kmdesk.silhouette, silhouette_samples))
        error = np.abs(ours() - peer()).max()
        mine, theirs = best_times(ours, peer, repeats=2)
        met = theirs / mine >= 25 and error < 1e-9
        yield [columns, f"{mine:.3f} s", f"{theirs / mine:.1f}x", f"{error:.0e}", verdict(met)]


def _fasterpam(data: np.ndarray, k: int) -> float:
    return kmedoids.fasterpam(pairwise_distances(data), k, random_state=0).loss


def _medoids() -> Iterator[list[object]]:
    for columns in (2, 16):
        data = _blobs(5000, columns, 10, 3)
        ours = partial(kmdesk.cluster, data, 10, method="kmedoids", effort="plain")
        costs = ours().cost / _fasterpam(data, 10)
        mine, theirs = best_times(ours, partial(_fasterpam, data, 10))
        met = theirs / mine >= 1.5 and costs <= 1.01
        yield [columns, f"{mine:.3f} s", f"{theirs / mine:.1f}x", f"{costs:.5f}", verdict(met)]


def main() -> None:
    header = ["Data", "kmdesk", "Over Lloyd", "Over Elkan", "Over faiss", "Same centers", "Target"]
    print_table(f"{ROUNDS} Lloyd rounds on blobs", header, _lloyd(noise=False))
    print_table(f"{ROUNDS} Lloyd rounds on uniform noise", header, _lloyd(noise=True))
    print_table(
        "Default search of 100,000 rows, beside ten starts of scikit-learn",
        ["Data", "kmdesk", "Speed-up", "Cost ratio", "2x, no costlier"],
        _default(),
    )
    print_table(
        "Exact silhouette of 20,000 rows, beside scikit-learn",
        ["Columns", "kmdesk", "Speed-up", "Largest difference", "25x"],
        _silhouette(),
    )
    print_table(
        "Plain k-medoids of 5,000 rows, k = 10, beside FasterPAM, distances included",
        ["Columns", "kmdesk", "Speed-up", "Cost ratio", "1.5x, within 1%"],
        _medoids(),
    )
