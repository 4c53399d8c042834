"""Gaussian mixtures beside scikit-learn's, each with its defaults."""

from collections.abc import Iterator
from functools import partial

from sklearn.datasets import make_blobs
from sklearn.mixture import GaussianMixture

import kmdesk
from benchmarks.report import best_times, print_table, verdict
from kmdesk.engine.methods.mixture.fitted import log_likelihood
from kmdesk.engine.settings import Settings, make_space

ROWS, COLUMNS, K = 100_000, 8, 10
KINDS = {"full": "full", "diagonal": "diag", "spherical": "spherical", "tied": "tied"}
AS_LIKELY = 1e-4  # in a row's log-likelihood


def _races() -> Iterator[list[object]]:
    for name, spread in (("apart", 1), ("overlapping", 4)):
        data = make_blobs(ROWS, COLUMNS, centers=K, cluster_std=spread, random_state=0)[0]
        for kind, their_kind in KINDS.items():
            ours = partial(kmdesk.cluster, data, K, method="gmm", covariance=kind)
            peer = GaussianMixture(K, covariance_type=their_kind, random_state=0)
            mine, theirs = best_times(ours, partial(peer.fit, data))
            lead = log_likelihood(make_space(data, Settings()), ours()) - peer.score(data)
            met = verdict(theirs >= 2 * mine and lead > -AS_LIKELY)
            yield [name, kind, f"{mine:.3f} s", f"{theirs / mine:.1f}x", f"{lead:+.4f}", met]


def main() -> None:
    print_table(
        f"Gaussian mixtures, {ROWS:,} x {COLUMNS}, k = {K}",
        ["Blobs", "Covariance", "kmdesk", "scikit-learn takes", "Log-likelihood lead", "2x"],
        _races(),
    )
