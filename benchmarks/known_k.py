"""Generated data sets whose number of clusters is known."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

DIMENSIONS = (1, 2, 2, 3, 5, 10, 20)
ROWS = (30, 60, 150, 400, 1000, 3000)
FEWEST_IN_A_CLUSTER = 8


@dataclass(frozen=True)
class KnownSet:
    kind: str
    points: np.ndarray
    k: int


def blobs(random, rows, dimensions, k, *, apart=7.0, sizes=1.0, spreads=1.0, stretch=1.0):
    """Gaussian clusters, the nearest two `apart` standard deviations from each other.

    `sizes`, `spreads` and `stretch` are the greatest ratios of sizes, of spreads and of axes.
    """
    shares = sizes ** random.random(k)
    counts = np.maximum((rows * shares / shares.sum()).round().astype(int), FEWEST_IN_A_CLUSTER)
    deviations = spreads ** random.random(k)
    centers = _scattered(random, dimensions, deviations * apart / 2)
    clusters = [
        center + deviation * gaussian(random, count, dimensions, stretch)
        for center, deviation, count in zip(centers, deviations, counts, strict=True)
    ]
    return random.permutation(np.vstack(clusters))


def gaussian(random, rows, dimensions, stretch=1.0):
    """One cluster, turned at random, with a standard deviation of 1 along its longest axis."""
    axes = np.geomspace(1, 1 / stretch, dimensions)
    turn = np.linalg.qr(random.normal(size=(dimensions, dimensions)))[0]
    return random.normal(size=(rows, dimensions)) * axes @ turn


def _scattered(random, dimensions, radii):
    """Centers of balls that do not overlap, in a box that grows until they fit."""
    side, centers = 2 * radii.mean() * len(radii) ** (1 / dimensions), []
    while len(centers) < len(radii):
        center = random.uniform(0, side, dimensions)
        room = [np.linalg.norm(center - other) for other in centers] - radii[: len(centers)]
        if (room >= radii[len(centers)]).all():
            centers.append(center)
        side *= 1.01
    centers = np.array(centers)
    slack = np.linalg.norm(centers[:, None] - centers, axis=2) / (radii[:, None] + radii)
    return centers / slack[np.triu_indices(len(radii), 1)].min()


def nested(random, rows, dimensions, k):
    """Separate clusters that lie in two groups far from each other."""
    halves = [blobs(random, rows // 2, dimensions, part) for part in (k // 2, k - k // 2)]
    return np.vstack([halves[0], halves[1] + 4 * np.ptp(np.vstack(halves), axis=0).max()])


# Each kind: the least k, and how to make it. A least k of 1 means no clusters.
KINDS = {
    "round blobs": (2, blobs),
    "close blobs": (2, lambda *shape: blobs(*shape, apart=5.5)),
    "unequal sizes": (2, lambda *shape: blobs(*shape, apart=9, sizes=10)),
    "unequal spreads": (2, lambda *shape: blobs(*shape, apart=9, spreads=4)),
    "stretched blobs": (2, lambda *shape: blobs(*shape, stretch=3)),
    "groups of blobs": (4, nested),
    "uniform noise": (1, lambda random, rows, dimensions, _: random.random((rows, dimensions))),
    "one Gaussian": (1, lambda random, rows, dimensions, _: gaussian(random, rows, dimensions)),
    "one stretched Gaussian": (
        1,
        lambda random, rows, dimensions, _: gaussian(random, rows, dimensions, 10),
    ),
}


def known_sets(each: int, seed: int = 0) -> Iterator[KnownSet]:
    """`each` sets of every kind, with 30 to 3,000 rows, 1 to 20 dimensions and k up to 8."""
    random = np.random.default_rng(seed)
    for _ in range(each):
        for kind, (least, make) in KINDS.items():
            k = 1 if least == 1 else int(random.integers(least, 9))
            rows, dimensions = int(random.choice(ROWS)), int(random.choice(DIMENSIONS))
            yield KnownSet(kind, make(random, rows, dimensions, k), k)
