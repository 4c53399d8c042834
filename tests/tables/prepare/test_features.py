import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.preprocessing import MinMaxScaler, RobustScaler, StandardScaler

from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.tables.prepare.features import Missing, Preparation, Scale, build_features
from kmdesk.tables.table import Table

NAN = np.nan
SCALERS = {Scale.ZSCORE: StandardScaler, Scale.MINMAX: MinMaxScaler, Scale.ROBUST: RobustScaler}


def features_of(columns, settings=None, /, **preparation):
    table = Table.from_arrays("test", columns)
    return build_features(table, Preparation(**preparation), settings or Settings())


@pytest.mark.parametrize("scale", SCALERS)
def test_scaling_equals_scikit_learn_and_can_be_undone(scale):
    values = np.random.default_rng(0).lognormal(size=(41, 2)) * [1, 500] + [0, 1e4]
    features = features_of({"a": values[:, 0], "b": values[:, 1]}, scale=scale)
    assert np.allclose(features.matrix, SCALERS[scale]().fit_transform(values))
    assert np.allclose(features.to_table_units(features.matrix), values)
    assert np.allclose(features.from_table_units(values), features.matrix)


@given(st.sampled_from(list(SCALERS)), st.integers(0, 999))
def test_whole_weights_scale_as_repeated_rows_do(scale, seed):
    random = np.random.default_rng(seed)
    values, weights = random.normal(size=9), np.append(random.integers(0, 4, 7), [1, 2])
    weighted = features_of({"a": values, "w": weights}, weight="w", scale=scale)
    repeated = features_of({"a": np.repeat(values, weights)}, scale=scale)
    assert np.allclose(np.repeat(weighted.matrix, weights, axis=0), repeated.matrix)


@pytest.mark.parametrize(("ratio", "scale"), [(9.9, Scale.NONE), (10.1, Scale.ZSCORE)])
def test_auto_scales_only_past_tenfold_and_ignores_constants(ratio, scale):
    steps = np.arange(7.0)
    assert features_of({"a": steps, "b": steps * ratio, "c": np.full(7, 0.1)}).scale is scale


@pytest.mark.parametrize("scale", SCALERS)
def test_constant_column_becomes_zeros(scale):
    features = features_of({"a": [1, 2, 4], "c": [0.1] * 3}, scale=scale)
    assert features.matrix[:, 1].tolist() == [0, 0, 0]


def test_robust_scale_of_a_mostly_constant_column_stays_finite():
    features = features_of({"a": [0] * 9 + [10]}, scale=Scale.ROBUST)
    assert features.matrix[-1, 0] == pytest.approx(10 / 3)  # its standard deviation is 3


def test_columns_with_a_role_are_not_clustered_by_default():
    columns = {name: [1, 2, 3] for name in "awng"}
    assert features_of(columns, weight="w", row_names="n", groups="g").names == ("a",)


def test_categories_are_one_hot_for_kmeans_and_codes_for_gower():
    columns, both = {"a": [1, 2, 3], "pet": ["dog", "cat", "dog"]}, ("a", "pet")
    one_hot = features_of(columns, columns=both)
    assert one_hot.names == ("a", "pet = cat", "pet = dog")
    assert one_hot.matrix.tolist() == [[1, 0, 1], [2, 1, 0], [3, 0, 1]]
    coded = features_of(columns, Settings(method=KMEDOIDS), columns=both)
    assert coded.matrix.tolist() == [[1, 1], [2, 0], [3, 1]]
    assert coded.categorical.tolist() == [False, True]


def test_auto_keeps_the_zeros_that_jaccard_counts():
    settings = Settings(method=KMEDOIDS, metric=Metric.JACCARD)
    features = features_of({"a": [0, 1, 1], "b": [900, 0, 0]}, settings)
    assert features.matrix.tolist() == [[0, 900], [1, 0], [1, 0]]


def test_incomplete_rows_are_left_out_and_counted():
    columns = {"a": [1, NAN, 3, 4, 5], "b": [1, 2, 3, 4, 5], "w": [1, 1, 1, NAN, 2]}
    features = features_of(columns, weight="w")
    assert features.rows.tolist() == [0, 2, 4]
    assert features.weights.tolist() == [1, 1, 2]
    assert [warning[:24] for warning in features.warnings] == ["1 of 5 rows was left out"] * 2


def test_fill_keeps_every_row_that_has_a_value():
    features = features_of({"a": [1, NAN, NAN, 3], "b": [1, 2, NAN, 3]}, missing=Missing.FILL)
    assert features.rows.tolist() == [0, 1, 3]
    assert np.argwhere(features.gaps).tolist() == [[1, 0]]
    assert features.matrix[1].tolist() == [2, 2]


@pytest.mark.parametrize(
    ("columns", "preparation", "cause"),
    [
        ({"a": [1, NAN], "b": [NAN, 2]}, {}, "--missing fill"),
        ({"a": [1, 2]}, {"columns": ("z",)}, "no column 'z'"),
        ({"a": ["x", "y"]}, {}, "no column of test to cluster"),
        ({"a": [1, 2], "b": [NAN, NAN]}, {}, "'b' is empty"),
        ({"a": [1, 2], "w": [1, -2]}, {"weight": "w"}, "-2 in row 2"),
        ({"a": [1, 2], "w": [0, 0]}, {"weight": "w"}, "weight is 0"),
        ({"a": [1, 2], "w": ["x", "y"]}, {"weight": "w"}, "does not hold numbers"),
        ({"a": [1, 1e200]}, {}, "row 2, which is too large"),
        ({"a": [f"n{i}" for i in range(400)]}, {"columns": ("a",)}, "400 different values"),
        ({"a": [0, 1, 2], "b": [1, 0, 2]}, {"distances": True}, "square"),
    ],
)
def test_unusable_choices_name_their_cause(columns, preparation, cause):
    with pytest.raises(InputError, match=cause):
        features_of(columns, **preparation)
