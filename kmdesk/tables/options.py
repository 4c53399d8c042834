"""Reading options as users type them, and as messages name them."""

import codecs
from collections.abc import Iterable
from dataclasses import replace
from enum import StrEnum
from typing import Self

from kmdesk.errors import InputError
from kmdesk.phrases import quoted
from kmdesk.tables.table import WHITESPACE, Kind, ReadOptions

DELIMITER_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", WHITESPACE: "space"}
DECIMAL_NAMES = {".": "point", ",": "comma"}
FORMAT_NAMES = {
    "folder": "A folder of text files",
    "parquet": "Parquet",
    "json": "JSON",
    "arff": "ARFF",
    "spss": "SPSS",
    "stata": "Stata",
    "npy": "NumPy array",
    "html": "Web page",
}
_DELIMITERS = {name: mark for mark, name in DELIMITER_NAMES.items()}
_DELIMITERS |= {"\\t": "\t", "pipe": "|", "whitespace": WHITESPACE}
_DECIMALS = {name: mark for mark, name in DECIMAL_NAMES.items()} | {"dot": "."}


class Flag(StrEnum):
    SHEET = "--sheet"
    ENCODING = "--encoding"
    DELIMITER = "--delimiter"
    DECIMAL = "--decimal"
    HEADER_ROW = "--header-row"
    FOOTER_ROWS = "--footer-rows"
    NA = "--na"
    KIND = "--kind"


OPTION_LABELS = {  # what the import dialog calls each
    Flag.SHEET: "Sheet",
    Flag.ENCODING: "Encoding",
    Flag.DELIMITER: "Separator",
    Flag.DECIMAL: "Decimal mark",
    Flag.HEADER_ROW: "Header row",
    Flag.FOOTER_ROWS: "Footer rows",
    Flag.NA: "Also missing",
    Flag.KIND: "Read as",
}


class Message(str):
    """Text for the command line, which knows its `flags` and its wording for the window.

    Its parts are plain text, flags and other messages. Any other way of joining gives plain text.
    """

    flags: frozenset[Flag]
    in_window: str

    def __new__(cls, *parts: str, in_window: str = "") -> Self:
        self = super().__new__(cls, "".join(parts))
        inner = (part.flags for part in parts if isinstance(part, Message))
        self.flags = frozenset(part for part in parts if isinstance(part, Flag)).union(*inner)
        self.in_window = in_window or "".join(map(in_window_words, parts))
        return self

    def __str__(self) -> Self:  # So it survives `str(error)`.
        return self

    def after(self, opening: str) -> "Message":
        """As the rest of a sentence."""
        plain, in_window = (
            opening + text[:1].lower() + text[1:] for text in (self, self.in_window)
        )
        message = Message(plain, in_window=in_window)
        message.flags = self.flags
        return message


def in_window_words(text: str) -> str:
    """`text`, naming the import dialog's controls in place of flags."""
    if isinstance(text, Flag):
        return f"“{OPTION_LABELS[text]}”"
    return text.in_window if isinstance(text, Message) else text


def joined(sentences: Iterable[str]) -> Message:
    return Message(*[part for sentence in sentences for part in (" ", sentence)][1:])


def with_flag(text: str, *flag: str) -> Message:
    """A sentence that ends with what would change it, in parentheses."""
    return Message(text, " (", *flag, ").")


def read_as(text: str, column: str, kind: Kind) -> Message:
    """A sentence that ends with the advice to read `column` as `kind`."""
    label = "ID" if kind is Kind.ID else kind.capitalize()
    in_window = f"{text}, use “{OPTION_LABELS[Flag.KIND]}: {label}”."
    return Message(
        f"{text}, use ", Flag.KIND, f" {quoted(f'{column}={kind}')}.", in_window=in_window
    )


def checked(options: ReadOptions) -> ReadOptions:
    """`options` with names such as `tab` resolved. Raises `InputError` for what cannot work."""
    delimiter, decimal, encoding = options.delimiter, options.decimal, options.encoding
    if delimiter is not None:
        delimiter = _DELIMITERS.get(delimiter.lower(), delimiter)
        if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
            raise InputError(
                Message(
                    f"{quoted(delimiter)} cannot separate cells. Give ",
                    Flag.DELIMITER,
                    " one ASCII character other than a quote, or the word tab or space.",
                )
            )
    if decimal is not None:
        decimal = _DECIMALS.get(decimal.lower(), decimal)
        if decimal not in DECIMAL_NAMES:
            cause = f"{quoted(decimal)} is no decimal mark."
            raise InputError(Message(cause, " Use ", Flag.DECIMAL, " point or comma."))
    if encoding is not None:
        try:
            "".encode(encoding)  # Unlike a look-up, this refuses codecs such as base64.
            encoding = codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise InputError(
                Message(
                    f"The encoding {quoted(encoding)} is unknown. Give ",
                    Flag.ENCODING,
                    " a name such as utf-8, utf-16, cp1252 or mac-roman.",
                )
            ) from None
    counts = {Flag.HEADER_ROW: options.header_row, Flag.FOOTER_ROWS: options.footer_rows}
    for flag, count in counts.items():
        if count is not None and count < 0:
            raise InputError(Message(flag, f" is {count}, but must be 0 or more."))
    return replace(options, delimiter=delimiter, decimal=decimal, encoding=encoding)


def as_arguments(options: ReadOptions) -> list[str]:
    """The command-line arguments that ask for `options`."""
    values = [
        (Flag.SHEET, options.sheet),
        (Flag.ENCODING, options.encoding),
        (Flag.DELIMITER, DELIMITER_NAMES.get(options.delimiter or "", options.delimiter)),
        (Flag.DECIMAL, DECIMAL_NAMES.get(options.decimal or "", options.decimal)),
        (Flag.HEADER_ROW, options.header_row),
        (Flag.FOOTER_ROWS, options.footer_rows),
        *((Flag.NA, text) for text in options.na),
        *((Flag.KIND, f"{name}={kind}") for name, kind in options.kinds),
    ]
    return [word for flag, v in values if v is not None for word in (flag.value, str(v))]
