"""The blocks of a GIF that hold its frames. Pillow packs and unpacks the pixels of each.

Pillow alone would lose transparency that the first frame lacks, and merge equal frames.
"""

import struct
from functools import partial

from PIL import Image

from kmdesk.arrays import Bytes
from kmdesk.images.colors import ALPHA, OPAQUE, TRANSPARENT, Color
from kmdesk.images.files.patches import (
    After,
    Patch,
    Reel,
    clear_entry,
    cut,
    in_ticks,
    palettes_to_try,
)
from kmdesk.images.picture import Animation
from kmdesk.jobs import Job, Progress
from kmdesk.waiting import aside

_SCREEN = struct.Struct("<6sHHBBB")  # signature, size, flags, background entry, aspect
_CONTROL = struct.Struct("<3sBHBx")  # introduction, flags, delay, clear entry
_PLACE = struct.Struct("<cHHHHB")  # introduction, place, size, flags
_CONTROL_START, _IMAGE_START, _END = b"!\xf9\x04", b",", b";"
_LOOP_STARTS = (b"!\xff\x0bNETSCAPE2.0\x03\x01", b"!\xff\x0bANIMEXTS1.0\x03\x01")
_NO_CONTROL = _CONTROL.pack(_CONTROL_START, 0, 0, 0)
_HAS_TABLE = 0x80
_AFTER = {1: After.KEEP, 2: After.CLEAR, 3: After.UNDO}
_TICK, _SHORT = 10, 0xFFFF


def read_reel(data: bytes, most: int) -> Reel:
    """The patches of a GIF, but no more than `most`."""
    _, _, _, flags, background, _ = _SCREEN.unpack_from(data)
    at = _SCREEN.size + _table_bytes(flags)
    table = data[_SCREEN.size : at]
    patches: list[Patch] = []
    plays, control, transparent = 1, _NO_CONTROL, False
    while data[at : at + 1] not in (b"", _END) and len(patches) < most:
        start = at
        if data.startswith(_IMAGE_START, at):
            _, left, top, width, height, own = _PLACE.unpack_from(data, at)
            at = _past_blocks(data, at + _PLACE.size + _table_bytes(own) + 1)
            _, how, delay, _ = _CONTROL.unpack(control)
            head = _SCREEN.pack(b"GIF89a", width, height, flags, 0, 0) + table + control
            place = _PLACE.pack(_IMAGE_START, 0, 0, width, height, own)
            still = head + place + data[start + _PLACE.size : at] + _END
            after = _AFTER.get(how >> 2 & 7, After.KEEP)
            patches.append(Patch(left, top, width, height, still, delay * _TICK, True, after))
            control, transparent = _NO_CONTROL, transparent or bool(how & 1)
        elif data.startswith(b"!", at):
            at = _past_blocks(data, at + 2)
            if data.startswith(_CONTROL_START, start):
                control = data[start : start + _CONTROL.size]
            elif data.startswith(_LOOP_STARTS, start):
                (repeats,) = struct.unpack_from("<H", data, start + len(_LOOP_STARTS[0]))
                plays = repeats and repeats + 1
        else:
            at += 1  # Some writers pad their blocks.
    return Reel(patches, plays, TRANSPARENT if transparent else _color_at(table, background))


def held_durations(durations: tuple[float, ...]) -> tuple[float, ...]:
    """The nearest that a GIF can hold. Browsers slow a single tick down, so none is rounded to."""
    ticks = in_ticks(durations, _TICK, _SHORT)
    return tuple(
        _TICK * max(count, 2 * (wanted > _TICK))
        for count, wanted in zip(ticks, durations, strict=True)
    )


def encode_gif(frames: Bytes, palette: Bytes, animation: Animation) -> Job[bytes]:
    """The file for (frames, height, width) indices into a palette with no translucent entry."""
    files, durations = [], held_durations(animation.durations)
    for tried in palettes_to_try(palette):
        bits = max(1, (len(tried) - 1).bit_length())
        pack = partial(_packed, bits=max(bits, 2))
        patches = yield from cut(frames, durations, tried, pack, always_blends=True)
        files.append(_joined(patches, tried, bits, animation.plays))
    return min(files, key=len)


def _packed(indices: Bytes, bits: int) -> Job[bytes]:
    pack = partial(Image.fromarray(indices).tobytes, "gif", "L", bits)
    return bytes([bits]) + (yield from aside(pack, Progress("Packing the GIF"))) + b"\0"


def _joined(patches: list[Patch], palette: Bytes, bits: int, plays: int) -> bytes:
    clear, first, flags = clear_entry(palette), patches[0], 0xF0 | (bits - 1)
    parts = [
        _SCREEN.pack(b"GIF89a", first.width, first.height, flags, clear or 0, 0),
        palette[:, :ALPHA].tobytes().ljust(_table_bytes(flags), b"\0"),
    ]
    if plays != 1:
        parts.append(_LOOP_STARTS[0] + struct.pack("<Hx", min(max(plays - 1, 0), _SHORT)))
    for patch in patches:
        how = (patch.after + 1) << 2 | (clear is not None)
        parts += [
            _CONTROL.pack(_CONTROL_START, how, round(patch.duration / _TICK), clear or 0),
            _PLACE.pack(_IMAGE_START, patch.left, patch.top, patch.width, patch.height, 0),
            patch.data,
        ]
    return b"".join([*parts, _END])


def _table_bytes(flags: int) -> int:
    return 6 << (flags & 7) if flags & _HAS_TABLE else 0


def _color_at(table: bytes, entry: int) -> Color:
    color = table[3 * entry : 3 * entry + 3]
    return (color[0], color[1], color[2], OPAQUE) if len(color) == 3 else TRANSPARENT


def _past_blocks(data: bytes, at: int) -> int:
    while data[at]:
        at += data[at] + 1
    return at + 1
