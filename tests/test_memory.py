import errno
import subprocess
import sys

import pytest

from kmdesk.cli import inspect
from kmdesk.cli.main import run

CAPPED = """
import os, resource, sys, threading
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
os.cpu_count = lambda: 64
from kmdesk.__main__ import main
sys.argv[1:] = ["--version"]
try:
    main()
except SystemExit:
    pass
together = threading.Barrier(13)
for _ in range(12):
    threading.Thread(target=lambda: (bytearray(9999), together.wait())).start()
together.wait()
pages = int(open("/proc/self/statm").read().split()[0])
print(pages * resource.getpagesize() >> 20, os.environ["POLARS_MAX_THREADS"])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux caps the address space.")
def test_threads_leave_a_capped_address_space_to_the_data(monkeypatch):
    monkeypatch.delenv("POLARS_MAX_THREADS", raising=False)
    printed = subprocess.check_output([sys.executable, "-c", CAPPED], text=True)
    megabytes, threads = map(int, printed.split()[-2:])
    assert megabytes < 12 * 64 / 2
    assert threads == 4


def _fail_with(error, monkeypatch):
    def fail(**_):
        raise error

    monkeypatch.setattr(inspect.command, "callback", fail)
    return run(["inspect", "sample:iris"], pytest.fail)


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "No room"),
        RuntimeError("can't start new thread"),
        ImportError("libllvmlite.so: failed to map segment from shared object"),
    ],
)
def test_lack_of_memory_is_a_message(error, monkeypatch, capsys):
    assert _fail_with(error, monkeypatch) == 2
    assert "not enough memory" in capsys.readouterr().err


def test_other_faults_are_not_blamed_on_memory(monkeypatch):
    with pytest.raises(RuntimeError, match="a fault"):
        _fail_with(RuntimeError("a fault"), monkeypatch)
