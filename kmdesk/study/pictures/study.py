"""The Image tab's work as one value, and its lossless form for project files."""

import io
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from PIL import Image

from kmdesk.arrays import Bytes
from kmdesk.engine.options import Effort
from kmdesk.errors import InputError
from kmdesk.images.colors import hex_of, parse_color
from kmdesk.images.files.read import decode_picture
from kmdesk.images.files.write import Format, saved_as
from kmdesk.images.picture import Animation, Picture, is_dpi
from kmdesk.images.quantized import Quantized
from kmdesk.images.recipe import AUTO, Match, Recipe
from kmdesk.images.regions.cut import USUAL_CUT, Cut
from kmdesk.jobs import Job, Progress
from kmdesk.waiting import aside

_ABOUT, _ORIGINAL, _INDICES = "picture/about.json", "picture/original.png", "picture/indices.png"
# Kept apart, so that the two above always have the picture's own size.
_LATER_FRAMES, _LATER_INDICES = "picture/later_frames.png", "picture/later_indices.png"

# Autosave asks again and again, and a picture never changes.
_packed_originals: WeakKeyDictionary[Picture, dict[str, bytes]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class PictureStudy:
    picture: Picture
    recipe: Recipe
    format: Format = Format.PNG
    quantized: Quantized | None = None  # always the result of this recipe
    cut: Cut = USUAL_CUT
    in_regions: bool = False  # the mode

    @property
    def outgrows_version_1(self) -> bool:
        """Whether a reader of that version would drop frames, or take it for another recipe."""
        recipe = self.recipe
        asked = recipe.match, recipe.dither == AUTO, recipe.quality, recipe.max_bytes
        return self.picture.animation is not None or asked != (Match.SRGB, False, None, None)


def to_members(study: PictureStudy) -> Job[dict[str, bytes]]:
    """The files, by name, that hold `study` in a project."""
    picture, recipe, quantized = study.picture, study.recipe, study.quantized
    if picture not in _packed_originals:
        _packed_originals[picture] = yield from _packed(
            picture, picture.pixels, _ORIGINAL, _LATER_FRAMES
        )
    members = dict(_packed_originals[picture])
    about: dict[str, object] = {
        "name": picture.name,
        "file_bytes": picture.file_bytes,
        "warnings": picture.warnings,
        "dpi": picture.dpi,
        "animation": picture.animation and asdict(picture.animation),
        "k": int(recipe.k),
        "dither": recipe.dither,
        "match": recipe.match,
        "quality": recipe.quality,
        "max_bytes": recipe.max_bytes,
        "locks": [hex_of(color) for color in recipe.locks],
        "given_palette": [hex_of(color) for color in recipe.palette],
        "effort": recipe.effort,
        "seed": recipe.seed,
        "format": study.format,
        "regions": {"shown": study.in_regions, **asdict(study.cut)},
        "result": None,
    }
    if quantized is not None:
        members |= yield from _packed(picture, quantized.indices, _INDICES, _LATER_INDICES)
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
        picture = yield from _picture_in(members, about)
        recipe = Recipe(
            k=about["k"],
            dither=about["dither"],
            locks=tuple(map(parse_color, about["locks"])),
            palette=tuple(map(parse_color, about["given_palette"])),
            effort=Effort.named(about["effort"], "effort"),
            seed=about["seed"],
            match=Match.named(about.get("match", Match.SRGB), "match"),
            quality=about.get("quality"),
            max_bytes=about.get("max_bytes"),
        )
        quantized = None
        if result := about["result"]:
            gray = yield from _unpacked(members, _INDICES, _LATER_INDICES)
            quantized = Quantized(
                indices=gray[..., 0].copy(),
                palette=np.array(result["palette"], dtype=np.uint8),
                shares=np.array(result["shares"], dtype=np.float64),
                psnr=np.inf if result["psnr"] is None else float(result["psnr"]),
                warnings=tuple(map(str, result["warnings"])),
                packs_quickly=recipe.packs_quickly,
            )
            _check_fit(quantized, picture)
        study = PictureStudy(picture, recipe, Format.named(about["format"], "format"), quantized)
        if regions := about.get("regions"):
            cut = Cut(regions["k"], regions["compactness"])
            study = replace(study, cut=cut, in_regions=bool(regions["shown"]))
    except (KeyError, OverflowError, TypeError, ValueError) as error:
        raise InputError("its picture is damaged") from error
    _packed_originals[picture] = {n: members[n] for n in (_ORIGINAL, _LATER_FRAMES) if n in members}
    return study


def _picture_in(members: Mapping[str, bytes], about: dict[str, Any]) -> Job[Picture]:
    pixels = yield from _unpacked(members, _ORIGINAL, _LATER_FRAMES)
    size = None if about["file_bytes"] is None else int(about["file_bytes"])
    picture = Picture(pixels, str(about["name"]), size, tuple(map(str, about["warnings"])))
    if about.get("dpi"):
        across, down = map(float, about["dpi"])
        if not is_dpi(across, down):
            raise ValueError("the resolution is impossible")
        picture = replace(picture, dpi=(across, down))
    if timing := about.get("animation"):
        durations, plays = tuple(map(float, timing["durations"])), int(timing["plays"])
        if not (durations and all(0 <= each < 2**32 for each in (*durations, plays))):
            raise ValueError("the timing is impossible")
        picture = replace(picture, animation=Animation(durations, plays))
    if len(pixels) % picture.frame_count or (_LATER_FRAMES in members) != bool(timing):
        raise ValueError("the frames do not fit the timing")
    return picture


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


def _packed(picture: Picture, values: Bytes, first: str, later: str) -> Job[dict[str, bytes]]:
    members = {}
    for name, part in ((first, values[: picture.height]), (later, values[picture.height :])):
        if len(part):
            pack = partial(saved_as, Image.fromarray(part), "PNG", compress_level=2)
            members[name] = yield from aside(pack, Progress("Saving the picture"))
    return members


def _unpacked(members: Mapping[str, bytes], first: str, later: str) -> Job[Bytes]:
    pixels = (yield from decode_picture(io.BytesIO(members[first]))).pixels
    if later not in members:
        return pixels
    return np.vstack([pixels, (yield from decode_picture(io.BytesIO(members[later]))).pixels])
