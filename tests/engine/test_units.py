"""Where the data lies, its units and its storage make no difference."""

import numpy as np
import pandas as pd
import pytest

import kmdesk
from tests.engine.textbook import blobs

METHODS = ["kmeans", "kmedians", "kmedoids"]


@pytest.mark.parametrize("columns", [1, 2, 40])
@pytest.mark.parametrize("method", METHODS)
def test_shifted_and_rescaled_data_give_the_same_clusters(method, columns):
    data = np.rint(blobs(120, columns, 5, seed=columns, spread=3))  # Whole numbers tie often.
    options = {"method": method, "effort": "plain"}
    expected = kmdesk.cluster(data, 5, **options)
    for shift, unit in [(1.7e9, 1), (-4e15, 1), (0, 1e-9), (0, 1e-200), (0, 3e100)]:
        result = kmdesk.cluster(data * unit + shift, 5, **options)
        assert (result.labels == expected.labels).all()
        assert result.centers == pytest.approx(expected.centers * unit + shift, abs=1e-9 * unit)
        power = 2 if method == "kmeans" else 1
        assert result.cost == pytest.approx(expected.cost * unit**power, rel=1e-12, abs=0)


@pytest.mark.parametrize("unit", [1e-300, 1e-3, 1e250])
def test_only_the_ratios_of_weights_matter(unit):
    data, weights = blobs(100, 2, 3, seed=0), np.random.default_rng(0).uniform(1, 2, 100)
    expected = kmdesk.cluster(data, 3, weights=weights)
    result = kmdesk.cluster(data, 3, weights=weights * unit)
    assert (result.labels == expected.labels).all()
    assert result.cost == pytest.approx(expected.cost * unit, rel=1e-12, abs=0)


def test_a_huge_row_that_leaves_a_cluster_takes_no_digits_with_it():
    data = [0.1, 0.2, 0.3, 5.1, 5.2, 1e14, 3e14]
    result = kmdesk.cluster(data, 4, init=[[0], [5], [2.9e14], [9e14]], effort="plain")
    assert sorted(result.centers.ravel()) == pytest.approx([0.2, 5.15, 1e14, 3e14], rel=1e-14)


def test_a_heavy_row_that_leaves_a_cluster_takes_no_weight_with_it():
    rows, weights = [0, 1, 10, 11], [1, 1, 1e20, 1e22]
    result = kmdesk.cluster(rows, 2, init=[[9.4], [11]], weights=weights, effort="plain")
    assert result.centers.ravel() == pytest.approx([10, 11])


STORAGE = {
    "float32": lambda data: data.astype(np.float32),
    "float16": lambda data: data.astype(np.float16),
    "long double": lambda data: data.astype(np.longdouble),
    "uint8": lambda data: data.astype(np.uint8),
    "big-endian": lambda data: data.astype(">f8"),
    "objects": lambda data: data.astype(object),
    "column order": np.asfortranarray,
    "strided": lambda data: np.repeat(data, 2, axis=1)[:, ::2],
    "unaligned": lambda data: np.frombuffer(b"x" + data.tobytes(), offset=1).reshape(data.shape),
    "lists": np.ndarray.tolist,
    "data frame": pd.DataFrame,
}


@pytest.mark.parametrize("store", STORAGE.values(), ids=STORAGE)
def test_any_storage_gives_the_same_result(store):
    data = np.random.default_rng(0).integers(0, 255, (80, 3)).astype(np.float64)
    expected = kmdesk.cluster(data, 4, effort="plain")
    assert (kmdesk.cluster(store(data), 4, effort="plain").centers == expected.centers).all()


@pytest.mark.parametrize("method", METHODS)
def test_inputs_stay_untouched_and_writable(method):
    inputs = blobs(50, 2, 3, seed=0), np.ones(50), np.array([[0.0, 0], [5, 5]])
    copies = [array.copy() for array in inputs]
    kmdesk.cluster(inputs[0], 2, method=method, weights=inputs[1], init=inputs[2])
    for array, copy in zip(inputs, copies, strict=True):
        assert (array == copy).all()
        assert array.flags.writeable
