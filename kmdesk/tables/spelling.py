"""How numbers, dates and missing values are spelled. The patterns suit both `re` and polars."""

import re
from enum import Enum, auto
from functools import lru_cache

# All in lower case. In any column these mean "missing".
MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "#nv", "<na>", "nan", "nat", "null", "(null)", "\\n"}
    | {"?", "-", "--", "---", "–", "—", "−"}
)
# These do among numbers, but elsewhere they can be a category.
MISSING_NUMBER = MISSING | {"none", "nil", "missing", "unknown", "n.d.", "-nan", ".", "..", "..."}
MISSING_NUMBER |= {"…", ":", "n.a", "n/d", "no data", "k.a.", "k. a.", "n.v.", "s/d", "н/д"}
MISSING_NUMBER |= {"#n/d", "#n/b", "#н/д", "#i/t", "#saknas!", "#yok"}  # #N/A in other languages

CURRENCY = (
    r"(?:(?:US|[ACRS]|AU|CA|HK|NZ)?\$|[€£¥￥₹₽₩₺₪₫₴₦₱฿¢円元]|zł|Kč|kr\.?|Ft|Fr\.|Rs\.?"
    r"|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|CZK|BRL|RUB|TRY|MXN|ZAR|KRW|HUF|AED"
    r"|TL|Rp\.?|lei|руб\.?|грн\.?|лв\.?|원)"
)
MARK = rf"(?:{CURRENCY}|[%％‰°])"
ACCOUNTING_ZERO = rf"^(?:{CURRENCY}\s*-|-\s*{CURRENCY})$"
AS_FORMULA = r'^="([^"]*)"$'  # how some programs keep a spreadsheet from reformatting a cell
# Digits of other scripts (full width, Arabic, Persian, Devanagari, Bengali, Thai), and signs.
IN_ASCII = {chr(ord(zero) + digit): str(digit) for zero in "０٠۰०০๐" for digit in range(10)}
IN_ASCII |= {"．": ".", "，": ",", "＋": "+", "٫": ".", "٬": ","} | dict.fromkeys("−–—‐‑‒－", "-")
INVISIBLE = "\u200b\u200e\u200f\u202a\u202c\ufeff\0"
FORMULA_GUARD = r"^'([-=+@\t\r])"  # what an export puts before text that would run as a formula
GROUP_MARKS = " \xa0\u202f\u2009'’"  # besides the point or the comma


def unsigned_number(decimal: str) -> str:
    """Digits with this decimal mark, perhaps in thousands (or Indian lakhs), or an exponent."""
    other = "," if decimal == "." else r"\."
    mark = re.escape(decimal)
    grouped = (
        rf"[1-9][0-9]{{0,2}}(?:(?:{other}[0-9]{{3}})+|(?:[{GROUP_MARKS}][0-9]{{3}})+)"
        r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
    )
    if decimal == ",":
        grouped = grouped.rpartition("|")[0]
    plain = rf"(?:[0-9]+(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][+-]?[0-9]+|D[+-][0-9]+)?"
    return rf"(?:(?:{grouped})(?:{mark}[0-9]*)?|{plain})"


# One mark before exactly three digits: 1.234 is a little over one, or over a thousand.
EITHER_WAY = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"

ERROR_VALUE = r"(?i)^#(?:[A-Z/0]+[!?]|N/?[AV]|#+)\s*$"  # a spreadsheet's, such as #DIV/0!

_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_DAY = "[0-3]?[0-9]"
_YEAR = "(?:[12][0-9])?[0-9]{2}"
_CLOCK = r"[0-9]{1,3}:[0-5][0-9](?::[0-6][0-9](?:[.,][0-9]+)?)?|[0-2][0-9]\.[0-5][0-9]\.[0-5][0-9]"
_TIME = rf"(?:{_CLOCK})(?: ?[ap]\.?m\.?)?(?: ?(?:z|utc|gmt|[+-][0-9]{{2}}:?(?:[0-9]{{2}})?))?"
_DATE = (
    rf"[12][0-9]{{3}}[-/.][01]?[0-9][-/.]{_DAY}|{_DAY}[-/.]{_DAY}[-/.]{_YEAR}"
    rf"|(?:19|20)[0-9]{{2}}(?:[-/][01][0-9]|[- ]?q[1-4])|[01]?[0-9]/(?:19|20)[0-9]{{2}}"
    rf"|(?:[a-z]{{3,9}},? )?(?:{_DAY}\.?[- ]?)?{_MONTH}[- ]?(?:{_DAY},? )?{_YEAR}"
    r"|[12][0-9]{3}年[01]?[0-9]月(?:[0-3]?[0-9]日)?"
)
DATE = rf"(?i)^(?:(?:{_DATE})(?:(?:t|,? +){_TIME})?|{_TIME})$"


class Sort(Enum):
    """What one cell looks like, before its column is known."""

    EMPTY = auto()
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    TEXT = auto()


_DIGITS = f"{unsigned_number('.')}|{unsigned_number(',')}"
_SIGN = r"[-+(]?\s?"
_NUMBER = re.compile(
    rf"'?{_SIGN}(?:{MARK}\s*{_SIGN})?(?:{_DIGITS})(?:--?)?\s?(?:{MARK})?[-)]?"
    rf"|[+-]?(?i:inf|infinity)|{ACCOUNTING_ZERO}"
)
_IS_DATE = re.compile(DATE)
_TO_ASCII = str.maketrans(IN_ASCII)


@lru_cache(maxsize=8192)
def sort_of(cell: str, na: tuple[str, ...] = ()) -> Sort:
    cell = cell.strip().strip(INVISIBLE)
    if not cell:
        return Sort.EMPTY
    if cell.lower().removeprefix("'") in MISSING_NUMBER or cell in na:
        return Sort.MISSING
    if cell.startswith("="):
        cell = re.sub(AS_FORMULA, r"\1", cell)
    if _NUMBER.fullmatch(cell if cell.isascii() else cell.translate(_TO_ASCII)):
        return Sort.NUMBER
    return Sort.DATE if _IS_DATE.match(cell) else Sort.TEXT


def is_error_value(cell: str) -> bool:
    return re.match(ERROR_VALUE, cell) is not None


def rough_value(cell: str) -> float | None:
    """The value of a plainly written number with either decimal mark."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None
