"""Turns a quantized picture into the bytes of a file."""

import io
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from kmdesk.choice import Choice
from kmdesk.errors import InputError
from kmdesk.files import is_file, writing
from kmdesk.images.colors import ALPHA, HALF_CLEAR, OPAQUE
from kmdesk.images.files.apng import encode_apng, with_dpi
from kmdesk.images.files.gif import encode_gif, held_durations
from kmdesk.images.files.read import pictures_in
from kmdesk.images.files.webp import encode_webp
from kmdesk.images.picture import Picture
from kmdesk.images.png import encode_png
from kmdesk.images.quantized import Quantized
from kmdesk.images.remap import usage_of
from kmdesk.jobs import Job, Progress
from kmdesk.waiting import aside


class Format(Choice):
    PNG = "png", "PNG", "Indexed, at the least bit depth. Opens everywhere."
    GIF = "gif", "GIF", "Has no partial transparency, so soft edges turn hard."
    WEBP = "webp", "WebP", "Lossless, and usually the smallest."


_LONGEST_SIDE = {Format.PNG: 2**31 - 1, Format.GIF: 65535, Format.WEBP: 16383}
_SCREEN_DPIS = {72, 96}  # what viewers take a file without one to have


@dataclass(frozen=True, eq=False)
class Encoded:
    """A file's bytes, and the picture that they hold."""

    format: Format
    data: bytes
    quantized: Quantized
    warnings: tuple[str, ...]


def format_of(path: Path) -> Format:
    """The format that a file name asks for."""
    for known in Format:
        if path.suffix.lower() in (f".{known}", ".apng"):
            return known
    raise InputError(
        f"Cannot write {path}: end its name in .png, .gif or .webp to choose a format."
    )


def check_sides(picture: Picture, kind: Format) -> None:
    if max(picture.width, picture.height) > _LONGEST_SIDE[kind]:
        raise InputError(
            f"{kind.label} allows at most {_LONGEST_SIDE[kind]:,} pixels a side, and the picture "
            f"is {picture.width:,} × {picture.height:,}. Save it as PNG."
        )


def encode(picture: Picture, quantized: Quantized, kind: Format) -> Job[Encoded]:
    """`quantized`, which was made from `picture`, as a file of this kind."""
    check_sides(picture, kind)
    warnings = []
    if kind is Format.GIF and not quantized.is_opaque:
        if (quantized.palette[quantized.shares > 0, ALPHA] % OPAQUE).any():
            warnings.append(
                "GIF has no partial transparency, so soft edges turn hard. PNG and WebP keep them."
            )
        quantized = _with_hard_edges(picture, quantized)
    if kind is Format.GIF:
        warnings += _gif_losses(picture)
    data = yield from _packed(picture, quantized, kind)
    if picture.file_bytes is not None and len(data) > picture.file_bytes:
        warnings.append(
            f"The result is larger than the input ({size_text(len(data))} against "
            f"{size_text(picture.file_bytes)}), as is usual for a JPEG or a file that is small "
            "already. Use fewer colors and no dithering, or keep the input."
        )
    return Encoded(kind, data, quantized, tuple(warnings))


def write_file(path: Path, data: bytes) -> None:
    with writing(path) as stream:
        stream.write(data)


def check_spares_input(path: Path, picture: Picture) -> None:
    """Refuse to write over the picture's own file if that holds more than was read of it.

    Its size tells the file, since a project or a pipe does not say where a picture came from.
    """
    if is_file(path) and path.stat().st_size == picture.file_bytes:
        held = pictures_in(path)
        if held > picture.frame_count:
            raise InputError(
                f"Cannot replace {path}: it holds {held} frames or pages, and the result only "
                f"{picture.frame_count}. Choose another name."
            )


def size_text(size: float) -> str:
    """A number of bytes for people to read."""
    if size < 1000:
        return f"{size:.0f} B"
    amount, unit = (size / 1e3, "kB") if size < 999_500 else (size / 1e6, "MB")
    return f"{amount:.{0 if amount >= 99.95 else 1 if amount >= 9.995 else 2}f} {unit}"


def _packed(picture: Picture, quantized: Quantized, kind: Format) -> Job[bytes]:
    frames, palette = picture.by_frame(quantized.indices), quantized.palette
    animation = picture.animation
    if kind is Format.WEBP:
        return (yield from encode_webp(frames, palette, animation, picture.dpi))
    if kind is Format.GIF:
        if animation:
            return (yield from encode_gif(frames, palette, animation))
        return (yield from aside(partial(_gif, quantized), Progress("Packing the GIF")))
    if animation:
        job = encode_apng(frames, palette, animation)
    else:
        job = encode_png(frames[0], palette, quick=quantized.packs_quickly)
    return with_dpi((yield from job), picture.dpi)


def _gif_losses(picture: Picture) -> list[str]:
    losses = []
    if picture.dpi and round(picture.dpi[0]) not in _SCREEN_DPIS:
        losses.append(f"GIF cannot hold its {picture.dpi[0]:.0f} DPI. PNG and WebP keep that.")
    durations = picture.animation.durations if picture.animation else ()
    if held_durations(durations) != durations:
        losses.append("GIF counts time in hundredths of a second, so the timing is rounded.")
    return losses


def _with_hard_edges(picture: Picture, quantized: Quantized) -> Quantized:
    """With every entry opaque, but for one transparent entry."""
    palette, entries = quantized.palette.copy(), np.arange(len(quantized.palette), dtype=np.uint8)
    clear = palette[:, ALPHA] < HALF_CLEAR
    palette[:, ALPHA] = OPAQUE
    if clear.any():
        entries[clear] = kept = np.argmin(quantized.palette[:, ALPHA])
        palette[kept, ALPHA] = 0
    indices = entries[quantized.indices]
    return Quantized.of(indices, palette, usage_of(picture.pixels, indices, palette))


def _gif(quantized: Quantized) -> bytes:
    image = quantized.image()
    image.putpalette(quantized.palette[:, :ALPHA].tobytes())
    clear = np.flatnonzero(quantized.palette[:, ALPHA] == 0)
    options = {"transparency": int(clear[0])} if len(clear) else {}
    return saved_as(image, "GIF", optimize=False, interlace=False, **options)


def saved_as(image: Image.Image, name: str, **options: object) -> bytes:
    stream = io.BytesIO()
    image.save(stream, name, **options)
    return stream.getvalue()
