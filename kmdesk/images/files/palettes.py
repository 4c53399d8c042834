"""Palette files, out and in: CSV, GIMP's .gpl, and .hex with one color a line."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path

from kmdesk.arrays import Bytes, Floats
from kmdesk.errors import InputError
from kmdesk.files import reading, writing
from kmdesk.images.colors import ALPHA, OPAQUE, Color, as_colors, hex_of, parse_color
from kmdesk.images.files.suffixes import PALETTE_SUFFIXES
from kmdesk.images.recipe import MOST_COLORS

_LARGEST_FILE = 1 << 20
_CHANNEL_NAMES = (("red", "r"), ("green", "g"), ("blue", "b"), ("alpha", "a"))
_HEX_NAMES = ("hex", "hex code", "hex color")
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,3})(?:[.,]0*)?")
_DELIMITER_HINT = re.compile(r"^[\"']?sep *=.*", re.IGNORECASE | re.MULTILINE)  # Excel's line
_GIMP_HEADER = re.compile(r"#|gimp palette|(name|columns|channels)\s*:", re.IGNORECASE)

# A line's number, and each way it gives one color: a cell of hex text, or cells of channels.
_Entries = Iterator[tuple[int, list[list[str]]]]


def palette_suffix(path: Path) -> str:
    """The palette format that a file name asks for."""
    if path.suffix.lower() not in PALETTE_SUFFIXES:
        raise InputError(f"{path} is no palette file name. End it in .csv, .gpl or .hex.")
    return path.suffix.lower()


def write_palette(path: Path, palette: Bytes, shares: Floats) -> None:
    """Write a (k, 4) palette in the format of the file's suffix."""
    suffix, colors = palette_suffix(path), as_colors(palette)
    width = 4 if any(color[ALPHA] < OPAQUE for color in colors) else 3
    if suffix == ".csv":
        lines = [",".join(["hex", *(names[0] for names in _CHANNEL_NAMES[:width]), "share"])]
        for color, share in zip(colors, shares.tolist(), strict=True):
            lines.append(",".join([hex_of(color), *map(str, color[:width]), repr(share)]))
    elif suffix == ".gpl":
        # The channels line is Aseprite's way to say that there is alpha.
        second = "Channels: RGBA" if width == 4 else f"Name: {' '.join(path.stem.split())}"
        lines = ["GIMP Palette", second, "#"]
        lines += [
            " ".join(f"{c:3}" for c in color[:width]) + f"\t{hex_of(color)}" for color in colors
        ]
    else:
        lines = [hex_of(color)[1:] for color in colors]
    with writing(path) as stream:
        stream.write("".join(f"{line}\n" for line in lines).encode(errors="replace"))


def read_palette(path: Path) -> tuple[Color, ...]:
    """The colors of a palette file, in its order."""
    with reading(path) as stream:
        data = stream.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise InputError(
            f"Cannot read {path}: it is over {_LARGEST_FILE >> 20} MB, which is the limit for a "
            f"palette. Give a .csv, .gpl or .hex file of at most {MOST_COLORS} colors."
        )
    text = unicodedata.normalize("NFKC", _decoded(data)).replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"Cannot read {path}: it is no palette. Give a .csv, .gpl or .hex file.")
    text = "\n".join(line.strip(" ") for line in re.split(r"\r*\n|\r", text))
    colors = []
    for number, ways in _reader_for(path, text)(text):
        try:
            colors.append(_color_from(ways))
        except InputError as error:
            raise InputError(f"Cannot read {path}: line {number} {error}") from None
    if not 1 <= len(colors) <= MOST_COLORS:
        raise InputError(
            f"Cannot use {path}: it has {len(colors)} colors. Give from 1 to {MOST_COLORS}."
        )
    return tuple(colors)


