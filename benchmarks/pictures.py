"""Palettes beside libimagequant, pngquant and scikit-learn: quality, speed, file size, memory."""

import multiprocessing
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import imagequant
import numpy as np
from PIL import Image
from sklearn.cluster import KMeans

import kmdesk
from benchmarks.report import best_times, print_table, shared_data, verdict
from kmdesk.images.files.convert import picture_of
from kmdesk.images.png import encode_png
from kmdesk.images.recipe import Recipe
from kmdesk.jobs import finish
from kmdesk.study.pictures.steps import Step, quantize_in_steps

# For each k: dB over libimagequant by default and when thorough, and times its speed.
TARGETS = {16: (0.30, 0.36, 5.0), 64: (0.40, 0.46, 3.0), 256: (0.37, 0.46, 1.5)}
SMALLER_BY = 0.03
SCIKIT_SAMPLE = 20_000  # pixels; it is usually fitted on a sample, since all take minutes
LARGE = (6000, 4000)

Rows = Iterator[list[object]]


def psnr(original: Image.Image, result: Image.Image) -> float:
    errors = np.asarray(original, dtype=float) - np.asarray(result.convert("RGB"))
    return float(10 * np.log10(255**2 / np.square(errors).mean()))


def libimagequant(rgba: bytes, size: tuple[int, int], k: int) -> Image.Image:
    indices, palette = imagequant.quantize_raw_rgba_bytes(
        rgba, *size, dithering_level=0, max_colors=k
    )
    image = Image.frombytes("P", size, indices)
    image.putpalette(palette, "RGBA")
    return image


def their_call(photo: Image.Image, k: int) -> partial[Image.Image]:
    """libimagequant gets its bytes ready made, while kmdesk's time includes its conversion."""
    return partial(libimagequant, photo.convert("RGBA").tobytes(), photo.size, k)


def scikit_learn(photo: Image.Image, k: int) -> Image.Image:
    pixels = np.asarray(photo, dtype=float).reshape(-1, 3)
    model = KMeans(k, random_state=0).fit(np.random.default_rng(0).choice(pixels, SCIKIT_SAMPLE))
    colors = np.rint(model.cluster_centers_).astype(np.uint8)[model.predict(pixels)]
    return Image.fromarray(colors.reshape(photo.height, photo.width, 3))


def quality_rows(photos: list[Image.Image]) -> Rows:
    for k, targets in TARGETS.items():
        theirs = np.array([psnr(photo, their_call(photo, k)()) for photo in photos])
        row: list[object] = [k, f"{theirs.mean():.2f}"]
        row.append(f"{np.mean([psnr(p, scikit_learn(p, k)) for p in photos] - theirs):+.2f}")
        for effort, target in zip(("normal", "thorough"), targets, strict=False):
            gains = [psnr(p, kmdesk.quantize(p, k, effort=effort).image) for p in photos] - theirs
            met = verdict(gains.mean() >= target and gains.min() >= 0)
            row.append(f"{gains.mean():+.3f} (least {gains.min():+.2f}); {target:+.2f} {met}")
        yield row


def speed_rows(photos: list[Image.Image]) -> Rows:
    for k, (_, _, target) in TARGETS.items():
        calls = [partial(kmdesk.quantize, k=k), partial(scikit_learn, k=k)]
        ready = [their_call(photo, k) for photo in photos]
        ours, scikit, theirs = best_times(
            *(lambda call=call: [call(photo) for photo in photos] for call in calls),
            lambda ready=ready: [call() for call in ready],
        )
        yield [
            k,
            f"{1000 * ours / len(photos):.0f} ms",
            f"{theirs / ours:.1f}x; {target:g}x {verdict(theirs / ours >= target)}",
            f"{scikit / ours:.1f}x",
        ]


