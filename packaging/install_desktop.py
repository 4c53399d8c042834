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
HANDLERS = "application/x-kmdesk="
# Each file's place in the user's data folder, and its source.
FILES = {
    ENTRY: HERE / "kmdesk.desktop",
    "icons/hicolor/256x256/apps/kmdesk.png": HERE / "kmdesk.png",
    "icons/hicolor/scalable/apps/kmdesk.svg": HERE.parent / "resources/icon.svg",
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
        refresh(data)
    except OSError as error:
        sys.exit(f"Cannot change {data}: {error}")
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
    if (data / "mime").is_dir():
        if shutil.which("update-mime-database"):
            subprocess.run(["update-mime-database", data / "mime"], check=False)
        elif (data / ENTRY).exists():
            print(
                "For a double click to open .kmdesk files, install the package shared-mime-info "
                "and run this again. The menu entry works without it.",
                file=sys.stderr,
            )
    if (data / "applications").is_dir():
        update_handlers(data / "applications/mimeinfo.cache", (data / ENTRY).exists())


def update_handlers(cache: Path, installed: bool) -> None:
    """Our line of what update-desktop-database writes, which many systems lack."""
    text = cache.read_text("utf-8", "surrogateescape") if cache.exists() else ""
    lines = text.splitlines() or ["[MIME Cache]"]
    ours = [line for line in lines if line.startswith(HANDLERS)]
    programs = {name for line in ours for name in line.removeprefix(HANDLERS).split(";")}
    programs = sorted(programs - {"", "kmdesk.desktop"}) + ["kmdesk.desktop"] * installed
    lines = [line for line in lines if line not in ours]
    if programs:
        lines.append(f"{HANDLERS}{';'.join(programs)};")
    draft = cache.with_name(".mimeinfo.cache.new")
    draft.write_text("\n".join(lines) + "\n", "utf-8", "surrogateescape")
    draft.replace(cache)


if __name__ == "__main__":
    main()
