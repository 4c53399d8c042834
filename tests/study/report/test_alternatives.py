import json

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score

from benchmarks.labelled import reported
from kmdesk.cli.main import run

TOWN = np.repeat([0, 1, 2, 3], 50)


def towns():
    """Two regions of two towns each."""
    places = np.array([(0, 0), (8, 0), (60, 30), (60, 38)])[TOWN]
    return pd.DataFrame(np.random.default_rng(0).normal(places), columns=["x", "y"])


def test_coarser_grouping_is_offered_and_can_be_reported():
    told, labels = reported(towns())
    assert adjusted_rand_score(TOWN, labels) == 1
    number, other = next(each for each in enumerate(told["alternatives"], 1) if each[1]["k"] == 2)
    assert list(other) == ["method", "k", "structure", "reason"]
    assert other["structure"] == "clear"
    assert other["reason"].startswith("Coarser")
    adopted, regions = reported(towns(), "--alternative", str(number))
    assert adjusted_rand_score(TOWN // 2, regions) == 1
    assert (adopted["k"], adopted["structure"]) == (2, "clear")
    assert adopted["alternatives"][0]["reason"].startswith("Finer")


def test_alternatives_differ_from_the_answer_and_from_each_other():
    table = pd.DataFrame(np.random.default_rng(0).random((300, 3)), columns=["a", "b", "c"])
    told, labels = reported(table)
    assert len(told["alternatives"]) == 3
    shown = [labels]
    for number, other in enumerate(told["alternatives"], 1):
        adopted, labels = reported(table, "--alternative", str(number))
        assert (adopted["k"], adopted["structure"]) == (other["k"], "none")
        assert max(adjusted_rand_score(labels, each) for each in shown) < 0.85
        shown.append(labels)


def test_slices_of_plain_shapes_are_not_offered():
    table = pd.DataFrame(make_moons(500, noise=0.05, random_state=0)[0], columns=["x", "y"])
    assert reported(table)[0]["alternatives"] == []


def assert_each_is_offered(table, *groupings):
    told, labels = reported(table)
    numbers = range(1, len(told["alternatives"]) + 1)
    found = [labels, *(reported(table, "--alternative", str(number))[1] for number in numbers)]
    for known in groupings:
        assert max(adjusted_rand_score(known, each) for each in found) > 0.85


@pytest.mark.parametrize("apart", [5, 12])
def test_two_groupings_along_different_columns_are_both_offered(apart):
    random = np.random.default_rng(0)
    first, second = random.integers(3, size=400), random.integers(2, size=400)
    centers = np.hstack([12 * np.eye(3)[first], apart * np.eye(2)[second]])
    assert_each_is_offered(pd.DataFrame(random.normal(centers), columns=[*"abcde"]), first, second)


def test_category_that_cuts_across_the_groups_and_matters_within_them_is_offered():
    random = np.random.default_rng(0)
    kind, is_male = random.integers(2, size=300), random.random(300) < 0.5
    sizes = random.normal(np.outer(20 * kind + 1.3 * is_male, np.ones(4)))
    table = pd.DataFrame(sizes, columns=[*"abcd"]).assign(sex=np.where(is_male, "m", "f"))
    assert_each_is_offered(table, kind, table.sex)


def test_species_of_penguins_are_offered_though_island_and_sex_blur_them(shared_data):
    table = pd.read_csv(shared_data / "tables/penguins.csv")
    assert_each_is_offered(table, table.species)


def test_adopted_grouping_is_saved_and_predicted(tmp_path, capsys):
    table, project, rows = (str(tmp_path / name) for name in ("t.csv", "t.kmdesk", "rows.csv"))
    towns().to_csv(table, index=False)
    assert run(["report", table, "--alternative", "2", "--save", project], None) == 0
    assert run(["predict", project, table, "-o", rows], None) == 0
    assert adjusted_rand_score(TOWN // 2, pd.read_csv(rows).cluster) == 1
    capsys.readouterr()
    assert run(["report", project, "--json"], None) == 0
    assert json.loads(capsys.readouterr().out)["k"] == 2


def test_alternative_that_is_not_there_is_refused():
    with pytest.raises(AssertionError, match=r"--alternative is 9, but .* Give a number up to"):
        reported(towns(), "--alternative", "9")
