import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.datasets import load_iris
from sklearn.neighbors import KNeighborsClassifier

from kmdesk.tables.samples import (
    BLOBS,
    FEWEST_POINTS,
    MOONS,
    NO_GROUP,
    RINGS,
    SHAPES,
    STRETCHED,
    UNIFORM,
    Recipe,
    iris,
)

NAMED = {shape.name: shape for shape in SHAPES}
GROUPED = [shape for shape in SHAPES if shape is not UNIFORM]


def spreads(shape, recipe):
    points, groups = shape.cloud(recipe)
    return np.array([points[groups == group].std(axis=0).mean() for group in range(shape.k)])


@given(
    st.sampled_from(SHAPES), st.integers(FEWEST_POINTS, 400), st.floats(0, 4), st.integers(0, 10**9)
)
def test_every_recipe_gives_its_size_and_every_group(shape, size, noise, seed):
    points, groups = shape.cloud(Recipe(size, noise, seed))
    assert points.shape == (size, 2)
    assert len(groups) == size
    assert np.isfinite(points).all()
    assert set(groups) - {NO_GROUP} == (set() if shape is UNIFORM else set(range(shape.k)))


@pytest.mark.parametrize("shape", SHAPES, ids=NAMED)
def test_seed_decides_the_points_and_noise_moves_them(shape):
    points = shape.cloud(Recipe(seed=1))[0]
    assert np.array_equal(points, shape.cloud(Recipe(seed=1))[0])
    assert not np.array_equal(points, shape.cloud(Recipe(seed=2))[0])
    assert np.array_equal(points, shape.cloud(Recipe(noise=2, seed=1))[0]) != shape.takes_noise


@pytest.mark.parametrize("shape", GROUPED, ids=lambda shape: shape.name)
def test_true_groups_can_be_told_apart(shape):
    for seed in range(5):
        points, groups = shape.cloud(Recipe(seed=seed))
        neighbors = KNeighborsClassifier(3).fit(points[::2], groups[::2])
        assert neighbors.score(points[1::2], groups[1::2]) > 0.95


def test_noise_multiplies_the_spread():
    assert spreads(BLOBS, Recipe(noise=3)) == pytest.approx(3 * spreads(BLOBS, Recipe()))


def test_shapes_are_what_their_names_say():
    unequal = spreads(NAMED["Unequal spreads"], Recipe())
    assert unequal.max() > 4 * unequal.min()
    sizes = np.bincount(NAMED["Unequal sizes"].cloud(Recipe())[1])
    assert sizes.max() > 10 * sizes.min()

    points, groups = STRETCHED.cloud(Recipe())
    across, along = np.linalg.eigvalsh(np.cov(points[groups == 0].T)) ** 0.5
    assert along > 5 * across

    points, groups = RINGS.cloud(Recipe(noise=0))
    assert np.hypot(*(points - 50).T) == pytest.approx(np.where(groups == 0, 16, 40))
    points, groups = MOONS.cloud(Recipe(noise=0))
    assert np.hypot(*(points[groups == 0] - [35, 42.5]).T) == pytest.approx(30)

    points, groups = NAMED["Blobs with outliers"].cloud(Recipe())
    reach = np.hypot(*(points - 50).T)
    assert reach[groups == NO_GROUP].min() > reach[groups != NO_GROUP].max()


def test_iris_has_fishers_figures():
    table, peer = iris(), load_iris()
    assert np.array_equal(np.column_stack([c.numbers for c in table.columns[:4]]), peer.data)
    assert table.column("species").cells() == list(peer.target_names[peer.target])
