"""How near one assignment of every row to every center comes to what the machine can do."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.report import best_times, print_table
from benchmarks.speed import SHAPES
from kmdesk.arrays import Floats
from kmdesk.engine import measure
from kmdesk.engine.kernels.layout import SQUARED

SIDE = 2048  # of the matrices that BLAS multiplies
STREAM = 100_000_000  # numbers, far more than any cache holds
BYTES_WRITTEN_A_ROW = 4 + 8 + 8  # a label and two distances
# In a row, so that they last about as long as BLAS's call. A core can take milliseconds to wake.
PASSES = 20


def _run_passes(points: Floats, k: int) -> None:
    for _ in range(PASSES):
        measure.two_nearest(points[:k], points, SQUARED)


def _passes(products: float, bandwidth: float) -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    for rows, columns, k in SHAPES:
        points = measure.as_kernel_input(rng.random((rows, columns)))
        seconds = best_times(partial(_run_passes, points, k), repeats=5)[0] / PASSES
        arithmetic = rows * columns * k / products
        memory = (points.nbytes + rows * BYTES_WRITTEN_A_ROW) / bandwidth
        yield [
            f"{rows:,} x {columns}, k = {k}",
            *(f"{1000 * time:.1f} ms" for time in (seconds, arithmetic, memory)),
            f"{max(arithmetic, memory) / seconds:.0%}",
        ]


def main() -> None:
    matrix, stream = np.ones((SIDE, SIDE)), np.ones(STREAM)
    multiply, read = best_times(lambda: matrix @ matrix, lambda: stream @ stream, repeats=5)
    products, bandwidth = SIDE**3 / multiply, stream.nbytes / read
    print_table(
        f"One full pass, where BLAS does {products / 1e9:.0f} billion multiply-adds "
        f"and reads {bandwidth / 1e9:.0f} GB a second",
        ["Data", "Pass", "Arithmetic alone", "Memory alone", "Share of the tighter limit"],
        _passes(products, bandwidth),
    )
