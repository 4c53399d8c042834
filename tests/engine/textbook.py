"""Slow, obvious versions of the algorithms, to check the fast ones against."""

from itertools import combinations

import numpy as np
from scipy.spatial.distance import cdist

METRIC = {"kmeans": "sqeuclidean", "kmedians": "cityblock"}


def middle(rows, weights, method):
    if method == "kmeans":
        return np.average(rows, axis=0, weights=weights)
    return np.median(np.repeat(rows, weights.astype(int), axis=0), axis=0)


def lloyd(rows, centers, weights, method="kmeans", max_iter=300):
    """Centers, labels and rounds; None if a cluster empties."""
    everyone = np.arange(len(rows))
    labels = cdist(rows, centers, METRIC[method]).argmin(axis=1)
    for iteration in range(1, max_iter + 1):
        members = [labels == label for label in range(len(centers))]
        if not all(member.any() for member in members):
            return None
        centers = np.array([middle(rows[member], weights[member], method) for member in members])
        costs = cdist(rows, centers, METRIC[method])
        nearer = costs.min(axis=1) < costs[everyone, labels] * (1 - 1e-12)
        labels = np.where(nearer, costs.argmin(axis=1), labels)
        if not nearer.any():
            return centers, labels, iteration
    return centers, labels, max_iter


def partitions(count, k):
    """Every way to put `count` rows into k clusters, none empty."""
    found = [[0]]
    for _ in range(count - 1):
        found = [[*way, label] for way in found for label in range(min(k, max(way) + 2))]
    return [np.array(way) for way in found if max(way) == k - 1]


def best_cost(rows, k, method):
    if method == "kmedoids":
        distances = cdist(rows, rows)
        choices = combinations(range(len(rows)), k)
        return min(distances[list(choice)].min(axis=0).sum() for choice in choices)

    def cost(members):
        center = middle(members, np.ones(len(members)), method)
        return cdist(members, center[None], METRIC[method]).sum()

    ways = partitions(len(rows), k)
    return min(sum(cost(rows[way == label]) for label in range(k)) for way in ways)


def blobs(rows, columns, groups, seed, spread=1.0):
    rng = np.random.default_rng(seed)
    middles = rng.uniform(-10, 10, (groups, columns))
    return middles[rng.integers(groups, size=rows)] + spread * rng.normal(size=(rows, columns))
