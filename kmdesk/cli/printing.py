"""What commands print: results on standard output, progress and warnings on standard error."""

import errno
import io
import json
import math
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import click

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress, finish

T = TypeVar("T")

_COMPILING = "Compiling for this computer. The next run of this kind will not wait for that."

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."
)


def prepare_streams() -> None:
    """Make sure that whatever is printed has somewhere to go, with all its letters."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # A windowed start on Windows has none.
            stream = Path(os.devnull).open("w")  # noqa: SIM115
            setattr(sys, name, stream)
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give a file or a pipe a code page of some 250 letters.
            legacy = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if legacy else None, errors="backslashreplace")


@contextmanager
def printing() -> Iterator[None]:
    """Around writes to standard output, which may be a full disk or a closed pipe."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        # Or Python would try the same flush again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        closed = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
        if error.errno not in closed:  # That is only `| head` having had enough.
            remedy = "Free some space, or send it elsewhere." * (error.errno == errno.ENOSPC)
            message = f"Cannot write to standard output: {error.strerror}. {remedy}"
            raise InputError(message.rstrip()) from error


def emit_json(report: Mapping[str, object]) -> None:
    """Print strict JSON: arrays become lists, and NaN and infinity become null."""
    with printing():
        click.echo(json.dumps(_plain(report), allow_nan=False))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def explain_compiling() -> None:
    with suppress(OSError):  # The work goes on even if nobody is listening.
        # Not through click, which would write across a progress bar.
        print(_COMPILING, file=sys.stderr)


def run_job(job: Job[T]) -> T:
    """Run `job`, with a progress bar if standard error is a terminal."""
    if not sys.stderr.isatty():
        return finish(job)
    from rich import console, progress

    text = progress.TextColumn("{task.description}", markup=False)
    columns = text, progress.BarColumn()
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)

        def show(news: object) -> None:
            if isinstance(news, Progress):
                bar.tasks[0].total = None if news.fraction is None else 1.0
                bar.update(task, description=news.text, completed=news.fraction or 0.0)

        return finish(job, show)


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def shown(text: str, longest: int) -> str:
    """Users' text on one line, with nothing in it for the terminal to act on."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= longest else f"{text[: longest - 3]}..."
