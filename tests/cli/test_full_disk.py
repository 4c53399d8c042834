"""Every kind of file that a command writes, on a disk that takes no more."""

import errno
import gc
import io
from pathlib import Path

import pytest
from PIL import Image

from kmdesk.cli.main import run

CLUSTER = "cluster t.csv -k 2 --metric greatcircle"


class Full(io.FileIO):
    def write(self, data):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    "line",
    [
        f"{CLUSTER} -o out/p.csv",
        f"{CLUSTER} -o out/p.geojson",
        f"{CLUSTER} --save out/p.kmdesk",
        "report t.csv -k 2 --method kmeans -o out/p.html",
        "report t.csv -k 2 --method kmeans -o out/p.xlsx",
        "quantize p.png -k 2 -o small.png --save-palette out/p.gpl",
        "quantize p.png -k 2 --out-dir out",
        "segment p.png -k 2 -o out/p.png",
    ],
)
def test_old_files_stay_and_the_cause_is_named(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text("lat,lon\n1.5,2.5\n2.5,3.5\n41.5,9.5\n42.5,8.5\n")
    Image.linear_gradient("L").resize((8, 8)).save("p.png")
    (out := tmp_path.resolve() / "out").mkdir()
    old = {
        out / f"p.{kind}": b"old"
        for kind in ["csv", "geojson", "kmdesk", "html", "xlsx", "gpl", "png"]
    }
    for path, content in old.items():
        path.write_bytes(content)

    def opened(path, mode="r", *rest, usual=Path.open, **options):
        if mode == "xb" and path.parent == out:
            return io.BufferedWriter(Full(path, mode), 16)
        return usual(path, mode, *rest, **options)

    monkeypatch.setattr(Path, "open", opened)
    assert run(line.split(), None) == 2
    gc.collect(1)  # A library's archive that was left open complains only now.
    assert "the disk is full. Free some space" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in out.iterdir()} == old
