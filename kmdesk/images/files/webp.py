"""The chunks of a lossless WebP. Pillow packs each patch; left alone, it merges equal frames."""

import io
import struct
from functools import partial

from PIL import ExifTags, Image

from kmdesk.arrays import Bytes
from kmdesk.images.colors import ALPHA, OPAQUE
from kmdesk.images.files.patches import cut, in_ticks, palettes_to_try
from kmdesk.images.picture import Animation, Dpi
from kmdesk.jobs import Job, Progress
from kmdesk.waiting import aside

_FILE_HEADER = 12
_ANIMATED, _HAS_EXIF, _HAS_ALPHA = 0x02, 0x08, 0x10
_REPLACES = 0x02
_INCHES = 2


def encode_webp(
    frames: Bytes, palette: Bytes, animation: Animation | None, dpi: Dpi | None
) -> Job[bytes]:
    """The file for (frames, height, width) indices."""
    if animation is None:
        body = yield from _packed(frames[0], palette)
    else:
        body = yield from _animated(frames, palette, animation)
    if animation or dpi:
        alpha = bool(animation or (palette[:, ALPHA] < OPAQUE).any())
        flags = _ANIMATED * bool(animation) | _HAS_EXIF * bool(dpi) | _HAS_ALPHA * alpha
        size = _triples(frames.shape[2] - 1, frames.shape[1] - 1)
        body = _chunk(b"VP8X", struct.pack("<I", flags) + size) + body + _exif(dpi)
    return _chunk(b"RIFF", b"WEBP" + body)


def _animated(frames: Bytes, palette: Bytes, animation: Animation) -> Job[bytes]:
    tried = palettes_to_try(palette)[-1]  # Each patch has a table of its own colors.
    pack = partial(_packed, palette=tried)
    patches = yield from cut(frames, animation.durations, tried, pack, grid=2)
    parts = [_chunk(b"ANIM", struct.pack("<IH", 0, min(animation.plays, 0xFFFF)))]
    for patch, ticks in zip(patches, in_ticks(animation.durations, 1, 0xFFFFFF), strict=True):
        head = _triples(patch.left // 2, patch.top // 2, patch.width - 1, patch.height - 1, ticks)
        parts.append(_chunk(b"ANMF", head + bytes([_REPLACES * (not patch.blends)]) + patch.data))
    return b"".join(parts)


def _packed(indices: Bytes, palette: Bytes) -> Job[bytes]:
    """The chunk that holds the pixels."""

    def pack() -> bytes:
        stream, image = io.BytesIO(), Image.fromarray(palette.take(indices, axis=0))
        image.save(stream, "WEBP", lossless=True, exact=True, quality=90, method=4)
        return stream.getvalue()[_FILE_HEADER:]

    return aside(pack, Progress("Packing the WebP"))


def _exif(dpi: Dpi | None) -> bytes:
    if dpi is None:
        return b""
    exif, tags = Image.Exif(), ExifTags.Base
    exif.update({tags.XResolution: dpi[0], tags.YResolution: dpi[1], tags.ResolutionUnit: _INCHES})
    return _chunk(b"EXIF", exif.tobytes().removeprefix(b"Exif\0\0"))


def _triples(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)
