"""Retake docs/images/report.png from a real report. Needs Chromium on the PATH."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

import kmdesk
from kmdesk.cli.main import run

PICTURE = Path(__file__).parent / "images" / "report.png"
WIDTH, HEIGHT = 1040, 1270
OFFLINE = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --hide-scrollbars"
)


def main() -> None:
    browser = shutil.which("chromium") or sys.exit("Chromium is not on the PATH.")
    with tempfile.TemporaryDirectory() as folder:
        page, shot = Path(folder) / "report.html", Path(folder) / "shot.png"
        run(["report", "sample:customers", "-o", str(page)], lambda _: 0)
        # Two columns, so that the cards stand beside the answer and the map.
        beside = (
            f"<style>body {{ max-width: none; padding: 24px 32px }} .hint {{ display: none }}"
            f"main {{ columns: 2; column-gap: 56px; column-fill: auto; height: {3 * HEIGHT}px }}"
            "#cards, #profiles { break-before: column } #cards h2 { margin-top: 6px }</style>"
        )
        page.write_text(page.read_text("utf-8") + beside, "utf-8")
        flags = [*OFFLINE.split(), f"--user-data-dir={folder}/profile", f"--screenshot={shot}"]
        flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        size = f"--window-size={2 * WIDTH},{HEIGHT}"
        subprocess.run([browser, *flags, size, page.as_uri()], check=True, capture_output=True)
        with Image.open(shot) as picture:
            kmdesk.quantize(picture.convert("RGB"), 256).image.save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
