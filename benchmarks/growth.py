"""Processor time and peak memory of each command and method, at a usual size and at ten times that.

A fresh process runs each on a small input first. That is its start-up, and is set apart from the
other figures. Words after the module's name pick the cases that hold one.
"""

import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from benchmarks.report import print_table

_GROUPS = 6


class Case(NamedTuple):
    command: str  # {} is the input
    kind: str  # of input
    size: int  # the usual one

    @property
    def sizes(self) -> tuple[int, int, int]:
        return _SMALL[self.kind], self.size, 10 * self.size


_SMALL = {"rows": 300, "wide rows": 300, "mixed rows": 300, "places": 300, "texts": 300}
_SMALL |= {"columns": 3, "clusters": 3, "pixels": 20_000, "frames": 2}


def _commands() -> Iterator[Case]:
    yield Case("inspect {}", "mixed rows", 100_000)
    yield Case("cluster {} -k 6 -o out.csv --save out.kmdesk", "rows", 100_000)
    yield Case("cluster {} -k 6 --prepare auto --profiles out.csv", "mixed rows", 50_000)
    yield Case("cluster {} -k 6 --outliers out.csv --stability out2.csv", "rows", 20_000)
    yield Case("cluster {} -k 6 --silhouette", "rows", 10_000)
    yield Case("cluster {} -k 6 --prepare auto", "texts", 3_000)
    yield Case("cluster {} -k 6", "columns", 100)
    yield Case("cluster {} -k SIZE", "clusters", 30)
    yield Case("choose-k {}", "rows", 20_000)
    yield Case("report {} -o out.html", "mixed rows", 10_000)
    yield Case("report {} -k 6 -o out.xlsx", "mixed rows", 5_000)
    yield Case("predict model.kmdesk {} -o out.csv", "rows", 100_000)
    yield Case("quantize {} -k 64 -o out.png", "pixels", 1_000_000)
    yield Case("quantize {} --quality 80 -o out.png", "pixels", 1_000_000)
    yield Case("quantize {} --max-bytes FIFTH -o out.png", "pixels", 400_000)
    yield Case("quantize {} -k 64 --dither auto -o out.gif", "frames", 10)
    yield Case("segment {} -k 200 -o out.png", "pixels", 1_000_000)


def _methods() -> Iterator[Case]:
    for method, rows in {
        "auto": 20_000,
        "kmeans -k 6": 100_000,
        "kmeans -k 6 --equal-sizes": 10_000,
        "kmedians -k 6": 50_000,
        "kmedoids -k 6": 20_000,
        "gmm -k 6": 20_000,
        "ward -k 6": 20_000,
        "average -k 6": 1_500,
        "complete -k 6": 1_500,
        "single -k 6": 20_000,
        "genie -k 6": 20_000,
        "hdbscan": 20_000,
    }.items():
        yield Case(f"cluster {{}} --method {method}", "rows", rows)
    for method in ("ward -k 6", "hdbscan"):
        yield Case(f"cluster {{}} --method {method}", "wide rows", 4_000)
    yield Case(
        "cluster {} --method kmedoids -k 6 --metric gower --prepare auto", "mixed rows", 5_000
    )
    yield Case("cluster {} -k 6 --metric greatcircle --balance sales", "places", 5_000)


def _path(folder: str, kind: str, size: int) -> Path:
    suffix = {"pixels": "tiff", "frames": "gif"}.get(kind, "csv")
    return Path(folder, f"{kind.replace(' ', '-')}-{size}.{suffix}")


def _make(folder: str, case: Case) -> None:
    from kmdesk.cli.main import run

    for size in case.sizes:
        if not (path := _path(folder, case.kind, size)).exists():
            (_picture if case.kind in ("pixels", "frames") else _table)(path, case.kind, size)
    if "model.kmdesk" in case.command:
        source = str(_path(folder, case.kind, case.sizes[0]))
        with redirect_stdout(None):
            run(["cluster", source, "-k", "6", "--save", f"{folder}/model.kmdesk"], id)


