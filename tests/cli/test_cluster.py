import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.preprocessing import StandardScaler

import kmdesk
from kmdesk.cli.main import run

FOUR = "name,x,y\nA,10,10\nB,20,10\nC,40,30\nD,50,40\n"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("four.csv").write_text(FOUR)


@pytest.fixture
def cluster(capsys):
    def call(*words, status=0):
        assert run(["cluster", *map(str, words)], None) == status
        return capsys.readouterr()

    return call


@pytest.fixture
def report(cluster):
    def call(*words):
        output = cluster(*words, "--json")
        assert output.err == ""
        return json.loads(output.out, parse_constant=pytest.fail)

    return call


def rows_in(name):
    return list(csv.DictReader(io.StringIO(Path(name).read_text("utf-8-sig"))))


def test_iris_reaches_the_best_known_cost(report, shared_data):
    found = report(shared_data / "points/iris.csv", "-k", 3, "-o", "rows.csv")
    assert found["cost"] == pytest.approx(78.85144, abs=1e-5)
    assert found["sizes"] == [50, 62, 38]
    rows = rows_in("rows.csv")
    assert sum(float(row["distance"]) ** 2 for row in rows) == pytest.approx(found["cost"])
    assert np.bincount([int(row["cluster"]) for row in rows]).tolist() == [0, 50, 62, 38]


def test_worked_example_from_given_centers(report):
    starts = ("--start", "20,10", "--start", "10,10")
    found = report("four.csv", "-k", 2, *starts, "--effort", "plain", "--centers", "centers.csv")
    expected = {"k": 2, "rows": 4, "rows_used": 4, "columns": ["x", "y"], "scale": "none"}
    expected |= {"cost": 150, "iterations": 2, "converged": True, "sizes": [2, 2]}
    expected |= {"centers": [[45, 35], [15, 10]], "warnings": []}
    assert {key: found[key] for key in expected} == expected
    assert Path("centers.csv").read_text() == "cluster,x,y,size\n1,45,35,2\n2,15,10,2\n"


def test_penguins_are_scaled_and_incomplete_rows_stay_in_place(report, shared_data):
    names = ["bill_length_mm", "body_mass_g"]
    columns = [word for name in names for word in ("-c", name)]
    found = report(shared_data / "tables/penguins.csv", "-k", 3, *columns, "-o", "rows.csv")
    rows = rows_in("rows.csv")
    assert (found["scale"], found["rows"], found["rows_used"]) == ("zscore", 344, 342)
    assert "2 of 344 rows" in found["warnings"][-1]
    assert [place for place, row in enumerate(rows) if not row["cluster"]] == [3, 271]
    values = np.array([[row[name] for name in names] for row in rows if row["cluster"]], float)
    labels = np.array([int(row["cluster"]) - 1 for row in rows if row["cluster"]])
    assert np.allclose(found["centers"], [values[labels == c].mean(axis=0) for c in range(3)])
    peer = KMeans(3, n_init=20, tol=0, random_state=0).fit(StandardScaler().fit_transform(values))
    assert found["cost"] == pytest.approx(peer.inertia_)


@pytest.mark.parametrize(
    ("method", "center", "cost"), [("kmeans", 6, 408), ("kmedians", 2, 24), ("kmedoids", 2, 24)]
)
def test_each_method_honors_weights(report, method, center, cost):
    Path("w.csv").write_text("x,w\n0,1\n2,3\n24,1\n")
    found = report("w.csv", "-k", 1, "-c", "x", "--weight", "w", "--method", method)
    assert found["centers"] == [[center]]
    assert found["cost"] == pytest.approx(cost)


def test_every_start_is_reported(report, cluster):
    words = ("four.csv", "-k", 3, "--effort", "plain", "--init", "random", "--restarts", 9)
    found = report(*words)
    assert len(found["start_costs"]) == 9
    assert set(found["start_costs"]) == {50, 100}  # A with B, or C with D
    assert found["cost"] == 50
    assert "Cost of each start: " in cluster(*words).out


def test_distance_matrix_names_its_medoids(report, shared_data):
    (cities,) = (shared_data / "distances").glob("cities_distance*")
    found = report(cities, "-k", 3, "--distances", "--centers", "centers.csv", "-o", "rows.csv")
    assert found["cost"] == pytest.approx(3755.214, abs=1e-3)
    rows = rows_in("rows.csv")
    for center, number in zip(rows_in("centers.csv"), found["medoid_rows"], strict=True):
        row = rows[number - 1]
        assert (row["cluster"], row["distance"]) == (center["cluster"], "0")
        assert row[center["medoid_name"]] == "0"
    assert "add --distances" in report(cities, "-k", 3)["warnings"][-1]


def test_medoid_rows_count_rows_that_were_left_out_and_keep_their_digits(report):
    Path("t.csv").write_text("x,y\n,1\n0.1,700\n0.3,701\n0.7,709\n")
    found = report("t.csv", "-k", 1, "--method", "kmedoids", "--scale", "zscore")
    assert (found["medoid_rows"], found["centers"]) == ([3], [[0.3, 701]])


