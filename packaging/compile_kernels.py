"""Compile the kernels by using kmdesk on its samples. bootstrap.py runs this after installing."""

import io
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from functools import partial

import numpy as np

import kmdesk
from kmdesk.cli.main import run

# With the functions below, these call every kernel. tests/packaging checks that.
COMMANDS = {
    "k-means": (
        "cluster sample:iris -k 3 --save iris.kmdesk",
        "cluster sample:blobs -k 12 --init partition",
        "predict iris.kmdesk sample:iris",
    ),
    "k-medians": ("cluster sample:iris -k 8 --method kmedians",),
    "k-medoids": ("cluster sample:iris -k 8 --method kmedoids",),
    "size limits": ("cluster sample:iris -k 4 --equal-sizes",),
    "mixtures": ("cluster sample:iris -k 3 --method gmm",),
    "trees": (
        "cluster sample:iris -k 3 --method ward",
        "cluster sample:iris -k 3 --method genie",
        "cluster sample:iris --method hdbscan",
    ),
    "documents": ("cluster sample:messages -k 4 --as message=words",),
    "silhouettes and choosing k": (
        "cluster sample:iris -k 3 --silhouette --stability stability.csv",
        "choose-k sample:iris --max-k 4",
    ),
    "regions": ("segment sample:photo -k 20",),
    "pictures": (
        "quantize sample:photo -k 16 -o small.png",
        "quantize sample:photo -k 16 --dither 1 -o small.png",
        "quantize sample:photo -k 16 --match perceptual -o small.png",
    ),
}


def rehearse(lines: tuple[str, ...]) -> None:
    for line in lines:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as said:
            status = run(line.split(), lambda file: 0)
        if status != 0:
            print(said.getvalue(), end="", file=sys.stderr)
            sys.exit(status)


def compile_large_tables() -> None:
    """Silhouettes and Ward have kernels for them, and no sample has enough rows."""
    rows = np.arange(10_000)
    kmdesk.silhouette(rows, rows % 2)
    kmdesk.cluster(rows, 2, method="ward")


def compile_canvas() -> None:
    with suppress(ImportError):  # Qt's system libraries may be missing where only commands run.
        from kmdesk.gui.clusters_tab.canvas.dots import compile_dots

        compile_dots()


def main() -> None:
    steps = {name: partial(rehearse, lines) for name, lines in COMMANDS.items()}
    steps |= {"large tables": compile_large_tables, "the canvas": compile_canvas}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for number, (name, step) in enumerate(steps.items(), 1):
            print(f"  {number} of {len(steps)}: {name}", file=sys.stderr, flush=True)
            step()


if __name__ == "__main__":
    main()
