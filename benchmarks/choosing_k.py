"""How often `choose_k` names the true k, beside single scores, and how long it takes."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_score

import kmdesk
from benchmarks.known_k import KINDS, blobs, known_sets
from benchmarks.report import best_times, print_table, shared_data, verdict

SETS_OF_EACH_KIND = 12
LEAST_HIT_RATE = 0.95
SEEDS = 3
# Each public set: its file, its true k, and the greatest k to try.
PUBLIC = [
    ("points/s1.csv", 15, 20),
    ("points/s3.csv", 15, 20),
    ("points/a1.csv", 20, 25),
    ("points/unbalance.csv", 8, 12),
    ("tables/faithful.csv", 2, 10),
]
RULES = ["kmdesk", "Silhouette alone", "Gap rule alone"]


def gap_rule(scores) -> int:
    """Tibshirani's rule: the least k whose gap is within one error of the next."""
    known = [score for score in scores if score.gap is not None]
    stops = (one.k for one, after in pairwise(known) if one.gap >= after.gap - after.gap_se)
    return next(stops, known[-1].k)


def _answers(points: np.ndarray, most: int = 10, seed: int = 0) -> np.ndarray:
    """The k of each of `RULES`, all from the same clusterings."""
    found = kmdesk.choose_k(points, range(1, most + 1), seed=seed)
    return np.array([found.best, found.picks.silhouette, gap_rule(found.scores)])


def hit_rates(seed: int = 0) -> Iterator[list[object]]:
    hits: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(RULES), int))
    for known in known_sets(SETS_OF_EACH_KIND, seed):
        hits[known.kind] += _answers(known.points) == known.k
    for kind, counts in hits.items():
        yield [kind, SETS_OF_EACH_KIND, *counts, ""]
    sets = SETS_OF_EACH_KIND * len(KINDS)
    rates = sum(hits.values()) / sets
    target = f"{LEAST_HIT_RATE:.0%} {verdict(rates[0] >= LEAST_HIT_RATE)}"
    yield ["All", sets, *(f"{rate:.1%}" for rate in rates), target]


def public_sets() -> Iterator[list[object]]:
    if (folder := shared_data()) is None:
        return
    for name, k, most in PUBLIC:
        points = np.genfromtxt(folder / name, delimiter=",", skip_header=1)[:, -2:]
        answers = np.array([_answers(points, most, seed) for seed in range(SEEDS)]).T
        shown = (", ".join(map(str, each)) for each in answers)
        yield [(folder / name).stem, k, f"1 to {most}", *shown, verdict((answers[0] == k).all())]


def _scikit_learn_sweep(points: np.ndarray) -> None:
    for k in range(1, 11):
        labels = KMeans(k, n_init=10, random_state=0).fit_predict(points)
        if k > 1:
            silhouette_score(points, labels)


def speed() -> Iterator[list[object]]:
    random = np.random.default_rng(0)
    for name, points in (
        ("5 blobs, 2 columns", blobs(random, 5000, 2, 5)),
        ("5 blobs, 20 columns", blobs(random, 5000, 20, 5)),
        ("noise, 2 columns", random.random((5000, 2))),
        ("noise, 20 columns", random.random((5000, 20))),
    ):
        contenders = partial(kmdesk.choose_k, points), partial(_scikit_learn_sweep, points)
        ours, theirs = best_times(*contenders, repeats=2)
        ratio = f"{theirs / ours:.1f}x"
        yield [name, f"{ours:.2f} s", f"{theirs:.2f} s", ratio, f"1x {verdict(ours <= theirs)}"]


def main() -> None:
    print_table(
        "Generated sets on which the true k is named",
        ["Kind", "Sets", *RULES, "Target"],
        hit_rates(),
    )
    print_table(
        f"The k named on public sets, with {SEEDS} seeds",
        ["Set", "True k", "Range", *RULES, "Target"],
        public_sets(),
    )
    print_table(
        "k = 1 to 10 on 5,000 rows; scikit-learn makes ten starts and a silhouette at each k",
        ["Data", "kmdesk", "scikit-learn", "Ratio", "Target"],
        speed(),
    )


if __name__ == "__main__":
    main()
