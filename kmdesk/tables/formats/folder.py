"""A folder of text files: a row for each, with its path, its subfolder and its text."""

import io
import os
from collections import Counter
from itertools import takewhile
from pathlib import Path

import numpy as np
import polars as pl

from kmdesk.arrays import frozen
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.phrases import counted, listed, quoted
from kmdesk.tables.formats import FILE, FOLDER, TEXT, TEXT_SUFFIXES, is_text_file
from kmdesk.tables.formats.encoding import WrongEncodingError, whole_text
from kmdesk.tables.limits import check_size, check_text
from kmdesk.tables.options import Flag, Message, with_flag
from kmdesk.tables.table import Column, Kind, ReadOptions, Report

_FILES_A_STEP = 200


def read_folder(folder: Path, options: ReadOptions) -> Job[tuple[tuple[Column, ...], Report]]:
    """Hidden files are passed over, and links to folders are not followed."""
    if options != ReadOptions(encoding=options.encoding, na=options.na):
        raise InputError(
            Message(
                "Of the options for reading, a folder takes only ",
                Flag.ENCODING,
                " and ",
                Flag.NA,
                ".",
            )
        )
    paths, others, unread = yield from _listing(folder)
    if not paths:
        raise InputError(
            f"It is a folder with no text files ({', '.join(TEXT_SUFFIXES)}). "
            "Choose a folder that has some, or a table's own file."
        )
    names, texts, guessed, encodings = [], [], [], Counter[str]()
    for done, path in enumerate(paths):
        name, progress = _name_of(path, folder), Progress("Reading the files", done / len(paths))
        try:
            reading = whole_text(io.BytesIO(path.read_bytes()), options.encoding, progress)
            text, encoding = yield from reported_as(reading, progress)
        except WrongEncodingError as error:
            if options.encoding:
                raise InputError(Message(f"Look at {quoted(name)}. ", str(error))) from None
            unread.append(name)
        except (InputError, OSError):
            unread.append(name)
        else:
            names.append(name)
            texts.append(text.replace("\r\n", "\n").strip())
            encodings[encoding.name] += 1
            guessed += [f"{quoted(name)} ({encoding.name})"] if encoding.warnings else []
    if not names:
        raise InputError(f"None of its files can be read as text: {_some(unread)}. Check them.")
    warnings = _warnings(others, unread, guessed)
    report = Report(FOLDER, encoding=encodings.most_common(1)[0][0], warnings=warnings)
    return _columns(names, texts, options.na), report


def _listing(folder: Path) -> Job[tuple[list[Path], list[str], list[str]]]:
    """The text files in order, and the names of other files and of what cannot be opened."""
    paths, others, unread, size, ahead = [], [], [], 0, [folder]
    while ahead:
        place = ahead.pop()
        try:
            entries = [entry for entry in os.scandir(place) if entry.name[0] != "."]
        except OSError as error:
            if place == folder:
                raise InputError(f"{error.strerror}. Choose a folder that you can open.") from None
            unread.append(_name_of(place, folder))
            continue
        for number, entry in enumerate(entries):
            if not number % _FILES_A_STEP:
                yield Progress("Listing the files")
            path = Path(entry.path)
            try:
                if entry.is_dir(follow_symlinks=False):
                    ahead.append(path)
                elif entry.is_file() and is_text_file(path):
                    size += entry.stat().st_size
                    paths.append(path)
                else:
                    others.append(_name_of(path, folder))
            except OSError:
                unread.append(_name_of(path, folder))
            check_size(len(paths), 1)
            check_text(size)
    return sorted(paths, key=lambda path: path.parts), sorted(others), sorted(unread)


def _name_of(path: Path, folder: Path) -> str:
    return os.fsencode(path.relative_to(folder).as_posix()).decode(errors="replace")


def _columns(names: list[str], texts: list[str], na: tuple[str, ...]) -> tuple[Column, ...]:
    def column(name: str, kind: Kind, cells: list[str], missing: tuple[str, ...] = ()) -> Column:
        gaps = frozen(np.array([not cell or cell in missing for cell in cells]))
        text = pl.Series(name, cells, pl.String)
        return Column(name, kind, gaps, text=text, used=kind is Kind.TEXT)

    # A folder that holds all the others, as an unpacked archive has, is no group.
    places = [name.split("/")[:-1] for name in names]
    depth = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*places, strict=False))))
    groups = ["".join(place[depth : depth + 1]) for place in places]
    known = [column(FOLDER, Kind.CATEGORY, groups)] if any(groups) else []
    return column(FILE, Kind.ID, names), *known, column(TEXT, Kind.TEXT, texts, na)


def _warnings(others: list[str], unread: list[str], guessed: list[str]) -> tuple[str, ...]:
    warnings = []
    if others:
        warnings.append(f"Skipped {counted(len(others), 'file')} of other kinds: {_some(others)}.")
    if unread:
        warnings.append(f"Skipped what cannot be read as text: {_some(unread)}.")
    if guessed:
        guess = f"The encoding of {counted(len(guessed), 'file')} was guessed: {listed(guessed, 3)}"
        warnings.append(
            with_flag(f"{guess}. If the words look wrong, choose another", Flag.ENCODING)
        )
    return tuple(warnings)


def _some(names: list[str]) -> str:
    return listed([quoted(name) for name in names], 3)
