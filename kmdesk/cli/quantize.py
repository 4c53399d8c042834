"""`kmdesk quantize`: reduce pictures to a few colors."""

import sys
from pathlib import Path

import click
import numpy as np

from kmdesk.cli.main import BAD_INPUT
from kmdesk.cli.printing import emit_json, json_option, printing, run_job, warn
from kmdesk.cli.shared_options import PATH, choice_option
from kmdesk.engine.options import Effort
from kmdesk.errors import InputError
from kmdesk.images.files.palettes import palette_suffix, read_palette, write_palette
from kmdesk.images.files.write import format_of, size_text, write_file
from kmdesk.images.quantize import parse_locks
from kmdesk.images.quantized import outcome_text
from kmdesk.images.recipe import Recipe
from kmdesk.study.pictures.batch import Batch, Task, Written, plan_folder, run_batch

_STANDARD_OUTPUT = Path("-")


@click.command("quantize")
@click.argument("pictures", metavar="PICTURE...", nargs=-1, required=True, type=PATH)
@click.option("-k", type=int, metavar="K", help="The number of colors, 2 to 256.")
@click.option(
    "-o", "--output", type=PATH, metavar="FILE", help="A .png, .gif or .webp; - prints a PNG."
)
@click.option("--out-dir", type=PATH, metavar="DIR", help="Write STEM.png there for each picture.")
@click.option(
    "--dither", type=float, default=0.0, metavar="0..1", help="Floyd-Steinberg strength; 0 is off."
)
@click.option("--lock", multiple=True, metavar="'#rrggbb'", help="Keep this color exactly. Repeat.")
@click.option("--palette", type=PATH, metavar="FILE", help="Use this .csv, .gpl or .hex as it is.")
@click.option("--shared-palette", is_flag=True, help="Choose one palette for all the pictures.")
@click.option(
    "--save-palette", type=PATH, metavar="FILE", help="Write the palette as .csv, .gpl or .hex."
)
@choice_option("--effort", Effort, Effort.NORMAL, "How long to search for the best palette.")
@click.option("--seed", type=int, default=0, metavar="S", help="The same seed repeats a result.")
@json_option
def command(
    pictures: tuple[Path, ...],
    k: int | None,
    output: Path | None,
    out_dir: Path | None,
    dither: float,
    lock: tuple[str, ...],
    palette: Path | None,
    shared_palette: bool,
    save_palette: Path | None,
    effort: Effort,
    seed: int,
    as_json: bool,
) -> int:
    """Reduce pictures to K colors.

    A picture that cannot be used is reported and the others are still written; the exit status
    is then 2.
    """
    if k is None and palette is None:
        raise InputError("Give the number of colors with -k, or a palette with --palette.")
    if lock and palette is not None:
        raise InputError("--palette is used as it is, so --lock cannot add to it. Give only one.")
    if output == _STANDARD_OUTPUT and as_json:
        raise InputError("-o - and --json both need standard output. Give -o a file name.")
    if save_palette is not None:
        palette_suffix(save_palette)
        if len(set(pictures)) > 1 and not (shared_palette or palette):
            raise InputError("Each picture gets its own palette. Add --shared-palette to save one.")
    given = () if palette is None else read_palette(palette)
    recipe = Recipe(Recipe.k if k is None else k, dither, parse_locks(lock), given, effort, seed)
    batch = _plan(pictures, output, out_dir)
    if k is not None and len(given) > k:
        batch.warnings.append(f"-k {k} is ignored: {palette} has {len(given)} colors to use.")
    run_job(run_batch(batch, recipe, shared=shared_palette, write=_write))
    if save_palette is not None and batch.written:
        try:
            _save_palette(save_palette, batch.written, len(given))
        except InputError as error:
            batch.failures.append(str(error))
    _report(batch, as_json, to_stderr=output == _STANDARD_OUTPUT)
    return BAD_INPUT if batch.failures else 0


def _plan(pictures: tuple[Path, ...], output: Path | None, folder: Path | None) -> Batch:
    if output is not None and folder is None:
        if len(pictures) > 1:
            raise InputError(f"-o names one file, not {len(pictures)}. Use --out-dir DIR.")
        if output == _STANDARD_OUTPUT:
            return Batch([Task(pictures[0], output)])
        return Batch([Task(pictures[0], output, format_of(output))])
    if folder is None or output is not None:
        raise InputError("Say where to write with either -o FILE or --out-dir DIR.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot create the folder {folder}: {cause}. Choose another.") from error
    return plan_folder(pictures, folder)


def _write(path: Path, data: bytes) -> None:
    if path != _STANDARD_OUTPUT:
        write_file(path, data)
    elif sys.stdout.isatty():
        raise InputError("A PNG would garble the terminal. Redirect it, or give -o a file name.")
    else:
        with printing():
            click.echo(data, nl=False)


def _save_palette(path: Path, written: list[Written], given: int) -> None:
    """The pictures' one palette, without an entry that only some needed for transparency."""
    entries = given or len(written[0].palette)
    pixels = np.sum([each.pixels[:entries] for each in written], axis=0)
    total = sum(each.pixels.sum() for each in written)
    write_palette(path, written[0].palette[:entries], pixels / total)


def _report(batch: Batch, as_json: bool, to_stderr: bool) -> None:
    if batch.written:
        warn(batch.warnings)
        if as_json:
            files = [_as_json(each) for each in batch.written]
            emit_json({"files": files, "warnings": [*batch.warnings, *batch.failures]})
        else:
            with printing():
                click.echo("\n".join(map(_as_text, batch.written)), err=to_stderr)
    for failure in batch.failures:
        click.echo(f"Error: {failure}", err=True)


def _as_json(written: Written) -> dict[str, object]:
    return {
        "input": str(written.task.source),
        "output": str(written.task.target),
        "colors": written.colors,
        "psnr": written.psnr,
        "bytes_in": written.bytes_in,
        "bytes_out": written.bytes_out,
    }


def _as_text(written: Written) -> str:
    return (
        f"{written.task.source} -> {written.task.target}: "
        f"{outcome_text(written.colors, written.psnr)}, "
        f"{size_text(written.bytes_in)} -> {size_text(written.bytes_out)}"
    )
