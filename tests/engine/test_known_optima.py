"""A few seeds on the public sets. `python -m benchmarks quality` runs many."""

import numpy as np
import pytest
from sklearn.datasets import load_iris

import kmdesk
from benchmarks.known_optima import IRIS, LABELED, PMED, U1060, centroid_index, labeled, points


@pytest.mark.parametrize(("k", "optimum"), IRIS.items())
def test_iris_reaches_the_optimum(k, optimum):
    assert kmdesk.cluster(load_iris().data, k).cost == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("name", LABELED)
def test_every_true_cluster_is_found(shared_data, name):
    rows, truth = labeled(shared_data, name)
    assert centroid_index(kmdesk.cluster(rows, len(truth)).centers, truth) == 0


def test_u1060_ends_near_the_best_known_costs(shared_data):
    rows = points(shared_data, "u1060")
    assert np.mean([kmdesk.cluster(rows, k).cost / best for k, best in U1060.items()]) < 1.0025


@pytest.mark.parametrize("name", PMED)
def test_medoids_of_graphs_end_near_the_optimum(shared_data, name):
    k, optimum = PMED[name]
    matrix = np.loadtxt(shared_data / "distances" / f"{name}.csv", delimiter=",")
    result = kmdesk.cluster(matrix, k, method="kmedoids", metric="precomputed")
    assert optimum <= result.cost <= 1.001 * optimum
