"""Reading options as users type them."""

import codecs
import re
from dataclasses import replace

from kmdesk.errors import InputError
from kmdesk.phrases import quoted
from kmdesk.tables.table import WHITESPACE, ReadOptions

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
OPTION_LABELS = {  # what the import dialog calls each
    "sheet": "Sheet",
    "encoding": "Encoding",
    "delimiter": "Separator",
    "decimal": "Decimal mark",
    "header-row": "Header row",
    "footer-rows": "Footer rows",
    "na": "Also missing",
    "kind": "Read as",
}
_DELIMITERS = {name: mark for mark, name in DELIMITER_NAMES.items()}
_DELIMITERS |= {"\\t": "\t", "pipe": "|", "whitespace": WHITESPACE}
_DECIMALS = {name: mark for mark, name in DECIMAL_NAMES.items()} | {"dot": "."}


def checked(options: ReadOptions) -> ReadOptions:
    """`options` with names such as `tab` resolved. Raises `InputError` for what cannot work."""
    delimiter, decimal, encoding = options.delimiter, options.decimal, options.encoding
    if delimiter is not None:
        delimiter = _DELIMITERS.get(delimiter.lower(), delimiter)
        if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
            raise InputError(
                f"{quoted(delimiter)} cannot separate cells. Give --delimiter one ASCII "
                "character other than a quote, or the word tab or space."
            )
    if decimal is not None:
        decimal = _DECIMALS.get(decimal.lower(), decimal)
        if decimal not in DECIMAL_NAMES:
            raise InputError(f"{quoted(decimal)} is no decimal mark. Use --decimal point or comma.")
    if encoding is not None:
        try:
            "".encode(encoding)  # Unlike a look-up, this refuses codecs such as base64.
            encoding = codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise InputError(
                f"The encoding {quoted(encoding)} is unknown. "
                "Give --encoding a name such as utf-8, utf-16, cp1252 or mac-roman."
            ) from None
    for flag, count in (("header-row", options.header_row), ("footer-rows", options.footer_rows)):
        if count is not None and count < 0:
            raise InputError(f"--{flag} is {count}, but must be 0 or more.")
    return replace(options, delimiter=delimiter, decimal=decimal, encoding=encoding)


def in_window_words(message: str) -> str:
    """A message from the reader, naming the import dialog's controls in place of options."""
    for kind in ("number", "id", "date", "duration"):
        label = "ID" if kind == "id" else kind.capitalize()
        message = re.sub(rf"(?<= )--kind (['\"])[^=]*={kind}\1", f"“Read as: {label}”", message)
    flag = rf"(?<=[ (])--({'|'.join(OPTION_LABELS)})\b"
    return re.sub(flag, lambda match: f"“{OPTION_LABELS[match[1]]}”", message)


def as_arguments(options: ReadOptions) -> list[str]:
    """The command-line arguments that ask for `options`."""
    values = [
        ("sheet", options.sheet),
        ("encoding", options.encoding),
        ("delimiter", DELIMITER_NAMES.get(options.delimiter or "", options.delimiter)),
        ("decimal", DECIMAL_NAMES.get(options.decimal or "", options.decimal)),
        ("header-row", options.header_row),
        ("footer-rows", options.footer_rows),
        *(("na", text) for text in options.na),
        *(("kind", f"{name}={kind}") for name, kind in options.kinds),
    ]
    return [word for flag, v in values if v is not None for word in (f"--{flag}", str(v))]
