"""Telling free text from names and labels."""

import re
from statistics import median
from weakref import WeakKeyDictionary

import numpy as np

from kmdesk.tables.prepare.words.tokens import tokens_of
from kmdesk.tables.table import Column, Kind

_JUDGED_TEXTS, _JUDGED_LETTERS = 100, 2_000
_FEWEST_WORDS = 6  # in the usual text; names and addresses have fewer
_FEWEST_DIFFERENT = 20  # a few long answers, given again and again, are categories
_PATH = re.compile(r"[!-~]+")  # or an address on the web: many words, and no space
_lengths: WeakKeyDictionary[Column, int] = WeakKeyDictionary()


def prose_length(column: Column) -> int:
    """About how many words its usual text has, or 0 if it does not hold free text."""
    if column not in _lengths:
        _lengths[column] = _length(column)
    return _lengths[column]


def _length(column: Column) -> int:
    if column.numbers is not None or column.kind is Kind.DATE:
        return 0
    if column.kind is Kind.CATEGORY and len(column.levels) <= _FEWEST_DIFFERENT:
        return 0
    import polars as pl

    rows = np.flatnonzero(~column.gaps)
    cells = column.cells(rows[:: len(rows) // _JUDGED_TEXTS + 1])
    texts = ["" if _PATH.fullmatch(cell) else cell[:_JUDGED_LETTERS] for cell in cells] or [""]
    found = tokens_of(pl.Series(texts))["row"].to_numpy()
    usual = int(median(np.bincount(found, minlength=len(texts)).tolist()))
    return usual if usual >= _FEWEST_WORDS or column.used else 0
