import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import pytest
from PIL import Image

import kmdesk
from kmdesk.cli import printing
from kmdesk.cli.main import COMMANDS, run

HEAVY = ("numba", "llvmlite", "PySide6", "pyqtgraph", "polars")


def launch(*arguments, **environment):
    kept = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    command = [sys.executable, "-X", "importtime", *arguments]
    return subprocess.run(command, env=kept | environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    "arguments",
    [("-m", "kmdesk", "--help"), ("-m", "kmdesk", "cluster", "--help"), ("-c", "import kmdesk")],
)
def test_help_and_import_load_no_heavy_library(arguments):
    done = launch(*arguments)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "kmdesk" in loaded
    assert not loaded & set(HEAVY)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can lack a display.")
def test_without_a_display_the_window_points_to_the_commands():
    done = launch("-m", "kmdesk", QT_QPA_PLATFORM="")
    assert done.returncode == 2
    assert "There is no display" in done.stderr
    assert "kmdesk --help" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_is_listed_and_takes_json(command, capsys):
    assert run(["--help"], None) == 0
    assert command in capsys.readouterr().out
    assert run([command, "--help"], None) == 0
    assert "--json" in capsys.readouterr().out


def test_only_the_first_command_says_why_it_waits(tmp_path):
    line = "cluster sample:iris -k 3 --effort plain --init random --json"
    first, second = (
        launch("-m", "kmdesk", *line.split(), NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2)
    )
    assert [done.stderr.count("Compiling for this computer") for done in (first, second)] == [1, 0]
    assert json.loads(first.stdout) == json.loads(second.stdout)


def test_version_is_that_of_the_package(capsys):
    assert run(["--version"], None) == 0
    assert capsys.readouterr().out == f"kmdesk {kmdesk.__version__}\n"


def test_no_command_opens_the_window_with_or_without_a_file(tmp_path):
    table, opened = tmp_path / "table.csv", []
    table.touch()
    for arguments in ([], [str(table)]):
        assert run(arguments, lambda file: opened.append(file) or 0) == 0
    assert opened == [None, table]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["clutser"], "Did you mean cluster?"),
        (["gone.csv"], "There is no command or file gone.csv"),
        ([__file__, "-k", "3"], "put a command first"),
        (["cluster"], "Missing argument"),
        (["--frobnicate"], "No such option"),
    ],
)
def test_bad_usage_ends_with_status_2_and_a_message(arguments, said, capsys):
    assert run(arguments, None) == 2
    output = capsys.readouterr()
    assert output.out == ""
    assert said in output.err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="It stands in for a full disk.")
@pytest.mark.parametrize(
    "line",
    [
        "inspect t.csv",
        "inspect t.csv --json",
        "cluster t.csv -k 2",
        "cluster t.csv -k 2 -o -",
        "quantize p.png -k 2 -o -",
        "quantize p.png -k 2 -o out.png",
    ],
)
def test_a_full_disk_behind_standard_output_gets_a_message(line, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text("x,y\n1.5,2\n3.5,9\n8.5,4\n")
    Image.new("RGB", (2, 2)).save("p.png")
    with Path("/dev/full").open("w") as full, redirect_stdout(full):
        assert run(line.split(), None) == 2
    assert "Cannot write to standard output: No space left" in capsys.readouterr().err


NAMES = "città,顧客\n1.5,2\n3.5,9\n8.5,4\n"


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_letters_that_the_console_lacks_are_spelled_out(encoding, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    (tmp_path / "t.csv").write_text(NAMES, "utf-8")
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as console:
        assert run(["inspect", str(tmp_path / "t.csv")], None) == 0
    assert rb"\u9867\u5ba2" in console.buffer.getvalue()


def test_a_pipe_on_windows_gets_every_letter(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(
        printing, "sys", SimpleNamespace(platform="win32", stdout=pipe, stderr=pipe)
    )
    printing.prepare_streams()
    print("顧客", end="", file=pipe, flush=True)
    assert pipe.buffer.getvalue() == "顧客".encode()


@pytest.mark.parametrize("target", ["-", "out.csv"])
def test_command_works_with_no_standard_streams(target, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(NAMES, "utf-8")
    with redirect_stdout(None), redirect_stderr(None):
        assert run(["cluster", "t.csv", "-k", "2", "-o", target, "--centers", "c.csv"], None) == 0
        sys.stdout.close()
        sys.stderr.close()
    assert len(Path("c.csv").read_bytes().splitlines()) == 3


def test_wildcard_that_no_shell_expanded_stands_for_its_pictures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("[old]").mkdir()
    for name in ("a.png", "b.png", "c.gif"):
        Image.new("RGB", (2, 2)).save(f"[old]/{name}")
    assert run(["quantize", "[old]/*.png", "-k", "2", "--out-dir", "out"], None) == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.png", "b.png"]
