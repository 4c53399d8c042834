"""The Image tab's work as one value, and its lossless form for project files."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
from PIL import Image

from kmdesk.arrays import Bytes
from kmdesk.engine.options import Effort
from kmdesk.errors import InputError
from kmdesk.images.colors import hex_of, parse_color
from kmdesk.images.files.read import decode_picture
from kmdesk.images.files.write import Format, saved_as
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import Quantized
from kmdesk.images.recipe import Recipe
from kmdesk.jobs import Job, Progress
from kmdesk.waiting import aside

_ABOUT, _ORIGINAL, _INDICES = "picture/about.json", "picture/original.png", "picture/indices.png"

# Autosave asks again and again, and a picture never changes.
_packed_originals: WeakKeyDictionary[Picture, bytes] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class PictureStudy:
    picture: Picture
    recipe: Recipe
    format: Format = Format.PNG
    quantized: Quantized | None = None  # always the result of this recipe


def to_members(study: PictureStudy) -> Job[dict[str, bytes]]:
    """The files, by name, that hold `study` in a project."""
    picture, recipe, quantized = study.picture, study.recipe, study.quantized
    if picture not in _packed_originals:
        _packed_originals[picture] = yield from _quick_png(picture.pixels)
    members = {_ORIGINAL: _packed_originals[picture]}
    about: dict[str, object] = {
        "name": picture.name,
        "file_bytes": picture.file_bytes,
        "warnings": picture.warnings,
        "k": int(recipe.k),
        "dither": recipe.dither,
        "locks": [hex_of(color) for color in recipe.locks],
        "given_palette": [hex_of(color) for color in recipe.palette],
        "effort": recipe.effort,
        "seed": recipe.seed,
        "format": study.format,
        "result": None,
    }
    if quantized is not None:
        members[_INDICES] = yield from _quick_png(quantized.indices)
        about["result"] = {
            "palette": quantized.palette.tolist(),
            "shares": quantized.shares.tolist(),
            "psnr": quantized.psnr if np.isfinite(quantized.psnr) else None,
            "warnings": quantized.warnings,
        }
    return {_ABOUT: json.dumps(about, indent=1).encode(), **members}


def from_members(members: Mapping[str, bytes]) -> Job[PictureStudy | None]:
    """What `to_members` wrote among a project's files, if it wrote anything."""
    if _ABOUT not in members:
        return None
    try:
        about = json.loads(members[_ABOUT])
        pixels = (yield from decode_picture(io.BytesIO(members[_ORIGINAL]))).pixels
        size = None if about["file_bytes"] is None else int(about["file_bytes"])
        picture = Picture(pixels, str(about["name"]), size, tuple(map(str, about["warnings"])))
        recipe = Recipe(
            k=about["k"],
            dither=about["dither"],
            locks=tuple(map(parse_color, about["locks"])),
            palette=tuple(map(parse_color, about["given_palette"])),
            effort=Effort.named(about["effort"], "effort"),
            seed=about["seed"],
        )
        quantized = None
        if result := about["result"]:
            gray = yield from decode_picture(io.BytesIO(members[_INDICES]))
            quantized = Quantized(
                indices=gray.pixels[..., 0].copy(),
                palette=np.array(result["palette"], dtype=np.uint8),
                shares=np.array(result["shares"], dtype=np.float64),
                psnr=np.inf if result["psnr"] is None else float(result["psnr"]),
                warnings=tuple(map(str, result["warnings"])),
            )
            _check_fit(quantized, picture)
        study = PictureStudy(picture, recipe, Format.named(about["format"], "format"), quantized)
    except (KeyError, OverflowError, TypeError, ValueError) as error:
        raise InputError("The project's picture is damaged. Open an earlier copy.") from error
    _packed_originals[picture] = members[_ORIGINAL]
    return study


def _check_fit(quantized: Quantized, picture: Picture) -> None:
    entries = len(quantized.shares)
    if (
        quantized.indices.shape != picture.pixels.shape[:2]
        or quantized.palette.shape != (entries, 4)
        or not quantized.indices.max() < entries <= 256
    ):
        raise ValueError("the indices fit neither the picture nor the palette")
    shares = quantized.shares
    if shares.ndim != 1 or not ((shares >= 0) & (shares <= 1)).all() or np.isnan(quantized.psnr):
        raise ValueError("the figures are impossible")


def _quick_png(pixels: Bytes) -> Job[bytes]:
    pack = partial(saved_as, Image.fromarray(pixels), "PNG", compress_level=2)
    return aside(pack, Progress("Saving the picture"))
