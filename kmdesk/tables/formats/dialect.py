"""How text is cut into cells: the rule itself, and finding it from a file's first lines."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice
from statistics import fmean
from typing import NamedTuple

from kmdesk.tables.formats.aligned import cut_at, find_stops
from kmdesk.tables.options import DELIMITER_NAMES, Flag, Message
from kmdesk.tables.spelling import Sort, sort_of
from kmdesk.tables.table import WHITESPACE

# How readily each is believed. Spaces and colons are also common inside cells.
_PRIORS = {"\t": 1.0, ";": 0.99, ",": 0.98, "|": 0.97, WHITESPACE: 0.7, ":": 0.5, "~": 0.5}
_RARE = "$^#@!*&%=+/\\"  # believed only if every line has equally many
NO_DELIMITER = "\x1f"  # for a single column: the unit separator, which is in no one's cells
_SAMPLE_ROWS = 1_000
_JUDGED_ROWS = 60
_JUDGED_CELLS = 40
_HEADER_BONUS = 3.0  # a row of names that fits the rows below is the best sign there is
_WORDS_BONUS = 2.0  # for such a row if a name has another separator in it
_TOO_CLOSE = 0.95
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/?[AV]|[A-Z/0]+[!?]|[0-9a-fA-F]{3})")  # no #N/A, #1021 or #ff0000
_LINE = re.compile(r"([^\r\n]+)(?:\r?\r?\n|\r|\Z)")
_NUMBERS = re.compile(r"[-+0-9.,eE]+(?: +[-+0-9.,eE]+)+")
_UNCUT = re.compile(rf"""[\t;|]|\S,\S|^,|,$|^"|"$|^{_NUMBERS.pattern}$""")
_SINGLE_QUOTED = re.compile(r"(?:^|[,;\t| ])'[^'\r\n]*'(?=[,;\t| \r]|$)", re.MULTILINE)


class Record(NamedTuple):
    cells: list[str]
    end: int  # where the next record starts in the text
    lines: int  # how many lines it takes
    stray_quote: bool  # a cell opens with a quote that does not close it


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    quote: str = '"'
    runs: bool = False  # any run of spaces and tabs is one delimiter
    stops: tuple[int, ...] = ()  # with `runs`: where to cut the lines that keep to these columns

    def records(self, text: str, complete: bool = True) -> Iterator[Record]:
        """Cut `text`, where a quote counts only if it is closed at the end of its cell.

        If the text is not `complete`, stop before a record that may go on after it.
        """
        start = 0
        while start < len(text):
            if (line := _LINE.match(text, start)) and (plain := self._cut_plain(line[1])):
                yield Record(plain, start := line.end(), 1, False)
                continue
            cells, place, lines, stray = [], start, 1, False
            while True:
                match = self._cell.match(text, place)
                assert match is not None
                if (cell := match["bare"]) is None:
                    cell = self._unquoted(match)
                    lines += cell.count("\n")
                elif cell.lstrip(" ").startswith(self.quote):
                    if not complete and self._still_open.match(text, match.start("bare")):
                        return
                    stray |= cell.count(self.quote) % 2 == 1 and self.quote == '"'
                cells.append(cell)
                place = match.end()
                if match["end"] is not None:
                    break
            yield Record(cells, place, lines, stray)
            start = place

    def _cut_plain(self, line: str) -> list[str] | None:
        if self.runs:
            return cut_at(line, self.stops) if self.stops else None
        return None if self.quote in line else line.split(self.delimiter)

    def _unquoted(self, match: re.Match[str]) -> str:
        if match["doubled"] is not None:
            return match["doubled"].replace(2 * self.quote, self.quote)
        return match["escaped"].replace("\\" + self.quote, self.quote)

    @cached_property
    def _cell(self) -> re.Pattern[str]:
        q, spaced = self.quote, self.runs
        mark = r" \t" if spaced else re.escape(self.delimiter)
        lead, pad = (r"[ \t]*+", "") if spaced else ("", "" if self.delimiter == " " else " *+")
        return re.compile(
            rf"{lead}(?:{pad}{q}(?P<doubled>(?:[^{q}]++|{q}{q})*+){q}{pad}"
            rf"|{pad}{q}(?P<escaped>(?:[^{q}\\\n]++|\\.)*+){q}{pad}|(?P<bare>[^{mark}\r\n]*+))"
            rf"(?:{lead}(?P<end>\r?\r?\n|\r|\Z)|[{mark}])"
        )

    @cached_property
    def _still_open(self) -> re.Pattern[str]:
        return re.compile(rf" *+{self.quote}(?:[^{self.quote}]++|{self.quote * 2})*+\Z")


@dataclass(frozen=True)
class Sniffed:
    dialect: Dialect
    declared: bool = False  # by a first line such as `sep=;`
    warnings: tuple[str, ...] = ()
    ambiguities: tuple[str, ...] = ()


def sniff(text: str, delimiter: str | None, decimal: str | None) -> Sniffed:
    """Find the dialect whose cells make the most sense. `text` is whole lines."""
    quote = "'" if '"' not in text and len(_SINGLE_QUOTED.findall(text)) > 1 else '"'
    declaration = _DECLARATION.match(text)
    if declaration and declaration[1].isascii() and declaration[1] != '"':
        return Sniffed(_dialect(text, delimiter or declaration[1], quote), declared=True)
    if delimiter is not None:
        return Sniffed(_dialect(text, delimiter, quote))
    whole = Dialect(NO_DELIMITER, quote)
    priors = _PRIORS | {mark: 0.6 for mark in _RARE if _parts_every_line(text, mark, quote)}
    cuts = {mark: _rows(text, _dialect(text, mark, quote)) for mark in priors if mark in text}
    scores = {mark: priors[mark] * _score(rows, mark) for mark, rows in cuts.items()}
    if scores.get("\t") and _are_alike(cuts["\t"]):  # Runs of spaces take in the tabs too.
        scores.pop(WHITESPACE, None)
    ranked = sorted((mark for mark in scores if scores[mark]), key=lambda mark: -scores[mark])
    if not ranked:
        return Sniffed(whole)
    best, rows = ranked[0], cuts[ranked[0]]
    if _is_one_column([row[0] for row in _rows(text, whole)], rows, best, decimal):
        warning = Message(
            "Each line was read as one number. If commas part cells, use ",
            Flag.DELIMITER,
            " comma.",
        )
        return Sniffed(whole, warnings=(warning,) * (best == "," and decimal is None))
    if best in ",;:" and _is_running_text(rows):
        warning = Message(
            "Each line was read as one text. If it has several cells, use ", Flag.DELIMITER, "."
        )
        return Sniffed(whole, warnings=(warning,))
    ambiguities = [
        Message(
            f"Cells could be separated by {_name(best)}s or by {_name(rival)}s. Say which with ",
            Message(Flag.DELIMITER, f" {_name(best)} or ", Flag.DELIMITER, f" {_name(rival)}."),
        )
        for rival in ranked[1:2]
        if scores[rival] > _TOO_CLOSE * scores[best] and cuts[rival] != rows
    ]
    return Sniffed(_dialect(text, best, quote), ambiguities=tuple(ambiguities))


def _is_running_text(rows: list[list[str]]) -> bool:
    """Whether the mark is punctuation: it comes irregularly, after words and before a space."""
    later = [cell for row in rows for cell in row[1:]]
    regular = max(Counter(map(len, rows)).values()) > 0.9 * len(rows) and len(rows[-1]) > 1
    wordy = fmean(len(row[0].split()) >= 3 for row in rows) > 0.5
    return wordy and not regular and fmean([cell[:1] == " " for cell in later] or [0]) > 0.9


def _parts_every_line(text: str, mark: str, quote: str) -> bool:
    """Unlike a sign in a price or an address, a separator is in the header too."""
    if mark not in text:
        return False
    rows = _rows(text, Dialect(mark, quote))
    cut = rows[next((place for place, row in enumerate(rows) if len(row) > 1), len(rows)) :]
    if len(cut) < 2 or len({len(row) for row in cut}) > 1:
        return False
    if _is_names(cut[0]) and _has_values(cut[1:]):
        return sum(bool(row[0]) and any(row[1:]) for row in cut) > len(cut) / 2
    numbers = all(sort_of(cell) is Sort.NUMBER for row in cut[:_JUDGED_ROWS] for cell in row)
    return numbers and len(cut) == len(rows) and mark not in "/+*"


def _dialect(text: str, mark: str, quote: str) -> Dialect:
    """Spaces come in runs, unless lines are alike only with empty cells or by their columns."""
    single, runs = Dialect(mark, quote), Dialect(mark, quote, runs=True)
    if mark != WHITESPACE:
        return single
    by_runs = {len(row) for row in _rows(text, runs)}
    gapped = len(by_runs) > 1 and {len(row) for row in _rows(text, single)} == {max(by_runs)}
    if gapped or len(by_runs) == 1:
        return single if gapped else runs
    return replace(runs, stops=find_stops(text))


def holds_named_cells(text: str) -> bool:
    """Whether `text` is beyond doubt a header and rows of values, with separators in each line."""
    dialect = sniff(text, None, None).dialect
    rows = _rows(text, dialect)
    alike = dialect.delimiter in "\t;,|" and len({len(row) for row in rows}) == 1 < len(rows)
    return alike and _is_names(rows[0]) and _has_values(rows[1:])


def _name(mark: str) -> str:
    return DELIMITER_NAMES.get(mark, repr(mark))


def _rows(text: str, dialect: Dialect) -> list[list[str]]:
    """The first rows that are neither blank nor, if there are others, comments."""
    rows = [record.cells for record in islice(dialect.records(text), _SAMPLE_ROWS)]
    rows = [row for row in rows if any(cell.strip() for cell in row)]
    return rows[:1] + [row for row in rows[1:] if not _COMMENT.match(row[0])]


def _are_alike(rows: list[list[str]]) -> bool:
    """Whether nearly all rows that are cut at all have one width, and no cell is two numbers."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    cells = (cell.strip() for row in rows[-_JUDGED_ROWS:] for cell in row[:_JUDGED_CELLS])
    uncut = any(_NUMBERS.fullmatch(cell) and sort_of(cell) is Sort.TEXT for cell in cells)
    return max(widths.values()) >= 0.9 * widths.total() and not uncut


