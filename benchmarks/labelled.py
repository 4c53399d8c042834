"""How well `kmdesk report` finds the known groups of real tables, beside the usual first try.

python -m benchmarks.labelled [FOLDER ...]

A table's last column, `known_group`, is its answer.
"""

import io
import json
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score, silhouette_score

from benchmarks.report import print_table, shared_data
from kmdesk.cli.main import run


def reported(table, *options):
    """The JSON of a report on a DataFrame, and each row's group."""
    with tempfile.TemporaryDirectory() as folder:
        source, rows = Path(folder, "table.csv"), Path(folder, "rows.csv")
        table.to_csv(source, index=False)
        with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
            status = run(["report", str(source), "--json", "-o", str(rows), *options], None)
        assert status == 0, errors.getvalue()
        return json.loads(output.getvalue()), pd.read_csv(rows)["cluster"].fillna(0)


def first_try(table, ks):
    """0/1 columns, means for blanks, z-scores, ten starts of k-means, and the silhouette."""
    values = pd.get_dummies(table).astype(float)
    values = ((values - values.mean()) / values.std()).fillna(0).to_numpy()
    found = [KMeans(k, n_init=10, random_state=0).fit_predict(values) for k in ks]
    return max(found, key=lambda labels: silhouette_score(values, labels))


def indices(path):
    """The report without k, and the adjusted Rand index of each way in `main`'s header."""
    written = pd.read_csv(path, dtype=str, keep_default_na=False)
    truth, plain = written.pop("known_group"), pd.read_csv(path).drop(columns="known_group")
    k, (told, labels) = truth.nunique(), reported(written)
    numbers = range(1, len(told.get("alternatives", ())) + 1)
    others = [reported(written, "--alternative", str(number))[1] for number in numbers]
    ways = (
        [reported(written, "-k", str(k))[1]],
        [labels],
        [labels, *others],
        [first_try(plain, [k])],
        [first_try(plain, range(2, 11))],
    )
    return told, k, [max(adjusted_rand_score(truth, each) for each in way) for way in ways]


def lines(folder):
    found, grouped = [], 0
    for path in sorted(folder.glob("*.csv")):
        told, k, scores = indices(path)
        found.append(scores)
        grouped += told["structure"] != "none"
        answer = f"{told['k']} {told['structure']}, {told['method']}"
        yield [path.stem, k, answer, *(f"{score:.2f}" for score in scores)]
    yield ["Mean", "", f"{grouped} grouped", *(f"{mean:.3f}" for mean in np.mean(found, axis=0))]


def main(folders=()):
    if not folders and (shared := shared_data()):
        folders = [shared / "labelled"]
    ways = ["k given", "No k", "With alternatives", "First try: k given", "No k"]
    for folder in folders:
        print_table("Adjusted Rand index", ["Table", "k", "Found", *ways], lines(Path(folder)))


if __name__ == "__main__":
    main(sys.argv[1:])
