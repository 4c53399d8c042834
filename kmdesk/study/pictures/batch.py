"""Quantizes many files: where each goes, one palette for all, and what became of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from kmdesk.arrays import Bytes, Floats
from kmdesk.errors import InputError
from kmdesk.files import identity, is_file
from kmdesk.images.choose import choose_palette
from kmdesk.images.colors import as_colors
from kmdesk.images.files.read import read_picture
from kmdesk.images.files.write import Format, encode, write_file
from kmdesk.images.histogram import Histogram, merged, take_census
from kmdesk.images.quantize import quantize
from kmdesk.images.recipe import Recipe
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.sample_names import PREFIX, is_sample


@dataclass(frozen=True)
class Task:
    source: Path
    target: Path
    format: Format = Format.PNG


@dataclass(frozen=True, eq=False)
class Written:
    task: Task
    colors: int
    psnr: float
    bytes_in: int
    bytes_out: int
    palette: Bytes
    pixels: Floats  # that use each entry


@dataclass
class Batch:
    """What has become of the files so far."""

    tasks: list[Task] = field(default_factory=list)
    written: list[Written] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def plan_folder(sources: Sequence[Path], folder: Path) -> Batch:
    """Send each picture to STEM.png in `folder`, over neither an input nor another's output."""
    batch, inputs = Batch(), {identity(source) for source in sources}
    # Names that differ only in case are one file on most desktops.
    stems, taken = {_stem(source).casefold() for source in sources}, set[str]()
    for source in dict.fromkeys(sources):
        stem = own = _stem(source)
        if stem.casefold() in taken:
            numbered = (f"{own}-{number}" for number in count(2))
            stem = next(name for name in numbered if name.casefold() not in stems | taken)
        target = folder / f"{stem}.png"
        if is_file(target) and identity(target) in inputs:
            batch.failures.append(
                f"Skipped {source}: its output would overwrite the input {target}. "
                "Choose another folder, or name that file with -o."
            )
            continue
        if stem != own:
            batch.warnings.append(
                f"{source}: Another picture has the same name, so this one goes to {target.name}."
            )
        taken.add(stem.casefold())
        batch.tasks.append(Task(source, target))
    return batch


def _stem(source: Path) -> str:
    """A sample's is its NAME alone: Windows allows no colon in a file's name."""
    return source.stem.removeprefix(PREFIX) if is_sample(source) else source.stem


def run_batch(
    batch: Batch, recipe: Recipe, *, shared: bool, write: Callable[[Path, bytes], None] = write_file
) -> Job[None]:
    """Carry out the tasks and record how each went. One that fails does not stop the rest."""
    if shared and not recipe.palette:
        recipe = yield from _with_shared_palette(batch, recipe)
    for done, task in enumerate(batch.tasks):
        job = _carry_out(task, recipe, batch, write)
        if len(batch.tasks) > 1:
            job = reported_as(
                job, Progress(f"Quantizing {task.source.name}", done / len(batch.tasks))
            )
        try:
            yield from job
        except InputError as error:
            batch.failures.append(str(error))


def _carry_out(
    task: Task, recipe: Recipe, batch: Batch, write: Callable[[Path, bytes], None]
) -> Job[None]:
    picture = yield from read_picture(task.source)
    try:
        quantized = yield from quantize(picture, recipe)
        encoded = yield from encode(picture, quantized, task.format)
    except InputError as error:  # Unlike reading and writing, these know no file to name.
        raise InputError(f"{task.source}: {error}") from error
    write(task.target, encoded.data)
    notes = (*picture.warnings, *quantized.warnings, *encoded.warnings)
    batch.warnings += [f"{task.source}: {note}" for note in notes]
    saved = encoded.quantized
    batch.written.append(
        Written(
            task,
            colors=saved.colors_used,
            psnr=saved.psnr,
            bytes_in=picture.file_bytes or 0,
            bytes_out=len(encoded.data),
            palette=saved.palette,
            pixels=saved.shares * picture.pixel_count,
        )
    )


def _with_shared_palette(batch: Batch, recipe: Recipe) -> Job[Recipe]:
    """Only the histogram is kept, so memory does not grow with the number of pictures."""
    total: Histogram | None = None
    tasks = tuple(batch.tasks)
    for done, task in enumerate(tasks):
        progress = Progress(f"Counting the colors of {task.source.name}", done / len(tasks))
        try:
            picture = yield from reported_as(read_picture(task.source), progress)
        except InputError as error:
            batch.failures.append(str(error))
            batch.tasks.remove(task)
        else:
            histogram = (yield from reported_as(take_census(picture.pixels), progress)).histogram
            total = histogram if total is None else merged(total, histogram)
    if total is None:
        return recipe
    palette = yield from choose_palette(total, recipe)
    return replace(recipe, palette=as_colors(palette))
