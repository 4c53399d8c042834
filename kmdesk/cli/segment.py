"""`kmdesk segment`: cut a picture into regions."""

from pathlib import Path

import click

from kmdesk.cli.printing import emit_json, json_option, printing, run_job, warn
from kmdesk.cli.quantize import read_input
from kmdesk.cli.shared_options import PATH
from kmdesk.errors import InputError
from kmdesk.files import check_writable, identity, is_file, is_folder, make_folder
from kmdesk.images.regions.cut import Cut
from kmdesk.images.regions.result import Regions
from kmdesk.images.regions.slic import slic
from kmdesk.study.pictures.regions import (
    Drawing,
    Piece,
    check_png_name,
    leftovers,
    outcome_text,
    piece_name,
    save_drawing,
    save_pieces,
)


@click.command("segment")
@click.argument("source", metavar="PICTURE", type=PATH)
@click.option("-k", type=int, required=True, metavar="K", help="The number of regions.")
@click.option(
    "--compactness",
    type=float,
    default=Cut.compactness,
    metavar="C",
    help="0 is color alone; from 1 each region is one piece; 40 gives tidy cells.  [default: 10]",
)
@click.option(
    "-o", "--output", type=PATH, metavar="FILE", help="A PNG whose gray levels number the regions."
)
@click.option("--outlines", type=PATH, metavar="FILE", help="A PNG of the picture with outlines.")
@click.option("--mean-colors", type=PATH, metavar="FILE", help="A PNG of the regions' mean colors.")
@click.option("--masks", type=PATH, metavar="DIR", help="Write each region there, white on black.")
@click.option("--cutouts", type=PATH, metavar="DIR", help="Write each region's own pixels there.")
@json_option
def command(
    source: Path,
    k: int,
    compactness: float,
    output: Path | None,
    outlines: Path | None,
    mean_colors: Path | None,
    masks: Path | None,
    cutouts: Path | None,
    as_json: bool,
) -> int:
    """Cut a picture into K regions of like color and position.

    PICTURE is a file, or - for standard input. Regions are numbered from 1. Transparent pixels
    belong to none, and are 0 in the label picture.
    """
    cut = Cut(k, compactness)
    asked = zip(Drawing, (output, outlines, mean_colors), strict=True)
    files = {kind: path for kind, path in asked if path}
    folders = {kind: path for kind, path in zip(Piece, (masks, cutouts), strict=True) if path}
    _check_targets(source, list(files.values()), list(folders.values()))
    picture = run_job(read_input(source))
    regions = run_job(slic(picture, cut))
    for folder in folders.values():
        make_folder(folder)
    said = [run_job(save_drawing(picture, regions, kind, path)) for kind, path in files.items()]
    every, warnings = range(regions.k), list(regions.warnings)
    for piece, folder in folders.items():
        said.append(run_job(save_pieces(picture, regions, piece, every, folder)))
        warnings += leftovers(picture, piece, every, folder)
    warn(warnings)
    if not as_json:
        said = said or ["Nothing was written. Add -o FILE, --outlines FILE or --masks DIR."]
        with printing():
            click.echo("\n".join([f"{source}: {outcome_text(regions)}", *said]))
        return 0
    entries = [
        _entry(regions, region)
        | {str(kind): str(at / piece_name(picture, kind, region)) for kind, at in folders.items()}
        for region in every
    ]
    emit_json(
        {
            "input": str(source),
            "output": output and str(output),
            "width": picture.width,
            "height": picture.height,
            "k": regions.k,
            "compactness": compactness,
            "rounds": regions.rounds,
            "color_error": regions.color_error,
            "regions": entries,
            "warnings": warnings,
        }
    )
    return 0


def _check_targets(source: Path, files: list[Path], folders: list[Path]) -> None:
    """Before the work starts, so that none is wasted."""
    taken = {identity(source): "the input"}
    for path in files:
        check_png_name(path)
        if holder := taken.get(identity(path)):
            raise InputError(f"{path} would overwrite {holder}. Give it another file name.")
        if is_folder(path.parent) or identity(path.parent) not in map(identity, folders):
            check_writable(path)
        taken[identity(path)] = "another output"
    for folder in folders:
        if is_file(folder) or identity(folder) in taken:
            raise InputError(f"{folder} is a file. Give --masks and --cutouts a folder.")


def _entry(regions: Regions, region: int) -> dict[str, object]:
    return {
        "region": region + 1,
        "pixels": regions.sizes[region],
        "color": f"#{regions.colors[region].tobytes().hex()}",
        "center": regions.centers[region],
        "box": regions.boxes[region],
    }
