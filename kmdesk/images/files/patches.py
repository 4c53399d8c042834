"""Animation files hold a patch for each frame: the rectangle that differs from what is on show."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from PIL import Image

from kmdesk.arrays import Bytes, Mask
from kmdesk.images.colors import ALPHA, OPAQUE, TRANSPARENT, Color, as_array
from kmdesk.images.recipe import MOST_COLORS
from kmdesk.jobs import Job, Progress, reported_as


class After(IntEnum):
    """What becomes of a patch when its time is up. The numbers are those of APNG."""

    KEEP = 0
    CLEAR = 1
    UNDO = 2


@dataclass(frozen=True)
class Patch:
    left: int
    top: int
    width: int
    height: int
    data: bytes  # read, a still picture's file; to be written, its packed pixels
    duration: float  # in milliseconds
    blends: bool  # with what lies under it, which it would otherwise replace
    after: After = After.KEEP


@dataclass(frozen=True)
class Reel:
    """What an animation's file holds."""

    patches: list[Patch]
    plays: int
    ground: Color = TRANSPARENT  # what a cleared place shows


def lay(patch: Patch, pixels: Bytes, canvas: Bytes, frame: Bytes, ground: Color) -> None:
    """Write to `frame` what shows with the patch's `pixels`, and to `canvas` what then remains."""
    place = np.s_[patch.top : patch.top + patch.height, patch.left : patch.left + patch.width]
    frame[:] = canvas
    under = frame[place]
    if under.size:  # A GIF's patch may reach past the edge.
        pixels = pixels[: under.shape[0], : under.shape[1]]
        if patch.blends:
            pixels = np.asarray(Image.alpha_composite(*map(Image.fromarray, (under, pixels))))
        under[:] = pixels
    if patch.after is not After.UNDO:
        canvas[place] = ground if patch.after is After.CLEAR else under


def clear_entry(palette: Bytes) -> int | None:
    return next((int(entry) for entry in np.flatnonzero(palette[:, ALPHA] == 0)), None)


def palettes_to_try(palette: Bytes) -> list[Bytes]:
    """A clear entry lets a patch skip what stays, but may cost another bit for every pixel."""
    if clear_entry(palette) is not None or len(palette) == MOST_COLORS:
        return [palette]
    extended = np.vstack([palette, as_array([TRANSPARENT])])
    return [palette, extended] if len(palette).bit_count() == 1 else [extended]


def cut(
    frames: Bytes,
    durations: tuple[float, ...],
    palette: Bytes,
    pack: Callable[[Bytes], Job[bytes]],
    *,
    always_blends: bool = False,
    grid: int = 1,
) -> Job[list[Patch]]:
    """The patches for (frames, height, width) indices, each packed in the smaller of two ways.

    Where a format `always_blends`, a pixel can turn clear only as the patch before is cleared.
    """
    clear, patches = clear_entry(palette), list[Patch]()
    canvas = frames[0]
    for at, frame in enumerate(frames):
        changed = frame != canvas if at else np.ones(frame.shape, dtype=bool)
        vanishing = np.zeros_like(changed)
        if always_blends and clear is not None:
            vanishing = (frames[(at + 1) % len(frames)] == clear) & (frame != clear)
        rows, columns = place = _around(changed | vanishing, grid)
        progress, ways = Progress("Packing the frames", at / len(frames)), []
        for indices, blends in _ways(frame[place], changed[place], palette):
            ways.append(((yield from reported_as(pack(indices), progress)), blends))
        data, blends = min(ways, key=lambda way: len(way[0]))
        canvas, after = frame, After.KEEP
        if vanishing.any():
            canvas, after = frame.copy(), After.CLEAR
            canvas[place] = clear
        height, width = frame[place].shape
        patches.append(
            Patch(columns.start, rows.start, width, height, data, durations[at], blends, after)
        )
    return patches


def _ways(indices: Bytes, changed: Mask, palette: Bytes) -> Iterator[tuple[Bytes, bool]]:
    """As they are; and with the unchanged pixels clear, if the others cover what they lie on."""
    yield np.ascontiguousarray(indices), False
    clear = clear_entry(palette)
    covering = (palette[:, ALPHA] == OPAQUE)[indices[changed]].all()
    if clear is not None and covering and not changed.all():
        yield np.where(changed, indices, np.uint8(clear)), True


def _around(marked: Mask, grid: int) -> tuple[slice, slice]:
    """The least rectangle, starting on the grid, that holds what is marked; or else one pixel."""
    rows, columns = np.flatnonzero(marked.any(axis=1)), np.flatnonzero(marked.any(axis=0))
    if not len(rows):
        return slice(0, 1), slice(0, 1)
    top, left = int(rows[0]) // grid * grid, int(columns[0]) // grid * grid
    return slice(top, int(rows[-1]) + 1), slice(left, int(columns[-1]) + 1)


def in_ticks(durations: tuple[float, ...], tick: int, most: int) -> list[int]:
    """Durations as whole ticks of so many milliseconds, rounded so that no error builds up."""
    ends = np.rint(np.cumsum(durations) / tick)
    return [min(int(ticks), most) for ticks in np.diff(ends, prepend=0)]
