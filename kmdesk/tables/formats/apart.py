"""Reading a file in a process of its own, for libraries that a damaged file can crash.

The format's module has a `load(path, *arguments)` that returns the cells and what else it found.
"""

import json
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

import polars as pl

from kmdesk.errors import InputError
from kmdesk.files import scratch_folder
from kmdesk.jobs import Job, Progress
from kmdesk.tables.limits import TooLargeError
from kmdesk.waiting import aside

Loaded = tuple[pl.DataFrame, dict[str, Any]]

_SOURCE, _CELLS, _ABOUT = "source", "cells.arrow", "about.json"


def load_apart(
    module: str, stream: BinaryIO, arguments: list[str], failure: str, text: str
) -> Job[Loaded]:
    """What `module` loads from `stream`. `failure` is the message if the process fails."""
    with scratch_folder() as folder:
        stream.seek(0)
        with (folder / _SOURCE).open("wb") as copy:
            yield from aside(lambda: shutil.copyfileobj(stream, copy), Progress(text))
        # A bundled program has no interpreter to call, so its launcher knows this module's name.
        start = [__name__] if getattr(sys, "frozen", False) else ["-P", "-m", __name__]
        command = [sys.executable, *start, module, str(folder), *arguments]
        no_window = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, creationflags=no_window) as child:
            try:
                failed = yield from aside(child.wait, Progress(text))
            finally:
                child.kill()
        if failed:
            raise InputError(failure)
        about = json.loads((folder / _ABOUT).read_bytes())
        if "refusal" in about:
            raise TooLargeError(about["refusal"])
        cells = folder / _CELLS
        return (yield from aside(lambda: pl.read_ipc(cells.read_bytes()), Progress(text))), about


def serve(module: str, folder: str, *arguments: str) -> None:
    """What the other process does."""
    try:
        frame, about = import_module(module).load(Path(folder, _SOURCE), *arguments)
        with Path(folder, _CELLS).open("wb") as cells:
            frame.write_ipc(cells)
    except TooLargeError as error:
        about = {"refusal": str(error)}
    Path(folder, _ABOUT).write_text(json.dumps(about))


if __name__ == "__main__":
    serve(*sys.argv[1:])
