"""Runs every benchmark, or those named, each in a process of its own."""

import argparse
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BENCHMARKS = (
    "quality",
    "speed",
    "mixtures",
    "trees",
    "territories",
    "scale",
    "limits",
    "refusals",
    "growth",
    "choosing_k",
    "shapes",
    "labelled",
    "false_alarms",
    "pictures",
    "regions",
    "look",
    "reading",
    "preparing",
    "documents",
    "reports",
    "window",
)
PEERS = {
    "sklearn": "scikit-learn",
    "faiss": "faiss-cpu",
    "kmedoids": "kmedoids",
    "bkmeans": "bkmeans",
    "imagequant": "imagequant",
    "ssimulacra2": "ssimulacra2",
    "skimage": "scikit-image",
    "pandas": "pandas",
    "fast_hdbscan": "fast-hdbscan",
    "fastcluster": "fastcluster",
    "genieclust": "genieclust",
    "k_means_constrained": "k-means-constrained",
}
# These hold OpenBLAS to an older processor's kernels, which would slow the peers.
UNFAIR_VARIABLES = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("bootstrap.py benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args(arguments).names or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"There is no benchmark {min(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
    if missing := [package for module, package in PEERS.items() if find_spec(module) is None]:
        parser.error(
            f"These peers are missing: {', '.join(missing)}. "
            "`python packaging/bootstrap.py benchmark` installs them."
        )
    packages = ["numpy", "numba", *PEERS.values()]
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{package} {version(package)}" for package in packages), end="\n\n")
    failed = [name for name in names if not _runs(name)]
    if failed:
        print(f"Did not finish: {', '.join(failed)}")
    return bool(failed)


def _runs(name: str) -> bool:
    print(f"## {name}\n", flush=True)
    variables = {key: value for key, value in os.environ.items() if key not in UNFAIR_VARIABLES}
    command = [sys.executable, "-c", f"from benchmarks.{name} import main; main()"]
    return subprocess.call(command, cwd=ROOT, env=variables) == 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
