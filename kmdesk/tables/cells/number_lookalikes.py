"""Codes that happen to be spelled like numbers: `912 345 678`, `3E45` or `192.168.100.200`.

Neither reading is ever certain, so whichever is taken comes with a warning.
"""

import re

import numpy as np
import polars as pl

from kmdesk.arrays import Floats
from kmdesk.phrases import quoted
from kmdesk.tables.cells.identifiers import is_named_as_measure
from kmdesk.tables.options import read_as
from kmdesk.tables.table import Column, Kind

PHONES = "looks like phone numbers"
CODES = "looks like codes"

_PROBED_CELLS = 2_000
_SPACED = r"^'?\+?[0-9]{1,3}(?:\s[0-9]{3})+$"
_BARE_EXPONENT = r"^[0-9]+[eE][0-9]+$"  # Programs write a point or a sign: 3.0E45, 3e+45.
# Few would write a quantity as 3E45, 12E4 or 03e4.
_UNLIKELY_EXPONENT = r"^(?:[0-9]+E[0-9]{2,}|[0-9]{2,}E[0-9]+|0[0-9]*[eE][0-9]+)$"
_LEAST_PHONE = 1e8  # nine digits
_BYTE = "(?:25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])"
_TWO_POINTS = re.compile(r"\.[0-9]+\.")
_DOTTED = re.compile(r"[0-9]+(?:\.[0-9]+)+")
_ADDRESS = re.compile(rf"(?:{_BYTE}\.){{3}}{_BYTE}")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:\.[0-9]{3})+")
_VERSION_NAME = re.compile(r"(?i)(?<!con)(?<!di)(?<!in)(?<!\ba)versi[oó]n|firmware|(?:\b|_)ver$")
_HEAD = 200  # cells


def is_named_as_version(name: str) -> bool:
    return _VERSION_NAME.search(name) is not None


def is_dotted_code(name: str, written: pl.Series) -> bool:
    """Whether a column holds IP addresses or versions."""
    # On so few cells, a call into polars would cost more than its work.
    head = written.head(_HEAD).to_list()
    if not (_TWO_POINTS.search(" ".join(head)) or is_named_as_version(name)):
        return False
    cells = [*filter(_DOTTED.fullmatch, map(str.strip, head))]
    if not cells or is_named_as_measure(name):
        return False
    if is_named_as_version(name) or all(map(_ADDRESS.fullmatch, cells)):
        return True
    parts = sum(cell.count(".") > 1 and not _THOUSANDS.fullmatch(cell) for cell in cells)
    return parts >= max(len(cells) / 10, 2)


def probe(written: pl.Series, values: Floats) -> pl.Series:
    """Cells from all over a column of numbers, with its largest, which a lone 3E45 would be."""
    read = np.flatnonzero(~np.isnan(values))
    rows = np.append(read[:: max(len(read) // _PROBED_CELLS, 1)], np.nanargmax(values))
    return written.gather(rows).str.strip_chars()


def is_spaced(cells: pl.Series) -> bool:
    return cells.str.contains(_SPACED).any()


def why_code(name: str, values: Floats, cells: pl.Series) -> str | None:
    """The reason to take whole `values` for codes, if there is one. `cells` is their `probe`."""
    if is_named_as_measure(name):
        return None
    if cells.str.contains(_UNLIKELY_EXPONENT).any():
        return CODES if cells.str.contains("^[0-9eE]+$").all() else None
    if values.min() < _LEAST_PHONE or not is_spaced(cells) or not (values % 1000).any():
        return None
    one_length = len(f"{values.min():.0f}") == len(f"{values.max():.0f}")
    return PHONES if one_length or cells.str.contains(r"^'?\+").any() else None


def code_warnings(column: Column, written: pl.Series, values: Floats) -> list[str]:
    """For a column whose kind was guessed. `values` are its cells as numbers."""
    name = quoted(column.name)
    if column.note in (PHONES, CODES):
        cells = probe(written, values)
        pattern = f"{_SPACED}|{_UNLIKELY_EXPONENT}"
        return [
            read_as(
                f"{name} {column.note}, such as {quoted(example)}, and is not clustered. "
                "If it holds quantities",
                column.name,
                Kind.NUMBER,
            )
            for example in cells.filter(cells.str.contains(pattern))[:1]
        ]
    has_fractions = (values[:_PROBED_CELLS] % 1 > 0).any()
    if column.kind is not Kind.NUMBER or has_fractions or column.gaps.all():
        return []
    cells = probe(written, values)
    return [
        read_as(
            f"In {name}, {quoted(example)} was read as the number {float(example):g}. "
            "If it is a code",
            column.name,
            Kind.ID,
        )
        for example in cells.filter(cells.str.contains(_BARE_EXPONENT))[:1]
    ]
