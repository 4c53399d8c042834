"""Reading and writing users' files: failures become messages, and writes are atomic."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from kmdesk.errors import InputError

if sys.platform != "win32":
    import fcntl

_DRAFTS = f".kmdesk-{'[0-9a-f]' * 12}.tmp"
_RENAME_SECONDS = 10  # On Windows, a draft is closed and unguarded until it has been renamed.
PROJECT_SUFFIX = ".kmdesk"

_READ_CAUSES = {
    errno.ENOENT: "there is no such file. Check its name and folder.",
    errno.EISDIR: "it is a folder. Choose a file inside it.",
    errno.EACCES: "you have no permission to read it, or another program has locked it.",
}
_NO_PERMISSION = "permission was denied. Close it in other programs, or choose another place."
_NO_FOLDER = "its folder does not exist. Create the folder, or choose another."
_NO_SPACE = "the disk is full. Free some space, or choose another disk."
_WRITE_CAUSES = {
    errno.ENOENT: _NO_FOLDER,
    errno.ENOTDIR: _NO_FOLDER,
    errno.EISDIR: "it is a folder. Give a file name.",
    errno.EACCES: _NO_PERMISSION,
    errno.EPERM: _NO_PERMISSION,
    errno.EROFS: "the disk is read-only. Choose another place.",
    errno.ENOSPC: _NO_SPACE,
    errno.EDQUOT: _NO_SPACE,
}


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """Open `path` for reading; what the system refuses becomes an `InputError`."""
    try:
        with path.open("rb") as stream:
            yield stream
    except OSError as error:
        raise InputError(f"Cannot read {path}: {_cause(error, _READ_CAUSES)}") from error


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Write `path` whole or not at all: if the block fails, an old file stays intact."""
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device must be written through, never replaced.
            with path.open("wb") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_cause(error, _WRITE_CAUSES)}") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "read-only file")
    _remove_abandoned_drafts(target.parent)
    with _claimed_draft(target.parent) as (draft, stream):
        yield stream
        stream.flush()
        os.fsync(stream.fileno())
        if sys.platform == "win32":
            stream.close()  # An open file cannot be renamed there.
        with suppress(OSError):  # There may be no old file, and some disks have no modes.
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def _claimed_draft(folder: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new file that other saves leave alone while it is open, which ends with the process."""
    while True:
        draft = folder / f".kmdesk-{secrets.token_hex(6)}.tmp"
        try:
            with draft.open("xb") as stream:
                if sys.platform != "win32":
                    with suppress(OSError):  # On a disk with no locks, no draft is removed.
                        fcntl.flock(stream, fcntl.LOCK_EX)
                if draft.exists():  # Another save may have removed it just before the lock.
                    yield draft, stream
                    return
        finally:
            with suppress(OSError):
                draft.unlink()


def _remove_abandoned_drafts(folder: Path) -> None:
    """Those of saves that were killed. The system refuses for one that is still being written."""
    with suppress(OSError):
        for draft in folder.glob(_DRAFTS):
            with suppress(OSError):
                if sys.platform == "win32":
                    if time.time() - draft.stat().st_mtime > _RENAME_SECONDS:
                        draft.unlink()
                elif draft.is_file():
                    with draft.open("rb") as stream:
                        fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
                        draft.unlink()


def _cause(error: OSError, causes: dict[int, str]) -> str:
    return causes.get(error.errno or 0, f"{error.strerror or error}.")


def is_file(path: Path) -> bool:
    """False where `Path.is_file` would raise, as behind a locked folder."""
    with suppress(OSError):
        return path.is_file()
    return False


def is_folder(path: Path) -> bool:
    """The same for `Path.is_dir`."""
    with suppress(OSError):
        return path.is_dir()
    return False


def identity(path: Path) -> object:
    """Equal for two names of one file, whether or not it exists."""
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))
