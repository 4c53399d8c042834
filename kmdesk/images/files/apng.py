"""The chunks of a PNG that hold its frames and its resolution.

Pillow blends translucent patches wrongly, and merges equal frames, so it only sees still pictures.
"""

import struct
import zlib
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from kmdesk.arrays import Bytes
from kmdesk.images.files.patches import After, Patch, Reel, cut, palettes_to_try
from kmdesk.images.picture import Animation, Dpi
from kmdesk.images.png import encode_png
from kmdesk.jobs import Job

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_HEADER_END = 33
_CONTROL = struct.Struct(">IIIIIHHBB")  # number, size, place, delay as a fraction, after, blends
_SHARED = (b"PLTE", b"tRNS", b"iCCP")
_METERS_AN_INCH = 0.0254
_SHORT = 0xFFFF


def read_reel(data: bytes) -> Reel:
    """The patches of an animated PNG. Its picture for viewers that cannot animate may be none."""
    chunks = list(_chunks(data))
    named = dict(reversed(chunks))
    count, plays = struct.unpack(">II", named[b"acTL"])
    shared = b"".join(_chunk(name, body) for name, body in chunks if name in _SHARED)
    frames: list[tuple[bytes, list[bytes]]] = []
    for name, body in chunks:
        if name == b"fcTL":
            frames.append((body, []))
        elif name in (b"IDAT", b"fdAT") and frames:
            frames[-1][1].append(body[4 * (name == b"fdAT") :])
    if len(frames) != count:
        raise ValueError("frames are missing")
    patches = []
    for control, parts in frames:
        _, width, height, left, top, delay, unit, after, blends = _CONTROL.unpack(control)
        header = _chunk(b"IHDR", struct.pack(">II", width, height) + named[b"IHDR"][8:])
        still = _SIGNATURE + header + shared + _chunk(b"IDAT", b"".join(parts)) + _chunk(b"IEND")
        duration = 1000 * delay / (unit or 100)
        patches.append(Patch(left, top, width, height, still, duration, bool(blends), After(after)))
    return Reel(patches, plays)


def encode_apng(frames: Bytes, palette: Bytes, animation: Animation) -> Job[bytes]:
    """The file for (frames, height, width) indices."""
    files = []
    for tried in palettes_to_try(palette):
        pack = partial(encode_png, palette=tried)
        files.append(_joined((yield from cut(frames, animation.durations, tried, pack)), animation))
    return min(files, key=len)


def with_dpi(png: bytes, dpi: Dpi | None) -> bytes:
    if dpi is None:
        return png
    across, down = (round(each / _METERS_AN_INCH) for each in dpi)
    size = _chunk(b"pHYs", struct.pack(">IIB", across, down, 1))
    return png[:_HEADER_END] + size + png[_HEADER_END:]


def _joined(patches: list[Patch], animation: Animation) -> bytes:
    chunks = [each for each in _chunks(patches[0].data) if each[0] not in (b"IDAT", b"IEND")]
    chunks.append((b"acTL", struct.pack(">II", len(patches), animation.plays)))
    number = 0
    for patch in patches:
        box = patch.width, patch.height, patch.left, patch.top
        control = _CONTROL.pack(number, *box, *_delay(patch.duration), patch.after, patch.blends)
        pixels = b"".join(body for name, body in _chunks(patch.data) if name == b"IDAT")
        numbered = struct.pack(">I", number + 1) + pixels
        chunks += [(b"fcTL", control), (b"fdAT", numbered) if number else (b"IDAT", pixels)]
        number += 2 if number else 1
    return _SIGNATURE + b"".join(_chunk(*each) for each in chunks) + _chunk(b"IEND")


def _delay(milliseconds: float) -> tuple[int, int]:
    """The nearest number of seconds that two short numbers can give."""
    seconds = min(Fraction(milliseconds) / 1000, Fraction(_SHORT))
    if seconds <= 1:
        return seconds.limit_denominator(_SHORT).as_integer_ratio()
    unit, delay = (1 / seconds).limit_denominator(_SHORT).as_integer_ratio()
    return delay, unit


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at, name = len(_SIGNATURE), b""
    while at < len(data) and name != b"IEND":
        length, name = struct.unpack_from(">I4s", data, at)
        if at + length + 12 > len(data):
            raise ValueError("a chunk is cut short")
        yield name, data[at + 8 : at + 8 + length]
        at += length + 12


def _chunk(name: bytes, body: bytes = b"") -> bytes:
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
