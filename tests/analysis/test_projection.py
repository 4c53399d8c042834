import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from sklearn.decomposition import PCA

from kmdesk.analysis.projection import map_of_distances, principal_components


@pytest.mark.parametrize("shape", [(60, 5), (6, 40)])
def test_principal_components_equal_scikit_learns(shape):
    values = np.random.default_rng(0).normal(size=shape) * np.arange(1, shape[1] + 1) + 100
    ours, peer = principal_components(values), PCA(2).fit(values)
    assert ours.explained == pytest.approx(peer.explained_variance_ratio_)
    assert np.abs(ours.place(values)) == pytest.approx(np.abs(peer.transform(values)))


def test_weights_equal_repeated_rows():
    values, counts = np.random.default_rng(0).normal(size=(9, 3)), np.arange(9)
    weighted = principal_components(values, counts.astype(float))
    repeated = principal_components(np.repeat(values, counts, axis=0))
    assert weighted.place(values) == pytest.approx(repeated.place(values))


@pytest.mark.parametrize("rows", [1, 4])
def test_rows_that_are_all_alike_land_on_one_spot(rows):
    values = np.ones((rows, 3))
    assert not principal_components(values).place(values).any()


@pytest.mark.parametrize("rows", [12, 600])
def test_a_map_keeps_distances_that_fit_on_a_plane(rows):
    distances = pdist(np.random.default_rng(0).random((rows, 2)))
    matrix = squareform(distances)
    assert np.allclose(pdist(map_of_distances(matrix).place(matrix)), distances)
