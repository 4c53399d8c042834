"""Quantizes many files: with one palette for all if wanted, and a record of each."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from kmdesk.arrays import Bytes, Floats
from kmdesk.errors import InputError
from kmdesk.files import make_folder
from kmdesk.images.colors import as_colors
from kmdesk.images.files.read import read_picture
from kmdesk.images.files.write import (
    Encoded,
    Format,
    check_spares_input,
    size_text,
    write_file,
)
from kmdesk.images.find import find_palette
from kmdesk.images.histogram import Histogram, merged, take_census
from kmdesk.images.look.patchwork import SIDE, joined, patchwork_of
from kmdesk.images.picture import Picture
from kmdesk.images.quantized import outcome_text
from kmdesk.images.recipe import Recipe
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.study.pictures.fit import reduce_picture

STREAM = Path("-")  # standard input or output
_WHOLE_PATCHWORKS = 16  # of more pictures than this, each gives only a share of its patches


@dataclass(frozen=True)
class Task:
    source: Path
    target: Path
    format: Format = Format.PNG

    @property
    def name(self) -> str:
        return "standard input" if self.source == STREAM else str(self.source)


@dataclass(frozen=True, eq=False)
class Written:
    task: Task
    colors: int
    psnr: float
    bytes_in: int
    bytes_out: int
    palette: Bytes
    pixels: Floats  # that use each entry
    frames: int

    def text(self, under: Path | None = None) -> str:
        """With a folder that it lies `under`, only its name there is given."""
        source, target = self.task.name, self.task.target
        names = f"{source} -> {target}" if under is None else target.relative_to(under)
        frames = f"{self.frames} frames, " * (self.frames > 1)
        sizes = f"{size_text(self.bytes_in)} -> {size_text(self.bytes_out)}"
        return f"{names}: {frames}{outcome_text(self.colors, self.psnr)}, {sizes}"


@dataclass
class Batch:
    """What has become of the files so far."""

    tasks: list[Task] = field(default_factory=list)
    folder: Path | None = None  # under which missing subfolders are made
    written: list[Written] = field(default_factory=list)
    skipped: list[Written] = field(default_factory=list)  # as they would have been written
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    @property
    def bytes_in(self) -> int:
        return sum(each.bytes_in for each in self.written)

    @property
    def bytes_out(self) -> int:
        return sum(each.bytes_out for each in self.written)

    def total_text(self) -> str:
        count, saved = len(self.written), self.bytes_in - self.bytes_out
        text = f"Wrote {count:,} picture{'s' * (count != 1)}"
        if count:
            change = f"{size_text(abs(saved))} ({100 * abs(saved) // self.bytes_in}%)"
            text += f", {size_text(self.bytes_in)} to {size_text(self.bytes_out)}: "
            text += f"saved {change}" if saved >= 0 else f"{change} more"
        others = ((len(self.skipped), "skipped"), (len(self.failures), "failed"))
        return text + "".join(f"; {number:,} {word}" for number, word in others if number) + "."


def skipped_text(skipped: Written) -> str:
    return (
        f"Skipped {skipped.task.name}: the result would be {size_text(skipped.bytes_out)}, "
        f"no smaller than its {size_text(skipped.bytes_in)}."
    )


def run_batch(
    batch: Batch,
    recipe: Recipe,
    *,
    shared: bool,
    skip_larger: bool = False,
    read: Callable[[Path], Job[Picture]] = read_picture,
    write: Callable[[Path, bytes], None] = write_file,
) -> Job[None]:
    """Carry out the tasks and record how each went. One that fails does not stop the rest."""
    if shared and not recipe.palette:
        if recipe.max_bytes is not None:
            raise InputError(
                "A file size gives each picture its own palette, so they cannot share one. "
                "Ask for colors or a quality."
            )
        recipe = yield from _with_shared_palette(batch, recipe)

    def carry_out(task: Task) -> Job[None]:
        picture = yield from read(task.source)
        check_spares_input(task.target, picture)
        try:
            reduced = yield from reduce_picture(picture, recipe, task.format)
        except InputError as error:  # Unlike reading and writing, these know no file to name.
            raise InputError(f"{task.name}: {error}") from error
        quantized, encoded = reduced.quantized, reduced.encoded
        record = _record_of(task, picture, encoded)
        if skip_larger and record.bytes_out >= record.bytes_in:
            batch.skipped.append(record)
            return
        if batch.folder is not None:
            make_folder(task.target.parent)
        write(task.target, encoded.data)
        notes = (*picture.warnings, *quantized.warnings, *encoded.warnings)
        batch.warnings += [f"{task.name}: {note}" for note in notes]
        batch.written.append(record)

    for done, task in enumerate(batch.tasks):
        job, count = carry_out(task), len(batch.tasks)
        if count > 1:
            text = f"Quantizing {task.source.name}, {done + 1:,} of {count:,}"
            job = reported_as(job, Progress(text, done / count))
        try:
            yield from job
        except InputError as error:
            batch.failures.append(str(error))
        except MemoryError:
            batch.failures.append(f"{task.name}: There is not enough memory. Scale it down.")


def _record_of(task: Task, picture: Picture, encoded: Encoded) -> Written:
    saved = encoded.quantized
    return Written(
        task,
        colors=saved.colors_used,
        psnr=saved.psnr,
        bytes_in=picture.file_bytes or 0,
        bytes_out=len(encoded.data),
        palette=saved.palette,
        pixels=saved.shares * picture.pixel_count,
        frames=picture.frame_count,
    )


def _with_shared_palette(batch: Batch, recipe: Recipe) -> Job[Recipe]:
    """Only the histogram and a few patches of each are kept, so memory hardly grows."""
    total: Histogram | None = None
    tasks, patchworks = tuple(batch.tasks), []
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
            patches = patchwork_of(picture.pixels).reshape(SIDE, -1, SIDE, 4)
            some = patches[:, :: 1 + len(tasks) // _WHOLE_PATCHWORKS]
            patchworks.append(some.reshape(SIDE, -1, 4).copy())
    if total is None:
        return recipe
    palette, warnings = yield from find_palette(total, joined(patchworks), recipe)
    batch.warnings += warnings
    return replace(recipe, palette=as_colors(palette), quality=None)
