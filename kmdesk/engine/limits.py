"""Limits on the clusters' sizes or totals, and the arithmetic that says if they can be met."""

import math

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.engine.options import Options
from kmdesk.engine.space import Space
from kmdesk.errors import InputError
from kmdesk.phrases import counted, figure

BALANCE_TOLERANCE = 0.05  # of an equal share
LIMITS = "limits"  # in the model of a result that kept to some: the fewest and the most rows
_MOST_CELLS = 50_000_000  # rows times clusters; each takes 16 bytes


class LimitError(InputError):
    """The limits cannot be met on these rows at this k."""


def size_range(rows: int, options: Options) -> tuple[int, int]:
    """The fewest and the most rows in a cluster."""
    if options.equal_sizes:
        return rows // options.k, -(-rows // options.k)
    return max(options.min_size, 1), min(options.max_size or rows, rows)


def check_limits(space: Space, options: Options) -> None:
    """Raise `LimitError` if k clusters cannot keep to the limits."""
    rows, k, least, most = len(space), options.k, options.min_size, options.max_size
    if options.balanced:
        assert space.amounts is not None
        if least or most or options.equal_sizes:
            raise InputError(
                "Clusters can be balanced by a column or limited in their number of rows, but not "
                "both at once. Leave one out."
            )
        _check_amounts(space.amounts, k)
    if most and least > most:
        raise InputError(
            f"The smallest size (min_size) is {least:,}, which is more than the largest "
            f"(max_size), {most:,}. Exchange them."
        )
    if k * least > rows:
        fewer = f", or k to {rows // least:,} or less" if least <= rows else ""
        raise LimitError(
            f"{counted(k, 'cluster')} of at least {counted(least, 'row')} would take {k:,} × "
            f"{least:,} = {k * least:,} rows, but there are only {rows:,}. Lower the smallest "
            f"size (min_size) to {rows // k:,} or less{fewer}."
        )
    if most and k * most < rows:
        raise LimitError(
            f"{counted(k, 'cluster')} of at most {counted(most, 'row')} would hold {k:,} × "
            f"{most:,} = {k * most:,} rows, but there are {rows:,}. Raise the largest size "
            f"(max_size) to {-(-rows // k):,} or more, or k to {-(-rows // most):,} or more."
        )
    if rows * k > _MOST_CELLS:
        raise LimitError(
            f"Limits need the distance from every row to every center: {rows:,} × {k:,} = "
            f"{rows * k:,}, where the most is {_MOST_CELLS:,}. Lower k, or use fewer rows."
        )


def why_not_at(k: int, space: Space, options: Options) -> str:
    """Why the limits cannot be met with `k` clusters, or nothing if the arithmetic allows it."""
    limits = {name: getattr(options, name) for name in (*Options.SIZE_LIMITS, "balanced")}
    try:
        if options.is_limited:
            check_limits(space, Options(k, **limits))
    except LimitError as error:
        return str(error)
    return ""


def nearest_possible_k(k: int, space: Space, options: Options) -> int:
    rows = len(space)
    if options.balanced:
        assert space.amounts is not None
        k = min(k, int(space.amounts.sum() * (1 + BALANCE_TOLERANCE) / space.amounts.max()))
    k = min(k, max(1, rows // max(options.min_size, 1)))
    return max(k, -(-rows // (options.max_size or rows)))


def no_balance(k: int) -> LimitError:
    return LimitError(
        f"No way was found to bring all {k} totals within {BALANCE_TOLERANCE:.0%} of an equal "
        "share: the rows are too few or too large for that. Lower k, or split the largest rows."
    )


def _check_amounts(amounts: Floats, k: int) -> None:
    total, largest = float(amounts.sum()), float(amounts.max())
    share, carriers = total / k, int(np.count_nonzero(amounts))
    most = share * (1 + BALANCE_TOLERANCE)
    if largest > most * (1 + 1e-12):
        raise LimitError(
            f"An equal share is {figure(total, 9)} / {k:,} = {figure(share, 6)}, so a cluster may "
            f"hold up to {figure(most, 6)}, but one row alone has {figure(largest, 9)}. Lower k "
            f"to {math.floor(most * k / largest):,} or less, or split that row."
        )
    if carriers < k:
        raise LimitError(
            f"k is {k}, but only {counted(carriers, 'row')} have an amount to balance. Lower k."
        )