def size_rows(paths: list[Path], photos: list[Image.Image]) -> Rows:
    for k in TARGETS:
        sizes = []
        for path, photo in zip(paths, photos, strict=True):
            image, palette, _ = kmdesk.quantize(photo, k)
            ours = finish(encode_png(np.asarray(image), np.insert(palette, 3, 255, axis=1)))
            command = ["pngquant", "--nofs", "--strip", str(k), "-"]
            theirs = subprocess.run(
                command, input=path.read_bytes(), capture_output=True, check=True
            )
            sizes.append((len(ours), len(theirs.stdout)))
        ours_total, theirs_total = np.sum(sizes, axis=0)
        saving = 1 - ours_total / theirs_total
        each = ", ".join(f"{1 - ours / theirs:.1%}" for ours, theirs in sizes)
        yield [k, f"{saving:.1%}; {SMALLER_BY:.0%} {verdict(saving >= SMALLER_BY)}", each]


def large_photo(photos: list[Image.Image]) -> Image.Image:
    """The photos side by side, enlarged, with a camera's noise so that colors are as many."""
    large, width = Image.new("RGB", LARGE), LARGE[0] // len(photos)
    for at, photo in enumerate(photos):
        panel = np.asarray(photo.resize((width, LARGE[1]), Image.Resampling.BICUBIC))
        noisy = panel + np.random.default_rng(at).standard_normal(panel.shape, np.float32) * 3
        large.paste(Image.fromarray(noisy.clip(0, 255).astype(np.uint8)), (at * width, 0))
    return large


def first_preview(photo: Image.Image, k: int) -> None:
    """What the Image tab does between decoding and its first picture."""
    picture = finish(picture_of(photo))
    steps = (news for news in quantize_in_steps(picture, Recipe(k), None) if isinstance(news, Step))
    next(steps).preview(picture, None)


def peak_of_command(source: Path, k: int) -> tuple[float, float]:
    """Bytes and seconds. Run it in a fresh process, whose children start with nothing."""
    command = [sys.executable, "-m", "kmdesk", "quantize", str(source), "-k", str(k)]
    began = time.perf_counter()
    subprocess.run(
        [*command, "-o", str(source.with_suffix(".png"))], capture_output=True, check=True
    )
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024), time.perf_counter() - began


def large_rows(photos: list[Image.Image]) -> Rows:
    photo = large_photo(photos)
    with tempfile.TemporaryDirectory() as folder:
        photo.save(source := Path(folder) / "large.bmp")
        for k in TARGETS:
            preview, ours, theirs = best_times(
                partial(first_preview, photo, k),
                partial(kmdesk.quantize, photo, k),
                their_call(photo, k),
                repeats=2,
            )
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                peak, seconds = pool.apply(peak_of_command, (source, k))
            yield [
                k,
                f"{preview:.2f} s; 1 s {verdict(preview < 1)}",
                f"{ours:.2f} s, {theirs / ours:.1f}x {verdict(ours < theirs)}",
                f"{peak / 1e6:.0f} MB; 1 GB {verdict(peak < 1e9)}",
                f"{seconds:.1f} s",
            ]


def start_rows(source: Path) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "kmdesk", "quantize", str(source), "-k", "16", "-o", "-"]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        for run in ("First, which compiles", "Later"):
            began = time.perf_counter()
            subprocess.run(command, env=environment, capture_output=True, check=True)
            yield [run, f"{time.perf_counter() - began:.1f} s"]


def main() -> None:
    if (data := shared_data()) is None:
        return
    paths = sorted((data / "photos").glob("*.png"))
    photos = [Image.open(path).convert("RGB") for path in paths]
    print_table(
        "Palettes: mean PSNR over libimagequant, without dithering (dB)",
        ["Colors", "libimagequant", "scikit-learn", "kmdesk", "kmdesk, thorough"],
        quality_rows(photos),
    )
    print_table(
        "Palettes: speed",
        ["Colors", "A photo takes", "Over libimagequant", "Over scikit-learn"],
        speed_rows(photos),
    )
    if shutil.which("pngquant"):
        header = ["Colors", "All photos", "Each photo"]
        print_table("Palettes: PNGs smaller than pngquant's", header, size_rows(paths, photos))
    else:
        print("Skipped the file sizes: pngquant is not installed.\n")
    print_table(
        "Palettes: 24 megapixels",
        ["Colors", "First preview", "Over libimagequant", "Command's peak", "Command, with PNG"],
        large_rows(photos),
    )
    print_table("Palettes: the command on one photo", ["Run", "Time"], start_rows(paths[0]))
