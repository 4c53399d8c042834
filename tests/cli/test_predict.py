import csv
import io
import json
from pathlib import Path

import pytest

from kmdesk.cli.main import run

# Ages have mean 40 and deviation 20; incomes 40,000 and 10,000.
OLD = "age,income,plan\n20,30000,01\n20,30000,01\n60,50000,3+\n60,50000,3+\n"


@pytest.fixture
def predict(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(new, *options, old=OLD, status=0):
        Path("old.csv").write_text(old)
        Path("new.csv").write_text(new)
        assert run(["cluster", "old.csv", "-k", "2", "--save", "run.kmdesk", *options], None) == 0
        Path("old.csv").unlink()
        capsys.readouterr()
        assert run(["predict", "run.kmdesk", "new.csv", "-o", "-"], None) == status
        output = capsys.readouterr()
        return list(csv.DictReader(io.StringIO(output.out))), output.err

    return call


def test_columns_are_matched_by_name_and_scaled_as_saved(predict):
    rows, _ = predict("Income,note,age\n42000,a,20\n50000,b,80\n")
    assert list(rows[0]) == ["Income", "note", "age", "cluster", "distance"]
    assert [row["cluster"] for row in rows] == ["1", "2"]
    assert [float(row["distance"]) for row in rows] == pytest.approx([1.2, 1])


def test_one_new_row_is_enough(predict):
    rows, _ = predict("age,plan\n60,01\n", "-c", "age", "-c", "plan", "--kind", "plan=category")
    assert rows[0]["cluster"] == "2"
    assert float(rows[0]["distance"]) == pytest.approx(2**0.5)  # two one-hot columns differ


def test_swapped_arguments_are_not_called_damage(predict, capsys):
    predict(OLD)
    assert run(["predict", "new.csv", "run.kmdesk"], None) == 2
    assert "Put run.kmdesk before new.csv" in capsys.readouterr().err


def test_missing_columns_are_named(predict):
    _, message = predict("height,plan\n1,a\n2,b\n", status=2)
    assert "no columns 'age' and 'income'" in message


@pytest.mark.parametrize("method", ["kmeans", "kmedoids"])
def test_unseen_category_is_named_and_ignored(predict, method):
    options = ("-c", "age", "-c", "plan", "--method", method, "--kind", "plan=category")
    rows, message = predict("age,plan\n60,gold\n20,01\n", *options)
    assert "'plan' holds 'gold'" in message
    assert [(row["cluster"], row["distance"], row["ignored"]) for row in rows] == [
        ("2", "0", "plan"),
        ("1", "0", ""),
    ]


def test_incomplete_rows_follow_the_saved_choice(predict):
    new = "age,income\n-1,50000\n20,30000\n"
    rows, message = predict(new, "--na", "-1")
    assert [row["cluster"] for row in rows] == ["", "1"]
    assert "row 1 of 2, for missing values in 'age'" in message
    rows, _ = predict(new, "--na", "-1", "--missing", "fill")
    assert [(row["cluster"], row["ignored"]) for row in rows] == [("2", "age"), ("1", "")]


def test_table_without_rows_gets_a_message(predict):
    assert "no rows" in predict("age,income\n", status=2)[1]


def test_text_where_numbers_belong_is_named(predict):
    _, message = predict("age,income\nold,1\nyoung,2\n", status=2)
    assert "'age'" in message


def test_new_rows_need_only_their_distances_to_the_medoids(predict):
    old = "n,a,b,c,d\na,0,1,2,9\nb,1,0,1,9\nc,2,1,0,9\nd,9,9,9,0\n"
    rows, _ = predict("n,d,b\ne,2,7\nf,8,3\n", "--distances", old=old)
    assert [(row["cluster"], row["distance"]) for row in rows] == [("2", "2"), ("1", "3")]


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--metric mahalanobis",
        "--metric cosine --scale robust",
        "--method kmedians --missing fill --scale minmax",
        "--method kmedoids -c sex -c body_mass_g -c island --missing fill",
    ],
)
def test_the_old_rows_get_their_old_clusters(shared_data, tmp_path, capsys, options):
    table, project = str(shared_data / "tables/penguins.csv"), str(tmp_path / "run.kmdesk")
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    words = ["cluster", table, "-k", "4", "--save", project, "-o", str(old), "--json"]
    assert run([*words, *options.split()], None) == 0
    sizes = json.loads(capsys.readouterr().out)["sizes"]
    assert run(["predict", project, table, "-o", str(new), "--json"], None) == 0
    assert json.loads(capsys.readouterr().out)["sizes"] == sizes
    tables = (csv.DictReader(path.read_text().splitlines()) for path in (old, new))
    for before, after in zip(*tables, strict=True):
        assert before["cluster"] == after["cluster"]
        assert float(before["distance"] or 0) == pytest.approx(float(after["distance"] or 0))


def test_output_never_replaces_an_input(predict, capsys):
    predict(OLD)
    for target in ("new.csv", "run.kmdesk"):
        assert run(["predict", "run.kmdesk", "new.csv", "-o", target], None) == 2
        assert "would overwrite the input" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["kmeans", "kmedoids", "gmm", "ward", "hdbscan"])
def test_rows_far_from_every_cluster_are_flagged(predict, capsys, method):
    old = "x,y\n" + "".join(f"{x + n % 5},{n // 5}\n" for x in (0, 50) for n in range(25))
    new = "x,y\n2,2\n25,2\n52,3\n2,40\n"
    rows, message = predict(new, "--method", method, "--scale", "none", old=old)
    assert [row["far"] for row in rows] == ["0", "1", "0", "1"]
    assert "Far from every cluster: rows 2 and 4 of 4" in message
    assert run(["predict", "run.kmdesk", "new.csv", "--json"], None) == 0
    assert json.loads(capsys.readouterr().out)["far_rows"] == [2, 4]
