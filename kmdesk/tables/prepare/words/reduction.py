"""The principal axes of a sparse matrix, by subspace iteration.

Halko, Martinsson and Tropp (2011). The rows are centered as they are multiplied, so the matrix
stays sparse. Long sums avoid BLAS, where they depend on the number of threads.
"""

from functools import partial

import numpy as np

from kmdesk.arrays import Floats, Singles
from kmdesk.jobs import Job, Progress
from kmdesk.tables.prepare.words.sparse import Sparse
from kmdesk.waiting import aside

_ROUNDS = 5
_SPARE_AXES = 10
_NO_SPREAD = 1e-10  # of the largest square; less is the rounding of single precision
_FINDING = "Finding the themes"


def principal_axes(matrix: Sparse, count: int) -> Job[Singles]:
    """(width, at most `count`), the widest first. There are fewer if the rows span fewer."""
    flipped = yield from aside(matrix.transposed, Progress(_FINDING, 0))
    size = matrix.width, min(count + _SPARE_AXES, matrix.width)
    axes = np.random.default_rng(0).standard_normal(size, np.float32)
    for done in range(_ROUNDS):
        progress = Progress(_FINDING, done / _ROUNDS)
        places = _centered((yield from matrix.times(axes, progress)))
        pulled = yield from flipped.times(places, progress)
        axes = yield from aside(partial(_orthonormal, pulled), progress)
    progress = Progress(_FINDING, 1)
    places = _centered((yield from matrix.times(axes, progress)))
    return (yield from aside(partial(_widest, axes, places, count), progress))


def _centered(places: Singles) -> Singles:
    places -= places.mean(axis=0, dtype=np.float64).astype(np.float32)
    return places


def _orthonormal(columns: Singles) -> Singles:
    squares, turns = _spreads(columns)
    return _turned(columns, turns / np.sqrt(squares))


def _widest(axes: Singles, places: Singles, count: int) -> Singles:
    axes = _turned(axes, _spreads(places)[1][:, :count])
    # An axis has no sign of its own, so each points toward its weightiest word.
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
    return axes


def _spreads(columns: Singles) -> tuple[Floats, Floats]:
    """The squared singular values that are not zero, falling, and their right vectors."""
    exact = columns.astype(np.float64)
    squares, turns = np.linalg.eigh(np.einsum("ij,ik->jk", exact, exact))
    real = np.flatnonzero(squares > _NO_SPREAD * squares.max(initial=0))[::-1]
    return squares[real], np.ascontiguousarray(turns[:, real])


def _turned(columns: Singles, turns: Floats) -> Singles:
    turned: Floats = np.einsum("ij,jk->ik", columns.astype(np.float64), turns)
    return turned.astype(np.float32)