def _table(path: Path, kind: str, size: int) -> None:
    """Round groups that overlap a little, in 4 columns unless the kind says otherwise."""
    import numpy as np
    import polars as pl

    rng = np.random.default_rng(0)
    rows = {"columns": 5_000, "clusters": 30_000}.get(kind, size)
    columns = {"columns": size, "wide rows": 32}.get(kind, 4)
    centers, groups = 3 * rng.normal(size=(_GROUPS, columns)), rng.integers(_GROUPS, size=rows)
    values = (centers[groups] + rng.normal(size=(rows, columns))).round(4)
    frame = pl.DataFrame(values, [f"c{place}" for place in range(columns)])
    if kind == "mixed rows":
        frame = frame.with_columns(
            plan=np.array(["basic", "plus", "family", "trial"])[(groups + (values[:, 0] > 0)) % 4],
            joined=np.datetime64("2015-01-01") + rng.integers(3_000, size=rows),
            spent=pl.Series(rng.lognormal(4, 1, rows).round(2)).scatter(range(0, rows, 50), None),
        )
    elif kind == "places":
        sales = rng.integers(1, 100, rows)
        frame = frame.select(latitude=pl.col("c0") + 45, longitude="c1", sales=sales)
    elif kind == "texts":
        words = np.array(["".join(w) for w in rng.choice(list("abdefgiklmnoprtu"), (9_000, 7))])
        ranks = (1_000 ** rng.random((rows, 40))).astype(int)  # Zipf's law
        chosen = words[ranks + 1_000 * (groups[:, None] + 1) * rng.integers(2, size=ranks.shape)]
        frame = pl.DataFrame({"text": [" ".join(text) for text in chosen]})
    frame.write_csv(path)


def _picture(path: Path, kind: str, size: int) -> None:
    """The sample photo with a camera's grain, at that size or panned over in so many frames."""
    import numpy as np
    from PIL import Image

    from kmdesk.images.files.read import read_picture
    from kmdesk.jobs import finish

    photo = Image.fromarray(finish(read_picture(Path("sample:photo"))).pixels[..., :3])
    if kind == "frames":
        first, *rest = (photo.crop((at, at, at + 300, at + 200)) for at in range(size))
        first.save(path, save_all=True, append_images=rest, duration=40)
        return
    scale = (size / photo.width / photo.height) ** 0.5
    pixels = np.asarray(photo.resize((round(photo.width * scale), round(photo.height * scale))))
    grain = np.random.default_rng(0).integers(-2, 3, pixels.shape, np.int16)
    Image.fromarray((pixels + grain).clip(0, 255).astype(np.uint8)).save(path)


def _measure(folder: str, case: Case) -> list[tuple[float, float]]:
    """Processor seconds and peak MB so far, after each size."""
    from kmdesk.cli.main import run

    os.chdir(folder)
    figures = []
    for size in case.sizes:
        command = case.command.replace("SIZE", str(size)).replace("FIFTH", str(size // 5))
        words = command.format(_path(folder, case.kind, size).name).split()
        with Path("log").open("w+") as log, redirect_stdout(log), redirect_stderr(log):
            if run(words, id):
                raise RuntimeError(f"{command} failed: {log.seek(0) or log.read()}")
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        figures.append(
            (time.process_time(), peak * (1 if sys.platform == "darwin" else 1024) / 1e6)
        )
    return figures


def _lines(cases: Sequence[Case]) -> Iterator[list[object]]:
    # Inputs are made in another process, since a command would inherit this one's peak.
    spawn = get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, spawn.Pool(1) as maker:
        for case in cases:
            maker.apply(_make, (folder, case))
            with spawn.Pool(1) as fresh:
                (start, base), (usual, peak), (large, top) = fresh.apply(_measure, (folder, case))
            usual, large = usual - start, large - usual
            name = case.command.replace(" {}", "").replace("SIZE", "K").replace("FIFTH", "N")
            times = [f"{start:.1f}", f"{usual:.2f}", f"{large:.2f}", f"{large / usual:.0f}×"]
            memory = [f"{base:.0f}", f"{peak - base:.0f}", f"{top - base:.0f}"]
            yield [f"`{name}`", f"{case.size:,} {case.kind}", *times, *memory]


def main(words: Sequence[str] = ()) -> None:
    header = ["Command", "Usual size", "Start-up, s", "Usual, s", "Tenfold, s", "Growth"]
    header += ["Start-up, MB", "Usual, MB more", "Tenfold, MB more"]
    for group in (_commands, _methods):
        cases = [case for case in group() if not words or any(w in str(case) for w in words)]
        if cases:
            print_table(group.__name__[1:].title(), header, _lines(cases))


if __name__ == "__main__":
    main(sys.argv[1:])
