"""How a table's columns become matrix columns, and the way back. Saved with a result."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Floats, Mask
from kmdesk.tables.prepare.scaling import Scale

_SURE_DIGITS = 15


@dataclass(frozen=True)
class ColumnCoding:
    """A number is scaled. A category is its level's number, or one 0/1 column for each level."""

    name: str
    origin: float = 0.0
    unit: float = 1.0
    levels: tuple[str, ...] = ()  # empty for a number
    one_hot: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        """The names of its matrix columns."""
        if self.one_hot:
            return tuple(f"{self.name} = {level}" for level in self.levels)
        return (self.name,)

    def encode(self, values: Floats) -> Floats:
        """(n,) numbers or level numbers, NaN where missing -> (n, its matrix columns)."""
        if not self.one_hot:
            return ((values - self.origin) / self.unit)[:, None]
        block: Floats = (values[:, None] == np.arange(len(self.levels))).astype(np.float64)
        block[np.isnan(values)] = np.nan
        return block

    def decode(self, block: Floats) -> list[float] | list[str]:
        """Its matrix columns -> numbers in the table's units, or the likeliest levels."""
        if not self.levels:
            return [self._unscaled(value) for value in block[:, 0].tolist()]
        codes = block.argmax(axis=1) if self.one_hot else block[:, 0].round().astype(np.intp)
        return [self.levels[code] for code in codes.tolist()]

    def _unscaled(self, scaled: float) -> float:
        if (self.origin, self.unit) == (0, 1):
            return scaled
        # The last digit is noise from scaling there and back: 39.1 must not become 39.099999…
        value = scaled * self.unit + self.origin
        size = max(abs(value), abs(self.origin), self.unit)
        return round(value, _SURE_DIGITS - 1 - math.floor(math.log10(size))) + 0.0


@dataclass(frozen=True)
class Coding:
    """The coding of every column in use."""

    columns: tuple[ColumnCoding, ...]
    scale: Scale  # as applied, so never AUTO

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for column in self.columns for name in column.names)

    @property
    def categorical(self) -> Mask:
        """(d,) which matrix columns hold level numbers, to be compared only for equality."""
        return np.array([bool(c.levels) and not c.one_hot for c in self.columns for _ in c.names])

    @property
    def origins(self) -> Floats:
        return np.array([column.origin for column in self.columns for _ in column.names])

    @property
    def units(self) -> Floats:
        return np.array([column.unit for column in self.columns for _ in column.names])

    def spans(self) -> Iterator[tuple[ColumnCoding, slice]]:
        """Each column with the matrix columns that it takes."""
        start = 0
        for column in self.columns:
            stop = start + len(column.names)
            yield column, slice(start, stop)
            start = stop
