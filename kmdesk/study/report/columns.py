"""Each column of the table, summed up by cluster in its own units.

Arrays have one entry for each cluster and then one for all clusters together, at `WHOLE`.
"""

import math
from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.profiles import profile_numbers
from kmdesk.arrays import Floats, Indices
from kmdesk.phrases import figure
from kmdesk.study.report.rows import PlacedRows
from kmdesk.tables.prepare.column_map import ColumnCoding
from kmdesk.tables.prepare.uses import Use
from kmdesk.tables.table import Column, Kind

WHOLE = -1
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
NO_VALUE = "–"
_LARGE_UNITS = ((1e6, "million"), (1e9, "billion"), (1e12, "trillion"))
_GLANCE, _NEARLY_THE_SAME = 500, 0.93  # rows, and their rank correlation
_FEW_VALUES = 12  # on so short a scale, the medians of different groups are mostly equal
_SKEWED = 4.0  # the top 5% begins this many times as far from the median as the bottom 5%


@dataclass(frozen=True, eq=False)
class Summary:
    """What is known of a column of any use."""

    source: Column
    coding: ColumnCoding
    used: bool  # whether the clusters were made from it
    separation: float  # the share of its variation that lies between clusters
    known: int  # how many rows that was measured on
    # (k,) 1, or more for a cluster that is most of the table and so can hardly differ from it.
    emphasis: Floats

    @property
    def name(self) -> str:
        return self.source.name

    def read(self, rows: Indices) -> Floats:
        """The numbers, or places among the coding's levels, of table rows. NaN is a gap."""
        return self.coding.read(self.source, rows)


@dataclass(frozen=True, eq=False)
class Amounts(Summary):
    """Numbers, or the steps of an ordered scale. Entries are NaN where a cluster has no value."""

    quantiles: Floats  # (k + 1, 5) at `QUANTILES`
    means: Floats
    by_mean: bool  # the typical value is the mean, and not the median
    # Both of the ranks, so that a few extreme rows count for no more than others.
    leanings: Floats  # (k,) standard deviations above all rows
    spreads: Floats  # (k,) as a share of the spread of all rows
    whole_numbers: bool
    glance: Floats  # the ranks of some rows, the same ones for every column

    @property
    def is_duration(self) -> bool:
        return self.source.kind is Kind.DURATION

    @property
    def typical(self) -> Floats:
        return self.means if self.by_mean else self.quantiles[:, 2]

    @property
    def label(self) -> str:
        return f"{self.name} (mean)" if self.by_mean else self.name

    @property
    def is_skewed(self) -> bool:
        """Whether a logarithmic axis shows it better."""
        if self.coding.levels or np.nanmin(self.quantiles) < 0:
            return False
        low, _, middle, _, high = self.quantiles[WHOLE]
        return self.coding.use is Use.LOG or bool(high - middle > _SKEWED * (middle - low) > 0)

    def spelled(self, value: float, digits: int | None = None) -> str:
        """`value` as the column's owner would write it; by default, to tell clusters apart."""
        if not math.isfinite(value):
            return NO_VALUE
        if steps := self.coding.levels:
            return steps[min(max(round(value), 0), len(steps) - 1)]
        if self.is_duration and abs(value) >= 60:
            minutes, seconds = divmod(round(abs(value)), 60)
            hours = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else minutes
            return f"{'-' * (value < 0)}{hours}:{seconds:02}"
        low, *_, high = self.quantiles[WHOLE].tolist()
        if digits is None:
            narrow = abs(value) / (high - low) if high > low else 1.0
            digits = 3 + int(min(math.log10(max(narrow, 1.0)) + 0.3, 9))
        text = figure(value + 0.0, digits)
        for unit, word in _LARGE_UNITS:
            if unit <= abs(value) < 1_000 * unit:
                text = f"{figure(value / unit, digits)} {word}"
        if self.whole_numbers and low >= 1800 and high <= 2100:  # years
            return text.replace(",", "")
        return f"{text} s" if self.is_duration else text

    def goes_with(self, other: "Amounts") -> bool:
        """Whether the two say nearly the same about every row."""
        lengths = np.linalg.norm(self.glance) * np.linalg.norm(other.glance)
        return bool(abs(self.glance @ other.glance) > _NEARLY_THE_SAME * lengths)

    def typical_text(self, cluster: int) -> str:
        return self.spelled(float(self.typical[cluster]))

    def beside_whole(self, cluster: int) -> tuple[str, str]:
        return self.typical_text(cluster), self.typical_text(WHOLE)


@dataclass(frozen=True, eq=False)
class Shares(Summary):
    """A column of categories."""

    shares: Floats  # (k + 1, levels); NaN where a cluster has no value

    @property
    def levels(self) -> tuple[str, ...]:
        return self.coding.levels

    @property
    def label(self) -> str:
        return self.name

    def marking_level(self, cluster: int) -> int:
        """The level whose share in `cluster` most exceeds that in all rows."""
        excess = self.shares[cluster] - self.shares[WHOLE]
        return int(np.nan_to_num(excess + 1e-9 * self.shares[cluster]).argmax())

    def telling_levels(self, most: int) -> list[int]:
        """The levels whose shares differ most between clusters, in order. Of two, only one."""
        if len(self.levels) == 2:
            return [0 if self.levels[1].lower() in ("no", "false", "n") else 1]
        ranges = np.nanmax(self.shares, axis=0) - np.nanmin(self.shares, axis=0)
        return sorted(np.argsort(-ranges, kind="stable")[:most].tolist())

    def beside_whole(self, cluster: int) -> tuple[str, str]:
        level = self.marking_level(cluster)
        here, overall = self.shares[[cluster, WHOLE], level]
        if np.isnan(here):
            return NO_VALUE, NO_VALUE
        return f"{self.levels[level]}: {share_text(here)}", share_text(overall)


