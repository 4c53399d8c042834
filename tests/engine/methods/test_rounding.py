"""The float32 screen and the lanes under it must never change an answer."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from kmdesk.engine import measure
from kmdesk.engine.kernels import layout
from kmdesk.engine.methods.centers.partition import Partition
from kmdesk.engine.methods.centers.rows import CenterRule, Rows
from tests.engine.textbook import blobs

SEEDS = st.integers(0, 10_000)
COLUMNS = st.sampled_from([1, 2, 3, 15, 16, 17, 40, 300])
# On both sides of the range in which float32 is trusted.
UNITS = st.sampled_from([1e-60, 1e-22, 1e-11, 1e-9, 1.0, 1e13, 1e16, 1e40])


def rows_of(data):
    return Rows(measure.as_kernel_input(data), np.ones(len(data)), CenterRule.MEAN)


@given(SEEDS, COLUMNS, UNITS, st.integers(2, 24))
def test_rows_a_hair_from_a_border_go_to_the_nearer_side(seed, columns, unit, k):
    rng = np.random.default_rng(seed)
    centers = rng.normal(size=(k, columns))
    one = rng.integers(k, size=500)
    other = (cdist(centers, centers) + np.diag([np.inf] * k)).argmin(axis=1)[one]
    across = centers[other] - centers[one]
    along = rng.normal(size=across.shape) * np.abs(across).max(axis=1, keepdims=True)
    along -= across * ((along * across).sum(axis=1) / np.square(across).sum(axis=1))[:, None]
    hairs = rng.choice([-1, 1], (500, 1)) * 10.0 ** rng.uniform(-8, -3, (500, 1))
    data = (centers[one] + (0.5 + hairs) * across + along) * unit
    labels = Partition(rows_of(data), centers * unit, guess=one.astype(np.int32)).labels
    costs = cdist(data, centers * unit, "sqeuclidean")
    assert (costs[np.arange(500), labels] <= costs.min(axis=1) * (1 + 2e-12)).all()


@given(SEEDS, COLUMNS, UNITS, st.booleans())
def test_no_row_is_given_more_margin_than_it_has(seed, columns, unit, far_row):
    data = blobs(700, columns, 4, seed, spread=3) * unit
    data[-1] *= 1e9 if far_row else 1
    partition = Partition(rows_of(data), data[:9])
    for _ in range(4):
        partition.move_centers()
        partition.assign_rows()
        bounds, distances = partition._bounds, cdist(data, partition.centers)
        assert (partition.labels == distances.argmin(axis=1)).all()
        nearest, second = np.sort(distances, axis=1)[:, :2].T
        left = bounds.expiry - bounds.wear[partition.labels]
        assert (left <= second - nearest + 1e-12 * (second + bounds.wear.max())).all()


@given(SEEDS, COLUMNS, st.integers(1, 70))
def test_two_nearest_and_own_costs_equal_scipys_at_any_width(seed, columns, count):
    data, centers = measure.as_kernel_input(blobs(count, columns, 3, seed)), blobs(5, columns, 3, 1)
    norms = {
        layout.SQUARED: "sqeuclidean",
        layout.EUCLIDEAN: "euclidean",
        layout.MANHATTAN: "cityblock",
    }
    for norm, name in norms.items():
        expected = cdist(data, centers, name)
        labels, found = measure.two_nearest(centers, data, norm)
        assert (labels == expected.argmin(axis=1)).all()
        assert found == pytest.approx(np.sort(expected, axis=1)[:, :2].T, rel=1e-12)
        if norm != layout.EUCLIDEAN:
            manhattan = norm == layout.MANHATTAN
            costs, _ = measure.own_costs(centers, data, np.ones(count), labels, manhattan)
            assert costs == pytest.approx(expected.min(axis=1), rel=1e-12)
