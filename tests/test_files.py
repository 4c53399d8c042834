import errno
import os
import stat
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from kmdesk import InputError
from kmdesk.files import reading, writing

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Needs modes, links and pipes.")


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


def test_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="its folder does not exist"):
        write(tmp_path / "nowhere" / "rows.csv")


def test_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="no such file"), reading(tmp_path / "gone.csv"):
        pass


@posix_only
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
