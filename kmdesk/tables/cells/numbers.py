"""Reading a column of text as numbers, and settling the decimal mark."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from kmdesk.arrays import Floats, Indices, Mask
from kmdesk.phrases import listed, quoted
from kmdesk.tables import spelling
from kmdesk.tables.cells.number_affixes import undressed, without_unit
from kmdesk.tables.formats.grid import as_mask, take
from kmdesk.tables.formats.named_columns import RawColumn
from kmdesk.tables.options import DECIMAL_NAMES, Flag, Message

_PROBED_CELLS = 200
_OTHER = {".": ",", ",": "."}
_NUMBER = {mark: rf"^[+-]?{spelling.unsigned_number(mark)}$" for mark in _OTHER}
_ANY_NUMBER = "|".join(_NUMBER.values())
_EDGES = " \t\r\n\xa0\u202f\u2009\u3000" + spelling.INVISIBLE


@dataclass(frozen=True, eq=False)
class Reading:
    """A column's cells with all but digits, sign and marks taken off, and what they suggest."""

    raw: RawColumn
    text: pl.Series  # that of `raw`, with points for its commas if they are surely decimal
    plain: Floats  # the cells of `text` that need no respelling; NaN elsewhere
    rows: Indices  # the other cells that are not missing
    bare: pl.Series  # their text
    gaps: Mask  # the cells that say they are missing
    votes: Counter[str] = field(default_factory=Counter)  # cells that only one decimal mark fits
    example: str | None = None  # a cell that either fits, with different values
    signs: tuple[str, ...] = ()  # currency and percent signs; "" if a number has none
    unit: str = ""  # such as kg, which stood after the numbers


@dataclass(frozen=True, eq=False)
class Numbers:
    values: Floats  # NaN where missing or unreadable
    text: pl.Series  # numbers respelled, other cells as they were
    unreadable: Indices
    mixed_marks: bool = False
    remark: str = ""  # on a notation that was read


def examine(raw: RawColumn, na: tuple[str, ...], decimal: str | None) -> Reading:
    pointed = None if decimal == "." else _with_points(raw.text)
    commas, text = pointed is not None, raw.text if pointed is None else pointed
    plain = _plain_numbers(text)
    if na:
        plain[as_mask(raw.text.is_in(na))] = np.nan
    rows = np.flatnonzero(np.isnan(plain))
    gaps = np.zeros(len(text), bool)
    bare, signs, unit = text[:0], set[str](), ""
    if len(rows):
        text = text.zip_with(pl.Series(~np.isnan(plain)), raw.text) if commas else text
        bare = take(text, rows).str.strip_chars(_EDGES)
        missing = as_mask(_says_missing(bare) | bare.is_in(na))
        gaps[rows[missing]] = True
        rows, bare = rows[~missing], bare.filter(~missing)
    if len(rows):
        present = int(np.count_nonzero(~gaps))
        bare, unit = without_unit(bare, present)
        if _is_mostly_words(bare, present):
            return Reading(raw, text, plain, rows, bare, gaps)
        bare, signs = undressed(bare)
    is_plain = ~np.isnan(plain)
    if signs and is_plain.any():
        signs.add("")
    written = is_plain if raw.typed is None else is_plain & ~raw.typed
    votes, example = _votes(text.filter(written), bare)
    if commas:
        votes = Counter({",": len(text)})
    return Reading(raw, text, plain, rows, bare, gaps, votes, example, tuple(sorted(signs)), unit)


def no_numbers(raw: RawColumn) -> Reading:
    """For cells that only look like numbers, and so must not vote on the decimal mark."""
    count = len(raw.text)
    nothing = pl.repeat("", count, eager=True)
    plain, gaps = np.full(count, np.nan), np.zeros(count, bool)
    return Reading(raw, raw.text, plain, np.arange(count), nothing, gaps)


def _plain_numbers(text: pl.Series) -> Floats:
    """NaN for all else."""
    plain: Floats = text.cast(pl.Float64, strict=False).to_numpy(writable=True)
    plain[np.isinf(plain)] = np.nan
    return plain


