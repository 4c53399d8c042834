"""Generated sets with known clusters, to try `auto` on data that is not in the public collection.

A label of -1 is noise. A set whose labels are all 0 has no structure.
"""

import numpy as np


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
    ends = [r.normal((x, 0), 1, (300, 2)) for x in (0, 10)]
    return {name: _joined(parts) for name, parts in plain.items()} | {
        "bridge": _joined(ends, _bar(r, 40, (2, 0), (8, 0), 0.1)),
        "outliers": _around(r, _blobs(r, [200] * 3), 8, margin=2),
        "blobs in noise": _around(r, _blobs(r, [250] * 5), 200),
        "moons in noise": _around(r, _moons(r, 500, 0.05), 150),
        "rings in noise": _around(r, [_arc(r, 600, size, 0.06) for size in (1, 2)], 150),
    }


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
