"""The public point sets and their published answers. The tests use these too."""

from pathlib import Path

import numpy as np

LABELED = ("s1", "s3", "a1", "a3", "unbalance", "birch1")
# Best known k-means costs by k (Bagirov 2008; u1060 at k = 100 is from a long search).
IRIS = {
    2: 152.34795,
    3: 78.85144,
    4: 57.22847,
    5: 46.44618,
    6: 39.03999,
    7: 34.29823,
    8: 29.98894,
    9: 27.78609,
    10: 25.83405,
}
U1060 = {10: 1.75484e9, 20: 7.91795e8, 30: 4.81252e8, 50: 2.55510e8, 100: 9.63303e7}
# k and the optimal k-medoids cost of Beasley's OR-Library graphs.
PMED = {"pmed1": (5, 5819), "pmed4": (20, 3034), "pmed5": (33, 1355)}


def points(data: Path, name: str) -> np.ndarray:
    return np.loadtxt(data / "points" / f"{name}.csv", delimiter=",", skiprows=1)


def labeled(data: Path, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The rows of a set, and the means of its authors' clusters."""
    rows, labels = points(data, name), np.loadtxt(data / "points" / f"{name}.labels.txt")
    return rows, np.array([rows[labels == label].mean(axis=0) for label in np.unique(labels)])


def centroid_index(found: np.ndarray, truth: np.ndarray) -> int:
    """The centers left unclaimed when each maps to its nearest in the other set (Fränti 2014)."""
    gaps = np.square(found[:, None] - truth).sum(axis=2)
    return len(truth) - min(len(set(gaps.argmin(axis=0))), len(set(gaps.argmin(axis=1))))
