"""The nearest-neighbor graph, and the smallest eigenvalues of its normalized Laplacian."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels, Singles
from kmdesk.engine import kernels
from kmdesk.engine.nearby.neighbors import Neighbors, neighbors_of_all
from kmdesk.jobs import Progress, Progressing

# Fewer neighbors take chance gaps for real ones, and more reach across real ones.
_USUAL_NEIGHBORS = 15
_SPARE_VECTORS = 8  # beyond those wanted, which then converge sooner
_MOST_ROUNDS, _MOST_DEGREE = 20, 100
_MOST_GROWTH = 1e4  # of one vector over another in a round, which single precision can bear
_SETTLED, _ROUNDING = 0.02, 1e-5  # residuals: as a share of the largest eigenvalue, and outright
_EMBEDDING = Progress("Embedding the graph")


class Spectrum(NamedTuple):
    values: Floats  # (count,) rising from 0
    vectors: Floats  # (rows, count)


@dataclass(frozen=True, eq=False)
class NeighborGraph:
    """Every link is listed from both ends, so that mutual neighbors are linked twice over."""

    nearest: Neighbors
    starts: Indices  # rising
    ends: Indices

    @property
    def rows(self) -> int:
        return len(self.nearest.rows)

    @cached_property
    def degrees(self) -> Indices:
        return np.bincount(self.starts, minlength=self.rows)

    @cached_property
    def mutual(self) -> tuple[Indices, Indices, Indices, Floats]:
        """The links between rows that are each other's neighbors: starts, ends, ranks, weights.

        A link weighs the inverse of its neighborhood's radius, from 1 up. The links across a border
        then add up to the density along it, in any number of columns.
        """
        radii = self.nearest.distances[:, -1]
        starts, ranks = np.nonzero(self.nearest.distances <= radii[self.nearest.rows])
        ends = self.nearest.rows[starts, ranks]
        reach = np.maximum(radii[starts], radii[ends]) / (radii.max() or 1)
        return starts, ends, ranks, 1 / np.maximum(reach, _ROUNDING)

    def cut(self, labels: Labels) -> float:
        """The share of the links that join two clusters."""
        return float(np.mean(labels[self.starts] != labels[self.ends]))

    def spectrum(self, count: int) -> Progressing[Spectrum]:
        """By Chebyshev-filtered subspace iteration (Zhou, Saad, Tiago and Chelikowsky 2006)."""
        width = min(self.rows, count + max(_SPARE_VECTORS, count // 4))
        vectors = np.random.default_rng(0).standard_normal((self.rows, width))
        for _ in range(_MOST_ROUNDS):
            yield _EMBEDDING
            basis = np.linalg.qr(vectors)[0]
            walked = self._walk(basis.astype(np.float32))
            values, turns = np.linalg.eigh(basis.T @ (basis - walked))
            vectors = basis @ turns
            residuals = np.linalg.norm(walked @ turns - vectors * (1 - values), axis=0)
            if residuals[:count].max() < _SETTLED * values[-1] + _ROUNDING:
                break
            filtered = yield from self._damp_above(values[-1], vectors.astype(np.float32))
            vectors = filtered / np.linalg.norm(filtered, axis=0).astype(np.float64)
        return Spectrum(np.maximum(values[:count], 0), (basis @ turns)[:, :count])

    def _damp_above(self, limit: float, vectors: Singles) -> Progressing[Singles]:
        """A Chebyshev polynomial stays within 1 from `limit` to 2, and soars below that."""
        half = 1 - min(max(float(limit), _ROUNDING), 1.5) / 2
        degree = math.acosh(_MOST_GROWTH) / math.acosh(2 / half - 1)
        before, now = vectors, self._walk(vectors)
        now += (1 - half) * vectors
        now /= half
        for _ in range(1, min(int(degree), _MOST_DEGREE)):
            yield _EMBEDDING
            after = self._walk(now)
            after += (1 - half) * now
            after *= 2 / half
            after -= before
            before, now = now, after
        return now

    @cached_property
    def _adjacency(self) -> tuple[np.ndarray, np.ndarray, Singles]:
        scaled = 1 / np.sqrt(self.degrees[self.starts] * self.degrees[self.ends])
        firsts = np.append(0, self.degrees.cumsum(dtype=np.int64))
        return firsts, self.ends.astype(np.int32), scaled.astype(np.float32)

    def _walk(self, vectors: Singles) -> Singles:
        """The normalized adjacency matrix times `vectors`."""
        product = np.zeros(vectors.shape, np.float32)
        dense = np.ascontiguousarray(vectors)
        kernels.sparse.add_products(*self._adjacency, dense, 0, self.rows, product)
        return product


def neighbor_graph(points: Floats, neighbors: int = 0) -> Progressing[NeighborGraph]:
    """Of two rows or more. With 0 `neighbors`, few rows get fewer than the usual number."""
    rows = len(points)
    count = neighbors or min(_USUAL_NEIGHBORS, math.isqrt(rows - 1))
    nearest = yield from neighbors_of_all(points, count)
    own, other = np.repeat(np.arange(rows), nearest.rows.shape[1]), nearest.rows.ravel()
    starts, ends = np.append(own, other), np.append(other, own)
    order = np.argsort(starts, kind="stable")
    return NeighborGraph(nearest, starts[order], ends[order])
