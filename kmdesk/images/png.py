"""Writes an indexed PNG at the least bit depth, with the row filters that pack it smallest.

The palette keeps its order and its length. libdeflate does the packing: it is tighter than zlib,
and unlike the PNG optimizers' bindings it lets other threads run meanwhile.
"""

import struct
from functools import partial

import deflate
import numpy as np

from kmdesk.arrays import Bytes
from kmdesk.images.colors import ALPHA, OPAQUE
from kmdesk.jobs import Job, Progress
from kmdesk.waiting import aside

_NONE, _SUB, _UP, _AVERAGE, _PAETH = range(5)
_INDEXED_COLOR = 3
# Each band may have its own filter, if that saves enough to pay for the matches lost at its edge.
_BAND_BYTES, _WORTH_A_CHANGE = 3 << 14, 0.99
# Filters are compared on this many stripes, spread over the picture, of this many bytes each.
_STRIPES, _STRIPE_BYTES, _QUICK_STRIPE_BYTES = 4, 1 << 15, 1 << 13
# A quick level comes first, and drops the filters that it packs this much worse than the best.
_QUICK_LEVEL, _HOPELESS, _NEAR_TIE = 6, 1.08, 1.04
_TRIAL_LEVEL = 10  # the quickest of libdeflate's levels that parse as the last one does
# The top level and a choice for each band gain a little for much time: too much beyond this.
_TOP_LEVEL_BYTES = 1 << 22


def encode_png(indices: Bytes, palette: Bytes, *, quick: bool = False) -> Job[bytes]:
    """The file for (height, width) indices into a (k, 4) palette.

    `quick` takes a third of the time, for a file that is about 1% larger.
    """
    progress = Progress("Packing the PNG")
    depth = next(bits for bits in (1, 2, 4, 8) if len(palette) <= 1 << bits)
    rows = _packed_rows(indices, depth)
    choose = _likeliest_filter if quick else _hopeful_filters
    kinds = yield from aside(partial(choose, rows), progress)
    filtered = np.empty((len(rows), rows.shape[1] + 1), dtype=np.uint8)
    small = filtered.size <= _TOP_LEVEL_BYTES and not quick
    band = max(1, _BAND_BYTES // rows.shape[1])
    for top in range(0, len(rows), band):
        yield progress
        filtered[top : top + band] = _best_band(
            rows, top, top + band, kinds if small else kinds[:1]
        )
    level = 12 if small else _TRIAL_LEVEL
    data = yield from aside(partial(deflate.zlib_compress, filtered.data, level), progress)
    height, width = indices.shape
    alphas = palette[:, ALPHA].tobytes().rstrip(bytes([OPAQUE]))
    return b"".join(
        [
            b"\x89PNG\r\n\x1a\n",
            _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, depth, _INDEXED_COLOR, 0, 0, 0)),
            _chunk(b"PLTE", palette[:, :ALPHA].tobytes()),
            _chunk(b"tRNS", alphas) if alphas else b"",
            _chunk(b"IDAT", bytes(data)),
            _chunk(b"IEND", b""),
        ]
    )


def _chunk(name: bytes, data: bytes) -> bytes:
    return (
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", deflate.crc32(name + data))
    )


def _packed_rows(indices: Bytes, depth: int) -> Bytes:
    per_byte = 8 // depth
    rows = np.zeros((len(indices), -(-indices.shape[1] // per_byte)), dtype=np.uint8)
    for place in range(per_byte):
        column = indices[:, place::per_byte]
        rows[:, : column.shape[1]] |= column << (8 - depth * (place + 1))
    return rows


def _hopeful_filters(rows: Bytes) -> list[int]:
    """The filters that are worth trying, the best for the whole picture first."""
    samples, sizes = _tried_filters(rows, _STRIPE_BYTES)
    hopeful = [kind for kind, size in enumerate(sizes) if size <= _HOPELESS * min(sizes)]
    if len(hopeful) == 1:
        return hopeful
    return sorted(hopeful, key=lambda kind: len(deflate.zlib_compress(samples[kind], _TRIAL_LEVEL)))


def _likeliest_filter(rows: Bytes) -> list[int]:
    """Unfiltered rows gain most from a higher level, so they win a near tie."""
    _, sizes = _tried_filters(rows, _QUICK_STRIPE_BYTES)
    return [_NONE if sizes[_NONE] <= _NEAR_TIE * min(sizes) else sizes.index(min(sizes))]


def _tried_filters(rows: Bytes, stripe_bytes: int) -> tuple[list[bytes], list[int]]:
    """Some stripes under each filter, and their sizes at the quick level."""
    tall = max(2, stripe_bytes // rows.shape[1])
    spacing = max(tall, len(rows) // _STRIPES)
    tops = range((spacing - tall) // 2, len(rows), spacing)
    samples = [
        b"".join(_filtered(rows, top, top + tall, kind).tobytes() for top in tops)
        for kind in (_NONE, _SUB, _UP, _AVERAGE, _PAETH)
    ]
    return samples, [len(deflate.zlib_compress(sample, _QUICK_LEVEL)) for sample in samples]


def _best_band(rows: Bytes, top: int, bottom: int, kinds: list[int]) -> Bytes:
    bands = [_filtered(rows, top, bottom, kind) for kind in kinds]
    if len(bands) == 1:
        return bands[0]
    sizes = [float(len(deflate.zlib_compress(band.tobytes(), _TRIAL_LEVEL))) for band in bands]
    sizes[0] *= _WORTH_A_CHANGE
    return bands[sizes.index(min(sizes))]


def _filtered(rows: Bytes, top: int, bottom: int, kind: int) -> Bytes:
    """Rows `top` to `bottom`, each as the filter's number and its misses from that prediction."""
    near = np.pad(rows[max(top - 1, 0) : bottom], ((int(top == 0), 0), (1, 0))).astype(np.int16)
    here, left, above, corner = near[1:, 1:], near[1:, :-1], near[:-1, 1:], near[:-1, :-1]
    if kind == _PAETH:
        to_left, to_above = np.abs(above - corner), np.abs(left - corner)
        to_corner = np.abs(left + above - 2 * corner)
        other = np.where(to_above <= to_corner, above, corner)
        here = here - np.where((to_left <= to_above) & (to_left <= to_corner), left, other)
    elif kind != _NONE:
        here = here - {_SUB: left, _UP: above, _AVERAGE: (left + above) >> 1}[kind]
    return np.pad(here.astype(np.uint8), ((0, 0), (1, 0)), constant_values=kind)
