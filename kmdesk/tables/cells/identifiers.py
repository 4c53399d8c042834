"""Telling numbers that name or count rows from numbers that measure them."""

import re

import numpy as np
import polars as pl

from kmdesk.arrays import Floats
from kmdesk.phrases import quoted
from kmdesk.tables.options import read_as
from kmdesk.tables.table import Column, Kind

# A name that ends in one of these holds no measurement.
_ID_WORDS = {"id", "ids", "uid", "uuid", "guid", "identifier", "rowid", "userid", "rownames"}
_ID_WORDS |= {"zip", "zipcode", "postcode", "plz", "fips", "phone", "telephone", "tel", "fax"}
_ID_WORDS |= {"ssn", "isbn", "ean", "upc", "sku", "iban", "barcode"}
_ID_NAMES = {"postal code", "zip code", "post code", "phone number", "unnamed 0"}
_ID_WORDS |= {"bib", "dossard", "dorsal", "pincode", "cep", "npa", "psč", "geoid", "zcta", "mrn"}
_ID_NAME = re.compile(  # matched against the name's words
    r"\b(?:post(?:al|e)? ?(?:code|nummer|nr)|(?:c[oó]d(?:e|igo|ice)?|kod) (?:postale?|pocztowy))$"
    r"|^(?:postal|postleitzahl|postinumero|posta kodu|kode pos|irányítószám|zip ?5|unnamed 0.*"
    r"|level 0|(?:почтовый )?индекс)$|郵便番号|邮编|邮政编码|우편번호"
)
_THING = (  # what gets a number of its own, in the singular
    r"(?:cust|customer|client|cliente|klient|klienta|klant|kunden?|kund|asiakas|müşteri|case|fall"
    r"|bib|start|order|invoice|account|member|patient|paciente|student|employee|personal|policy"
    r"|ticket|serial|contract|claim|dossier|commande|pedido|factura|facture|auftrags|bestell"
    r"|rechnungs|artikel|mitglieds|matrikel|клиента|заказа|顧客|客户|고객)"
)
_NUMBER_OF_THING = re.compile(
    rf"(?:^| ){_THING} ?(?:no|nr|num|number|nummer|numero|numarası|code|番号|编号|번호)$"
    rf"|^(?:n[oº]?|nr|n[uú]m[eé]ro|c[oó]d(?:e|igo|ice)?|numer|номер) (?:d[eiou] |del )?{_THING}$"
)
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
_NUMBERING_NAMES |= {"student", "employee", "member", "client", "person", "user", "order", "entry"}
_CYCLES = {"year", "month", "week", "day", "hour", "minute", "second", "time", "period", "quarter"}
# These can rise by one from row to row and still be what is measured.
_MEASURES = {"age", "dose", "depth", "distance", "height", "length", "weight", "size", "speed"}
_MEASURES |= {"temp", "temperature", "value", "score", "price", "income", "amount", "wavelength"}
_MEASURES |= {"salary", "population", "revenue", "sales", "cost", "count", "area", "total"}
_COORDINATE = re.compile(r"[xyz] ?[0-9]*|(?:pc|dim) ?[0-9]+")
_WORD = re.compile(r"[A-Z]+(?![a-zß-öø-ž])|[^\W\d_][^\W\d_A-Z]*|[0-9]+")
_SHORTEST_COUNTER = 10  # fewer consecutive values are as likely a small made-up example
_SHORTEST_LATE_COUNTER = 30  # for one that is not in the first column, or starts at 1001
_PROBED_ROWS = 2_000
_FEWEST_LEFT = 0.85  # the share of a counter's values that are left after some rows were deleted
_NEARLY_ALL = 0.97  # of a counter's values are distinct, if a few rows were entered twice
_MOSTLY = 0.9  # of the values or steps, which allows for a few slips
_LONGEST_CYCLE = 60  # rows; a shorter count that starts anew may be of months or minutes
_SHORTEST_PHONE = 1e9
_EXACT_BELOW = 2.0**53  # past this, a float cannot hold every whole number


def words_of(name: str) -> list[str]:
    """`CustomerID` is `customer`, `id`."""
    return [word.lower() for word in _WORD.findall(name)]


def is_named_as_id(name: str) -> bool:
    words = words_of(name)
    spaced = " ".join(words)
    if spaced in _ID_NAMES or _JOINED_ID.search(name.lower()):
        return True
    if _ID_NAME.search(spaced) or _NUMBER_OF_THING.search(spaced):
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
    if first and not name:
        return "numbers the rows"
    numbering = is_named_as_numbering(name) and (first or bool(name))
    if numbering or padded.str.contains("^0[0-9]+$").any():
        distinct = len(np.unique(values)) >= _MOSTLY * len(values) > 1
        return "numbers the rows" if distinct or (numbering and _restarts(values, 3)) else None
    return "counts the rows" if _is_counter(name, values, first) else None


def identifier_doubts(column: Column, first: bool) -> list[str]:
    """For a column that is clustered, though its values are much like an ID's."""
    values, name = column.numbers, column.name
    if not column.used or values is None or len(values) < 2 * _SHORTEST_COUNTER:
        return []
    head = values[:_PROBED_ROWS]
    if (head % 1 != 0).any() or head.min() < 0 or _is_surely_measured(name) or _is_years(head):
        return []
    rising = first and (np.diff(head) > 0).all()
    one_length = len(f"{head.min():.0f}") == len(f"{head.max():.0f}") > 4
    if not (rising or _restarts(head, 13) or (one_length and len(np.unique(head)) == len(head))):
        return []
    doubt = f"{quoted(name)} is clustered, but its whole numbers could be an ID. If they are"
    return [read_as(doubt, name, Kind.ID)]


def _is_surely_measured(name: str) -> bool:
    words = set(words_of(name))
    return bool(words & (_MEASURES | _CYCLES) or _COORDINATE.fullmatch(name.lower()))


def _is_years(values: Floats) -> bool:
    return bool(1800 <= values.min() <= values.max() <= 2100)


def _restarts(values: Floats, shortest: int) -> bool:
    """Whether they count up from 0 or 1 again and again, in runs that are `shortest` on average."""
    starts = values[1:][np.diff(values) != 1]
    return 0 < len(starts) < len(values) / shortest and bool((starts <= 1).mean() >= _MOSTLY)


def _is_counter(name: str, values: Floats, first: bool) -> bool:
    if values[0] <= 1 and not _is_surely_measured(name):
        steps = np.diff(values[:_PROBED_ROWS])
        slips = (steps >= 0).all() and np.count_nonzero(steps != 1) <= max(len(steps) / 10, 1)
        long = len(values) >= (_SHORTEST_COUNTER if first else _SHORTEST_LATE_COUNTER)
        if long and slips and (np.diff(values) >= 0).all():
            return True
        if first and _restarts(values, _LONGEST_CYCLE):
            return True
    low, span = values.min(), values.max() - values.min() + 1
    if not _FEWEST_LEFT * span <= len(values) <= span / _NEARLY_ALL or is_named_as_measure(name):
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
    distinct = first and len(np.unique(values)) >= _NEARLY_ALL * len(values)
    return distinct and len(values) >= _SHORTEST_LATE_COUNTER
