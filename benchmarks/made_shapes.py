"""Generated sets with known clusters, to try `auto` on data that is not in the public collection.

A label of -1 is noise. A set whose labels are all 0 has no structure.
"""

from functools import partial

import numpy as np
from scipy.spatial import cKDTree


def _joined(parts, noise=None):
    labels = [np.full(len(part), number) for number, part in enumerate(parts)]
    if noise is not None:
        parts, labels = [*parts, noise], [*labels, np.full(len(noise), -1)]
    return np.vstack(parts), np.concatenate(labels)


def _spaced(random, k, columns, apart):
    """k centers, no two of them closer than `apart`."""
    side, centers = 1.5 * apart * k ** (1 / columns), []
    while len(centers) < k:
        center = random.uniform(0, side, columns)
        if all(np.linalg.norm(center - other) >= apart for other in centers):
            centers.append(center)
    return centers


def _blobs(random, sizes, columns=2, apart=7.0):
    centers = _spaced(random, len(sizes), columns, apart)
    return [random.normal(at, 1, (n, columns)) for at, n in zip(centers, sizes, strict=True)]


def _arc(random, n, radius, blur, turn=(0, 2), at=(0, 0)):
    angles = np.pi * random.uniform(*turn, n)
    radii = radius(angles) if callable(radius) else radius
    return (
        random.normal(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]), blur) + at
    )


def _bar(random, n, start, end, blur):
    along = random.uniform(size=(n, 1))
    return random.normal(np.multiply(start, 1 - along) + np.multiply(end, along), blur)


def _moons(random, n, blur):
    return [_arc(random, n, 1, blur, (0, 1)), _arc(random, n, 1, blur, (1, 2), (1, 0.5))]


def _around(random, parts, n, margin=0.1):
    low, high = np.vstack(parts).min(axis=0), np.vstack(parts).max(axis=0)
    reach = margin * (high - low)
    return _joined(parts, random.uniform(low - reach, high + reach, (n, len(low))))


def _lifted(random, parts, columns, blur):
    turn = np.linalg.qr(random.normal(size=(columns, columns)))[0][: parts[0].shape[1]]
    return [random.normal(part @ turn, blur) for part in parts]


def _spirals(random, arms, n, turns, blur):
    """Arms of evenly spaced points, which thin out toward their ends."""
    angles = np.linspace(1, 1 + 2 * np.pi * turns, n)
    return [
        random.normal(angles[:, None] * np.column_stack([np.cos(at), np.sin(at)]), blur)
        for at in (angles + 2 * np.pi * arm / arms for arm in range(arms))
    ]


def _disk(random, n, radius, at):
    return _arc(random, n, radius * np.sqrt(random.random(n)), 0, at=at)


def _embeddings(random, k, each, columns, blur):
    """Unit vectors around k directions, as a sentence model gives them."""
    centers = random.normal(size=(k, 24)) @ random.normal(size=(24, columns)) / 24**0.5
    parts = [random.normal(center, blur, (each, columns)) for center in centers]
    return [part / np.linalg.norm(part, axis=1, keepdims=True) for part in parts]


def _answers(random, sizes, columns):
    """Latent classes: each has its own chance of a yes in every column."""
    return [1.0 * (random.random((n, columns)) < random.beta(0.5, 0.5, columns)) for n in sizes]


def _linked_rings(random, n, blur):
    rings = [np.column_stack([_arc(random, n, 1, 0), np.zeros(n)]) for _ in range(2)]
    return [random.normal(rings[0], blur), random.normal(rings[1][:, [0, 2, 1]] + (1, 0, 0), blur)]


