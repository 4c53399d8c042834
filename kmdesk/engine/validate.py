"""Turns what a caller hands in into finite float64 arrays, or says what is wrong with it."""

import numpy as np

from kmdesk.arrays import Floats, frozen
from kmdesk.engine.pool import map_spans
from kmdesk.errors import InputError

_VALUES_IN_CACHE = 1 << 16
# Libraries that compute distances in float32 leave errors of this relative size.
_MATRIX_ROUNDING = 1e-6


def as_floats(given: object, name: str) -> Floats:
    """A read-only, C-ordered float64 view or copy of `given`, of any shape."""
    if hasattr(given, "toarray"):
        raise InputError(f"{name} is a sparse matrix. Pass {name}.toarray() instead.")
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked values. Remove or fill them first.")
    try:
        array = np.asarray(given)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"The rows of {name} differ in length. Give every row the same number of values."
        ) from error
    if array.dtype.kind == "c":
        raise InputError(f"{name} holds complex numbers. Split them into two real columns.")
    if array.dtype.kind in "mM" and np.isnat(array).any():
        raise InputError(f"{name} has missing times (NaT). Remove or fill them first.")
    try:
        with np.errstate(over="ignore"):
            return frozen(np.require(array, np.float64, ["C", "A"]).view())
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"{name} holds something that is not a number ({error}). Keep only the number "
            "columns, with the same count of values in every row."
        ) from error


def as_matrix(given: object, name: str = "X") -> Floats:
    """`given` as (n, d) finite numbers. A flat list is one column."""
    matrix = as_floats(given, name)
    if matrix.ndim == 1:
        matrix = matrix.reshape(-1, 1)
    if matrix.ndim != 2:
        raise InputError(
            f"{name} has {matrix.ndim} dimensions. Give a table of rows and columns (2 dimensions)."
        )
    if not matrix.size:
        lacking = "columns" if len(matrix) else "rows"
        raise InputError(f"{name} has no {lacking}. Give at least one row with a number in it.")
    flat = matrix.reshape(-1)
    if not all(map_spans(lambda a, b: _all_finite(flat[a:b]), len(flat), 16 * _VALUES_IN_CACHE)):
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        fault = "a missing value (NaN)" if np.isnan(matrix[row, column]) else "an infinite value"
        raise InputError(
            f"{name}[{row}, {column}] is {fault}. Remove such rows, or fill in finite numbers."
        )
    return matrix


def _all_finite(values: Floats) -> bool:
    starts = range(0, len(values), _VALUES_IN_CACHE)
    return all(np.isfinite(values[at : at + _VALUES_IN_CACHE]).all() for at in starts)


def as_weights(given: object, rows: int) -> Floats:
    """One finite weight of 0 or more for each row, not all zero."""
    weights = as_floats(given, "weights")
    if weights.shape != (rows,):
        raise InputError(
            f"There are {rows:,} rows, but the weights have the shape {weights.shape}. "
            "Give one weight for each row."
        )
    faulty = ~(np.isfinite(weights) & (weights >= 0))
    if faulty.any():
        weight = weights[faulty.argmax()]
        fault = f"negative ({weight:g})" if weight < 0 else "infinite" if weight > 0 else "NaN"
        raise InputError(
            f"The weight at index {faulty.argmax()} is {fault}. "
            "Weights must be finite numbers of 0 or more."
        )
    if not weights.any():
        raise InputError("All weights are zero. Give at least one row a weight above zero.")
    return weights


def as_amounts(given: object, rows: int) -> Floats:
    """What is to be balanced: one finite amount of 0 or more for each row, not all zero."""
    amounts = as_floats(given, "balance")
    if amounts.shape != (rows,):
        raise InputError(
            f"There are {rows:,} rows, but balance has the shape {amounts.shape}. "
            "Give one amount for each row."
        )
    if (faulty := ~(np.isfinite(amounts) & (amounts >= 0))).any():
        raise InputError(
            f"balance[{faulty.argmax()}] is {amounts[faulty.argmax()]:g}. "
            "Amounts to balance must be finite numbers of 0 or more."
        )
    if not amounts.any():
        raise InputError("Every amount to balance is 0. Balance by something else, or by nothing.")
    return amounts


def as_distance_matrix(matrix: Floats) -> Floats:
    """`matrix` checked as distances, with rounding errors around zero removed."""
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"A distance matrix must be square, but this one is {matrix.shape[0]:,} by "
            f"{matrix.shape[1]:,}. For rows of measurements, choose another metric."
        )
    least, diagonal = matrix.min(), matrix.diagonal()
    if least == 0 and not diagonal.any():
        return matrix
    rounding = _MATRIX_ROUNDING * max(matrix.max(), 0.0)
    if least < -rounding:
        row, column = np.unravel_index(matrix.argmin(), matrix.shape)
        raise InputError(
            f"The distance matrix has a negative entry ({least:g} in row {row + 1}, "
            f"column {column + 1}). Distances must be 0 or more."
        )
    if diagonal.max() > rounding:
        raise InputError(
            f"The distance matrix has {diagonal.max():g} on its diagonal (row "
            f"{diagonal.argmax() + 1}), but a row's distance to itself must be 0. "
            "If these are similarities, turn them into distances first."
        )
    tidy = np.maximum(matrix, 0.0)
    np.fill_diagonal(tidy, 0.0)
    return frozen(tidy)
