import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from kmdesk.analysis.agreement import adjusted_rand_index, cross_table


@pytest.mark.parametrize("rows", [2, 3, 10, 500, 200_000])
def test_index_equals_scikit_learn(rows):
    random = np.random.default_rng(rows)
    first = random.integers(0, 4, rows)
    second = np.where(random.random(rows) < 0.7, first, random.integers(0, 6, rows))
    assert adjusted_rand_index(first, second) == pytest.approx(adjusted_rand_score(first, second))


@pytest.mark.parametrize("labels", [[0], [0, 0, 0], [0, 1, 2], [1, 1, 0, 0]])
def test_a_grouping_agrees_fully_with_itself(labels):
    assert adjusted_rand_index(labels, labels) == 1


def test_rows_of_unknown_group_are_skipped():
    clusters, groups = [0, 0, 1, 1, 1], [1, 1, 0, 0, -1]
    assert adjusted_rand_index(clusters, groups) == 1
    assert cross_table(clusters, groups, (2, 3)).tolist() == [[0, 2, 0], [2, 0, 0]]
