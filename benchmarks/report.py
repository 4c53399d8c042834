"""What every benchmark needs: the public data, fair timing, and a table to print."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path


def shared_data() -> Path | None:
    """The folder of public test data, or None after saying why a part is skipped."""
    if folder := os.environ.get("KMDESK_TEST_DATA"):
        return Path(folder)
    print("Skipped: KMDESK_TEST_DATA does not name the folder of public test data.\n")
    return None


def best_times(*contenders: Callable[[], object], repeats: int = 3) -> list[float]:
    """The least seconds that each takes. They take turns, so a busy spell hits all alike."""
    times = [float("inf")] * len(contenders)
    for _ in range(repeats):
        for at, contender in enumerate(contenders):
            time.sleep(0.2)  # Lets the last contender's OpenMP and BLAS threads stop spinning.
            began = time.perf_counter()
            contender()
            times[at] = min(times[at], time.perf_counter() - began)
    return times


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
