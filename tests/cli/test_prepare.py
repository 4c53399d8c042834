"""`--prepare auto` and `--as`, from a file to the result."""

import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from kmdesk.cli.main import run
from kmdesk.jobs import finish
from kmdesk.study.clusters.edits import Sketch, why_not_editable
from kmdesk.study.command_line import command_for
from kmdesk.study.project.file import open_study
from kmdesk.study.views.plot import make_plot

AUTO = ("--prepare", "auto")
GROUPS = np.arange(300) % 3


def main(arguments):
    return run(arguments, open_window=None)


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def cluster(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(table, k, *options):
        if isinstance(table, dict):
            pd.DataFrame(table).to_csv("t.csv", index=False)
            table = "t.csv"
        files = ["-o", "rows.csv", "--save", "p.kmdesk", "--profiles", "profiles.csv"]
        status = main(["cluster", str(table), "-k", str(k), *files, "--json", *options])
        output = capsys.readouterr()
        return output.err if status else (json.loads(output.out), pd.read_csv("rows.csv"))

    return call


def shoppers(random):
    age = random.normal(30 + 15 * GROUPS, 3).round()
    age[:6] = -999
    return {
        "spend": random.lognormal(3 + GROUPS, 0.6).round(2),
        "age": age,
        "basket": np.append(random.normal(20, 2, 299).round(1), 9000),
        "channel": 1 + (GROUPS > 0),
        "visits": np.array(["Never", "Sometimes", "Always"])[GROUPS],
    }


def test_center_of_a_logarithm_is_the_geometric_mean(cluster):
    report, _ = cluster({"amount": [1, 4, 1000, 9000]}, 2, "--as", "amount=log")
    assert report["centers"] == [[2], [3000]]


def test_messy_table_comes_back_in_its_own_units_and_words(cluster, random):
    report, rows = cluster(shoppers(random), 3, *AUTO)
    assert list(report["uses"].values()) == ["log", "number", "number", "category", "ordered"]
    assert adjusted_rand_score(GROUPS, rows["cluster"]) > 0.98
    assert sorted(center[3:] for center in report["centers"]) == [
        ["1", "Never"],
        ["2", "Always"],
        ["2", "Sometimes"],
    ]
    assert (rows["basket"][299], rows["extreme"].dropna().to_dict()) == (9000, {299: "basket"})
    assert rows["filled"].dropna().index.tolist() == list(range(6))
    warnings = " ".join(report["warnings"])
    assert "takes -999 for a missing" in warnings
    assert "--na" not in warnings
    assert "high channel" not in " ".join(report["descriptions"])


def test_predict_and_the_copied_command_give_the_same_clusters(cluster, random, tmp_path):
    _, rows = cluster(shoppers(random), 3, *AUTO, "--as", "spend=number")
    lines = Path("t.csv").read_text().splitlines()
    Path("new.csv").write_text("\n".join([*lines[:3], lines[-1]]))
    assert not main(["predict", "p.kmdesk", "new.csv", "-o", "new-rows.csv"])
    found = pd.read_csv("new-rows.csv")
    assert found["cluster"].tolist() == rows["cluster"][[0, 1, 299]].tolist()
    assert found["distance"].tolist() == pytest.approx(rows["distance"][[0, 1, 299]].tolist())
    words = finish(command_for(finish(open_study(Path("p.kmdesk"))), None, tmp_path)).arguments
    assert not main([*words[1:], "-o", "again.csv"])
    assert pd.read_csv("again.csv").equals(rows)


def test_first_zero_in_a_logarithm_does_not_outweigh_the_other_columns(cluster, random):
    table = {name: random.normal(GROUPS * 9) for name in ("u", "v", "w")}
    _, rows = cluster(table | {"spend": random.lognormal(3 + GROUPS / 9)}, 3, *AUTO)
    Path("new.csv").write_text("u,v,w,spend\n18,18,18,0\n")
    assert not main(["predict", "p.kmdesk", "new.csv", "-o", "new-rows.csv"])
    assert pd.read_csv("new-rows.csv")["cluster"][0] == rows["cluster"][2]


@pytest.mark.parametrize("rows", [600, 21_000])
def test_gaps_form_no_cluster_of_their_own(cluster, random, rows):
    groups, lacking = np.arange(rows) % 3, random.random(rows) < 0.3
    table = {name: random.normal(groups * 8.0) for name in ("u", "v", "w")}
    table["u"][lacking] = table["v"][lacking] = np.nan
    assert adjusted_rand_score(groups, cluster(table, 3, *AUTO)[1]["cluster"]) > 0.99


def test_explicit_options_overrule_auto(cluster, random):
    options = ("--missing", "drop", "--scale", "minmax", "--as", "basket=skip")
    report, _ = cluster(shoppers(random), 3, *AUTO, *options)
    assert (report["rows_used"], report["scale"]) == (294, "minmax")
    assert report["columns"] == ["spend", "age", "channel", "visits"]


@pytest.mark.parametrize(
    ("use", "message"),
    [("visits=log", "does not hold numbers"), ("age=big", "Choose one of"), ("a=log", "no column")],
)
def test_impossible_use_is_refused(cluster, random, use, message):
    assert message in cluster(shoppers(random), 3, "--as", use)


def test_many_random_categories_do_not_drown_two_numbers(cluster, random):
    table = {"depth": random.normal(GROUPS * 8), "mass": random.normal((GROUPS == 1) * 800, 100)}
    table |= {f"kind {n}": random.choice(list("abc")[: 2 + n % 2], 300) for n in range(12)}
    assert adjusted_rand_score(GROUPS, cluster(table, 3, *AUTO)[1]["cluster"]) > 0.98


@pytest.mark.parametrize("numbers", [0, 3])
def test_categories_that_agree_do_not_vanish(cluster, random, numbers):
    table = {f"{name} kind": np.array(list("abc"))[GROUPS] for name in "pqr"}
    table |= {name: random.normal(0, 500, 300) for name in ("u", "v", "w")[:numbers]}
    assert adjusted_rand_score(GROUPS, cluster(table, 3, *AUTO)[1]["cluster"]) == 1


def test_columns_in_one_unit_keep_their_geometry(cluster):
    report, _ = cluster("sample:iris", 3, *AUTO, "--groups", "species")
    assert report["cost"] == pytest.approx(78.85144)


def test_near_duplicates_get_a_warning(cluster, random):
    miles = random.normal(100, 20, 300)
    report, _ = cluster({"miles": miles, "age": random.random(300), "km": miles * 1.6}, 2, *AUTO)
    assert "'miles' and 'km' are near-duplicates" in report["warnings"][0]


@pytest.mark.parametrize(("options", "version"), [((), 1), (AUTO, 2), (("--as", "age=log"), 2)])
def test_only_the_new_preparation_needs_the_new_format(cluster, random, options, version):
    cluster(shoppers(random), 3, *options)
    with zipfile.ZipFile("p.kmdesk") as project:
        assert json.loads(project.read("project.json"))["version"] == version


def test_axes_show_a_logarithm_and_a_scale_in_the_tables_terms(cluster, random):
    cluster({name: shoppers(random)[name] for name in ("spend", "visits")}, 3, *AUTO)
    study = finish(open_study(Path("p.kmdesk")))
    plot = make_plot(study, study.clustering.features)
    assert plot.titles == ("spend (log scale)", "visits")
    assert np.exp(plot.places[:, 0]) == pytest.approx(study.table.column("spend").numbers)
    marks = plot.marks_along(0, np.log(5), np.log(2000), 2)
    assert marks == [(pytest.approx(np.log(v)), f"{v:,}") for v in (10, 100, 1000)]
    assert plot.levels_along(1) == ("Never", "Sometimes", "Always")
    assert not plot.is_whole


def test_points_can_be_edited_only_where_they_count_as_drawn(cluster, random):
    table = {"mass": random.normal(50, 5, 300), "age": random.normal(40, 9, 300)}
    cluster(table, 2, *AUTO)
    study = finish(open_study(Path("p.kmdesk")))
    edited = Sketch.of(study).added(np.array([[900.0, 0.0]])).into(study)
    assert (why_not_editable(study), why_not_editable(edited)) == ("", "")
    assert edited.preparation.scale == "zscore"
    cluster(table, 2, "--as", "mass=log")
    assert "mass is used as log" in why_not_editable(finish(open_study(Path("p.kmdesk"))))


@pytest.mark.parametrize(
    "name",
    [
        "wholesale",
        "CIACountries",
        "HollywoodMovies",
        "Heart",
        "grades_km_input",
        "avocado",
        "us_cities",
    ],
)
def test_real_tables_give_five_usable_segments(cluster, name):
    path = Path(os.environ.get("KMDESK_TEST_DATA", "")) / "analyst" / f"{name}.csv"
    if not path.exists():
        pytest.skip("needs KMDESK_TEST_DATA")
    report, _ = cluster(path, 5, *AUTO)
    assert report["rows_used"] >= 0.97 * report["rows"]
    assert min(report["sizes"]) >= 0.03 * report["rows_used"]
