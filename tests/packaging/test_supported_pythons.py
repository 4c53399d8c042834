"""Which Pythons the bootstrap turns away. The expected ranges are those of the wheels on PyPI."""

import ast
import runpy
import tomllib
from types import SimpleNamespace

import pytest

LINUX = ("linux", "linux-x86_64", "x86_64")
INTEL_MAC = ("darwin", "macosx-10.13-universal2", "x86_64")
ARM_MAC = ("darwin", "macosx-10.13-universal2", "arm64")
ARM_WINDOWS = ("win32", "win-arm64", "ARM64")
EMULATED_WINDOWS = ("win32", "win-amd64", "ARM64")


@pytest.fixture
def refusal(packaging):
    judge = runpy.run_path(str(packaging / "bootstrap.py"))["refusal"]

    def ask(minor, system=LINUX, *, name="CPython", bits=64, free_threaded=0):
        judge.__globals__.update(
            sys=SimpleNamespace(
                platform=system[0], version_info=(3, minor, 1), maxsize=2 ** (bits - 1) - 1
            ),
            sysconfig=SimpleNamespace(
                get_platform=lambda: system[1],
                get_config_var={"Py_GIL_DISABLED": free_threaded}.get,
            ),
            platform=SimpleNamespace(machine=lambda: system[2], python_implementation=lambda: name),
        )
        return judge()

    return ask


@pytest.mark.parametrize(
    ("system", "oldest", "newest"),
    [
        (LINUX, 11, 15),
        (ARM_MAC, 11, 15),
        (INTEL_MAC, 11, 13),
        (ARM_WINDOWS, 12, 14),
        (EMULATED_WINDOWS, 11, 15),
    ],
)
def test_each_system_takes_the_versions_that_have_wheels(refusal, system, oldest, newest):
    taken = [minor for minor in range(6, 20) if not refusal(minor, system)]
    assert taken == list(range(oldest, newest + 1))
    assert "too old" in refusal(oldest - 1, system)
    assert "too new" in refusal(newest + 1, system)
    assert f"from 3.{oldest} to 3.{newest}" in refusal(newest + 1, system)


@pytest.mark.parametrize(
    ("build", "named"),
    [({"name": "PyPy"}, "PyPy"), ({"bits": 32}, "32-bit"), ({"free_threaded": 1}, "free-threaded")],
)
def test_other_builds_are_refused_by_name(refusal, build, named):
    assert named in refusal(13, **build)


def test_pip_takes_the_same_versions(packaging, refusal):
    project = tomllib.loads((packaging.parent / "pyproject.toml").read_text())["project"]
    taken = [minor for minor in range(6, 20) if not refusal(minor)]
    assert project["requires-python"] == f">=3.{taken[0]},<3.{taken[-1] + 1}"


def test_script_has_none_of_the_usual_syntax_that_python_2_lacks(packaging):
    nodes = list(ast.walk(ast.parse((packaging / "bootstrap.py").read_text(encoding="ascii"))))
    assert not [node for node in nodes if isinstance(node, ast.JoinedStr | ast.NamedExpr)]
    assert not [n for n in nodes if getattr(n, "returns", None) or getattr(n, "annotation", None)]
