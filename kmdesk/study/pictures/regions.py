"""Says what a cut into regions did, and saves its pictures."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PIL import Image

from kmdesk.choice import Choice
from kmdesk.errors import InputError
from kmdesk.files import allowed_name, make_folder
from kmdesk.images.colors import ALPHA, OPAQUE
from kmdesk.images.files.write import check_spares_input, saved_as, write_file
from kmdesk.images.picture import Picture
from kmdesk.images.regions import draw
from kmdesk.images.regions.cut import Cut
from kmdesk.images.regions.result import Regions, Round
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import counted, listed, percent
from kmdesk.waiting import aside


class Drawing(Choice):
    """A picture of all the regions."""

    LABELS = "labels", "Label picture", "Each pixel's gray level is the number of its region."
    OUTLINES = "outlines", "Outlined picture", "The picture with the regions' outlines on it."
    COLORS = "colors", "Mean colors", "Each region filled with its mean color."


class Piece(Choice):
    """A picture of one region, or of a few together."""

    MASK = "mask", "Mask", "White on black, as large as the picture."
    CUTOUT = "cutout", "Cut-out", "The pixels themselves, cropped, with the rest transparent."


def outcome_text(regions: Regions) -> str:
    return f"{counted(regions.k, 'region')}, color error {regions.color_error:.2f}"


def round_caption(step: Round, cut: Cut) -> str:
    by = "color and position" if cut.compactness else "color"
    what = f"{percent(step.changed)} of the pixels changed region"
    if step.number == 1:
        what = f"each pixel joined the center nearest in {by}"
    return (
        f"Round {step.number}: {what}, and each center moved to its pixels' mean. "
        f"Color error {step.color_error:.2f}."
    )


def closing_caption(regions: Regions, cut: Cut) -> str:
    pieces = "Stray pieces joined a neighbor." if cut.connected else "A region may lie in pieces."
    return f"Done: {outcome_text(regions)}. {pieces}"


def check_png_name(path: Path) -> None:
    if path.suffix.lower() != ".png":
        raise InputError(f"Cannot write {path}: regions are saved as PNG. End its name in .png.")


def save_drawing(picture: Picture, regions: Regions, kind: Drawing, path: Path) -> Job[str]:
    """Returns what to tell the user, like the next two."""

    def image() -> Image.Image:
        if kind is Drawing.LABELS:
            return Image.fromarray(draw.numbered(regions))
        paint = draw.outlined if kind is Drawing.OUTLINES else draw.filled
        drawn = paint(picture.still().pixels, regions)
        whole = Image.fromarray(drawn)
        return whole.convert("RGB") if drawn[..., ALPHA].min() == OPAQUE else whole

    check_png_name(path)
    check_spares_input(path, picture)
    write_file(path, (yield from aside(lambda: _png(image(), picture), _saving(path))))
    return f"Saved {path.name}"


def save_piece(
    picture: Picture, regions: Regions, kind: Piece, chosen: Sequence[int], path: Path
) -> Job[str]:
    """The `chosen` regions together, as one file."""
    check_png_name(path)
    check_spares_input(path, picture)
    pack = partial(_piece, picture, regions, kind, chosen)
    write_file(path, (yield from aside(pack, _saving(path))))
    return f"Saved {path.name}"


def save_pieces(
    picture: Picture, regions: Regions, kind: Piece, chosen: Sequence[int], folder: Path
) -> Job[str]:
    """A file for each of the `chosen` regions."""
    make_folder(folder)
    for done, region in enumerate(chosen):
        pack = partial(_piece, picture, regions, kind, [region])
        progress = Progress(f"Saving the {kind.label.lower()}s", done / len(chosen))
        write_file(folder / piece_name(picture, kind, region), (yield from aside(pack, progress)))
    return f"Saved {counted(len(chosen), kind.label.lower())} in {folder}"


def piece_name(picture: Picture, kind: Piece, region: int) -> str:
    return f"{stem_of(picture)}-{kind}-{region + 1:03}.png"


def stem_of(picture: Picture) -> str:
    """Its name, fit to begin a file's on any system."""
    return allowed_name(Path(picture.name).stem)


def leftovers(picture: Picture, kind: Piece, chosen: Sequence[int], folder: Path) -> list[str]:
    """A warning of files that would pass for a part of those just saved."""
    ours = {piece_name(picture, kind, region) for region in chosen}
    alike = re.compile(rf"{re.escape(stem_of(picture))}-{kind}-\d+\.png").fullmatch
    old = sorted({path.name for path in folder.glob("*.png") if alike(path.name)} - ours)
    return [f"{folder} also holds {listed(old, 2)}, from an earlier export."] if old else []


def _piece(picture: Picture, regions: Regions, kind: Piece, chosen: Sequence[int]) -> bytes:
    if kind is Piece.MASK:
        return _png(Image.fromarray(draw.mask_of(regions, chosen)), picture)
    return _png(Image.fromarray(draw.cutout_of(picture.still().pixels, regions, chosen)), picture)


def _png(image: Image.Image, picture: Picture) -> bytes:
    return saved_as(image, "PNG", compress_level=3, dpi=picture.dpi)


def _saving(path: Path) -> Progress:
    return Progress(f"Saving {path.name}")
