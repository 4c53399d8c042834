"""Finds the pictures of a batch, and where each one goes."""

import os
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

from kmdesk.files import identity, is_file, is_folder, make_folder
from kmdesk.images.files.suffixes import PICTURE_SUFFIXES
from kmdesk.images.files.write import Format
from kmdesk.jobs import Job, Progress
from kmdesk.sample_names import PREFIX, is_sample
from kmdesk.study.pictures.batch import Batch, Task

_LOOKING = Progress("Looking for pictures")


def plan_folder(sources: Sequence[Path], folder: Path, kind: Format) -> Job[Batch]:
    """Send each picture to `folder`, over neither an input nor another's output.

    A source that is a folder stands for the pictures in it, which keep their subfolders.
    """
    batch, names, inputs = Batch(folder=folder), dict[Path, Path](), set[object]()
    for source in sources:
        found = 0
        for path, name in _pictures_at(source, folder, kind, batch.failures):
            yield _LOOKING
            names.setdefault(path, name)
            inputs.add(identity(path))
            found += 1
        if not found:
            batch.failures.append(f"There are no pictures in {source}. Choose another folder.")
    if names:
        make_folder(folder)
    wanted, taken = set(map(_key, names.values())), set[str]()
    for source, own in names.items():
        yield _LOOKING
        name = own
        if _key(own) in taken:
            numbered = (Path(f"{own}-{number}") for number in count(2))
            name = next(n for n in numbered if _key(n) not in wanted and _key(n) not in taken)
        target = folder / f"{name}.{kind}"
        if is_file(target) and identity(target) in inputs:
            batch.failures.append(
                f"Skipped {source}: its output would overwrite the input {target}. "
                "Choose another folder."
            )
            continue
        if name != own:
            batch.warnings.append(
                f"{source}: Another picture has the same name, so this one goes to {target.name}."
            )
        taken.add(_key(name))
        batch.tasks.append(Task(source, target, kind))
    return batch


def _pictures_at(
    source: Path, output: Path, kind: Format, failures: list[str]
) -> Iterator[tuple[Path, Path]]:
    """Each picture, and its name under the output folder without a suffix."""
    if not is_folder(source):
        # A sample's is its NAME alone: Windows allows no colon in a file's name.
        yield source, Path(source.stem.removeprefix(PREFIX) if is_sample(source) else source.stem)
        return

    def note(error: OSError) -> None:
        failures.append(f"Cannot look into {error.filename}: {error.strerror}.")

    results = identity(output)  # Those of an earlier run are no input.
    for parent, folders, files in os.walk(source, onerror=note):
        here = Path(parent)
        folders[:] = sorted(n for n in folders if n[0] != "." and identity(here / n) != results)
        paths = [here / name for name in files if name[0] != "."]
        # Of two that clash, the one whose format stays keeps its name.
        for path in sorted(paths, key=lambda p: (p.stem, p.suffix.lower() != f".{kind}", p.name)):
            if path.suffix.lower() in PICTURE_SUFFIXES and (is_file(path) or path.is_symlink()):
                yield path, here.relative_to(source) / path.stem


def _key(name: Path) -> str:
    """Names that differ in case, or in how an accent is encoded, are one file on most desktops."""
    return unicodedata.normalize("NFC", str(name)).casefold()
