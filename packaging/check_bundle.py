"""What a bundle could lack: the library of a file format, a part of numba, a plugin of Qt.

check_install.py runs this with a Python that has kmdesk's dependencies, to write the files.
"""

import bz2
import gzip
import json
import lzma
import os
import signal
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
import pyreadstat
from check_install import TABLE, expect, run, variables
from compile_kernels import COMMANDS
from PIL import Image

PICTURES = ("avif", "bmp", "gif", "ico", "jp2", "jpg", "png", "ppm", "qoi", "tga", "tif", "webp")
WINDOW_SECONDS = 30  # enough to open a project and draw it on a slow machine
ODS = (
    '<office:document-content xmlns:office="o" xmlns:table="t"><table:table table:name="A">{}'
    "</table:table></office:document-content>"
)


def write_tables(folder: Path) -> None:
    frame = pl.read_csv(TABLE.encode())
    frame.write_excel(folder / "a.xlsx")
    frame.write_parquet(folder / "a.parquet")
    frame.write_json(folder / "a.json")
    frame.write_ndjson(folder / "a.jsonl")
    pyreadstat.write_sav(frame, str(folder / "a.sav"))
    pyreadstat.write_sav(frame, str(folder / "a.zsav"), compress=True)
    pyreadstat.write_dta(frame, str(folder / "a.dta"))
    np.save(folder / "a.npy", frame.to_numpy())
    np.savez_compressed(folder / "a.npz", frame.to_numpy())
    for suffix, packer in {"gz": gzip, "bz2": bz2, "xz": lzma}.items():
        (folder / f"a.csv.{suffix}").write_bytes(packer.compress(TABLE.encode()))
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", TABLE)
    (folder / "a.csv").write_bytes(TABLE.replace("x,y", "みせのひろさ,うりあげ").encode("cp932"))
    head = "@relation a\n@attribute x numeric\n@attribute y numeric\n@data"
    (folder / "a.arff").write_text(TABLE.replace("x,y", head))
    rows = "".join(f"<tr><td>{x}</td><td>{y}</td></tr>" for x, y in [("x", "y"), *frame.rows()])
    (folder / "a.html").write_text(f"<html><table>{rows}</table></html>")
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    line = f"<table:table-row>{cell}{cell}</table:table-row>"
    with zipfile.ZipFile(folder / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", ODS.format("".join(line.format(*r) for r in frame.rows())))


def check_tables(program: Path, folder: Path) -> None:
    write_tables(folder)
    for file in sorted(folder.glob("a.*")):
        found = json.loads(run(folder, program, "inspect", file.name, "--json"))
        expect(file.name, [column["mean"] for column in found["columns"]], [5, 1])


def check_pictures(program: Path, folder: Path) -> None:
    picture = Image.new("RGB", (32, 32), "black")
    picture.paste("white", (0, 0, 16, 32))
    names = [f"{suffix}.{suffix}" for suffix in PICTURES]
    for name in names:
        picture.save(folder / name)
    run(folder, program, "quantize", *names, "-k", "2", "--out-dir", "out")
    for suffix in ("gif", "webp"):
        run(folder, program, "quantize", "png.png", "-k", "2", "-o", f"out/written.{suffix}")
    results = sorted((folder / "out").iterdir())
    expect("pictures", len(results), len(names) + 2)
    for result in results:
        with Image.open(result) as image:
            light = np.asarray(image.convert("L")) > 127
        expect(result.name, (light[:, :16].all(), light[:, 16:].any()), (True, False))


def check_window(program: Path, folder: Path) -> None:
    """On the display, if there is one. The window must stay open and report no fault."""
    settings = variables(folder)
    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & settings.keys():
        del settings["QT_QPA_PLATFORM"]
    print(program, "iris.kmdesk", file=sys.stderr)
    window = subprocess.Popen(
        [program, "iris.kmdesk"], cwd=folder, env=settings, stderr=subprocess.PIPE, text=True
    )
    with suppress(subprocess.TimeoutExpired):
        sys.exit(f"{window.communicate(timeout=WINDOW_SECONDS)[1]}The window did not stay open.")
    window.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
    try:
        said = window.communicate(timeout=4 * WINDOW_SECONDS)[1]
    finally:
        window.kill()
    logged = "".join(log.read_text("utf-8") for log in folder.rglob("*.log"))
    if logged or "Traceback" in said or (window.returncode != 0 and os.name != "nt"):
        sys.exit(f"{said}{logged}The window had a fault.")


def main(program: Path, folder: Path) -> None:
    check_tables(program, folder)
    check_pictures(program, folder)
    for lines in COMMANDS.values():  # These call every method.
        for line in lines:
            run(folder, program, *line.split())
    check_window(program, folder)
    if sys.platform != "linux":
        windowed = program.with_stem("kmdesk-window")
        run(folder, windowed, "cluster", "a.sav", "-k", "2", "-o", "windowed.csv")
        expect("the windowed program", len(pl.read_csv(folder / "windowed.csv")), 4)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path.cwd())
