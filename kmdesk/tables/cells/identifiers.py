"""Telling numbers that name or count rows from numbers that measure them."""

import re

import numpy as np
import polars as pl

from kmdesk.arrays import Floats

# A name that ends in one of these holds no measurement.
_ID_WORDS = {"id", "ids", "uid", "uuid", "guid", "identifier", "rowid", "userid", "rownames"}
_ID_WORDS |= {"zip", "zipcode", "postcode", "plz", "fips", "phone", "telephone", "tel", "fax"}
_ID_WORDS |= {"ssn", "isbn", "ean", "upc", "sku", "iban", "barcode"}
_ID_NAMES = {"postal code", "zip code", "post code", "phone number", "unnamed 0"}
# These may, so the values must also be distinct.
_NUMBERING_WORDS = {"no", "nr", "num", "number", "code", "key", "nummer", "idx"}
_NUMBERING_WORDS |= {"acct", "account", "invoice", "ref", "matricule", "matrícula", "kod", "kode"}
# Other languages put the word first, or join it to another.
_NUMBERING = re.compile(
    r"^(?:n[º°]|(?:c[oó]d(?:igo|ice)?|num[eé]ro|número|номер|код)(?![^\W_])(?! d[ei] ))"
    r"|(?:nummer|nr\.?|编号|序号|編號|番号|コード|번호)$"
)
_JOINED_ID = re.compile(
    r"(?:cust(?:omer)?|order|emp(?:loyee)?|client|product|item|patient|student|store|member"
    r"|account|record|object|person|subject|case|sample|session|transaction|kunden)id$"
)
_NUMBERING_NAMES = {"", "index", "row", "obs", "observation", "record", "case", "serial", "seq"}
_NUMBERING_NAMES |= {"subject", "participant", "patient", "respondent", "customer", "sample"}
# These can rise by one from row to row and still be what is measured.
_MEASURES = {"age", "dose", "depth", "distance", "height", "length", "weight", "size", "speed"}
_MEASURES |= {"temp", "temperature", "value", "score", "price", "income", "amount", "wavelength"}
_COORDINATE = re.compile(r"[xyz] ?[0-9]*|(?:pc|dim) ?[0-9]+")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|[0-9]+")
_SHORTEST_COUNTER = 10  # fewer consecutive values are as likely a small made-up example
_SHORTEST_LATE_COUNTER = 30  # for one that is not in the first column, or starts at 1001
_FEWEST_LEFT = 0.85  # the share of a counter's values that are left after some rows were deleted
_SHORTEST_PHONE = 1e9
_EXACT_BELOW = 2.0**53  # past this, a float cannot hold every whole number


def words_of(name: str) -> list[str]:
    """`CustomerID` is `customer`, `id`."""
    return [word.lower() for word in _WORD.findall(name)]


def is_named_as_id(name: str) -> bool:
    words = words_of(name)
    if " ".join(words) in _ID_NAMES or _JOINED_ID.search(name.lower()):
        return True
    return bool(words) and (words[-1] in _ID_WORDS or words[0] == "id")


def is_named_as_measure(name: str) -> bool:
    return bool(_MEASURES & set(words_of(name)))


def is_named_as_numbering(name: str) -> bool:
    words = words_of(name)
    if {"of", "per"} & set(words):
        return False
    if _NUMBERING.search(name.lower()):
        return True
    return " ".join(words) in _NUMBERING_NAMES or words[-1] in _NUMBERING_WORDS


def why_identifier(name: str, values: Floats, text: pl.Series, first: bool) -> str | None:
    """The reason to take a column of whole numbers for an ID, if there is one.

    `name` is empty if the header has none for it, and `values` has no gaps.
    """
    if values.min() < 0 and np.abs(values).max() < _EXACT_BELOW:
        return None
    if is_named_as_id(name):
        return "named like an ID"
    if np.abs(values).max() >= _EXACT_BELOW:
        return "too long for a quantity" if text.str.contains("^-?[0-9]{16,}$").any() else None
    if values.min() >= _SHORTEST_PHONE and text.str.starts_with("+").any():
        return "looks like phone numbers"
    padded = text.filter(text.str.starts_with("0"))
    if padded.str.contains("^0[0-9]{3,}$").any():
        return "has leading zeros"
    numbering = is_named_as_numbering(name) and (first or bool(name))
    if numbering or padded.str.contains("^0[0-9]+$").any():
        if len(values) > 1 and len(np.unique(values)) == len(values):
            return "numbers the rows"
        return None
    return "counts the rows" if _is_counter(name, values, first) else None


def _is_counter(name: str, values: Floats, first: bool) -> bool:
    low, span = values.min(), values.max() - values.min() + 1
    if not _FEWEST_LEFT * span <= len(values) <= span or is_named_as_measure(name):
        return False
    if _COORDINATE.fullmatch(name.lower()) and not (name == "X" and first and values[0] == 1):
        return False  # R calls its row numbers X.
    from_the_start = low in (0, 1)
    if not from_the_start and (low < 100 or 1800 <= low <= 2100):  # ages, or years
        return False
    steps = np.diff(values)
    if (steps == 1).all():
        shortest = _SHORTEST_COUNTER if first and from_the_start else _SHORTEST_LATE_COUNTER
        return len(values) >= shortest
    # Rows were deleted, or sorted by another column.
    distinct = first and len(np.unique(values)) == len(values)
    return distinct and len(values) >= _SHORTEST_LATE_COUNTER
