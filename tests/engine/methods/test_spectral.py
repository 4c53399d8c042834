import numpy as np
import pytest
from scipy.sparse.csgraph import laplacian
from sklearn.cluster import SpectralClustering
from sklearn.datasets import make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import kneighbors_graph

import kmdesk
from kmdesk.engine.nearby.laplacian import neighbor_graph
from kmdesk.jobs import finish

MOONS, MOON_LABELS = make_moons(400, noise=0.06, random_state=0)


def spectral(rows, k, **options):
    return kmdesk.cluster(rows, k, method="spectral", **options)


@pytest.mark.parametrize("rows", [MOONS, np.random.default_rng(0).normal(size=(300, 6))])
def test_eigenvalues_are_those_of_the_normalized_laplacian(rows):
    links = kneighbors_graph(rows, 10).toarray()
    expected = np.linalg.eigvalsh(laplacian(links + links.T, normed=True))[:12]
    values = finish(finish(neighbor_graph(rows, 10)).spectrum(12)).values
    assert values == pytest.approx(expected, abs=1e-4, rel=0.01)


@pytest.mark.parametrize(
    ("rows", "labels"),
    [(MOONS, MOON_LABELS), make_circles(500, noise=0.04, factor=0.5, random_state=1)],
)
def test_shapes_are_found_and_new_rows_join_their_neighbors(rows, labels):
    found = spectral(rows, 2)
    assert adjusted_rand_score(labels, found.labels) == 1
    assert np.array_equal(found.predict(rows + 1e-6), found.labels)


def test_touching_clusters_are_those_of_scikit_learn():
    rows = make_blobs(900, centers=[(0, 0), (4, 0), (2, 4), (6, 4)], random_state=0)[0]
    peer = SpectralClustering(4, affinity="nearest_neighbors", n_neighbors=16, random_state=0)
    assert adjusted_rand_score(peer.fit_predict(rows), spectral(rows, 4).labels) > 0.95


def test_steps_link_embed_and_group():
    steps = list(kmdesk.steps(MOONS, 4, method="spectral"))
    shown = [(step.phase, len(step.centers)) for step in steps]
    assert shown[:4] == [("link", 1), ("embed", 2), ("embed", 3), ("group", 4)]
    assert np.array_equal(steps[-1].labels, spectral(MOONS, 4).labels)


@pytest.mark.parametrize("seed", range(12))
def test_any_small_table_gets_just_k_clusters_with_copies_together(seed):
    random = np.random.default_rng(seed)
    rows = random.integers(0, 4, (random.choice([1, 2, 5, 40]), random.choice([1, 3])))
    copies = np.unique(rows, axis=0, return_inverse=True)[1]
    for k in {1, copies.max() // 2 + 1, copies.max() + 1}:
        labels = spectral(rows, k).labels
        assert sorted(set(labels)) == list(range(k))
        assert len({*zip(copies, labels, strict=True)}) == copies.max() + 1


def test_many_rows_are_linked_by_a_sample_and_told_so(monkeypatch):
    monkeypatch.setattr("kmdesk.engine.methods.spectral.MOST_LINKED_ROWS", 300)
    found = spectral(MOONS, 2)
    assert "a sample of 300 rows" in found.warnings[0]
    assert adjusted_rand_score(MOON_LABELS, found.labels) == 1


@pytest.mark.parametrize("options", [{"k": 301}, {"k": 2, "neighbors": 501}])
def test_too_many_clusters_or_neighbors_are_refused(options):
    with pytest.raises(kmdesk.InputError, match="Ask for fewer"):
        spectral(MOONS, **options)
