"""Brings a Pillow image of any mode to upright 8-bit sRGB with alpha."""

import io
from collections.abc import Callable
from itertools import product

import numpy as np
from PIL import ExifTags, Image, ImageCms

from kmdesk.arrays import Bytes, Indices
from kmdesk.engine.kernels.pictures.color_layout import LEAST_OPAQUE, LEAST_VISIBLE, Packed
from kmdesk.errors import InputError
from kmdesk.images.colors import ALPHA, packed
from kmdesk.images.picture import Dpi, Picture, is_dpi
from kmdesk.jobs import Job, Progress, finish

# Converting in bands keeps the copies small enough to stay in the processor's cache.
_BAND_PIXELS = 1 << 16
_DEEP_MODES = ("I", "F", "I;16", "I;16L", "I;16B", "I;16N")
_UNPREMULTIPLIED = {"La": "LA", "RGBa": "RGBA"}
# Pillow scales the pixels of these PNG depths to 8 bits, but not their transparent value.
_KEY_SCALES = {"L;2": 85, "L;4": 17}
# For each EXIF orientation: swap the axes? then reverse the rows? the columns?
_TURNS = {
    2: (False, False, True),
    3: (False, True, True),
    4: (False, True, False),
    5: (True, False, False),
    6: (True, True, False),
    7: (True, True, True),
    8: (True, False, True),
}
_PROFILE_MODES = {"RGB ": "RGB", "GRAY": "L", "CMYK": "CMYK"}
_WIDE_PRIMARIES = (9, 11, 12)  # ITU-T H.273's numbers for BT.2020, DCI-P3 and Display P3
_TO_INCHES = {2: 1.0, 3: 2.54}  # by EXIF's number for the unit


def given_picture(image: Image.Image) -> Picture:
    """What a caller of the API passed as `image`."""
    if not isinstance(image, Image.Image):
        raise InputError(
            f"image is of type {type(image).__name__}. Give a Pillow image, such as "
            "PIL.Image.open(path) or PIL.Image.fromarray(array)."
        )
    try:
        return finish(picture_of(image))
    except InputError:
        raise
    except (EOFError, OSError, SyntaxError, ValueError) as error:  # The last, if it was closed.
        raise InputError(f"The image cannot be decoded: {error}. Check its file.") from error


