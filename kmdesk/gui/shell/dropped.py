"""What was dropped on the window, or pasted into it."""

import os
from itertools import islice
from pathlib import Path

from PySide6.QtCore import QMimeData

from kmdesk.images.files.suffixes import PICTURE_SUFFIXES
from kmdesk.tables.formats import is_text_file

_GLANCE = 200  # files of a folder


def files_in(mime: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()]


def holds_texts(folder: Path) -> bool:
    """Whether its first files are texts rather than pictures."""
    names = (name for _, _, files in islice(os.walk(folder), _GLANCE) for name in files)
    paths = [Path(name) for name in islice(names, _GLANCE) if name[0] != "."]
    pictures = sum(path.suffix.lower() in PICTURE_SUFFIXES for path in paths)
    return sum(map(is_text_file, paths)) > pictures
