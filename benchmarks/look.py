"""`--match perceptual` beside pngquant's defaults: two measures of the look, bytes and time.

pngquant and libjxl's `butteraugli_main` are programs, and are used if they are installed.
"""

import io
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np
from PIL import Image
from ssimulacra2 import compute_ssimulacra2

from benchmarks.report import print_table, shared_data, verdict
from kmdesk.images.files.read import read_picture
from kmdesk.images.files.write import Format, encode
from kmdesk.images.quantize import quantize
from kmdesk.images.recipe import Match, Recipe
from kmdesk.jobs import finish

TARGETS = {16: 2.0, 64: 3.0, 256: 3.0}  # points of SSIMULACRA2 over pngquant
OTHER_PHOTOS = ("astronaut.png", "chelsea.png", "coffee.png", "motorcycle_left.png", "rocket.jpg")
REPEATS = 2
CROP, ZOOM = (130, 30, 330, 210), 2  # the astronaut's face


def ours(source: Path, k: int) -> bytes:
    picture = finish(read_picture(source))
    quantized = finish(quantize(picture, Recipe.asked(k, match=Match.PERCEPTUAL)))
    return finish(encode(picture, quantized, Format.PNG)).data


def pngquant(source: Path, k: int) -> bytes:
    command, one_thread = ["pngquant", str(k), "-"], os.environ | {"OMP_NUM_THREADS": "1"}
    return subprocess.check_output(command, input=source.read_bytes(), env=one_thread)


def processor_seconds() -> float:
    """Of this process and its children."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def butteraugli(source: Path, result: Path) -> float:
    """Its 3-norm; lower is better."""
    if not shutil.which("butteraugli_main"):
        return np.nan
    said = subprocess.run(["butteraugli_main", source, result], capture_output=True, check=True)
    return float(said.stdout.split()[-1])


def figures(reduce: Callable[[], bytes], source: Path) -> tuple[float, float, float, float]:
    """SSIMULACRA2, butteraugli, bytes and seconds, from one PNG file to another."""
    seconds, result = [], source.with_name("result.png")
    for _ in range(REPEATS):
        began = processor_seconds()
        data = reduce()
        seconds.append(processor_seconds() - began)
    result.write_bytes(data)
    return compute_ssimulacra2(source, result), butteraugli(source, result), len(data), min(seconds)


def row(name: str, sources: list[Path], k: int, target: float) -> list[object]:
    mine, theirs = (
        np.array([figures(partial(tool, source, k), source) for source in sources])
        for tool in (ours, pngquant)
    )
    gains, (size, seconds) = (mine - theirs)[:, 0], (mine.sum(axis=0) / theirs.sum(axis=0))[2:]
    return [
        name,
        k,
        f"{mine[:, 0].mean():.1f} against {theirs[:, 0].mean():.1f}",
        f"{gains.mean():+.1f} (least {gains.min():+.1f}); "
        f"{target:+g} {verdict(gains.mean() >= target)}",
        f"{mine[:, 1].mean():.2f} against {theirs[:, 1].mean():.2f}",
        f"{size:.2f} {verdict(size <= 1)}",
        f"{seconds:.2f} {verdict(seconds <= 1)}",
    ]


def bare_png(path: object, folder: str) -> Path:
    """Without a color profile, which the tools would treat differently."""
    copy = Path(folder, Path(str(path)).stem + ".png")
    Image.fromarray(np.asarray(Image.open(str(path)).convert("RGB"))).save(copy)
    return copy


def draw_crops(target: Path = Path("docs/images/look.png")) -> None:
    """The manual's picture: the original, pngquant's and kmdesk's, at 16 colors."""
    with tempfile.TemporaryDirectory() as folder:
        source = bare_png(files("skimage.data") / "astronaut.png", folder)
        pictures = [source.read_bytes(), pngquant(source, 16), ours(source, 16)]
    crops = [
        np.asarray(Image.open(io.BytesIO(each)).convert("RGB").crop(CROP)) for each in pictures
    ]
    spaced = [np.pad(crop, ((0, 0), (2, 2), (0, 0)), constant_values=255) for crop in crops]
    enlarged = np.hstack(spaced)[:, 2:-2].repeat(ZOOM, axis=0).repeat(ZOOM, axis=1)
    Image.fromarray(enlarged).save(target, optimize=True)


def main() -> None:
    if not shutil.which("pngquant"):
        print("Skipped: pngquant is not installed.\n")
        return
    with tempfile.TemporaryDirectory() as folder:
        sets = {"scikit-image": [files("skimage.data") / name for name in OTHER_PHOTOS]}
        rows = []
        if data := shared_data():
            sets["Kodak"] = sorted((data / "photos").glob("*.png"))
            card = bare_png(data / "pictures" / "gradient_card.png", folder)
            rows.append(row("Gradient card", [card], 64, 0))
        for name, paths in sets.items():
            sources = [bare_png(path, folder) for path in paths]
            rows += [row(name, sources, k, target) for k, target in TARGETS.items()]
    header = ["Pictures", "Colors", "SSIMULACRA2", "Gain", "butteraugli", "Bytes", "Processor time"]
    print_table("The look, against pngquant's defaults", header, rows)
