"""Reads a picture file, or says why it cannot be read."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import IcoImagePlugin, Image, ImageFile, PngImagePlugin, UnidentifiedImageError

from kmdesk.errors import InputError
from kmdesk.files import reading
from kmdesk.images.files import apng, gif
from kmdesk.images.files.convert import dpi_of, picture_of
from kmdesk.images.files.patches import Reel, lay
from kmdesk.images.picture import Animation, Picture
from kmdesk.images.sample import draw_sample
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.sample_names import PHOTO, is_sample, sample_name
from kmdesk.waiting import aside

MOST_PIXELS = 120_000_000  # in all frames together
_MOST_FRAMES = 20_000

# Pillow knows more, but some of those run other programs.
_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF", "AVIF", "DIB", "ICO", "QOI", "JPEG2000")
_RARE_FORMATS = ("PPM", "HEIF", "TGA")
_HEIC_BRANDS = (b"heic", b"heix", b"hevc", b"hevx", b"heim", b"heis", b"mif1", b"msf1")
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*")
_DAMAGED = "it is cut short or damaged. Download or export it again."
_TOO_LARGE = f"the limit is {MOST_PIXELS // 10**6} megapixels. Scale it down first."


def read_picture(path: Path) -> Job[Picture]:
    """The file at `path` with all its frames, or `sample:photo`."""
    if is_sample(path):
        return (yield from _read_sample(path))
    with reading(path) as stream:
        picture = yield from read_stream(stream, str(path))
    return replace(picture, name=path.name)


def read_stream(stream: BinaryIO, name: str) -> Job[Picture]:
    # A pipe cannot seek, and decoders do.
    source = stream if stream.seekable() else io.BytesIO(stream.read())
    size = source.seek(0, io.SEEK_END)
    source.seek(0)
    try:
        picture = yield from decode_picture(source)
    except InputError as error:
        raise InputError(f"Cannot read {name}: {error}") from error
    return replace(picture, name=name, file_bytes=size)


def pictures_in(path: Path) -> int:
    """How many frames, pages or sizes a file holds; none if it is no picture."""
    try:
        with reading(path) as stream, _as_messages(b""):
            return _count_of(_opened(stream))
    except InputError:
        return 0


def _read_sample(path: Path) -> Job[Picture]:
    if sample_name(path) != PHOTO:
        raise InputError(f"{path} is a table, not a picture. Take sample:photo.")
    picture = yield from draw_sample()
    # Its size as a full-color PNG, for a result's size to be compared with.
    packed, image = io.BytesIO(), Image.fromarray(picture.pixels[..., :3])
    yield from aside(lambda: image.save(packed, "PNG"), Progress("Reading the picture"))
    return replace(picture, file_bytes=packed.tell())


def decode_picture(stream: BinaryIO) -> Job[Picture]:
    """The picture in `stream`. An `InputError` gives the cause, for the caller to introduce."""
    head = stream.read(512)
    with _as_messages(head):
        image = _opened(stream)
        check_size(*image.size)
        animated = getattr(image, "is_animated", False)
        if animated and image.format in ("GIF", "PNG"):
            picture = yield from _from_patches(image, stream)
        elif animated and image.format in ("WEBP", "AVIF"):
            picture = yield from _from_frames(image)
        else:
            return (yield from _from_still(image, stream))
    return picture if picture.frame_count > 1 else picture.still()


def check_size(width: int, height: int, frames: int = 1) -> None:
    if frames > _MOST_FRAMES:
        raise InputError(f"it has over {_MOST_FRAMES:,} frames, which is the limit. Shorten it.")
    if width * height * frames > MOST_PIXELS:
        size = f"{width:,} × {height:,} pixels"
        size = f"{frames:,} frames of {size}" if frames > 1 else size
        raise InputError(f"it has {size}, and {_TOO_LARGE}")


def _from_still(image: ImageFile.ImageFile, stream: BinaryIO) -> Job[Picture]:
    # A camera's JPEG (MPO) holds its previews and depth maps as further frames.
    paged = image.format != "MPO" and getattr(image, "is_animated", False)
    notes = ("It has several pages; only the first is used.",) * paged
    keyed_16_bits = "transparency" in image.info and image.tile[0].args == "RGB;16B"
    dpi = dpi_of(image) if image.format == "TIFF" else None  # Loading drops its orientation.
    # An icon does not pass on what its inner PNG says of transparency.
    still = (
        image.ico.getimage(image.size) if isinstance(image, IcoImagePlugin.IcoImageFile) else image
    )
    yield from aside(still.load, Progress("Reading the picture"))
    picture = yield from picture_of(_with_exact_key(still, stream) if keyed_16_bits else still)
    return replace(picture, warnings=(*notes, *picture.warnings), dpi=dpi or picture.dpi)


def _from_patches(image: ImageFile.ImageFile, stream: BinaryIO) -> Job[Picture]:
    """An animation whose frames are put together here."""
    reel = yield from aside(partial(_reel_of, image, stream), Progress("Reading the frames"))
    count, notes = len(reel.patches), dict[str, None]()
    check_size(*image.size, count)
    if image.info.get("default_image"):
        notes["Its still picture for viewers that cannot animate is left out."] = None
    frames = np.empty((count, image.height, image.width, 4), dtype=np.uint8)
    canvas = np.full_like(frames[0], reel.ground)
    for at, patch in enumerate(reel.patches):
        progress = Progress("Reading the frames", at / count)
        part = yield from reported_as(decode_picture(io.BytesIO(patch.data)), progress)
        lay(patch, part.pixels, canvas, frames[at], reel.ground)
        notes |= dict.fromkeys(part.warnings)
    return Picture(
        frames.reshape(-1, image.width, 4),
        warnings=tuple(notes),
        dpi=dpi_of(image),
        animation=Animation(tuple(patch.duration for patch in reel.patches), reel.plays),
    )


def _reel_of(image: ImageFile.ImageFile, stream: BinaryIO) -> Reel:
    if image.format == "PNG":  # Its header has the count.
        check_size(*image.size, _count_of(image) - image.info.get("default_image", False))
    stream.seek(0)
    data = stream.read()
    return apng.read_reel(data) if image.format == "PNG" else gif.read_reel(data, _MOST_FRAMES + 1)


def _from_frames(image: ImageFile.ImageFile) -> Job[Picture]:
    """An animation whose decoder gives whole frames."""
    count, durations = _count_of(image), []
    check_size(*image.size, count)
    for at in range(count):
        progress = Progress("Reading the frames", at / count)
        image.seek(at)
        yield from aside(image.load, progress)
        frame = yield from reported_as(picture_of(image), progress)
        if at == 0:
            frames = np.empty((count, *frame.pixels.shape), dtype=np.uint8)
        frames[at] = frame.pixels
        durations.append(float(image.info["duration"]))
    animation = Animation(tuple(durations), image.info.get("loop", 0))
    return replace(frame, pixels=frames.reshape(-1, frame.width, 4), animation=animation)


def _count_of(image: Image.Image) -> int:
    return max(getattr(image, "n_frames", 1), len(image.info.get("sizes", ())))


def _opened(stream: BinaryIO) -> ImageFile.ImageFile:
    _prepare_pillow()
    stream.seek(0)
    return Image.open(stream, formats=[f for f in _FORMATS + _RARE_FORMATS if f in Image.OPEN])


@cache
def _prepare_pillow() -> None:
    Image.init()
    Image.MAX_IMAGE_PIXELS = MOST_PIXELS
    # An editor's history may pass the usual 1 MB, and Pillow then refuses the picture.
    PngImagePlugin.MAX_TEXT_CHUNK = PngImagePlugin.MAX_TEXT_MEMORY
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


def _with_exact_key(image: Image.Image, stream: BinaryIO) -> ImageFile.ImageFile:
    """Give a 16-bit RGB PNG an alpha channel. Pillow keeps only the high bytes of its colors."""
    low = _opened(stream)
    low.tile = [tile._replace(args="RGB;16L") for tile in low.tile]
    key = np.array(low.info.pop("transparency"))
    shown = ((np.asarray(image) != key >> 8) | (np.asarray(low) != key & 255)).any(axis=2)
    low.paste(image)
    low.putalpha(Image.fromarray(shown))
    return low
