"""`kmdesk quantize`: reduce pictures to a few colors."""

import glob
import io
import os
import sys
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from kmdesk.cli.main import BAD_INPUT
from kmdesk.cli.printing import emit_json, json_option, printing, run_job, warn
from kmdesk.cli.shared_options import PATH, choice_option
from kmdesk.engine.options import Effort
from kmdesk.errors import InputError
from kmdesk.files import is_folder
from kmdesk.images.files.palettes import palette_suffix, write_palette
from kmdesk.images.files.read import read_picture, read_stream
from kmdesk.images.files.write import Format, format_of, write_file
from kmdesk.images.picture import Picture
from kmdesk.images.quantize import parse_locks
from kmdesk.images.recipe import AUTO, Dither, Match, Recipe
from kmdesk.jobs import Job
from kmdesk.study.pictures.batch import STREAM, Batch, Task, Written, run_batch, skipped_text
from kmdesk.study.pictures.fit import parse_size
from kmdesk.study.pictures.given import palette_from
from kmdesk.study.pictures.plan import plan_folder


def _dither(text: str) -> Dither:
    try:
        return AUTO if text == AUTO else float(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is neither {AUTO} nor a number from 0 to 1.") from None


@click.command("quantize")
@click.argument("pictures", metavar="PICTURE...", nargs=-1, required=True, type=PATH)
@click.option("-k", type=int, metavar="K", help="The number of colors, 2 to 256.")
@click.option("--quality", type=float, metavar="0..100", help="The fewest colors that reach this.")
@click.option("--max-bytes", metavar="N", help="The best look that fits, such as 30k or 1.5M.")
@choice_option(
    "--match",
    Match,
    None,
    "The best look, or the highest PSNR.  [default: srgb with only -k or --palette]",
)
@click.option(
    "-o", "--output", type=PATH, metavar="FILE", help="A .png, .gif or .webp; - prints a PNG."
)
@click.option("--out-dir", type=PATH, metavar="DIR", help="Write STEM.png there for each picture.")
@choice_option("--format", Format, None, "In place of PNG, for --out-dir and standard output.")
@click.option("--skip-if-larger", is_flag=True, help="Write nothing unless it beats the input.")
@click.option(
    "--dither",
    type=_dither,
    metavar="auto|0..1",
    help="Only where bands would show, or a strength; 0 is off.  [default: auto if perceptual]",
)
@click.option(
    "--lock", multiple=True, metavar='"#rrggbb"', help="Keep this color exactly. Repeat for more."
)
@click.option(
    "--palette", type=PATH, metavar="FILE", help="Use the colors of a .csv, .gpl, .hex or picture."
)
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
    quality: float | None,
    max_bytes: str | None,
    match: Match | None,
    output: Path | None,
    out_dir: Path | None,
    format: Format | None,
    skip_if_larger: bool,
    dither: Dither | None,
    lock: tuple[str, ...],
    palette: Path | None,
    shared_palette: bool,
    save_palette: Path | None,
    effort: Effort,
    seed: int,
    as_json: bool,
) -> int:
    """Reduce pictures to K colors, to a quality, to a size, or to their best look in 256 colors.

    PICTURE is a file, a folder with its subfolders, or - for standard input.

    A picture that cannot be used is reported and the others are still written; the exit status
    is then 2.
    """
    pictures = tuple(path for typed in pictures for path in _matches(typed))
    if lock and palette is not None:
        raise InputError("--palette is used as it is, so --lock cannot add to it. Give only one.")
    if pictures == (STREAM,) and output is None and out_dir is None:
        output = STREAM
    if output == STREAM and as_json:
        raise InputError("-o - and --json both need standard output. Give -o a file name.")
    several = len(set(pictures)) > 1 or is_folder(pictures[0])
    if save_palette is not None:
        palette_suffix(save_palette)
        if several and not (shared_palette or palette):
            raise InputError("Each picture gets its own palette. Add --shared-palette to save one.")
    if palette is not None and match is None:
        match = Match.SRGB
    locks, size = parse_locks(lock), None if max_bytes is None else parse_size(max_bytes)
    recipe = Recipe.asked(k, dither, match, quality, size, locks=locks, effort=effort, seed=seed)
    given = () if palette is None else run_job(palette_from(palette, recipe))
    recipe = replace(recipe, palette=given)
    batch = _plan(pictures, output, out_dir, format)
    if k is not None and len(given) > k:
        batch.warnings.append(f"-k {k} is ignored: {palette} has {len(given)} colors to use.")
    run_job(
        run_batch(
            batch,
            recipe,
            shared=shared_palette and several,
            skip_larger=skip_if_larger,
            read=read_input,
            write=_write,
        )
    )
    if save_palette is not None and batch.written:
        try:
            _save_palette(save_palette, batch.written, len(given))
        except InputError as error:
            batch.failures.append(str(error))
    _report(batch, as_json, several, to_stderr=output == STREAM)
    return BAD_INPUT if batch.failures else 0