ColumnSummary = Amounts | Shares


def share_text(share: float) -> str:
    """A whole percentage that says none or all only if that is so."""
    if np.isnan(share):
        return NO_VALUE
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def ranks_of(values: Floats, counts: Floats) -> Floats:
    """Each value's place from 0 to 1 among all, with ties in the middle. NaN stays NaN."""
    known, ranks = np.isfinite(values), np.full(len(values), np.nan)
    places = np.unique(values[known], return_inverse=True)[1]
    totals = np.bincount(places, counts[known])
    ranks[known] = ((np.cumsum(totals) - totals / 2) / (totals.sum() or 1.0))[places]
    return ranks


def sum_up(
    column: Column, coding: ColumnCoding, placed: PlacedRows, *, used: bool
) -> ColumnSummary | None:
    """The column's use decides how it is described. None if these rows have no value in it."""
    if coding.use is Use.ORDERED and column.kind.is_quantity:
        coding = ColumnCoding(column.name, stand_in=coding.stand_in)  # Its steps are its numbers.
    values = coding.read(column, placed.rows)
    if not (np.isfinite(values) & (placed.counts > 0)).any():
        return None
    describe = _shares if coding.use is Use.CATEGORY else _amounts
    return describe(column, coding, values, placed, used)


def _amounts(
    column: Column, coding: ColumnCoding, values: Floats, placed: PlacedRows, used: bool
) -> Amounts:
    parts = [_quantiles_and_mean(values, members, placed) for members in placed.members]
    figures = np.array([*parts, _quantiles_and_mean(values, np.arange(len(values)), placed)])
    sample, labels, counts = values[placed.sample], placed.sample_labels, placed.sample_counts
    ranks = ranks_of(sample, counts)
    profile = profile_numbers(column.name, ranks, labels, placed.k, counts, used=used)
    present = sample[np.isfinite(sample)]
    repeats = np.unique(present, return_counts=True)[1]
    tied = repeats.max(initial=0) > len(present) / 2
    few = len(repeats) <= min(_FEW_VALUES, len(present) // 3)
    spread = float(ranks[np.isfinite(sample)].std()) if len(present) else 0.0
    return Amounts(
        column,
        coding,
        used,
        profile.separation,
        len(present),
        _emphasis(placed),
        quantiles=figures[:, :-1],
        means=figures[:, -1],
        by_mean=bool(tied or few) and not coding.levels,
        leanings=profile.z_scores,
        spreads=profile.deviations / (spread or 1.0),
        whole_numbers=bool((present == present.round()).all()),
        glance=np.nan_to_num(ranks[:: len(ranks) // _GLANCE + 1] - 0.5),
    )


def _quantiles_and_mean(values: Floats, members: Indices, placed: PlacedRows) -> Floats:
    values, counts = values[members], placed.counts[members]
    known = np.isfinite(values) & (counts > 0)
    if not known.any():
        return np.full(len(QUANTILES) + 1, np.nan)
    values, counts = values[known], counts[known]
    if placed.weighted:
        quantiles = np.quantile(values, QUANTILES, method="inverted_cdf", weights=counts)
    else:  # `np.quantile` costs several times as much on the few rows of a wide table.
        places = np.multiply(QUANTILES, len(values) - 1)
        quantiles = np.interp(places, np.arange(len(values)), np.sort(values))
    return np.append(quantiles, values @ (counts / counts.sum()))


def _shares(
    column: Column, coding: ColumnCoding, values: Floats, placed: PlacedRows, used: bool
) -> Shares:
    codes, k, width = np.nan_to_num(values, nan=-1).astype(np.int32), placed.k, len(coding.levels)
    known = codes >= 0
    cells = placed.labels[known] * width + codes[known]
    counts = np.bincount(cells, placed.counts[known], k * width).reshape(k, width)
    table = np.vstack([counts, counts.sum(axis=0)]).astype(np.float64)
    totals = table.sum(axis=1, keepdims=True)
    shares = table / np.where(totals > 0, totals, np.nan)
    separation = _cramers_v_squared(table[:WHOLE])
    return Shares(column, coding, used, separation, int(known.sum()), _emphasis(placed), shares)


def _cramers_v_squared(table: Floats) -> float:
    """1 if the clusters settle the level, or the level settles the cluster."""
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    if min(table.shape) < 2:
        return 0.0
    total = (table / table.sum(axis=0) * table / table.sum(axis=1, keepdims=True)).sum()
    return float(np.clip((total - 1) / (min(table.shape) - 1), 0, 1))


def _emphasis(placed: PlacedRows) -> Floats:
    rest = 1 - np.bincount(placed.labels, placed.counts, placed.k) / placed.counts.sum()
    return np.asarray(np.maximum(0.5 / np.maximum(rest, 1e-3), 1.0))