def picture_of(image: Image.Image) -> Job[Picture]:
    """The current frame of `image`, which is left as it is."""
    if 0 in image.size:
        raise InputError("The picture has no pixels. Choose one of at least 1 × 1.")
    warnings: list[str] = []
    layout = next((tile.args for tile in getattr(image, "tile", ())), None)
    image.load()
    key = _transparent_key(image, layout)
    to_8_bits = _depth_scaler(image, warnings)
    transform = _srgb_transform(image, warnings)
    pixels, as_stored = _upright_room(image)
    rows = max(1, _BAND_PIXELS // image.width)
    for top in range(0, image.height, rows):
        yield Progress("Reading the picture", top / image.height)
        band = image.crop((0, top, image.width, min(top + rows, image.height)))
        target = as_stored[top : top + rows]
        if band.mode == "RGB" and transform is None:  # The usual case, with one copy less.
            padded = np.frombuffer(band.tobytes("raw", "RGBX"), dtype=np.uint32)
            np.bitwise_or(padded.reshape(target.shape), LEAST_OPAQUE, out=target)
        else:
            target[:] = packed(_rgba(to_8_bits(band), transform))
        if key is not None:
            hidden = (np.atleast_3d(np.asarray(band)) == key).all(axis=2)
            target[hidden] &= LEAST_VISIBLE - 1
    return Picture(pixels, warnings=tuple(warnings), dpi=dpi_of(image))


def dpi_of(image: Image.Image) -> Dpi | None:
    """The resolution that the image states, once it is upright."""
    tags = ExifTags.Base
    try:
        dpi, exif = image.info.get("dpi"), image.getexif()
        if image.format in ("JPEG", "MPO") and not image.info.get("jfif_unit"):
            dpi = None  # Pillow makes one up if EXIF has none either.
        if dpi is None and tags.XResolution in exif:
            unit, stated = _TO_INCHES[exif.get(tags.ResolutionUnit, 2)], exif[tags.XResolution]
            dpi = unit * float(stated), unit * float(exif.get(tags.YResolution, stated))
        across, down = map(float, dpi or (0, 0))
    except Exception:  # As for the orientation.
        return None
    if not is_dpi(across, down):
        return None
    return (down, across) if _turns(image)[0] else (across, down)


def _turns(image: Image.Image) -> tuple[bool, bool, bool]:
    try:
        return _TURNS[image.getexif()[ExifTags.Base.Orientation]]
    except Exception:  # Damaged metadata fails in many ways, and is no reason to refuse pixels.
        return False, False, False


def _upright_room(image: Image.Image) -> tuple[Bytes, Packed]:
    """Room for the upright pixels, and a packed view of it that lies as `image` is stored."""
    swap, flip_rows, flip_columns = _turns(image)
    height, width = image.size if swap else image.size[::-1]
    pixels = np.empty((height, width, 4), dtype=np.uint8)
    view = packed(pixels)
    view = view.T if swap else view
    return pixels, view[:: -1 if flip_rows else 1, :: -1 if flip_columns else 1]


def _transparent_key(image: Image.Image, layout: object) -> Indices | None:
    """The one value that stands for transparent in a gray or RGB image, on Pillow's scale."""
    key = image.info.get("transparency")
    if key is None or image.mode not in ("L", "RGB", *_DEEP_MODES):
        return None
    values: Indices = np.array(key, dtype=np.intp)
    if layout == "RGB;16B" or (image.mode == "RGB" and values.max() > 255):
        return values >> 8
    if isinstance(layout, str) and layout in _KEY_SCALES and values * _KEY_SCALES[layout] <= 255:
        return values * _KEY_SCALES[layout]
    if layout is None and image.mode == "L" and image.format == "PNG":
        # Once loaded, only the values show the depth of the file.
        levels = np.flatnonzero(image.histogram())
        for scale in _KEY_SCALES.values():
            if not (levels % scale).any() and values * scale in levels:
                return values * scale
    return values


def _depth_scaler(image: Image.Image, warnings: list[str]) -> Callable[[Image.Image], Image.Image]:
    """What scales a band of more than 8 bits to 8, where Pillow would clip it."""
    if image.mode not in _DEEP_MODES:
        return lambda band: band
    low, high = 0.0, 65535.0
    if getattr(image, "tag_v2", {}).get(ExifTags.Base.BitsPerSample) == (12,):
        high = 4095.0
    elif image.mode in ("I", "F"):
        # These modes declare no range, so take the smallest usual one that holds the values.
        values = np.asarray(image)
        values = values[np.isfinite(values)]
        least, most = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        usual = (1, 255, 65535) if image.mode == "F" else (65535,) if image.format else (255, 65535)
        high = next((float(top) for top in usual if least >= 0 and most <= top), 0.0)
        if not high:
            low, high = least, most if most > least else least + abs(least)
            warnings.append(
                f"Its values, {least:g} to {most:g}, were stretched from black to white."
            )

    def scale(band: Image.Image) -> Image.Image:
        levels = (np.asarray(band, dtype=np.float64) - low) * (255 / (high - low))
        return Image.fromarray(np.rint(np.nan_to_num(levels).clip(0, 255)).astype(np.uint8))

    return scale


def _srgb_transform(image: Image.Image, warnings: list[str]) -> ImageCms.ImageCmsTransform | None:
    """The conversion that the image's color profile calls for, if any."""
    srgb = ImageCms.createProfile("sRGB")
    if image.mode == "LAB":
        return ImageCms.buildTransform(ImageCms.createProfile("LAB"), srgb, "LAB", "RGB")
    embedded = image.info.get("icc_profile")
    if not embedded:
        if image.mode == "CMYK":
            warnings.append("It is CMYK without a color profile, so its colors are approximate.")
        if image.info.get("nclx_profile", {}).get("color_primaries") in _WIDE_PRIMARIES:
            warnings.append("It has a wide gamut and no color profile, so colors may look dull.")
        return None
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(embedded))
        mode = _PROFILE_MODES[profile.profile.xcolor_space]
        transform = ImageCms.buildTransform(profile, srgb, mode, "RGB")
    except (ImageCms.PyCMSError, KeyError, OSError, TypeError, ValueError):
        warnings.append("Its color profile is damaged and was ignored, so colors may be off.")
        return None
    gray = Image.getmodebase(image.mode) == "L"
    if (mode == "CMYK") != (image.mode == "CMYK") or (mode == "L" and not gray):
        warnings.append("Its color profile is for another kind of picture and was ignored.")
        return None
    return None if mode != "CMYK" and _changes_nothing(transform) else transform


def _changes_nothing(transform: ImageCms.ImageCmsTransform) -> bool:
    """Whether a profile is sRGB in all but rounding, which must not disturb exact colors."""
    probe = Image.fromarray(np.array([list(product(range(0, 256, 17), repeat=3))], dtype=np.uint8))
    probe = probe.convert(transform.input_mode)
    change = np.asarray(transform.apply(probe), dtype=np.int16) - np.asarray(probe.convert("RGB"))
    return bool(np.abs(change).mean() < 0.25)


def _rgba(band: Image.Image, transform: ImageCms.ImageCmsTransform | None) -> Bytes:
    if band.mode in ("L", "RGB"):
        band.info.pop("transparency", None)
    band = band.convert(_UNPREMULTIPLIED[band.mode]) if band.mode in _UNPREMULTIPLIED else band
    if transform is None:
        return np.asarray(band.convert("RGBA"))
    if not band.has_transparency_data:
        return np.asarray(transform.apply(band.convert(transform.input_mode)).convert("RGBA"))
    band = band.convert("RGBA")
    converted = transform.apply(band.convert(transform.input_mode))
    converted.putalpha(band.getchannel(ALPHA))
    return np.asarray(converted)
