from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import f_oneway

from kmdesk.analysis.profiles import describe, profile_categories, profile_numbers, ranked

LABELS = np.repeat([0, 1, 2], 4).astype(np.int32)


def numbers(name, values, counts=(1,) * 12, used=True):
    values, counts = np.array(values, float), np.array(counts, float)
    return profile_numbers(name, values, LABELS, 3, counts, used=used)


def categories(codes):
    return profile_categories("kind", np.array(codes), "abc", LABELS, 3, np.ones(12), used=True)


def test_numbers_equal_those_of_pandas_on_repeated_rows_with_gaps():
    values, counts = np.random.default_rng(0).normal(LABELS * 2 + 1e6), np.arange(12) % 3 + 1
    values[5] = np.nan
    found = numbers("x", values, counts)
    column = pd.Series(np.repeat(values, counts))
    groups = column.groupby(np.repeat(LABELS, counts))
    assert found.means == pytest.approx(groups.mean().to_numpy(), abs=1e-8)
    assert found.deviations == pytest.approx(groups.std().to_numpy())
    z = (groups.mean() - column.mean()) / column.std(ddof=0)
    assert found.z_scores == pytest.approx(z.to_numpy())
    f = f_oneway(*(group.dropna() for _, group in groups)).statistic
    assert found.separation == pytest.approx(2 * f / (2 * f + column.count() - 3))


def test_a_constant_or_empty_column_separates_nothing():
    constant, empty = numbers("x", [0.1] * 12), numbers("x", [np.nan] * 12)
    assert constant.separation == empty.separation == 0
    assert not constant.z_scores.any()
    assert describe([constant, empty], 3) == ("close to average",) * 3


def test_categories_give_the_commonest_value_and_its_share():
    found = categories([0, 0, 0, 1, 1, 1, 1, 1, -1, -1, -1, -1])
    assert found.commonest == ("a", "b", None)
    assert found.shares[:2].tolist() == [0.75, 1]
    assert {value: shares[:2].tolist() for value, shares in found.leading.items()} == {
        "a": [0.75, 0],
        "b": [0.25, 1],
    }
    assert found.separation == pytest.approx(1 - (0.375 / 2) / (30 / 64))
    assert describe([found], 3)[:2] == ("kind mostly a", "kind b")


def test_descriptions_name_the_strongest_traits_of_the_columns_that_were_used():
    income = numbers("income (k$)", np.repeat([90, 50, 10], 4))
    spending = numbers("spending", np.repeat([20, 50, 80], 4) + np.tile([-20, 20], 6))
    unused = numbers("age", LABELS, used=False)
    assert describe([spending, income, unused], 3) == (
        "high income, low spending",
        "close to average",
        "low income, high spending",
    )
    assert ranked([spending, income]) == (income, spending)


def test_a_slight_trait_is_named_only_where_there_is_no_stronger_one():
    slight = numbers("age", np.repeat([4, -4, 0], 4) + np.tile([-10, 10], 6))
    strong = numbers("income", np.repeat([1, 0, -1], 4))
    assert describe([slight, strong], 3)[:2] == ("high income", "slightly low age")


def test_the_name_of_a_column_does_not_decide_whether_it_is_told():
    wear = replace(categories(LABELS), name="slightly worn")
    # The first cluster lies 1.22 standard deviations low, and its category counts as 1.41.
    assert describe([wear, numbers("x", LABELS)], 3)[0] == "slightly worn a, low x"