def test_input_columns_are_kept_as_they_were(cluster):
    Path("t.csv").write_text(
        "id,cluster,note,x\n007,a,=1+1,1.50\n008,b,é,-2.5\n009,a,,NA\n", "utf-8"
    )
    cluster("t.csv", "-k", 1, "-o", "rows.csv", "--csv-style", "semicolon")
    assert Path("rows.csv").read_text("utf-8").splitlines() == [
        "\ufeffid;cluster;note;x;cluster_2;distance",
        "007;a;'=1+1;1,50;1;2",
        "008;b;é;-2,5;1;2",
        "009;a;;NA;;",
    ]


def test_standard_output_carries_the_csv_alone(cluster):
    output = cluster("four.csv", "-k", 2, "-o", "-")
    assert output.out.splitlines()[:2] == ["name,x,y,cluster,distance", "A,10,10,1,5"]
    assert len(output.out.splitlines()) == 5
    assert "Cost: 150" in output.err


def test_reader_that_stops_early_is_no_error():
    np.savetxt("t.csv", np.random.default_rng(0).random((9_000, 2)), delimiter=",")
    words = [sys.executable, "-m", "kmdesk", "cluster", "t.csv", "-k", "1", "-o", "-"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o four.csv", "-o would overwrite the input"),
        ("--centers link.csv", "--centers would overwrite the input"),
        ("--save ./four.csv", "--save would overwrite the input"),
        ("-o a.csv --centers ./a.csv", "overwrite the output of -o"),
        ("-o - --json", "both write to standard output"),
        ("-o a.csv --centers nowhere/c.csv", "folder does not exist"),
        ("-o .", "it is a folder"),
        ("-o rows.XLSX", "-o writes CSV, not .XLSX. Name it rows.csv"),
        ("--profiles run.kmdesk", "--profiles writes CSV"),
        ("--save run", "Name it run.kmdesk"),
        ("-k 5", "only 4 distinct rows"),
        ("-k 0", "k is 0"),
        ("-c z", "no column 'z'"),
        ("--metric manhattan", "k-means cannot use"),
        ("--distances", "must be square"),
        ("--distances --method kmeans", "Leave out --method"),
        ("--start 1,2,3 --start 1,2", "Give 2 numbers"),
        ("--start 1,2", "1 starting centers"),
        ("--start nan,2 --start 1,2", "starting centers"),
        ("--tol -1", "tol is -1"),
    ],
)
def test_bad_usage_is_named_and_writes_nothing(cluster, words, cause):
    os.link("four.csv", "link.csv")
    output = cluster("four.csv", "-k", 2, *words.split(), status=2)
    assert cause in output.err
    assert output.out == ""
    assert sorted(path.name for path in Path().iterdir()) == ["four.csv", "link.csv"]
    assert Path("four.csv").read_text() == FOUR


def test_full_disk_is_named_and_leaves_the_old_file(cluster, monkeypatch):
    def no_space(descriptor):
        raise OSError(28, "No space left on device")

    Path("rows.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", no_space)
    assert "disk is full" in cluster("four.csv", "-k", 2, "-o", "rows.csv", status=2).err
    assert Path("rows.csv").read_text() == "old"


BLOBS = np.repeat([[0.0, 9, 1], [9, 0, 2], [-9, -9, 3]], 6, 0) + np.random.default_rng(0).random(
    (18, 3)
)


@pytest.mark.parametrize(
    "options",
    [
        *(f"--metric {name}" for name in ("euclidean", "cosine", "mahalanobis")),
        *(f"--init {name} --effort plain" for name in ("random", "partition", "farthest")),
        *(f"--method kmedoids --medoid-search {name}" for name in ("pam", "alternate", "random")),
        *(f"--method kmedoids --metric {name}" for name in ("manhattan", "chebyshev", "gower")),
        "--method kmedians --effort thorough",
        "--exponent 5 --seed 3 --restarts 2 --effort plain --max-iter 1 --tol 0.5",
    ],
)
def test_search_options_give_what_the_api_gives(report, options):
    np.savetxt("blobs.txt", BLOBS)
    words = options.split()
    same = {
        flag[2:].replace("-", "_"): json.loads(value) if value[0].isdigit() else value
        for flag, value in zip(words[::2], words[1::2], strict=True)
    }
    expected = kmdesk.cluster(BLOBS, 3, **same)
    found = report("blobs.txt", "-k", 3, "--scale", "none", *words)
    assert found["cost"] == expected.cost
    np.testing.assert_array_equal(found["centers"], expected.centers)


def test_an_output_that_the_system_cannot_look_up_gets_a_message(cluster):
    said = cluster("four.csv", "-k", 2, "-o", "x" * 300 + "/rows.csv", status=2).err
    assert "Cannot write" in said
    assert "Give -o another path" in said