def _matches(typed: Path) -> list[Path]:
    """The files that * and ? stand for, since the shells of Windows leave that to the program."""
    if os.path.lexists(typed):
        return [typed]
    found = glob.glob(str(typed).replace("[", "[[]"))  # noqa: PTH207
    return sorted(map(Path, found)) or [typed]


def _plan(
    pictures: tuple[Path, ...], output: Path | None, folder: Path | None, kind: Format | None
) -> Batch:
    if output is None and folder is not None:
        if STREAM in pictures:
            raise InputError("Standard input has no name to keep in --out-dir. Use -o FILE.")
        return run_job(plan_folder(pictures, folder, kind or Format.PNG))
    if output is None or folder is not None:
        raise InputError("Say where to write with either -o FILE or --out-dir DIR.")
    if len(pictures) > 1:
        raise InputError(f"-o names one file, not {len(pictures)}. Use --out-dir DIR.")
    if is_folder(pictures[0]):
        raise InputError(f"{pictures[0]} is a folder, and -o names one file. Use --out-dir DIR.")
    if output == STREAM:
        return Batch([Task(pictures[0], output, kind or Format.PNG)])
    if kind not in (None, format_of(output)):
        raise InputError(f"--format {kind} does not fit the name {output}. Leave --format out.")
    return Batch([Task(pictures[0], output, format_of(output))])


def read_input(path: Path) -> Job[Picture]:
    if path != STREAM:
        return read_picture(path)
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("Nothing is piped to standard input. Pipe a picture, or name a file.")
    try:
        return read_stream(io.BytesIO(sys.stdin.buffer.read()), "standard input")
    except OSError as error:
        raise InputError(f"Cannot read standard input: {error.strerror}.") from error


def _write(path: Path, data: bytes) -> None:
    if path != STREAM:
        write_file(path, data)
    elif sys.stdout.isatty():
        raise InputError(
            "A picture would garble the terminal. Redirect it, or give -o a file name."
        )
    else:
        with printing():
            click.echo(data, nl=False)


def _save_palette(path: Path, written: list[Written], given: int) -> None:
    """The pictures' one palette, without an entry that only some needed for transparency."""
    entries = given or len(written[0].palette)
    pixels = np.sum([each.pixels[:entries] for each in written], axis=0)
    total = sum(each.pixels.sum() for each in written)
    write_palette(path, written[0].palette[:entries], pixels / total)


def _report(batch: Batch, as_json: bool, several: bool, to_stderr: bool) -> None:
    if batch.written or batch.skipped:
        skips = list(map(skipped_text, batch.skipped))
        warn(batch.warnings)
        if as_json:
            emit_json(
                {
                    "files": list(map(_as_json, batch.written)),
                    "skipped": [str(each.task.source) for each in batch.skipped],
                    "bytes_saved": batch.bytes_in - batch.bytes_out,
                    "warnings": [*batch.warnings, *skips, *batch.failures],
                }
            )
        else:
            lines = [*map(Written.text, batch.written), *skips, *[batch.total_text()] * several]
            with printing():
                click.echo("\n".join(lines), err=to_stderr)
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
