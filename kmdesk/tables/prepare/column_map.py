"""How a table's columns become matrix columns, and the way back. Saved with a result.

Each use is one class, listed in `codings.py`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from kmdesk.arrays import Floats, Indices, Mask, frozen
from kmdesk.errors import InputError
from kmdesk.phrases import quoted
from kmdesk.tables.prepare.extremes import HELD_WITHIN, glance_at
from kmdesk.tables.prepare.ordered_scales import order_of
from kmdesk.tables.prepare.scaling import Scale
from kmdesk.tables.prepare.uses import Use
from kmdesk.tables.table import Column

MOST_LEVELS = 300  # enough for countries; past that a column holds names, not categories
_SURE_DIGITS = 15
_SURE_DIGITS_OF_POWER = 12
_LARGEST_EXPONENT = 700.0
_HALF_TURN = 180.0


@dataclass(frozen=True)
class ColumnCoding:
    """A number. A column is `read` as values, which are bent, held within limits, and scaled."""

    use: ClassVar[Use] = Use.NUMBER
    center_note: ClassVar[str] = ""  # what a center is, unless that is plain

    name: str
    origin: float = 0.0
    unit: float = 1.0
    levels: tuple[str, ...] = ()  # empty for a number
    one_hot: bool = False
    low: float | None = None  # the limits, once bent
    high: float | None = None
    knee: float = 0.0  # see `logarithm`
    stand_in: float | None = None  # a number that is taken for a gap

    @classmethod
    def takes(cls, column: Column) -> bool:
        return column.numbers is not None

    @classmethod
    def fit(cls, column: Column, rows: Indices) -> Self:
        """Not yet scaled."""
        if not cls.takes(column):
            raise InputError(
                f"The column {quoted(column.name)} does not hold numbers, so its use cannot be "
                f"{cls.use}. Use it as category or ordered, or skip it."
            )
        return cls(column.name)

    @classmethod
    def with_gaps(cls, column: Column) -> Column:
        """`column` with a gap wherever this use has no place for a value."""
        return column

    @property
    def names(self) -> tuple[str, ...]:
        """The names of its matrix columns."""
        return (self.name,)

    def fits(self, column: Column) -> bool:
        """Whether this coding, which comes from a file, can be applied to `column`."""
        is_number = column.numbers is not None and not (self.levels or self.one_hot)
        return is_number and self.unit > 0 and self.knee >= 0

    def read(self, column: Column, rows: Indices | slice) -> Floats:
        """Numbers or level numbers; NaN where missing or unknown to this coding."""
        assert column.numbers is not None
        values = column.numbers[rows]
        if self.stand_in is None:
            return values
        return np.where(values == self.stand_in, np.nan, values)

    def bend(self, values: Floats) -> Floats:
        return values

    def unbend(self, bent: Floats) -> Floats:
        return bent

    def held(self, values: Floats) -> Floats:
        """`values` as they count: bent, and within the limits."""
        bent = self.bend(values)
        return (
            bent if self.low is None and self.high is None else np.clip(bent, self.low, self.high)
        )

    def beyond(self, values: Floats) -> Mask:
        """Which of `values` are held in."""
        bent = self.bend(values)
        low = -np.inf if self.low is None else self.low
        return (bent < low) | (bent > (np.inf if self.high is None else self.high))

    def encode(self, values: Floats) -> Floats:
        """(n,) as `read` gives them -> (n, its matrix columns)."""
        return ((self.held(values) - self.origin) / self.unit)[:, None]

    def decode(self, block: Floats) -> list[float] | list[str]:
        """Its matrix columns -> numbers in the table's units, or the likeliest levels."""
        return [self._unscaled(value) for value in block[:, 0].tolist()]

    def _unscaled(self, scaled: float) -> float:
        if (self.origin, self.unit) == (0, 1):
            return scaled
        # The last digit is noise from scaling there and back: 39.1 must not become 39.099999…
        value = scaled * self.unit + self.origin
        size = max(abs(value), abs(self.origin), self.unit)
        return round(value, _SURE_DIGITS - 1 - math.floor(math.log10(size))) + 0.0


class LogCoding(ColumnCoding):
    use = Use.LOG
    center_note = "a typical value (the geometric mean, under k-means), not the mean"

    @classmethod
    def fit(cls, column: Column, rows: Indices) -> Self:
        coding = super().fit(column, rows)
        assert column.numbers is not None
        return replace(coding, knee=knee_for(column.numbers))

    def bend(self, values: Floats) -> Floats:
        return logarithm(values, self.knee)

    def held(self, values: Floats) -> Floats:
        bent = super().held(values)
        if not self.knee and self.low is None:  # A new row may bring the first zero.
            bent[values <= 0] = self.origin - HELD_WITHIN * self.unit
        return bent

    def unbend(self, bent: Floats) -> Floats:
        bent = bent.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        return np.sign(bent) * np.expm1(np.abs(bent)) * self.knee if self.knee else np.exp(bent)

    def decode(self, block: Floats) -> list[float]:
        bent = block[:, 0] * self.unit + self.origin
        bent[np.abs(bent) < 10.0**-_SURE_DIGITS_OF_POWER] = 0.0
        return [float(f"{value:.{_SURE_DIGITS_OF_POWER}g}") for value in self.unbend(bent).tolist()]


class LatitudeCoding(ColumnCoding):
    use = Use.LATITUDE


