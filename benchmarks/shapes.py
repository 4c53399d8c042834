"""How well `auto` finds known clusters, and how far "clear" can be trusted.

python -m benchmarks.shapes [public] [made] [random] [noise] [choose-k] [speed] [--seed N]
"""

import argparse
import resource
import time

import numpy as np

import kmdesk
from benchmarks import made_shapes
from benchmarks.report import shared_data
from kmdesk.analysis.agreement import adjusted_rand_index

ROUND_SETS = ("s1", "a1", "a3", "r15", "d31", "unbalance")


def public_sets():
    """Each set's rows, and its labellings with -1 for noise."""
    sets = {}
    for path in sorted(folder.glob("shapes/*.csv") if (folder := shared_data()) else ()):
        table = np.genfromtxt(path, delimiter=",", names=True)
        names = table.dtype.names
        rows = np.column_stack([table[name] for name in names if name.startswith("x")])
        truths = [table[name].astype(int) - 1 for name in names if name.startswith("label")]
        sets[path.stem] = rows, truths
    return sets


def made_sets(make, seed):
    return {name: (rows, [labels]) for name, (rows, labels) in make(seed).items()}


def random_sets(seed):
    """Twelve of each family. No seed below 1000 had a part in fitting the score."""
    families = (made_shapes.scene, made_shapes.crowds, made_shapes.ellipses, made_shapes.strands)
    seeds = range(12 * seed, 12 * seed + 12)
    return {f"{make.__name__} {each}": make(each) for make in families for each in seeds}


def count_clear(verdicts):
    print(f'"clear" {len(verdicts)} times, with a k of the labellings in {sum(verdicts)}\n')


def score(sets):
    if not sets:
        print("Skipped: KMDESK_TEST_DATA names no folder of shapes.\n")
        return
    print(f"{'':24}{'k-means':>8}{'k given':>17}{'k not given':>30}")
    scores, clear = {}, []
    for name, (rows, truths) in sets.items():
        k = truths[0].max() + 1
        usual, given = kmdesk.cluster(rows, k), kmdesk.cluster(rows, k, method="auto")
        free = kmdesk.cluster(rows, method="auto")
        plain, with_k, without = scores[name] = (
            adjusted_rand_index(truths[0], usual.labels),
            adjusted_rand_index(truths[0], given.labels),
            max(adjusted_rand_index(truth, free.labels) for truth in truths),
        )
        if free.decision.structure == "clear":
            clear.append(any(truth.max() + 1 == free.k for truth in truths))
        print(
            f"{name:24}{plain:8.2f}{given.method:>9}{k:3}{with_k:5.2f}"
            f"{free.method:>15}{free.k:3}{free.decision.structure:>7}{without:5.2f}",
            flush=True,
        )
    print(
        "mean: k-means {:.3f}, k given {:.3f}, not {:.3f}".format(*np.mean([*scores.values()], 0))
    )
    if lost := [s[0] - min(s[1:]) for n, s in scores.items() if n.split("-")[-1] in ROUND_SETS]:
        print(f"the most lost to k-means on {', '.join(ROUND_SETS)}: {max(lost):.3f}")
    count_clear(clear)


def noise(seed):
    for name, (rows, _) in made_shapes.without_structure(seed).items():
        found = kmdesk.cluster(rows, method="auto")
        print(f"{name:24}{found.method:>9}{found.k:3}{found.decision.structure:>7}", flush=True)


def choose_k(sets):
    clear = []
    for name, (rows, truths) in sets.items():
        found, ks = kmdesk.choose_k(rows), {int(truth.max()) + 1 for truth in truths}
        if found.confidence == "clear":
            clear.append(found.best in ks)
        print(f"{name:24}{found.best:3}{found.confidence:>7}  of {sorted(ks)}", flush=True)
    count_clear(clear)


def speed():
    random = np.random.default_rng(0)
    kmdesk.cluster(random.normal(size=(100, 2)), method="auto")  # Loads the kernels.
    for rows in (10_000, 1_000_000):
        blobs = random.normal(random.uniform(0, 12, (8, 10))[random.integers(8, size=rows)])
        rings = random.normal(0, 0.03, (rows, 10))
        angles, radii = random.uniform(0, 2 * np.pi, rows), random.integers(1, 3, rows)
        rings[:, :2] += np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
        for name, data in (
            ("blobs", blobs),
            ("rings", rings),
            ("noise", random.random((rows, 10))),
        ):
            clock, processor = time.perf_counter(), time.process_time()
            found = kmdesk.cluster(data, method="auto")
            print(
                f"{name} {rows:,} x 10: {found.method}, k = {found.k}, "
                f"{time.perf_counter() - clock:.1f} s ({time.process_time() - processor:.1f} s CPU)"
            )
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--seed", type=int, default=1, help="of the generated sets")
    given = parser.parse_args()
    parts = {
        "public": lambda: score(public_sets()),
        "made": lambda: score(made_sets(made_shapes.with_structure, given.seed)),
        "random": lambda: score(made_sets(random_sets, given.seed)),
        "noise": lambda: noise(given.seed),
        "choose-k": lambda: choose_k(public_sets()),
        "speed": speed,
    }
    for name in given.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