def _score(rows: list[list[str]], mark: str) -> float:
    body = rows[-min(_JUDGED_ROWS, max(len(rows) - 1, 1)) :]
    cut = [row for row in body if len(row) > 1]
    if not cut:
        return 0.0
    width, alike = Counter(len(row) for row in cut).most_common(1)[0]
    top = rows[: -_JUDGED_ROWS // 2] or rows[:-1]
    headed = any(len(row) == width and _is_names(row) for row in top or rows)
    if len(cut) <= len(body) / 2 and not (headed and _has_values(cut) and mark in "\t;,|"):
        return 0.0
    if mark not in "\t;,|" and not (alike > len(cut) / 2 and _has_values(cut)):
        return 0.0
    if not headed and len(rows[0]) == 1 and not _has_values(cut) and alike < len(body):
        return 0.0  # one column of prose
    sense = fmean(fmean(map(_sense, row[:_JUDGED_CELLS])) for row in cut)
    worded = any(len(row) == width and all(map(_is_word, row)) for row in top)
    bonus = _HEADER_BONUS if headed else _WORDS_BONUS if worded and _has_values(cut) else 1.0
    return sense * bonus * (len(cut) + alike) / (2 * len(body))


def _has_values(rows: list[list[str]]) -> bool:
    valued = sum(any(sort_of(cell) is Sort.NUMBER for cell in row[-_JUDGED_CELLS:]) for row in rows)
    return valued > len(rows) / 2


def _is_word(cell: str) -> bool:
    return sort_of(cell) is Sort.TEXT and '"' not in cell


def _is_names(row: list[str]) -> bool:
    cells = [cell for cell in row[:_JUDGED_CELLS] if cell.strip()]
    return len(cells) >= min(len(row), _JUDGED_CELLS) / 2 and all(
        sort_of(cell) is Sort.TEXT and not _UNCUT.search(cell.strip()) for cell in cells
    )


@lru_cache(maxsize=4096)
def _sense(cell: str) -> float:
    """1 for a value, less for text, and little for what looks like several cells."""
    sort = sort_of(cell)
    if sort is Sort.TEXT:
        return 0.1 if _UNCUT.search(cell.strip()) else 0.5
    return 0.75 if sort is Sort.EMPTY else 1.0


def _is_one_column(lines: list[str], rows: list[list[str]], mark: str, decimal: str | None) -> bool:
    """Whether `mark` is part of the values, as in `1,5` or `12 000` or `1 May 2024`."""
    body = lines[1:][-_JUDGED_ROWS:] or lines
    least = 0.5 if mark == ":" else 0.9  # Race times have many a `DNF` among them.
    if sum(sort_of(line) is not Sort.TEXT for line in body) < least * len(body):
        return False
    if any(len(row) > 1 and _is_names(row) for row in rows[:-1]):
        return mark != "," and not all(len(row) == len(rows[0]) for row in rows)
    if sort_of(lines[0]) is Sort.TEXT and len(rows[0]) > 1:
        return False
    if mark == "," and decimal == ",":
        return True
    padded = any(re.match("0[0-9]", cell) for row in rows for cell in row[1:])
    return padded or len({len(row) for row in rows}) > 1 or sort_of(body[0]) is Sort.DATE
