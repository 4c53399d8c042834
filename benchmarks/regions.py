"""Regions beside scikit-image's SLIC: time, color error, and the memory of a large photo."""

import time
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from skimage import color, segmentation

import kmdesk
from benchmarks.report import best_times, print_table, shared_data, verdict
from kmdesk.arrays import Floats, Labels
from kmdesk.images.picture import Picture
from kmdesk.images.regions.cut import Cut
from kmdesk.images.regions.slic import slic
from kmdesk.jobs import finish

K, COMPACTNESSES = 200, (10, 40)
TWO_MEGAPIXELS, LARGE = (1732, 1155), (6000, 4000)


def _enlarged(path: Path, size: tuple[int, int]) -> Image.Image:
    with Image.open(path) as image:
        return image.convert("RGB").resize(size, Image.Resampling.LANCZOS)


def _error(lab: Floats, labels: Labels) -> float:
    """Measured alike for both, in the peer's CIELAB."""
    flat = labels.ravel()
    sizes = np.maximum(np.bincount(flat), 1)
    left = [axis - (np.bincount(flat, axis) / sizes)[flat] for axis in lab.reshape(-1, 3).T]
    return float(np.sqrt(np.square(left).sum(axis=0).mean()))


def _race(path: Path, compactness: int) -> list[object]:
    image = _enlarged(path, TWO_MEGAPIXELS)
    pixels = np.asarray(image)
    ours = partial(kmdesk.segment, image, compactness=compactness)
    peer = partial(segmentation.slic, pixels, K, compactness)
    lab, labels = color.rgb2lab(pixels), peer()
    found, their_error = len(np.unique(labels)), _error(lab, labels)
    at_k, at_found = (_error(lab, ours(k).labels) for k in (K, found))
    our_time, their_time = best_times(partial(ours, K), peer, repeats=2)
    times = f"{our_time:.2f} s", f"{their_time:.2f} s", f"{their_time / our_time:.1f}x"
    errors = (f"{error:.2f}" for error in (their_error, at_found, at_k))
    met = our_time <= their_time and max(at_k, at_found) <= their_error
    return [path.stem, compactness, *times, found, *errors, verdict(met)]


def _large(path: Path) -> Iterator[list[object]]:
    picture = Picture(np.array(_enlarged(path, LARGE).convert("RGBA")))
    for compactness in (10, 0):
        finish(slic(Picture(picture.pixels[::50, ::50].copy()), Cut(K, compactness)))  # compiles
        tracemalloc.start()
        moments = [time.perf_counter()]
        moments += [time.perf_counter() for _ in slic(picture, Cut(K, compactness))]
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        silence = f"{1000 * np.diff(moments).max():.0f} ms"
        yield [compactness, f"{moments[-1] - moments[0]:.1f} s", f"{peak / 1e6:.0f} MB", silence]


def main() -> None:
    if (data := shared_data()) is None:
        return
    photos = sorted((data / "photos").glob("*.png"))
    times = ["Photo", "Compactness", "kmdesk", "scikit-image", "Speed-up"]
    errors = ["Its regions", "Its error", "Ours with as many", f"Ours with {K}", "Target"]
    rows = (_race(path, compactness) for compactness in COMPACTNESSES for path in photos)
    print_table(f"Photos enlarged to 2 megapixels, k = {K}", times + errors, rows)
    header = ["Compactness", "Time", "Memory beside the picture", "Longest wait to cancel"]
    print_table(f"24 megapixels, k = {K}", header, _large(photos[0]))
