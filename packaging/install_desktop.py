#!/usr/bin/env python3
"""Add kmdesk to this user's application menu on Linux, and let it open .kmdesk files."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
METAINFO = "app.kmdesk.kmdesk.metainfo.xml"
ENTRY = "applications/kmdesk.desktop"
# Each file's place in the user's data folder, and its source.
FILES = {
    ENTRY: HERE / "kmdesk.desktop",
    "icons/hicolor/256x256/apps/kmdesk.png": HERE / "kmdesk.png",
    "icons/hicolor/scalable/apps/kmdesk.svg": HERE.parent / "kmdesk/resources/icon.svg",
    f"metainfo/{METAINFO}": HERE / METAINFO,
    "mime/packages/kmdesk.xml": HERE / "kmdesk.mime.xml",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", help="the kmdesk to start (default: this checkout)")
    parser.add_argument("--remove", action="store_true", help="take the files away again")
    options = parser.parse_args()
    if sys.platform in ("win32", "darwin"):
        parser.error("these files are for Linux desktops; see docs/install.md for a bundle")
    command = [sys.executable, str(HERE / "bootstrap.py")]
    if options.program:
        program = shutil.which(options.program)
        if program is None:
            parser.error(f"{options.program} is not a program; give the path of a kmdesk")
        command = [str(Path(program).absolute())]
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    try:
        if options.remove:
            remove(data)
        else:
            install(data, command)
    except OSError as error:
        sys.exit(f"Cannot change {data}: {error}")
    refresh(data)
    print(f"{'Removed kmdesk from' if options.remove else 'Added kmdesk to'} {data}")


def install(data: Path, command: list[str]) -> None:
    for place, source in FILES.items():
        (data / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, data / place)
    entry = FILES[ENTRY].read_text(encoding="utf-8")
    line = "Exec=" + " ".join(map(quoted, command))
    (data / ENTRY).write_text(entry.replace("Exec=kmdesk", line), encoding="utf-8")


def remove(data: Path) -> None:
    for place in FILES:
        (data / place).unlink(missing_ok=True)


def quoted(argument: str) -> str:
    """A desktop entry escapes twice: once within the quotes, and once more as a text value."""
    inner = re.sub(r'(["`$\\])', r"\\\1", argument)
    return '"' + inner.replace("\\", "\\\\").replace("%", "%%") + '"'


def refresh(data: Path) -> None:
    tools = {"update-mime-database": "mime", "update-desktop-database": "applications"}
    for tool, folder in tools.items():
        if not shutil.which(tool):
            print(f"{tool} is missing, so .kmdesk files may not open by a click.", file=sys.stderr)
        elif (data / folder).is_dir():
            subprocess.run([tool, data / folder], check=False)


if __name__ == "__main__":
    main()
