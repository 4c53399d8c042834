#!/usr/bin/env python3
"""Install kmdesk into a clean environment outside the checkout, and use it there.

python packaging/check_install.py           a wheel, built from the checkout as it is
python packaging/check_install.py --git     the last commit, through a git+file:// address
python packaging/check_install.py --program dist/kmdesk/kmdesk    a bundle
"""

import argparse
import json
import os
import runpy
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from environment import QT_LIBRARIES, ROOT, SetupError, provide_libraries

# Two pairs of points, each 2 apart: with k = 2, every point is 1 from its center.
TABLE = "x,y\n0,0\n0,2\n10,0\n10,2\n"
PICTURE = b"P6 4 1 255 " + bytes([0, 0, 0, 2, 2, 2, 250, 0, 0, 252, 0, 0])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--git", action="store_true")
    source.add_argument("--program", type=lambda text: Path(text).absolute())
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="kmdesk-check-") as name:
        folder = Path(name)
        if options.program:
            check_commands(options.program, folder)
            run(folder, sys.executable, ROOT / "packaging/check_bundle.py", options.program)
        else:
            provide_libraries(QT_LIBRARIES)
            scripts = install(folder, from_git=options.git)
            check_commands(scripts / "kmdesk", folder)
            run(folder, scripts / "python", "-I", ROOT / "packaging/check_window.py")
    print("The installed kmdesk works.")


def install(folder: Path, *, from_git: bool) -> Path:
    """Return the new environment's folder of programs."""
    run(folder, sys.executable, "-m", "venv", "environment")
    scripts = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
    pip = (scripts / "python", "-I", "-m", "pip", "--disable-pip-version-check")
    source: Path | str = f"git+{ROOT.as_uri()}"
    if not from_git:
        run(folder, *pip, "wheel", "--no-deps", ROOT)
        (wheel,) = folder.glob("*.whl")
        check_contents(wheel)
        source = wheel
    run(folder, *pip, "install", "--no-compile", source)
    return scripts


def check_contents(wheel: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    places = {"kmdesk": "kmdesk", "resources": "kmdesk/resources"}
    wanted = {
        f"{place}/{path.relative_to(ROOT / folder).as_posix()}"
        for folder, place in places.items()
        for path in (ROOT / folder).rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    expect("what the wheel lacks or adds", sorted(wanted ^ packed), [])


def check_commands(program: Path, folder: Path) -> None:
    def ask(line: str) -> dict:
        return json.loads(run(folder, program, *line.split(), "--json"))

    version = runpy.run_path(str(ROOT / "kmdesk/version.py"))["__version__"]
    expect("the version", run(folder, program, "--version").split(), ["kmdesk", version])
    (folder / "table.csv").write_text(TABLE)
    (folder / "picture.ppm").write_bytes(PICTURE)
    expect("inspect", ask("inspect table.csv")["rows"], 4)
    expect("the sample", ask("inspect sample:iris")["rows"], 150)
    expect("cluster", ask("cluster table.csv -k 2 -c x -c y --save run.kmdesk")["cost"], 4)
    ask("predict run.kmdesk table.csv -o rows.csv")
    rows = (folder / "rows.csv").read_text().splitlines()
    expect("predict", [row.split(",")[2] for row in rows], ["cluster", "1", "1", "2", "2"])
    scores = ask("choose-k table.csv -c x -c y --max-k 2")["scores"]
    expect("choose-k", [round(score["cost"], 6) for score in scores], [104, 4])
    expect("quantize", ask("quantize picture.ppm -k 2 -o out.png")["files"][0]["colors"], 2)
    parts = ask("segment picture.ppm -k 2 --compactness 0 -o parts.png")["regions"]
    expect("segment", [part["pixels"] for part in parts], [2, 2])
    report = ask(
        "report sample:iris -k 3 --method kmeans -o report.html -o report.pdf -o report.xlsx"
    )
    expect("report", sorted(report["sizes"]), [38, 50, 62])
    for name, start in {"report.pdf": b"%PDF", "report.xlsx": b"PK\x03\x04"}.items():
        expect(name, (folder / name).read_bytes()[:4], start)


def variables(folder: Path) -> dict[str, str]:
    """They keep the checkout, the display and the user's settings out of it."""
    kept = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    homes = ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME")
    return kept | dict.fromkeys(homes, str(folder / "home")) | {"QT_QPA_PLATFORM": "offscreen"}


def run(folder: Path, *command: Path | str) -> str:
    print(*command, file=sys.stderr)
    done = subprocess.run(
        command,
        cwd=folder,
        env=variables(folder),
        stdout=subprocess.PIPE,
        text=True,
        errors="replace",
    )
    if done.returncode != 0:
        sys.exit(f"{done.stdout}That ended with status {done.returncode}.")
    return done.stdout


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        sys.exit(f"{what}: expected {wanted!r}, but found {found!r}.")


if __name__ == "__main__":
    try:
        main()
    except SetupError as error:
        sys.exit(str(error))
