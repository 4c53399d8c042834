import errno
import os
import shutil
import stat
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

from kmdesk import InputError, files
from kmdesk.files import check_writable, identity, make_folder, reading, scratch_folder, writing

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Needs modes, links and pipes.")
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="Only Windows refuses this.")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "rows.csv"
    path.write_bytes(b"old")
    return path


def write(path, content=b"new"):
    with writing(path) as stream:
        stream.write(content)


def test_old_file_stays_until_the_new_one_is_whole(old):
    with writing(old) as stream:
        stream.write(b"new")
        stream.flush()
        assert old.read_bytes() == b"old"
    assert old.read_bytes() == b"new"
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize(
    ("failure", "raised", "said"),
    [
        (OSError(errno.ENOSPC, "No space"), InputError, "the disk is full"),
        (KeyboardInterrupt("stop"), KeyboardInterrupt, "stop"),
    ],
)
def test_failed_write_leaves_the_old_file_and_no_draft(old, failure, raised, said):
    with pytest.raises(raised, match=said), writing(old) as stream:
        stream.write(b"half")
        raise failure
    assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]


SLOW_SAVE = """
import pathlib, sys
from kmdesk.files import writing
with writing(pathlib.Path(sys.argv[1])) as stream:
    stream.write(b"slow")
    stream.flush()
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def slow_save(old):
    """Another process, in the middle of saving over `old` until its input ends."""
    command = [sys.executable, "-c", SLOW_SAVE, old]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


@posix_only
def test_next_save_removes_the_draft_of_a_killed_one(old, slow_save):
    slow_save.kill()
    slow_save.wait()
    assert len(list(old.parent.iterdir())) == 2
    users_own, other = old.with_name(".kmdesk-notes.tmp"), old.with_name("other.csv")
    users_own.touch()
    write(other)
    assert set(old.parent.iterdir()) == {old, other, users_own}
    assert old.read_bytes() == b"old"


def test_save_that_is_still_running_keeps_its_draft(old, slow_save):
    write(old)
    slow_save.communicate()
    assert (slow_save.returncode, old.read_bytes()) == (0, b"slow")
    assert list(old.parent.iterdir()) == [old]


def test_many_saves_at_once_into_one_folder_all_arrive(tmp_path):
    paths = [tmp_path / f"{number}.csv" for number in range(200)]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda path: write(path, path.name.encode()), paths))
    assert {path: path.read_text() for path in tmp_path.iterdir()} == {p: p.name for p in paths}


def test_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="its folder does not exist"):
        write(tmp_path / "nowhere" / "rows.csv")


def test_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="no such file"), reading(tmp_path / "gone.csv"):
        pass


def test_folder_is_neither_read_nor_replaced(tmp_path):
    with pytest.raises(InputError, match="it is a folder"):
        write(tmp_path)
    with pytest.raises(InputError, match="it is a folder"), reading(tmp_path):
        pass


@posix_only
def test_private_file_stays_private(old):
    old.chmod(0o600)
    write(old)
    assert stat.S_IMODE(old.stat().st_mode) == 0o600


@posix_only
def test_link_is_followed_and_kept(old):
    link = old.with_name("link.csv")
    link.symlink_to(old)
    write(link)
    assert link.is_symlink()
    assert old.read_bytes() == b"new"


@posix_only
def test_pipe_is_written_through(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with ThreadPoolExecutor(1) as other_thread:
        received = other_thread.submit(pipe.read_bytes)
        write(pipe)
    assert received.result() == b"new"
    assert pipe.is_fifo()


def test_name_in_any_alphabet_is_written_and_read(tmp_path):
    path = tmp_path / "мои данные 顧客" / "Größe [1] 50% 🙂.csv"
    make_folder(path.parent)
    write(path)
    with reading(path) as stream:
        assert stream.read() == b"new"


def test_checking_a_target_changes_nothing(old):
    check_writable(old)
    check_writable(old.with_name("other.csv"))
    assert {path: path.read_bytes() for path in old.parent.iterdir()} == {old: b"old"}


@pytest.mark.parametrize("attempt", [write, check_writable])
def test_read_only_file_is_kept(old, attempt, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # An administrator may write any.
    with pytest.raises(InputError, match="it is read-only"):
        attempt(old)
    assert {path: path.read_bytes() for path in old.parent.iterdir()} == {old: b"old"}


@windows_only
@pytest.mark.parametrize("attempt", [write, check_writable])
def test_file_that_excel_has_open_is_kept(old, attempt):
    import _winapi as windows

    share_reading = 1
    access = windows.GENERIC_READ | windows.GENERIC_WRITE
    handle = windows.CreateFile(str(old), access, share_reading, 0, windows.OPEN_EXISTING, 0, 0)
    try:
        with pytest.raises(InputError, match="open in another program"):
            attempt(old)
    finally:
        windows.CloseHandle(handle)
    assert {path: path.read_bytes() for path in old.parent.iterdir()} == {old: b"old"}


@windows_only
def test_file_that_a_scanner_holds_for_a_moment_is_replaced(old, monkeypatch):
    with old.open("rb") as scanner:
        monkeypatch.setattr(files.time, "sleep", lambda seconds: scanner.close())
        write(old)
        assert scanner.closed
    assert old.read_bytes() == b"new"


@windows_only
@pytest.mark.parametrize("name", ["k=3?.csv", "at 12:30.csv", 'a"b.csv', "a|b.csv"])
def test_sign_that_windows_forbids_is_named(tmp_path, name):
    with pytest.raises(InputError, match="Windows allows no"):
        write(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_device_that_discards_is_written_through():
    write(Path(os.devnull))
    assert not Path(os.devnull).is_file()


def test_on_a_mac_case_and_the_form_of_an_accent_make_no_other_file(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="darwin"))
    assert identity(tmp_path / "Caf\u00e9.csv") == identity(tmp_path / "cafe\u0301.CSV")
    assert identity(tmp_path / "café.csv") != identity(tmp_path / "cafe.csv")


def test_file_in_the_way_of_a_folder_is_named(old):
    for folder in (old, old / "masks"):
        with pytest.raises(InputError, match="a file has that name"):
            make_folder(folder)


@pytest.mark.parametrize(("free", "raised"), [(0, InputError), (10**9, KeyError)])
def test_temporary_folder_is_blamed_only_if_it_is_full(tmp_path, monkeypatch, free, raised):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    with pytest.raises(raised, match=r"folder for temporary|own"), scratch_folder() as folder:
        (folder / "part").touch()
        raise KeyError("a library's own error")
    assert not list(tmp_path.iterdir())
