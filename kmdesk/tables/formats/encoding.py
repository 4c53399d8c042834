"""From the bytes of a text file to UTF-8."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import quoted
from kmdesk.tables.formats.code_pages import likeliest_code_page
from kmdesk.tables.options import Flag, Message, with_flag

_BLOCK = 1 << 20  # bytes; Python's decoders hold the GIL for a whole call
_SAMPLE = 1 << 16  # bytes that an encoding is judged on
_MARKS = (  # UTF-32's mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r\x0c\x1a\x1b\x1f"))
_MOST_CONTROLS = 0.03  # as a share of the bytes; random bytes have 0.1
_AS_WINDOWS = "kmdesk-as-windows"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


@dataclass(frozen=True)
class Encoding:
    name: str
    errors: str = "strict"
    warnings: tuple[str, ...] = ()


class WrongEncodingError(InputError):
    pass


def evident_encoding(stream: BinaryIO) -> Encoding | None:
    """UTF-16 or UTF-32 by its mark, or UTF-16 by its zeros. Refuses what is no text at all."""
    stream.seek(0)
    head = stream.read(_SAMPLE)
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if marked != "utf-8" and (wide := marked or _unmarked_utf16(head)):
        return Encoding(wide)
    head = head.rstrip(b"\0")
    if len(head) - len(head.translate(None, _CONTROLS)) > _MOST_CONTROLS * len(head) + 1:
        raise InputError(
            Message(
                "It is not a table: it holds binary data. Choose a CSV, Excel or other data "
                "file; if it is text after all, name its encoding with ",
                Flag.ENCODING,
                ".",
            )
        )
    return None


def guess_encoding(stream: BinaryIO, progress: Progress) -> Job[Encoding]:
    """For text that is not UTF-8 throughout: a code page, or UTF-8 with a few stray bytes."""
    stream.seek(0)
    marked = stream.read(len(codecs.BOM_UTF8)) == codecs.BOM_UTF8
    stream.seek(0)
    sample, valid = b"", True
    while (valid or len(sample) < _SAMPLE) and (block := stream.read(_BLOCK)):
        yield progress
        block += stream.readline(_BLOCK)
        if block.isascii():
            continue
        damaged = not _is_utf8(block)
        valid &= not damaged
        if damaged or len(sample) < _SAMPLE:
            sample += b"\n".join(line for line in block.splitlines() if not line.isascii()) + b"\n"
    return Encoding("utf-8") if valid else _legacy(sample, marked)


def whole_text(stream: BinaryIO, name: str | None, progress: Progress) -> Job[tuple[str, Encoding]]:
    """All of a file, in the encoding of that `name` or else the likeliest."""
    encoding = Encoding(name) if name else evident_encoding(stream)
    encoding = encoding or (yield from guess_encoding(stream, progress))
    blocks = []
    for block in utf8_blocks(stream, encoding):
        blocks.append(block.decode())
        yield progress
    return "".join(blocks), encoding


def utf8_blocks(stream: BinaryIO, encoding: Encoding) -> Iterator[bytes]:
    """The text without its byte-order mark, in blocks that end anywhere."""
    stream.seek(0)
    name = encoding.name
    if name == "utf-16" and not stream.read(2).startswith(tuple(mark for mark, _ in _MARKS)):
        stream.seek(0)
        name = _unmarked_utf16(stream.read(_SAMPLE)) or "utf-16-le"
    stream.seek(0)
    decoder = codecs.getincrementaldecoder(name)(encoding.errors)
    first = True
    try:
        while block := stream.read(_to_line_end(stream) if name == "utf-8" else _BLOCK):
            if not (name == "utf-8" and block.isascii() and not decoder.getstate()[0]):
                block = decoder.decode(block).encode()
            yield block.removeprefix(codecs.BOM_UTF8) if first else block
            first = False
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError:
        raise WrongEncodingError(
            Message(
                f"It is not {encoding.name} text throughout, or it is cut short. ",
                Message("Name its encoding with ", Flag.ENCODING, ", or save it again as UTF-8."),
            )
        ) from None


def _to_line_end(stream: BinaryIO) -> int:
    """How much to read for a large block of whole lines, which then need no copying."""
    start = stream.tell()
    stream.seek(start + 4 * _BLOCK)
    size = 4 * _BLOCK + len(stream.readline(_BLOCK))
    stream.seek(start)
    return size


def _is_utf8(block: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(block, final=len(block) < 2 * _BLOCK)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(head: bytes) -> str | None:
    """Digits and separators are ASCII, so every other byte of theirs is zero."""
    pairs = np.frombuffer(head[: len(head) // 2 * 2], np.uint8).reshape(-1, 2)
    for name, low, high in (("utf-16-le", 0, 1), ("utf-16-be", 1, 0)):
        plain = pairs[pairs[:, high] == 0, low].tobytes()
        controls = len(plain) - len(plain.translate(None, _CONTROLS))
        if len(plain) > len(pairs) / 5 and controls <= _MOST_CONTROLS * len(plain):
            return name
    return None


def _legacy(lines: bytes, marked: bool) -> Encoding:
    text = lines.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    if marked or valid > 2 * invalid:
        warning = "The file is UTF-8 but for a few bytes, which were read as Windows text (cp1252)."
        return Encoding("utf-8", _AS_WINDOWS, (warning,))
    lines = lines[: lines.rfind(b"\n", 0, _SAMPLE) + 1] or lines[:_SAMPLE]
    page = likeliest_code_page(lines)
    text = lines.decode(page, "replace")
    place = next(place for place, character in enumerate(text) if not character.isascii())
    example = text[max(place - 10, 0) : place + 15].partition("\n")[0]
    warning = with_flag(
        f"The file is not UTF-8, and its encoding was guessed to be {page}. "
        f"If {quoted(example)} looks wrong, choose another",
        Flag.ENCODING,
    )
    return Encoding(page, warnings=(warning,))
