"""Reading and writing users' files: failures become messages, and writes are atomic."""

import errno
import os
import re
import secrets
import shutil
import sys
import tempfile
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from kmdesk.errors import InputError

if sys.platform != "win32":
    import fcntl

_DRAFTS = f".kmdesk-{'[0-9a-f]' * 12}.tmp"
_RENAME_SECONDS = 10  # On Windows, a draft is closed and unguarded until it has been renamed.
# On Windows, virus scanners and the search index hold a file for a moment after it has changed.
_RENAME_PAUSES = (0.01, 0.04, 0.15, 0.3, 0.5)
_NOT_ON_WINDOWS = re.compile(r'[\\/:*?"<>|\x00-\x1f]')
_DEVICES = "\\\\.\\"
_NEARLY_FULL = 1 << 20  # free bytes
PROJECT_SUFFIX = ".kmdesk"

_READ_CAUSES = {
    errno.ENOENT: "there is no such file. Check its name and folder.",
    errno.EISDIR: "it is a folder. Choose a file inside it.",
    errno.EACCES: "you have no permission to read it, or another program has locked it.",
}
_NO_PERMISSION = "you have no permission to write in its folder. Choose another place."
_READ_ONLY = "it is read-only. Choose another name, or change its permissions."
_IN_USE = (
    "it is open in another program, such as Excel, or protected. "
    "Close it there, or choose another name."
)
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
    errno.EFBIG: "it would be larger than this disk allows a file to be. Choose another disk.",
    errno.ENAMETOOLONG: "its name is too long. Choose a shorter one.",
    errno.EBUSY: _IN_USE,
}


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """Open `path` for reading; what the system refuses becomes an `InputError`."""
    try:
        with path.open("rb") as stream:
            yield stream
    except OSError as error:
        number = errno.EISDIR if is_folder(path) else error.errno  # Windows says "denied".
        cause = _READ_CAUSES.get(number or 0, f"{error.strerror or error}.")
        raise InputError(f"Cannot read {path}: {cause}") from error


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Write `path` whole or not at all: if the block fails, an old file stays intact."""
    with _explained(path):
        if (target := _target(path)) is None:
            with path.open("wb") as stream:
                yield stream
            return
        _remove_abandoned_drafts(target.parent)
        with _claimed_draft(target.parent) as (draft, stream):
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            if sys.platform == "win32":
                stream.close()  # An open file cannot be renamed there.
            with suppress(OSError):  # There may be no old file, and some disks have no modes.
                shutil.copymode(target, draft)
            _rename(draft, target)
        _sync_folder(target.parent)


def check_writable(path: Path) -> None:
    """Before long work, refuse what `writing` is sure to. Changes nothing."""
    with _explained(path):
        if (target := _target(path)) is None:
            return
        with _claimed_draft(target.parent):
            pass
        if sys.platform == "win32" and target.exists():
            try:
                target.open("r+b").close()
            except PermissionError:
                raise _RefusedError(_IN_USE) from None


def make_folder(folder: Path) -> None:
    """With those above it. One that exists is left as it is."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        in_the_way = any(map(is_file, (folder, *folder.parents)))
        cause = "a file has that name. Choose another." if in_the_way else _write_cause(error)
        raise InputError(f"Cannot create the folder {folder}: {cause}") from error


def allowed_name(name: str) -> str:
    """`name` with a hyphen for each sign that some system forbids in a file's name."""
    return _NOT_ON_WINDOWS.sub("-", name)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder. It may lie on another disk than the user's files, so errors name it."""
    remedy = "Free some space there, or name another folder in the TMPDIR variable."
    try:
        scratch = tempfile.TemporaryDirectory(prefix="kmdesk-", ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(f"The folder for temporary files is full or locked. {remedy}") from error
    with scratch as name:
        folder = Path(name)
        try:
            yield folder
        except Exception as error:  # Libraries report a full disk in many ways.
            if shutil.disk_usage(folder).free >= _NEARLY_FULL:
                raise
            full = f"The disk of {folder.parent}, the folder for temporary files, is full."
            raise InputError(f"{full} {remedy}") from error


class _RefusedError(Exception):
    """Holds the cause and the remedy."""


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except _RefusedError as error:
        raise InputError(f"Cannot write {path}: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_write_cause(error)}") from error


def _write_cause(error: OSError) -> str:
    cause = f"{error.strerror or error}. Choose another name or place."
    return _WRITE_CAUSES.get(error.errno or 0, cause)


def _target(path: Path) -> Path | None:
    """The file to replace. None for a pipe or a device, which must be written through."""
    if sys.platform == "win32":
        if sign := _NOT_ON_WINDOWS.search(path.name):
            raise _RefusedError(f"Windows allows no {sign[0]!r} in a file's name. Choose another.")
        # Which names are devices, such as aux.csv, depends on the version of Windows.
        if path.suffix and os.path.abspath(path).startswith(_DEVICES):  # noqa: PTH100
            raise _RefusedError(f"Windows keeps the name {path.stem} for a device. Choose another.")
    if path.is_dir():
        raise _RefusedError(_WRITE_CAUSES[errno.EISDIR])
    if path.exists() and not path.is_file():
        return None
    target = Path(os.path.realpath(path))
    if target.exists() and not os.access(target, os.W_OK):
        with _claimed_draft(target.parent):  # The whole disk may be, which is the better cause.
            raise _RefusedError(_READ_ONLY)
    return target


def _rename(draft: Path, target: Path) -> None:
    pauses = iter(_RENAME_PAUSES if sys.platform == "win32" else ())
    while True:
        try:
            draft.replace(target)
            return
        except PermissionError:
            if (pause := next(pauses, None)) is None:
                raise _RefusedError(_IN_USE) from None
            time.sleep(pause)


def _sync_folder(folder: Path) -> None:
    """Or a power cut could undo the renaming, after the autosave of that work has been deleted."""
    with suppress(OSError):  # Windows opens no folder, and some disks sync none.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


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
    name = os.path.realpath(path)
    if sys.platform == "darwin":  # Its usual disks ignore case, and how an accent is encoded.
        return unicodedata.normalize("NFC", name).casefold()
    return os.path.normcase(name)
