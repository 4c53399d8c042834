"""Grouping free text: agreement with known topics, and the time and memory of a large table."""

import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

import kmdesk
from benchmarks.report import print_table, shared_data, verdict
from kmdesk.analysis.agreement import adjusted_rand_index
from kmdesk.engine.settings import Settings
from kmdesk.jobs import finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.tables.prepare.features import Preparation, Prepare
from kmdesk.tables.read import read_table

DOCUMENTS, WORDS, TOPICS, LEXICON = 50_000, 300, 20, 100_000
SEEDS = range(10)


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float
    longest_pause: float  # between two chances to cancel
    agreement: float


def peer_labels(texts: list[str], k: int, seed: int) -> np.ndarray:
    """Latent semantic analysis, as scikit-learn's manual has it."""
    from sklearn.cluster import KMeans
    from sklearn.decomposition import TruncatedSVD
    from sklearn.feature_extraction.text import TfidfVectorizer
    from sklearn.preprocessing import normalize

    weighted = TfidfVectorizer(max_df=0.5, min_df=2, sublinear_tf=True).fit_transform(texts)
    points = normalize(TruncatedSVD(100, random_state=seed).fit_transform(weighted))
    return KMeans(k, random_state=seed).fit_predict(points)


def agreements(articles: pl.DataFrame) -> Iterator[list[str]]:
    for share in (1.0, 0.75, 0.5):
        ours, theirs = [], []
        for seed in SEEDS:
            part = articles.sample(fraction=share, shuffle=True, seed=seed)
            texts, known = part["text"].to_list(), part["category"].rank("dense").to_numpy()
            ours.append(
                adjusted_rand_index(kmdesk.cluster_texts(texts, 5, seed=seed).labels, known)
            )
            theirs.append(adjusted_rand_index(peer_labels(texts, 5, seed), known))
        figures = (f"{np.mean(each):.3f} ({min(each):.3f})" for each in (ours, theirs))
        yield [f"{share:.0%}", *figures, verdict(min(ours) >= 0.88) if share == 1 else ""]


def write_documents(path: Path) -> None:
    """Words follow Zipf's law. A tenth of each text follows it in its topic's own order."""
    random = np.random.default_rng(0)
    letters = np.array(list("abcdefghijklmnopqrstuvwxyzé"))
    lexicon = np.array(
        ["".join(random.choice(letters, random.integers(3, 10))) for _ in range(LEXICON)], object
    )
    chances = np.cumsum(1 / np.arange(1, LEXICON + 1))
    orders = [random.permutation(LEXICON) for _ in range(TOPICS)]
    with path.open("w", encoding="utf-8") as file:
        file.write("topic,text\n")
        for topic in random.integers(TOPICS, size=DOCUMENTS):
            words = chances.searchsorted(random.random(WORDS) * chances[-1])
            words[: WORDS // 10] = orders[topic][words[: WORDS // 10]]
            file.write(f"t{topic},{' '.join(lexicon[words])}\n")


def measure(path: Path, peer: bool) -> Run:
    """From the file to the labels."""
    kmdesk.cluster_texts(["red hen", "red cat", "old cat", "old hen"] * 5, 2)  # Loads the kernels.
    moments, cpu = [time.perf_counter()], time.process_time()
    if peer:
        labels = peer_labels(pl.read_csv(path)["text"].to_list(), TOPICS, 0)
    else:
        table = finish(read_table(path))
        study = Study(table, Preparation.usual(Prepare.AUTO), Settings(k=TOPICS))
        study = finish(run_study(study), lambda _: moments.append(time.perf_counter()))
        labels = study.clustering.result.labels
    moments.append(time.perf_counter())
    cpu, unit = time.process_time() - cpu, 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    known = pl.read_csv(path, columns=["topic"])["topic"].rank("dense").to_numpy()
    pause = np.diff(moments[1:]).max(initial=0)
    return Run(moments[-1] - moments[0], cpu, peak, pause, adjusted_rand_index(labels, known))


def large_runs(path: Path) -> Iterator[list[str]]:
    for name, peer in (("kmdesk", False), ("scikit-learn", True)):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            run = fresh.submit(measure, path, peer).result()
        yield [
            name,
            f"{run.seconds:.1f} s",
            f"{run.cpu_seconds:.1f} s",
            f"{run.gigabytes:.2f} GB",
            "" if peer else f"{1000 * run.longest_pause:.0f} ms",
            f"{run.agreement:.3f}",
            "" if peer else verdict(run.seconds < 60 and run.gigabytes < 2),
        ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_documents(path := Path(folder) / "documents.csv")
        print_table(
            f"{DOCUMENTS:,} documents of {WORDS} words at k = {TOPICS}",
            ["", "Time", "CPU", "Memory", "Longest pause", "Rand index", "Under 60 s and 2 GB"],
            large_runs(path),
        )
    if (data := shared_data()) is not None:
        print_table(
            "BBC news at k = 5: the mean (and least) adjusted Rand index over ten seeds",
            ["Articles", "kmdesk", "scikit-learn", "At least 0.88"],
            agreements(pl.read_csv(data / "analyst" / "bbc_news.csv")),
        )
