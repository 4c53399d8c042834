"""`kmdesk choose-k`, and the options of `kmdesk cluster` that explain a result."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_samples

from kmdesk.analysis import mean_silhouette
from kmdesk.cli.main import run

GROUP = np.arange(60) % 3
NOISE = np.random.default_rng(0).uniform(-1, 1, (2, 60))
SHOP = pd.DataFrame(
    {
        "income": 1000 * (20 + 15 * GROUP + NOISE[0]),
        "visits": np.array([9, 1, 9])[GROUP] + NOISE[1] / 2,
        "town": np.array(["Ayr", "Bath", "Cork"])[GROUP],
    }
)


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SHOP.to_csv("shop.csv", index=False)


@pytest.fixture
def call(capsys):
    def call(line, status=0):
        assert run(line.split(), None) == status
        output = capsys.readouterr()
        if status:
            return output.err
        return (
            json.loads(output.out, parse_constant=pytest.fail) if "--json" in line else output.out
        )

    return call


def test_choose_k_gives_the_same_scores_as_json_as_csv_and_as_a_run(call):
    found = call("choose-k shop.csv --max-k 4 --json -o scores.csv")
    assert (found["best"], found["confidence"], found["scale"]) == (3, "clear", "zscore")
    assert found["scores"][0]["silhouette"] is None
    pd.testing.assert_frame_equal(pd.read_csv("scores.csv"), pd.DataFrame(found["scores"]))
    once = call("cluster shop.csv -k 3 --silhouette --json")
    assert all(found["scores"][2][name] == once[name] for name in ("cost", "silhouette"))


def test_summary_of_a_distance_matrix_marks_picks_and_says_what_is_left_out(call):
    points = SHOP[["income"]].to_numpy()
    np.savetxt("far.csv", cdist(points, points), delimiter=",")
    text = call("choose-k far.csv --distances --max-k 5")
    assert [line.split()[0] for line in text.splitlines() if line.endswith("*")] == ["3"]
    assert "Best k: 3" in text
    assert "The gap is left out" in text


@pytest.mark.parametrize(
    "options",
    ["--missing fill", "-c income -c town", "-c income -c town --metric gower --method kmedoids"],
)
def test_choose_k_with_gaps_and_categories(call, options):
    SHOP.assign(visits=SHOP.visits.mask(SHOP.index < 2)).to_csv("shop.csv", index=False)
    found = call(f"choose-k shop.csv --min-k 2 --max-k 4 --json {options}")
    assert (found["best"], found["rows_used"]) == (3, 60)
    assert found["scores"][1]["cost"] == call(f"cluster shop.csv -k 3 --json {options}")["cost"]


def test_silhouette_is_measured_in_the_space_and_metric_of_the_clustering(call):
    found = call("cluster shop.csv -k 3 --method kmedians --silhouette -o rows.csv --json")
    numbers = SHOP[["income", "visits"]]
    expected = silhouette_samples(numbers / numbers.std(), GROUP, metric="manhattan")
    assert pd.read_csv("rows.csv").silhouette.to_numpy() == pytest.approx(expected)
    assert found["silhouette"] == pytest.approx(expected.mean())


def test_an_estimated_silhouette_is_named_so(call, monkeypatch):
    monkeypatch.setattr(mean_silhouette, "EXACT_ROWS", 59)
    assert "(estimate)" in call("cluster shop.csv -k 3 --silhouette -o rows.csv")
    assert "silhouette_estimate" in pd.read_csv("rows.csv")


def test_profiles_are_in_the_tables_own_units(call):
    found = pd.read_csv(io.StringIO(call("cluster shop.csv -k 3 --profiles -")))
    incomes = SHOP.income.groupby(GROUP)
    assert found["income mean"].tolist() == pytest.approx(incomes.mean().tolist())
    assert found["income sd"].tolist() == pytest.approx(incomes.std().tolist())
    assert found["town commonest"].tolist() == ["Ayr", "Bath", "Cork"]
    assert found.description[2] == "high income, high visits"
    scaled = SHOP[["income", "visits"]] / SHOP[["income", "visits"]].std()
    offsets = ((scaled - scaled.groupby(GROUP).transform("mean")) ** 2).sum(axis=1)
    assert (found.typical_row - 1).tolist() == offsets.groupby(GROUP).idxmin().tolist()


def test_groups_stability_and_outliers_are_written_with_the_tables_row_numbers(call):
    shop = SHOP.copy()
    shop.loc[4, "visits"], shop.loc[30, "visits"] = np.nan, 12
    shop.to_csv("shop.csv", index=False)
    files = "--cross-table cross.csv --stability stable.csv --outliers far.csv"
    found = call(f"cluster shop.csv -k 3 --groups town {files} --json")
    assert found["adjusted_rand_index"] == 1
    assert (
        pd.read_csv("cross.csv", index_col=0).to_numpy().tolist() == np.diag([20, 19, 20]).tolist()
    )
    assert pd.read_csv("stable.csv").verdict.tolist() == found["verdicts"] == ["stable"] * 3
    assert pd.read_csv("far.csv").row.tolist() == found["outlier_rows"] == [31]


@pytest.mark.parametrize(
    ("rows", "k"), [("1,2 3,5 9,9", 1), ("1,2 3,5 9,9", 2), ("1,2 3,5 9,9", 3), ("1,2 1,2 1,2", 1)]
)
def test_degenerate_clusterings_are_explained_and_hold_no_nan(call, rows, k):
    Path("few.csv").write_text("\n".join(["a,b", *rows.split()]))
    files = "-o 1.csv --profiles 2.csv --stability 3.csv --outliers 4.csv"
    assert call(f"cluster few.csv -c a -c b -k {k} --silhouette {files} --json")["warnings"]
    assert not any("nan" in Path(f"{n}.csv").read_text().lower() for n in range(1, 5))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("choose-k shop.csv --min-k 0", "--min-k is 0"),
        ("choose-k shop.csv --min-k 5 --max-k 2", "below --min-k"),
        ("choose-k shop.csv --min-k 70 --max-k 80", "60"),
        ("cluster shop.csv -k 2 --cross-table x.csv", "--groups"),
        ("cluster shop.csv -k 2 --outlier-threshold 2", "Add --outliers"),
        ("cluster shop.csv -k 2 --outliers x.csv --outlier-threshold nan", "above 0"),
    ],
)
def test_what_cannot_work_is_refused_with_a_remedy(call, line, words):
    assert words in call(line, status=2)