class LongitudeCoding(ColumnCoding):
    """With a `knee` of 180 it counts from 0 to 360, so that places around 180 stay together."""

    use = Use.LONGITUDE

    @classmethod
    def fit(cls, column: Column, rows: Indices) -> Self:
        coding = super().fit(column, rows)
        turned, values = replace(coding, knee=_HALF_TURN), coding.read(column, rows)
        values = values[~np.isnan(values)]
        crosses = len(values) > 0 and np.ptp(values) > max(_HALF_TURN, 1.1 * np.ptp(values % 360))
        return turned if crosses else coding

    def bend(self, values: Floats) -> Floats:
        return np.where(values < 0, values + 360, values) if self.knee else values

    def unbend(self, bent: Floats) -> Floats:
        return np.where(bent > _HALF_TURN, bent - 360, bent) if self.knee else bent

    def decode(self, block: Floats) -> list[float]:
        return [float(value) for value in self.unbend(np.array(super().decode(block)))]


class CategoryCoding(ColumnCoding):
    """Its level's number, or with `one_hot` a column for each level, which holds 0 or 1 / unit."""

    use = Use.CATEGORY

    @classmethod
    def takes(cls, column: Column) -> bool:
        return True

    @classmethod
    def fit(cls, column: Column, rows: Indices) -> Self:
        counts = np.bincount(column.codes()[rows] + 1)[1:]
        levels = tuple(column.levels[code] for code in np.flatnonzero(counts).tolist())
        return cls(column.name, levels=levels)

    @property
    def names(self) -> tuple[str, ...]:
        if self.one_hot:
            return tuple(f"{self.name} = {level}" for level in self.levels)
        return (self.name,)

    def fits(self, column: Column) -> bool:
        return bool(self.levels) and self.unit > 0

    def read(self, column: Column, rows: Indices | slice) -> Floats:
        place = {self._key(level): float(code) for code, level in enumerate(self.levels)}
        known = [place.get(self._key(level), np.nan) for level in column.levels]
        values: Floats = np.array([*known, np.nan])[column.codes()[rows]]
        return values

    def encode(self, values: Floats) -> Floats:
        if not self.one_hot:
            return super().encode(values)
        block: Floats = (values[:, None] == np.arange(len(self.levels))) / self.unit
        block[np.isnan(values)] = np.nan
        return block

    def decode(self, block: Floats) -> list[str]:
        steps = block.argmax(axis=1) if self.one_hot else block[:, 0] * self.unit + self.origin
        codes = np.round(steps).clip(0, len(self.levels) - 1).astype(np.intp)
        return [self.levels[code] for code in codes.tolist()]

    @staticmethod
    def _key(level: str) -> str:
        return level


class OrderedCoding(CategoryCoding):
    """Its level's number from low to high, which is scaled as a number is."""

    use = Use.ORDERED
    center_note = "the step nearest to the cluster's average"

    @classmethod
    def fit(cls, column: Column, rows: Indices) -> Self:
        return cls(column.name, levels=cls._order(column))

    @classmethod
    def with_gaps(cls, column: Column) -> Column:
        gaps = np.isnan(cls(column.name, levels=cls._order(column)).read(column, slice(None)))
        return column if gaps.sum() == column.missing else replace(column, gaps=frozen(gaps))

    @staticmethod
    def _order(column: Column) -> tuple[str, ...]:
        levels = column.levels
        if len(levels) > MOST_LEVELS:
            raise InputError(
                f"The column {quoted(column.name)} has {len(levels):,} different values, too many "
                f"for the steps of a scale (the limit is {MOST_LEVELS}). Give it another use."
            )
        if column.kind.is_quantity:
            return levels
        if order := order_of(levels, fewest=2):
            return order
        listed = set(levels) <= set(column.order)
        return tuple(dict.fromkeys(column.order)) if listed else levels

    @staticmethod
    def _key(level: str) -> str:
        return level.casefold()


def logarithm(values: Floats, knee: float) -> Floats:
    """With a `knee` it takes zeros and negatives too, and is nearly straight from -knee to knee."""
    if knee:
        with np.errstate(over="ignore"):
            bent = np.log1p(np.abs(values) / knee)
        far = np.isinf(bent)  # from a tiny knee
        bent[far] = np.log(np.abs(values[far])) - math.log(knee)
        return np.copysign(bent, values)
    return np.log(np.maximum(values, np.finfo(np.float64).tiny))


def knee_for(values: Floats) -> float:
    """0 if all are positive. Otherwise a small amount, so that 0 lies just below the others."""
    if not (values <= 0).any():
        return 0.0
    sizes = glance_at(np.abs(values[values != 0]))
    return float(sizes[len(sizes) // 10]) if len(sizes) else 1.0


@dataclass(frozen=True)
class Coding:
    """The coding of every column in use."""

    columns: tuple[ColumnCoding, ...]
    scale: Scale  # as applied, so never AUTO

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for column in self.columns for name in column.names)

    @cached_property
    def owners(self) -> tuple[ColumnCoding, ...]:
        """The column that each matrix column comes from."""
        return tuple(column for column in self.columns for _ in column.names)

    @property
    def categorical(self) -> Mask:
        """(d,) which matrix columns hold level numbers, to be compared only for equality."""
        return np.array([c.use is Use.CATEGORY and not c.one_hot for c in self.owners])

    @property
    def origins(self) -> Floats:
        return np.array([column.origin for column in self.owners])

    @property
    def units(self) -> Floats:
        return np.array([column.unit for column in self.owners])

    def spans(self) -> Iterator[tuple[ColumnCoding, slice]]:
        """Each column with the matrix columns that it takes."""
        start = 0
        for column in self.columns:
            stop = start + len(column.names)
            yield column, slice(start, stop)
            start = stop