def _decoded(data: bytes) -> str:
    # Colors are ASCII, so a legacy code page can only garble names, which are not used.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", errors="replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _reader_for(path: Path, text: str) -> Callable[[str], _Entries]:
    suffix = path.suffix.lower()
    if suffix == ".gpl" or text.lstrip().lower().startswith("gimp palette"):
        return _gimp_entries
    return _hex_entries if suffix == ".hex" else _csv_entries


def _color_from(ways: list[list[str]]) -> Color:
    """Someone who edits a color may change its hex text or its channels, and forget the other."""
    colors = [_color_in(cells) for cells in [way for way in ways if any(way)] or ways]
    if colors[0][:ALPHA] != colors[-1][:ALPHA]:
        raise InputError(
            f"has channels that make {hex_of(colors[0])} beside {hex_of(colors[-1])}, and these "
            "differ. Correct or clear one of the two."
        )
    return colors[0]


def _color_in(cells: list[str]) -> Color:
    numbers = [_WHOLE_NUMBER.fullmatch(cell) for cell in cells]
    try:
        return parse_color(
            cells[0] if len(cells) == 1 else [int(n[1]) if n else -1 for n in numbers]
        )
    except InputError:
        raise InputError(
            f"has {' '.join(cells)[:40]!r}, which is not a color. "
            "Write it as #rrggbb, or as red, green and blue from 0 to 255."
        ) from None


def _hex_entries(text: str) -> _Entries:
    for number, line in enumerate(text.split("\n"), start=1):
        colors = re.split(r"^\s*;|\s;|//|#\s", line + " ")[0]  # The rest is a comment.
        for word in re.findall(r"[^\s,;\"']+", colors):
            yield number, [[word]]


def _gimp_entries(text: str) -> _Entries:
    width = 4 if re.search(r"^\s*channels\s*:\s*rgba", text, re.IGNORECASE | re.MULTILINE) else 3
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not _GIMP_HEADER.match(line.strip()):
            yield number, [[*line.split(), "", ""][:width]]


def _csv_entries(text: str) -> _Entries:
    text = _DELIMITER_HINT.sub("", text)
    tables = [_rows(text, delimiter) for delimiter in ",;\t|"]
    for rows in sorted(tables, key=lambda rows: -sum(len(cells) > 1 for _, cells in rows)):
        for at, (_, header) in enumerate(rows):
            if ways := _color_columns(header):
                body = [
                    (n, cells + [""] * len(header)) for n, cells in rows[at:] if cells != header
                ]
                return (
                    (n, [[cells[column] for column in way] for way in ways]) for n, cells in body
                )
    rows = max(tables, key=lambda rows: sum(len(cells) for _, cells in rows))
    return ((number, [cells]) for number, row in rows for cells in _unnamed_colors(row))


def _rows(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    """The rows that hold anything, each with its line number."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip(" \t'\"=") for cell in row]) for row in reader]
    except csv.Error:
        return []
    return [
        (number, cells) for number, cells in rows if any(cells) and not cells[0].startswith("# ")
    ]


def _color_columns(header: list[str]) -> list[list[int]]:
    """The ways in which a header's columns give a color: as channels, as hex text, or both."""
    names = [cell.lower().replace("_", " ") for cell in header]
    ways = []
    if all(set(both) & set(names) for both in _CHANNEL_NAMES[:ALPHA]):
        ways.append([names.index(n) for both in _CHANNEL_NAMES for n in both if n in names])
    hex_names = _HEX_NAMES if ways else (*_HEX_NAMES, "color", "colour")
    return ways + [[names.index(name)] for name in hex_names if name in names][:1]


def _unnamed_colors(row: list[str]) -> list[list[str]]:
    """Without a header: a row's cells that start with #, or its three or four numbers, or hex."""
    cells = [cell for cell in row if cell]
    if marked := [[cell] for cell in cells if cell.startswith("#")]:
        return marked
    return [cells] if any(map(_WHOLE_NUMBER.fullmatch, cells)) else [[cell] for cell in cells]