def with_structure(seed):
    r = np.random.default_rng(seed)
    plain = {
        "blobs": _blobs(r, [150] * 4),
        "few rows": _blobs(r, [20] * 3, apart=8),
        "overlap": _blobs(r, [300] * 6, apart=3.8),
        "two touching": [r.normal((x, 0), 1, (400, 2)) for x in (0, 3.8)],
        "25 blobs": _blobs(r, [80] * 25, apart=5.5),
        "60 blobs": _blobs(r, [60] * 60, apart=6),
        "unequal": _blobs(r, [1500, 300, 80, 40], apart=9),
        "spreads": [r.normal((x, 0), s, (300, 2)) for x, s in ((0, 0.3), (5, 1.5), (11, 0.5))],
        "stretched": [r.normal((0, y), (5, 0.5), (250, 2)) for y in (0, 3, 6)],
        "8 columns": _blobs(r, [200] * 5, 8, 6),
        "40 columns": _blobs(r, [100] * 4, 40, 6),
        "moons": _moons(r, 250, 0.06),
        "blurred moons": _moons(r, 500, 0.12),
        "small moons": _moons(r, 75, 0.05),
        "rings": [_arc(r, 300 * size, size, 0.08) for size in (1, 2, 3)],
        "ring and core": [_arc(r, 400, 4, 0.3), r.normal(0, 0.6, (200, 2))],
        "spirals": [s * _arc(r, 500, lambda a: a, 0.2, (0.5, 3.5)) for s in (1, -1)],
        "stripes": [_bar(r, 300, (0, y), (10, y), 0.1) for y in range(4)],
        "cross": [r.normal(0, spread, (400, 2)) for spread in ((4, 0.2), (0.2, 4))],
        "moons in 10 columns": _lifted(r, _moons(r, 400, 0.04), 10, 0.03),
        "stretched in 6 columns": _lifted(
            r, [r.normal((0, y), (5, 0.5), (300, 2)) for y in (0, 4)], 6, 0.5
        ),
        "rounded": [np.round(part) for part in _blobs(r, [300] * 3, apart=8)],
        "duplicated": [np.repeat(part, 4, axis=0) for part in _blobs(r, [60] * 4)],
    }
    plain |= {
        "three sparse spirals": _spirals(r, 3, 105, 1, 0.03),
        "tight spirals": _spirals(r, 2, 300, 2.5, 0.08),
        "linked rings": _linked_rings(r, 400, 0.07),
        "unequal moons": [_arc(r, 90, 1, 0.1, (0, 1)), _arc(r, 280, 1, 0.05, (1, 2), (1, 0.4))],
        "disks": [_disk(r, 60 * size**2, size, (x, 0)) for x, size in ((0, 3), (5.5, 2), (9, 1))],
        "near squares": [r.random((400, 2)) * (1, 1.5) + (x, 0) for x in (0, 1.12)],
        "ring around blobs": [_arc(r, 150, 7, 0.3)]
        + [r.normal((x, 0), 0.9, (100, 2)) for x in (-2.2, 2.2)],
        "tight within wide": [r.normal(0, spread, (300, 3)) for spread in (0.3, 4)],
        "30 small groups": _embeddings(r, 30, 15, 128, 1.2),
        "latent classes": _answers(r, [150, 100, 60, 40], 16),
    }
    ends = [r.normal((x, 0), 1, (300, 2)) for x in (0, 10)]
    return {name: _joined(parts) for name, parts in plain.items()} | {
        "bridge": _joined(ends, _bar(r, 40, (2, 0), (8, 0), 0.1)),
        "outliers": _around(r, _blobs(r, [200] * 3), 8, margin=2),
        "blobs in noise": _around(r, _blobs(r, [250] * 5), 200),
        "moons in noise": _around(r, _moons(r, 500, 0.05), 150),
        "rings in noise": _around(r, [_arc(r, 600, size, 0.06) for size in (1, 2)], 150),
    }


def _any_shape(random, density):
    length, width = random.uniform(3, 9), random.uniform(0.4, 2)
    n = int(density * length * random.uniform(0.7, 1.4))
    turn = np.linalg.qr(random.normal(size=(2, 2)))[0]
    shapes = (
        random.normal(0, length / 8, (n, 2)),
        random.normal(0, (length / 4, width / 4), (n, 2)),
        _disk(random, n, length / 4, (0, 0)),
        random.uniform(-0.5, 0.5, (n, 2)) * (length, width),
        _arc(random, n, length / 2, width / 8, (0, random.uniform(0.7, 2))),
    )
    return shapes[random.integers(len(shapes))] @ turn


