"""What happens before, or without, a cache of compiled kernels."""

import json
import os
import subprocess
import sys
import textwrap

import pytest

import kmdesk
from tests.engine.textbook import blobs

METHODS = ["kmeans", "kmedians", "kmedoids"]


def run_python(code, **environment):
    command = [sys.executable, "-W", "error", "-c", textwrap.dedent(code)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_small_runs_during_warm_up_compile_nothing_and_give_the_same_bits(tmp_path):
    data = blobs(40, 2, 6, seed=0)
    found = run_python(
        f"""
        import json
        from concurrent.futures import ThreadPoolExecutor
        import kmdesk
        from kmdesk.engine.kernels import warming

        def run(method):
            result = kmdesk.cluster({data.tolist()}, 4, method=method)
            return [result.cost, result.centers.tolist(), result.labels.tolist()]

        with warming.under_way(), ThreadPoolExecutor(1) as other_thread:
            print(json.dumps(list(other_thread.map(run, {METHODS}))))
        """,
        NUMBA_CACHE_DIR=str(tmp_path),
    )
    assert not list(tmp_path.rglob("*.nbc"))
    for method, outcome in zip(METHODS, found, strict=True):
        result = kmdesk.cluster(data, 4, method=method)
        assert outcome == [result.cost, result.centers.tolist(), result.labels.tolist()]


def test_kernels_run_where_no_cache_folder_is_writable():
    values = run_python(
        """
        import tempfile
        import kmdesk

        def refuse(*arguments, **options):
            raise PermissionError("read-only")

        tempfile.TemporaryFile = refuse  # How numba tries each folder; root may write anywhere.
        print(kmdesk.silhouette([0, 0.1, 1], [1, 1, 2]).tolist())
        """
    )
    assert values == pytest.approx([0.9, 8 / 9, 0])


ONE_KERNEL = """
import numpy as np
from kmdesk.engine import measure

rows = measure.as_kernel_input(np.array([[3.0, 4.0]]))
print(measure.own_costs(np.zeros((1, 2)), rows, np.ones(1), np.zeros(1, np.int32), False)[1])
"""


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
def test_spoiled_cache_file_is_made_anew(tmp_path, kind):
    run_python(ONE_KERNEL, NUMBA_CACHE_DIR=str(tmp_path))
    (file,) = tmp_path.rglob(f"*.{kind}")
    file.write_bytes(b"")
    assert run_python(ONE_KERNEL, NUMBA_CACHE_DIR=str(tmp_path)) == 25
    assert file.stat().st_size > 0


def test_kernels_run_when_the_disk_has_no_room_for_their_cache(tmp_path):
    pytest.importorskip("resource")
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8))"
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    assert run_python(no_room + ONE_KERNEL, **settings) == 25
    assert not list(tmp_path.rglob("*.nb*"))


def test_kernels_run_as_python_when_numba_is_switched_off():
    code = "import kmdesk; print(kmdesk.cluster([0, 2, 10, 12], 2).cost)"
    assert run_python(code, NUMBA_DISABLE_JIT="1") == 4
