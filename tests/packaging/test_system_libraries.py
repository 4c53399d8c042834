"""What the bootstrap does about missing libraries, with stand-ins for apt-get and sudo."""

import importlib.util
import io
import shutil
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks libraries")

ABSENT = {"libabsent.so.7": "libabsent7", "libc.so.6": "libc6"}


@pytest.fixture
def bootstrap(packaging, monkeypatch):
    spec = importlib.util.spec_from_file_location("environment", packaging / "environment.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setattr(module, "has_font", lambda: True)
    return module


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """A file that lists every call of apt-get and sudo."""
    log = tmp_path / "calls"
    log.touch()
    (tmp_path / "env").symlink_to(shutil.which("env"))
    for name in ("apt-get", "sudo"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >> "{log}"\n')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    return log


def as_user(monkeypatch, typed, terminal=True):
    keyboard = io.StringIO(typed)
    keyboard.isatty = lambda: terminal
    monkeypatch.setattr("sys.stdin", keyboard)
    monkeypatch.setattr("os.geteuid", lambda: 1000)


def test_root_installs_only_what_is_missing_without_asking(bootstrap, calls, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 0)
    bootstrap.provide_libraries(ABSENT)
    assert calls.read_text().splitlines() == [
        "apt-get -q update",
        "apt-get -q install -y --no-install-recommends libabsent7",
    ]


def test_user_who_agrees_installs_through_sudo(bootstrap, calls, monkeypatch):
    as_user(monkeypatch, "y\n")
    bootstrap.provide_libraries(ABSENT)
    last = calls.read_text().splitlines()[-1]
    assert last.startswith("sudo ")
    assert last.endswith(" libabsent7")


@pytest.mark.parametrize(("typed", "terminal"), [("n\n", True), ("", True), ("y\n", False)])
def test_nothing_is_installed_without_consent(bootstrap, calls, monkeypatch, typed, terminal):
    as_user(monkeypatch, typed, terminal)
    with pytest.raises(bootstrap.SetupError, match="sudo apt-get install libabsent7"):
        bootstrap.provide_libraries(ABSENT)
    assert calls.read_text() == ""


def test_other_systems_are_told_the_names(bootstrap, calls):
    calls.with_name("apt-get").unlink()
    with pytest.raises(bootstrap.SetupError, match=r"lacks: libabsent\.so\.7\."):
        bootstrap.provide_libraries(ABSENT)


@pytest.mark.parametrize("arguments", [["--help"], ["cluster"], ["cluster", __file__, "-k", "3"]])
def test_commands_start_without_the_libraries(bootstrap, calls, monkeypatch, arguments):
    calls.with_name("apt-get").unlink()
    monkeypatch.setattr(bootstrap, "QT_LIBRARIES", ABSENT)
    monkeypatch.setattr(bootstrap, "install", lambda extras: None)
    monkeypatch.setattr(bootstrap, "compile_kernels", lambda: None)
    monkeypatch.setattr(bootstrap, "start", lambda arguments: arguments)
    assert bootstrap.main(arguments) == ["-P", "-m", "kmdesk", *arguments]
    for window_arguments in ([], [__file__], ["sample:iris"]):
        with pytest.raises(bootstrap.SetupError):
            bootstrap.main(window_arguments)


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, set()),
        ({"QT_QPA_PLATFORM": "offscreen", "DISPLAY": ":0"}, {"libgl1"}),
        ({"DISPLAY": ":0"}, {"libgl1", "libxcb-cursor0"}),
        ({"DISPLAY": ":0", "WAYLAND_DISPLAY": "wayland-0"}, {"libgl1", "libwayland-client0"}),
    ],
)
def test_window_needs_the_libraries_of_its_display(bootstrap, monkeypatch, variables, expected):
    monkeypatch.setattr("os.environ", variables)
    needed = set(bootstrap.window_libraries().values())
    assert needed & {"libgl1", "libxcb-cursor0", "libwayland-client0"} == expected
