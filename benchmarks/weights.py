"""Fits the weights of the assessment's score, and prints them beside those in use.

python -m benchmarks.weights [TABLE ...]

The sets are generated, with seeds that no other benchmark uses. Each labelled TABLE is added, and
those together count as much. The fit maximizes the expected adjusted Rand index, with and without
k, of a candidate that is drawn by the softmax of the scores.
"""

import sys

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import softmax

from benchmarks import made_shapes
from benchmarks.false_alarms import assessed
from benchmarks.report import print_table
from kmdesk.analysis.agreement import adjusted_rand_index
from kmdesk.analysis.assessment.ranking import assess
from kmdesk.analysis.assessment.score import WEIGHTS, Score
from kmdesk.engine.settings import Settings, make_space
from kmdesk.jobs import finish

SEEDS, RIDGE = range(1000, 1050), 2e-5
FAMILIES = (made_shapes.scene, made_shapes.crowds, made_shapes.ellipses, made_shapes.strands)


def generated():
    sets = [make(seed) for make in FAMILIES for seed in SEEDS]
    sets += [made_shapes.scene(seed, gaps=(0.5, 1.5)) for seed in SEEDS]
    sets += [each for seed in SEEDS[:3] for each in made_shapes.with_structure(seed).values()]
    return [(finish(assess(make_space(rows, Settings()), 0)), truth) for rows, truth in sets]


def labelled(path):
    table = pd.read_csv(path)
    truth = pd.factorize(table.pop("known_group"))[0]
    words = table.select_dtypes(exclude="number").columns
    table[words] = table[words].fillna("").astype(str)
    assessment, rows = assessed(dict(table))
    return assessment, truth[rows]


def choices(assessment, truth):
    """With k open and with k given: the candidates' scores, and how good each is."""
    own, given = truth[assessment.sample.rows], finish(assessment.ranking_at(truth.max() + 1))
    for found in filter(None, (assessment.ranking, given)):
        yield (
            np.array([c.score for c in found]),
            [adjusted_rand_index(own, c.labels) for c in found],
        )


def fitted(*parts):
    parts = [[each for known in part for each in choices(*known)] for part in parts if part]
    unit = np.vstack([scores for part in parts for scores, _ in part]).std(axis=0)

    def loss(weights):
        gains = [[softmax(s @ (weights / unit)) @ index for s, index in part] for part in parts]
        return RIDGE * weights @ weights - sum(map(np.mean, gains))

    weights = Score(*minimize(loss, np.zeros(len(unit))).x / unit)
    return np.divide(weights, weights.silhouette).round(2)


if __name__ == "__main__":
    found = fitted(generated(), [labelled(path) for path in sys.argv[1:]])
    lines = zip(Score._fields, found, WEIGHTS, strict=True)
    print_table("Weights", ["Index", "Fitted", "In use"], lines)
