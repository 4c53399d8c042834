"""What sets each cluster apart, column by column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kmdesk.arrays import Floats, Labels

# A cluster's mean is worth a word from this many standard deviations off the overall mean.
_NOTABLE_Z = 0.5
_EXTREME_Z = 2.0
_SLIGHT_Z = 0.25  # mentioned only where nothing is notable
# A category is worth a word when most of a cluster has it, and clearly more than overall.
_MOST = 0.6
_NOTABLE_EXCESS = 0.2
_MAX_TRAITS = 3


@dataclass(frozen=True, eq=False)
class NumberProfile:
    """One number column. Arrays are (k,), and NaN where a cluster has too few values."""

    name: str
    used: bool  # whether the clustering was made from this column
    separation: float  # the share of the column's variance that lies between clusters
    means: Floats
    deviations: Floats
    z_scores: Floats  # each mean's distance from the overall mean, in overall standard deviations


@dataclass(frozen=True, eq=False)
class CategoryProfile:
    """One category column: each cluster's commonest value, or None if it has no values."""

    name: str
    used: bool
    separation: float  # as for numbers, over the indicators of all values (Goodman-Kruskal tau)
    commonest: tuple[str | None, ...]
    shares: Floats  # (k,) of the cluster that has its commonest value
    overall_shares: Floats  # (k,) of all rows that have that value
    leading: dict[str, Floats]  # each value that is commonest somewhere: its (k,) shares
    # Of an ordered scale only: the step nearest to each cluster's average, and that average's z.
    steps: tuple[str | None, ...] = ()
    z_scores: Floats | None = None


ColumnProfile = NumberProfile | CategoryProfile


class _Trait(NamedTuple):
    strength: float  # in standard deviations
    words: str
    notable: bool = True


def profile_numbers(
    name: str, values: Floats, labels: Labels, k: int, counts: Floats, *, used: bool = False
) -> NumberProfile:
    """Summarize `values` (NaN is missing) by cluster; each row stands for `counts` rows."""
    known = np.isfinite(values) & (counts > 0)
    values, labels, counts = values[known], labels[known], counts[known]
    # Measuring from one of the values keeps a constant column exactly constant.
    origin = values[0] if len(values) else 0.0
    values = values - origin
    totals = np.bincount(labels, counts, k).astype(np.float64)
    means = _ratio(np.bincount(labels, counts * values, k), totals)
    within = np.bincount(labels, counts * (values - means[labels]) ** 2, k)
    offsets = means - (counts @ values / totals.sum() if len(values) else 0.0)
    between = float(np.nansum(totals * offsets**2))
    spread = between + float(within.sum())
    return NumberProfile(
        name,
        used,
        separation=between / spread if spread else 0.0,
        means=means + origin,
        deviations=np.sqrt(_ratio(within, totals - 1)),
        z_scores=offsets / np.sqrt(spread / totals.sum()) if spread else offsets * 0.0,
    )


def profile_categories(
    name: str,
    codes: Labels,
    levels: Sequence[str],
    labels: Labels,
    k: int,
    counts: Floats,
    *,
    used: bool,
) -> CategoryProfile:
    """Summarize `codes` into `levels` (negative is missing) by cluster."""
    known, width = codes >= 0, max(len(levels), 1)
    cells = labels[known].astype(np.intp) * width + codes[known]
    table = np.bincount(cells, counts[known], k * width).reshape(k, width).astype(np.float64)
    totals, top = table.sum(axis=1), table.argmax(axis=1)
    shares = _ratio(table, totals[:, None])
    overall = table.sum(axis=0) / (totals.sum() or 1.0)
    spread = float(totals.sum() * (overall @ (1 - overall)))
    between = float(np.nansum(totals[:, None] * (shares - overall) ** 2))
    return CategoryProfile(
        name,
        used,
        separation=min(between / spread, 1.0) if spread else 0.0,
        commonest=tuple(levels[top[cluster]] if totals[cluster] else None for cluster in range(k)),
        shares=shares[np.arange(k), top],
        overall_shares=overall[top],
        leading={levels[code]: shares[:, code] for code in top[totals > 0]},
    )


def as_scale(
    answers: CategoryProfile, levels: Sequence[str], ranks: NumberProfile
) -> CategoryProfile:
    """`answers` with what their order adds. `ranks` profiles their places in `levels`."""
    steps = tuple(None if np.isnan(mean) else levels[round(mean)] for mean in ranks.means.tolist())
    return replace(answers, separation=ranks.separation, steps=steps, z_scores=ranks.z_scores)


def ranked(columns: Sequence[ColumnProfile]) -> tuple[ColumnProfile, ...]:
    """The columns that separate the clusters most come first."""
    return tuple(sorted(columns, key=lambda column: -column.separation))


def describe(columns: Sequence[ColumnProfile], k: int) -> tuple[str, ...]:
    """A few words for each cluster, such as "high income, low spending"."""
    if k == 1:
        return ("all rows",)
    # A distance matrix has no columns of its own, so the others must speak for it.
    telling = [column for column in columns if column.used] or list(columns)
    names = _without_units([column.name for column in telling])
    descriptions = []
    for cluster in range(k):
        traits = [
            _trait(column, name, cluster) for column, name in zip(telling, names, strict=True)
        ]
        strongest = sorted(filter(None, traits), key=lambda trait: -trait.strength)[:_MAX_TRAITS]
        notable = [trait for trait in strongest if trait.notable]
        words = ", ".join(trait.words for trait in notable or strongest)
        descriptions.append(words or ("close to average" if telling else ""))
    return tuple(descriptions)


def _trait(column: ColumnProfile, name: str, cluster: int) -> _Trait | None:
    """How `column` marks `cluster`, if it does."""
    if isinstance(column, NumberProfile):
        z = float(column.z_scores[cluster])
        if not abs(z) >= _SLIGHT_Z:
            return None
        degree = "very " if abs(z) >= _EXTREME_Z else "" if abs(z) >= _NOTABLE_Z else "slightly "
        return _Trait(abs(z), f"{degree}{'high' if z > 0 else 'low'} {name}", abs(z) >= _NOTABLE_Z)
    if column.z_scores is not None:
        z, step = abs(float(column.z_scores[cluster])), column.steps[cluster]
        degree = "around "
        if step == column.commonest[cluster] and column.shares[cluster] >= _MOST:
            degree = "" if column.shares[cluster] == 1 else "mostly "
        return _Trait(z, f"{name} {degree}{step}", z >= _NOTABLE_Z) if z >= _SLIGHT_Z else None
    share, overall = float(column.shares[cluster]), float(column.overall_shares[cluster])
    if not (share >= _MOST and share - overall >= _NOTABLE_EXCESS):
        return None
    degree = "" if share == 1 else "mostly "
    strength = (share - overall) / (overall * (1 - overall)) ** 0.5
    return _Trait(strength, f"{name} {degree}{column.commonest[cluster]}")


def _without_units(names: list[str]) -> list[str]:
    """Drop closing brackets such as "(k$)", unless they are what tells two columns apart."""
    short = [re.sub(r"(?<=\S)\s+[(\[][^()\[\]]*[)\]]$", "", name) for name in names]
    return short if len(set(short)) == len(set(names)) else names


def _ratio(above: ArrayLike, below: Floats) -> Floats:
    ratio = np.full(np.shape(above), np.nan)
    np.divide(above, below, out=ratio, where=below > 0)
    return ratio