def scene(seed, gaps=(2, 4)):
    """Two to nine blobs, disks, bars and arcs, packed with narrow gaps, and maybe with noise."""
    r = np.random.default_rng(seed)
    density, parts = r.choice([15, 30, 70]), []
    gap = r.uniform(*gaps) / density**0.5
    for _ in range(r.integers(2, 10)):
        shape, reach = _any_shape(r, density), 0.0
        while parts and cKDTree(np.vstack(parts)).query(shape)[0].min() < gap:
            reach += 0.05
            shape = shape - shape.mean(axis=0) + r.normal(0, reach, 2)
        parts.append(shape)
    return _around(r, parts, int(r.choice([0, 0, 0.03, 0.1]) * sum(map(len, parts))))


def strands(seed):
    """Spirals, moons or rings of rows at random, along which chance leaves gaps."""
    r = np.random.default_rng(seed)
    each, arms, blur = r.choice([100, 200, 400, 800]), r.integers(2, 4), r.uniform(0.02, 0.07)
    reach = r.uniform(1.5, 2 + each / 200)
    arm = partial(_arc, r, each, lambda angles: angles, 6 * blur / arms, (0.5, 0.5 + reach))
    turns = np.exp(2j * np.pi * np.arange(arms) / arms)
    spirals = [(arm() @ (1, 1j) * turn)[:, None].view(float) for turn in turns]
    rings = [_arc(r, each * size, size, blur) for size in range(1, arms + 1)]
    return _joined((spirals, spirals, _moons(r, each, blur), rings)[r.integers(4)])


def crowds(seed):
    """Two to 45 Gaussian clusters that touch, round or stretched, of like or unlike sizes."""
    r = np.random.default_rng(seed)
    k, columns = r.choice([2, 2, 3, 3, 4, 5, 7, 12, 18, 28, 45]), r.choice([2, 2, 2, 3, 5])
    each, sizes, axes = min(r.choice([50, 150, 600]), 4000 // k), *r.choice([1, 1, 2.5], 2)
    centers = np.array(_spaced(r, k, columns, 1))
    nearest = cKDTree(centers).query(centers, 2)[0][:, 1]
    parts = []
    for center in centers * r.uniform(3.5, 6) / np.median(nearest):
        spreads = axes ** r.uniform(-0.6, 0.4, columns)
        turn = np.linalg.qr(r.normal(size=(columns, columns)))[0]
        rows = int(each * sizes ** r.uniform(-0.5, 0.5))
        parts.append(center + r.normal(0, spreads, (rows, columns)) @ turn)
    return _joined(parts)


def ellipses(seed):
    """Two to five long Gaussians at any angle, which may touch or cross."""
    r = np.random.default_rng(seed)
    columns, each, parts = r.choice([2, 2, 3, 4, 6]), r.choice([60, 150, 400]), []
    turn = np.linalg.qr(r.normal(size=(columns, columns)))[0]
    parallel = r.random() < 0.4
    for center in _spaced(r, r.integers(2, 6), columns, r.uniform(1.5, 3.5)):
        spreads = np.append(r.uniform(1, 2.5), r.uniform(0.2, 0.5, columns - 1))
        turn = turn if parallel else np.linalg.qr(r.normal(size=(columns, columns)))[0]
        parts.append(center + r.normal(0, spreads, (each, columns)) @ turn)
    return _joined(parts)


def without_structure(seed):
    r = np.random.default_rng(seed)
    sets = {}
    for shape in ((40, 2), (300, 1), (200, 2), (3000, 2), (500, 3), (1000, 10), (200, 30)):
        sets[f"uniform {shape}"] = r.uniform(size=shape)
        sets[f"Gaussian {shape}"] = r.normal(size=shape)
    sets["long Gaussian"] = r.normal(0, (8, 1), (800, 2))
    sets["rounded Gaussian"] = np.round(r.normal(0, 1.5, (1500, 2)))
    sets["one rounded column"] = np.column_stack([r.integers(1, 6, 900), r.normal(0, 1.4, 900)])
    sets["duplicated uniform"] = np.repeat(r.uniform(size=(150, 2)), 6, axis=0)
    sets["skewed"] = r.lognormal(0, 1, (800, 4))
    sets["heavy tails"] = r.standard_t(2, (800, 3))
    sets["a 0/1 column"] = np.column_stack([r.normal(size=(600, 3)), 2 * r.integers(0, 2, 600)])
    return {name: (rows, np.zeros(len(rows), int)) for name, rows in sets.items()}
