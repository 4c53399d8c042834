"""Saves a study's picture or palette, first computing whatever is not ready."""

from pathlib import Path

from kmdesk.images.files.palettes import palette_suffix, write_palette
from kmdesk.images.files.write import Encoded, check_spares_input, encode, format_of, write_file
from kmdesk.jobs import Job
from kmdesk.study.pictures.fit import reduce_picture
from kmdesk.study.pictures.study import PictureStudy


def export_picture(
    study: PictureStudy, path: Path, encoded: Encoded | None
) -> Job[tuple[Path, Encoded]]:
    """Write the format that the suffix names. `encoded` is the study's own file, if it is ready."""
    kind = format_of(path)
    check_spares_input(path, study.picture)
    if encoded is None or encoded.format is not kind:
        if study.quantized is not None and study.recipe.max_bytes is None:
            encoded = yield from encode(study.picture, study.quantized, kind)
        else:  # What fits a size depends on the format.
            encoded = (yield from reduce_picture(study.picture, study.recipe, kind)).encoded
    write_file(path, encoded.data)
    return path, encoded


def export_palette(study: PictureStudy, path: Path) -> Job[Path]:
    palette_suffix(path)
    quantized = study.quantized
    if quantized is None:
        quantized = (yield from reduce_picture(study.picture, study.recipe, study.format)).quantized
    write_palette(path, quantized.palette, quantized.shares)
    return path
