"""Reads a picture file, or says why it cannot be read."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageFile, UnidentifiedImageError

from kmdesk.errors import InputError
from kmdesk.files import reading
from kmdesk.images.files.convert import picture_of
from kmdesk.images.picture import Picture
from kmdesk.images.sample import draw_sample
from kmdesk.jobs import Job, Progress
from kmdesk.sample_names import PHOTO, is_sample, sample_name
from kmdesk.waiting import aside

MOST_PIXELS = 120_000_000

# Pillow knows more, but some of those run other programs.
_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF", "AVIF", "DIB", "ICO", "QOI", "JPEG2000")
_RARE_FORMATS = ("PPM", "HEIF", "TGA")
_HEIC_BRANDS = (b"heic", b"heix", b"hevc", b"hevx", b"heim", b"heis", b"mif1", b"msf1")
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*")
_DAMAGED = "it is cut short or damaged. Download or export it again."
_TOO_LARGE = f"the limit is {MOST_PIXELS // 10**6} megapixels. Scale it down first."


def read_picture(path: Path) -> Job[Picture]:
    """The first frame of the file at `path`, or `sample:photo`."""
    if is_sample(path):
        return (yield from _read_sample(path))
    with reading(path) as stream:
        # A pipe cannot seek, and decoders do.
        source = stream if stream.seekable() else io.BytesIO(stream.read())
        size = source.seek(0, io.SEEK_END)
        source.seek(0)
        try:
            picture = yield from decode_picture(source)
        except InputError as error:
            raise InputError(f"Cannot read {path}: {error}") from error
    return replace(picture, name=path.name, file_bytes=size)


def _read_sample(path: Path) -> Job[Picture]:
    if sample_name(path) != PHOTO:
        raise InputError(f"{path} is a table, not a picture. Take sample:photo.")
    picture = yield from draw_sample()
    # Its size as a full-color PNG, for a result's size to be compared with.
    packed, image = io.BytesIO(), Image.fromarray(picture.pixels[..., :3])
    yield from aside(lambda: image.save(packed, "PNG"), Progress("Reading the picture"))
    return replace(picture, file_bytes=packed.tell())


def decode_picture(stream: BinaryIO) -> Job[Picture]:
    """The first frame in `stream`. An `InputError` gives the cause, for the caller to introduce."""
    head = stream.read(512)
    with _as_messages(head):
        image = _opened(stream)
        check_size(*image.size)
        notes = _frame_warnings(image)
        keyed_16_bits = "transparency" in image.info and image.tile[0].args == "RGB;16B"
        yield from aside(image.load, Progress("Reading the picture"))
        if keyed_16_bits:
            image = _with_exact_key(image, stream)
        picture = yield from picture_of(image)
    return replace(picture, warnings=(*notes, *picture.warnings))


def check_size(width: int, height: int) -> None:
    if width * height > MOST_PIXELS:
        raise InputError(f"it has {width:,} × {height:,} pixels, and {_TOO_LARGE}")


def _opened(stream: BinaryIO) -> ImageFile.ImageFile:
    _prepare_pillow()
    stream.seek(0)
    return Image.open(stream, formats=[f for f in _FORMATS + _RARE_FORMATS if f in Image.OPEN])


@cache
def _prepare_pillow() -> None:
    Image.init()
    Image.MAX_IMAGE_PIXELS = MOST_PIXELS
    with suppress(ImportError):
        import pillow_heif

        pillow_heif.register_heif_opener()


@contextmanager
def _as_messages(head: bytes) -> Iterator[None]:
    # Pillow warns of its own size limit and of damaged metadata; neither helps the user.
    warnings.filterwarnings("ignore", module=r"PIL\.")
    try:
        yield
    except InputError:
        raise
    except UnidentifiedImageError as error:
        raise InputError(_why_unknown(head)) from error
    except Image.DecompressionBombError as error:
        raise InputError(f"it is too large: {_TOO_LARGE}") from error
    except MemoryError as error:
        raise InputError("there is not enough memory. Scale it down first.") from error
    except Exception as error:  # Each decoder has its own ways to fail on a damaged file.
        raise InputError(_DAMAGED) from error


def _why_unknown(head: bytes) -> str:
    if not head:
        return "the file is empty. Download or export it again."
    heic = head[4:8] == b"ftyp" and head[8:12] in _HEIC_BRANDS
    if heic and "HEIF" not in Image.OPEN:
        return 'HEIC pictures need an extra. Install it with: pip install "kmdesk[heic]"'
    if heic or head.startswith(_SIGNATURES) or head[8:12] in (b"WEBP", b"avif"):
        return _DAMAGED
    if b"<svg" in head or head.startswith((b"%PDF", b"%!PS")):
        return "it is a drawing or document, not a picture made of pixels. Export it as PNG."
    return "it is not a picture in a known format. Use PNG, JPEG, WebP, GIF, BMP, TIFF or AVIF."


def _frame_warnings(image: Image.Image) -> tuple[str, ...]:
    # A camera's JPEG (MPO) holds its previews and depth maps as further frames.
    if image.format == "MPO" or not getattr(image, "is_animated", False):
        return ()
    kind = "has several pages" if image.format in ("TIFF", "HEIF") else "is an animation"
    return (f"It {kind}; only the first frame is used.",)


def _with_exact_key(image: Image.Image, stream: BinaryIO) -> ImageFile.ImageFile:
    """Give a 16-bit RGB PNG an alpha channel. Pillow keeps only the high bytes of its colors."""
    low = _opened(stream)
    low.tile = [tile._replace(args="RGB;16L") for tile in low.tile]
    key = np.array(low.info.pop("transparency"))
    shown = ((np.asarray(image) != key >> 8) | (np.asarray(low) != key & 255)).any(axis=2)
    low.paste(image)
    low.putalpha(Image.fromarray(shown))
    return low
