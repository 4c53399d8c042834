"""The real script, venv and pip, on a tiny stand-in project that installs without a network."""

import json
import os
import shutil
import subprocess
import sys

import pytest

PYPROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]
"""
BACKEND = r"""
import os, zipfile

def build_editable(folder, config_settings=None, metadata_directory=None):
    if os.environ.get("BUILD_FAILS"):
        raise RuntimeError("no network")
    name = "kmdesk-1-py3-none-any.whl"
    with zipfile.ZipFile(os.path.join(folder, name), "w") as wheel:
        wheel.writestr("kmdesk.pth", os.path.abspath("source"))
        info = "kmdesk-1.dist-info/"
        metadata = "Metadata-Version: 2.1\nName: kmdesk\nVersion: 1\nProvides-Extra: test\n"
        wheel.writestr(info + "METADATA", metadata)
        wheel.writestr(info + "WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(info + "RECORD", "")
    return name
"""
PROGRAM = """
import json, os, sys
print(json.dumps({"program": __spec__.name, "arguments": sys.argv[1:], "folder": os.getcwd()}))
sys.exit(2 if "bad" in sys.argv else 0)
"""
COMPILER = """
import os, sys
print("a kernel compiles")
sys.exit("COMPILER_FAILS" in os.environ)
"""
KERNEL = "kmdesk/engine/kernels/assign.py"


def run(checkout, *arguments, folder=None, **variables):
    return subprocess.run(
        [sys.executable, checkout / "packaging/bootstrap.py", *arguments],
        cwd=folder or checkout,
        env={**os.environ, "PIP_NO_INDEX": "1", "PYTHONPATH": "", **variables},
        capture_output=True,
        text=True,
    )


@pytest.fixture(scope="module")
def checkout(packaging, tmp_path_factory):
    """A project that the script has installed once."""
    root = tmp_path_factory.mktemp("bootstrap") / "my checkout"
    (root / "source").mkdir(parents=True)
    (root / "packaging").mkdir()
    for script in ("bootstrap.py", "environment.py"):
        shutil.copy(packaging / script, root / "packaging")
    (root / "pyproject.toml").write_text(PYPROJECT)
    (root / "backend.py").write_text(BACKEND)
    (root / "source/kmdesk.py").write_text(PROGRAM)
    (root / "source/pytest.py").write_text(PROGRAM)
    (root / "packaging/compile_kernels.py").write_text(COMPILER)
    (root / KERNEL).parent.mkdir(parents=True)
    (root / KERNEL).touch()
    first = run(root, "--help")
    assert "a kernel compiles" in first.stderr
    assert "Installing" in first.stderr
    assert json.loads(first.stdout)["arguments"] == ["--help"], "pip must keep off standard output"
    return root


def test_second_start_installs_nothing_and_keeps_the_users_folder(checkout, tmp_path):
    (tmp_path / "json.py").write_text("raise SystemExit('a file of the user was imported')")
    done = run(checkout, "cluster", "my table.csv", folder=tmp_path)
    assert done.stderr == ""
    assert json.loads(done.stdout) == {
        "program": "kmdesk",
        "arguments": ["cluster", "my table.csv"],
        "folder": str(tmp_path),
    }


def test_exit_status_is_the_programs(checkout):
    assert run(checkout, "cluster", "bad").returncode == 2


def test_failed_download_leaves_the_working_install_alone(checkout):
    failed = run(checkout, "test", BUILD_FAILS="1")
    assert failed.returncode == 1
    assert failed.stderr.endswith("then run this again.\n")
    assert run(checkout, "--help").stderr == ""


def test_tests_run_in_the_checkout_and_find_the_users_paths(checkout, tmp_path):
    (tmp_path / "test_mine.py").touch()
    done = run(checkout, "test", "-q", "test_mine.py::test_one", folder=tmp_path)
    assert json.loads(done.stdout) == {
        "program": "pytest",
        "arguments": ["-q", f"{tmp_path / 'test_mine.py'}::test_one"],
        "folder": str(checkout),
    }
    assert run(checkout, "test").stderr == run(checkout, "--help").stderr == ""


def test_changed_requirements_are_installed_once(checkout):
    (checkout / "pyproject.toml").write_text(PYPROJECT + "# changed\n")
    assert "Installing" in run(checkout, "--help").stderr
    assert run(checkout, "--help").stderr == ""


def test_changed_kernel_is_compiled_once(checkout):
    (checkout / KERNEL).write_text("# changed")
    said = run(checkout, "--help").stderr
    assert "a kernel compiles" in said
    assert "Installing" not in said
    assert run(checkout, "--help").stderr == ""


def test_program_starts_even_if_compiling_fails(checkout):
    (checkout / KERNEL).write_text("# changed again")
    done = run(checkout, "--help", COMPILER_FAILS="1")
    assert "will compile the rest" in done.stderr
    assert json.loads(done.stdout)["program"] == "kmdesk"


def test_interrupted_install_is_made_anew(checkout):
    (checkout / ".venv/kmdesk-unfinished.txt").touch()
    (checkout / ".venv/half a package").touch()
    assert run(checkout, "--help").returncode == 0
    assert not (checkout / ".venv/half a package").exists()
    assert run(checkout, "--help").stderr == ""


@pytest.mark.skipif(os.name == "nt", reason="there, the packages' folder names no version")
def test_environment_of_a_python_since_upgraded_is_made_anew(checkout):
    (packages,) = checkout.glob(".venv/lib/python3*")
    packages.rename(packages.with_name("python3.9"))
    done = run(checkout, "--help")
    assert "made anew" in done.stderr
    assert json.loads(done.stdout)["program"] == "kmdesk"
