"""What people write around a number's digits: signs, brackets, currencies and units."""

from collections import Counter

import polars as pl

from kmdesk.tables import spelling

_BARE = r"^[+-]?[0-9.,]*$"
_PROBED_CELLS = 200
_UNIT = (
    r"[0-9] ?((?:[kmcµμ]?m|[kmµμ]?g|t|lbs?|oz|mi|ft|in|ha|[mcd]?[lL]|m?s|sec|min|h|hrs?|days?"
    r"|years?|yrs?|° ?[CF]|[kM]?Wh?|[kMG]?Hz|[kKMGT]i?B|mph|bpm|kcal|[hk]Pa|ppm|mmol|sq ?ft)"
    r"[²³]?(?:/[a-zA-Z]{1,3}[²³23]?)?)$"
)


def without_unit(cells: pl.Series, present: int) -> tuple[pl.Series, str]:
    """`70 kg` becomes `70`, if most of the `present` cells end in that unit. Other units stay."""
    sample = cells.gather_every(max(len(cells) // _PROBED_CELLS, 1))
    units = Counter(sample.str.extract(_UNIT).drop_nulls().to_list())
    for unit, count in units.most_common(1):
        if unit == "m" and sample.str.contains(spelling.CURRENCY).any():
            break  # millions
        if count / len(sample) * len(cells) > 0.8 * present:
            return cells.str.strip_suffix(unit).str.strip_chars_end(), unit
    return cells, ""


def undressed(cells: pl.Series) -> tuple[pl.Series, set[str]]:
    """`($1,200)` becomes `-1,200`. Also returns the signs that were taken off."""
    if cells.str.contains(_BARE).all():
        return cells, set()
    cells = cells.str.replace_many(spelling.IN_ASCII).str.strip_prefix("'")
    if cells.str.starts_with("=").any():
        cells = cells.str.replace(spelling.AS_FORMULA, "$1")
    signs = pl.repeat("", len(cells), eager=True)
    if cells.str.contains(spelling.MARK).any():
        signs = cells.str.extract(spelling.MARK, 0).fill_null("")
        # The accounting format of spreadsheets shows zero as a dash beside the currency.
        cells = cells.str.replace(spelling.ACCOUNTING_ZERO, "0")
        # Only at either end, so that `5%-10%` or `1$2` is not made a number.
        cells = cells.str.replace(rf"^([-+(]?)\s?{spelling.MARK}\s*", "$1")
        cells = cells.str.replace(rf"\s*{spelling.MARK}([-)]?)$", "$1")
    if cells.str.contains(r"[-)]$|^[-+]\s").any():
        cells = cells.str.replace(r"([0-9][.,])--?$", "${1}00")  # `12,-` is a price with no cents
        cells = cells.str.replace(r"^\(\s*([^-+].*?)\s*\)$", "-$1")
        cells = cells.str.replace(r"^([0-9].*)-$", "-$1").str.replace(r"^([-+])\s+", "$1")
    numeric = cells.str.contains(r"^[+-]?[.,]?[0-9]")
    found = set(signs.filter(numeric).unique())
    return cells, found if found != {""} else set()