def _with_points(text: pl.Series) -> pl.Series | None:
    """Points for commas, if the column starts with sure decimal commas and has no lone point."""
    head = text.head(_PROBED_CELLS)
    if "," not in "".join(head.to_list()):
        return None
    sure = head.str.contains("^-?[0-9]+,[0-9]+$") & ~head.str.contains(spelling.EITHER_WAY)
    if sure.sum() <= len(head) / 10:
        return None
    pointed = text.str.replace(",", ".", literal=True)
    return None if text.filter(pointed == text).str.contains(".", literal=True).any() else pointed


def _says_missing(cells: pl.Series) -> pl.Series:
    words = spelling.MISSING_NUMBER
    return cells.str.strip_prefix("'").str.to_lowercase().is_in(list(words))


def _is_mostly_words(cells: pl.Series, present: int) -> bool:
    """Whether a sample shows that respelling, which is slow, would find next to no numbers."""
    if len(cells) < max(0.9 * present, _PROBED_CELLS):
        return False
    sample = cells.gather_every(len(cells) // _PROBED_CELLS)
    bare, _ = undressed(sample)
    return not bare.str.contains(_ANY_NUMBER).any()


def _votes(plain: pl.Series, bare: pl.Series) -> tuple[Counter[str], str | None]:
    votes: Counter[str] = Counter()
    examples = []
    head = plain.head(_PROBED_CELLS).to_list()
    if not len(bare) and any("." in c and not re.match(spelling.EITHER_WAY, c) for c in head):
        return Counter({".": len(plain)}), None
    for cells in (plain, bare):
        marked = cells.filter(cells.str.contains("[.,]")) if len(cells) else cells
        if not len(marked):
            continue
        either = marked.str.contains(spelling.EITHER_WAY)
        open_cells = marked.filter(either)
        for mark in _OTHER:
            examples += open_cells.filter(open_cells.str.contains(mark, literal=True))[:1].to_list()
            votes[mark] += int(marked.filter(~either).str.contains(_NUMBER[mark]).sum())
    # The one most in doubt has the mark that fewest cells vouch for.
    return +votes, min(reversed(examples), key=lambda cell: votes[cell[-4]], default=None)


def settle_decimals(
    readings: Sequence[Reading], delimiter: str | None, given: str | None
) -> tuple[list[str], list[str], list[str]]:
    """Each column's decimal mark, then warnings and ambiguities."""
    if given is not None:
        return [given] * len(readings), [], []
    own = [_own_mark(reading) for reading in readings]
    shown = {mark for mark in own if mark is not None}
    marks, guessed, doubted = [], [], []
    for reading, mark in zip(readings, own, strict=True):
        if mark is None:
            mark = next(iter(shown)) if len(shown) == 1 else "."
            if reading.example is not None and _is_numeric(reading):
                if _is_doubtful(reading, delimiter, shown):
                    doubted.append(reading)
                    mark = mark if shown else _likelier_mark(reading, delimiter)
                elif mark not in reading.example:
                    guessed.append((reading, reading.example))
        elif reading.example and mark not in reading.example and reading.votes[_OTHER[mark]]:
            doubted.append(reading)  # It uses both marks for fractions.
        marks.append(mark)
    warnings: list[str] = [
        Message(
            f"In {_names([reading for reading, _ in guessed])}, {quoted(example)} and the like "
            "were read as thousands. If they are fractions, use ",
            Flag.DECIMAL,
            f" {DECIMAL_NAMES[example[-4]]}.",
        )
        for _, example in guessed[:1]
    ]
    if len(shown) > 1:
        commas = [reading for reading, mark in zip(readings, own, strict=True) if mark == ","]
        warnings.append(f"Commas were read as decimal marks in {_names(commas)}, unlike elsewhere.")
    ambiguities: list[str] = [
        Message(
            f"In {_names(doubted)}, {quoted(example)} could mean {example.replace(',', '.')} as a "
            f"decimal fraction or {example.replace(',', '').replace('.', '')} in thousands. ",
            Message("Say which with ", Flag.DECIMAL, " point or ", Flag.DECIMAL, " comma."),
        )
        for example in [reading.example or "" for reading in doubted[:1]]
    ]
    return marks, warnings, ambiguities


def _names(readings: list[Reading]) -> str:
    return listed([quoted(reading.raw.name) for reading in readings])


def _own_mark(reading: Reading) -> str | None:
    if not reading.votes or not _is_numeric(reading):
        return None
    return reading.votes.most_common(1)[0][0]


def _is_numeric(reading: Reading) -> bool:
    """Whether most cells are numbers under some decimal mark."""
    plain = len(reading.plain) - len(reading.rows) - np.count_nonzero(reading.gaps)
    if plain >= len(reading.rows):
        return True
    sample = reading.bare.gather_every(max(len(reading.rows) // _PROBED_CELLS, 1))
    share = as_mask(sample.str.contains(_ANY_NUMBER)).mean()
    return bool(plain + share * len(reading.rows) > (plain + len(reading.rows)) / 2)


def _is_doubtful(reading: Reading, delimiter: str | None, shown: set[str]) -> bool:
    """For a column whose only marks stand before three digits. Other columns have `shown`."""
    assert reading.example is not None
    if len(shown) == 1:  # Between commas, a quoted `1,2` may as well be a list.
        return delimiter == "," and shown == {","} and "." in reading.example
    if shown or delimiter == ";":
        return True
    if "," in reading.example:
        if reading.raw.typed is not None:  # Sheets store fractions as numbers, not as text.
            return False
        # Where the comma is the decimal mark, programs do not part cells by it.
        return delimiter != "," and not {"$", "£"} & set(reading.signs)
    return _has_small_wholes(reading) or "€" in reading.signs


def _likelier_mark(reading: Reading, delimiter: str | None) -> str:
    if "," in (reading.example or ""):
        return "," if delimiter == ";" else "."
    return "," if _has_small_wholes(reading) else "."


def _has_small_wholes(reading: Reading) -> bool:
    """`1.200` beside `950`: three decimals would be written 950.000, or else 1.2."""
    text = reading.raw.text
    wholes = int(text.str.contains(r"^[^.,0-9]*[1-9][0-9]{0,2}[^.,0-9]*$").sum())
    if not wholes or not text.str.contains(".", literal=True).any():
        return False
    padded = text.str.contains(r"\.[0-9]{2}0\b").any()
    return padded or min(wholes, int(text.str.contains(".", literal=True).sum())) > 2


def to_numbers(reading: Reading, mark: str, strict: bool, na: tuple[str, ...]) -> Numbers:
    """Unless `strict`, a cell that only the other decimal mark fits is read with that."""
    raw, rows, bare = reading.raw, reading.rows, reading.bare
    values, text = reading.plain, reading.text
    if mark == "," and text is raw.text:
        has_point = as_mask(text.str.contains(".", literal=True)) & ~np.isnan(values)
        pointed = np.flatnonzero(has_point if raw.typed is None else has_point & ~raw.typed)
        if len(pointed):
            rows, bare = np.concatenate([rows, pointed]), pl.concat([bare, text.gather(pointed)])
            order = np.argsort(rows)
            rows, bare = rows[order], bare.gather(order)
    unreadable, mixed = rows, False
    if len(rows) and (reading.votes or reading.example or _is_numeric(reading) or len(rows) < 999):
        spelled = _respelled(bare, mark)
        if not strict and reading.votes[_OTHER[mark]] and spelled.has_nulls():
            spelled, mixed = spelled.fill_null(_respelled(bare, _OTHER[mark])), True
        values = values.copy()
        values[rows] = _plain_numbers(spelled)
        read = ~np.isnan(values[rows])
        text = text.clone().scatter(rows[read], spelled.filter(read))
        unreadable = rows[~read]
    codes = [value for value in map(spelling.rough_value, na) if value is not None]
    if codes:
        values = np.where(np.isin(values, codes), np.nan, values)
    return Numbers(values, text, unreadable, mixed)


def _respelled(bare: pl.Series, mark: str) -> pl.Series:
    """With a decimal point and no thousands; null where it is no number."""
    valid = bare.str.contains(_NUMBER[mark])
    changes = dict.fromkeys(_OTHER[mark] + spelling.GROUP_MARKS, "") | {mark: ".", "D": "e"}
    return bare.str.replace_many(changes).set(~valid, None)
