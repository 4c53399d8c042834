import json

import pytest

from kmdesk.cli.main import run

MESSY = "Umfrage\n\nNr;Größe;Ort\n001;1,5;[b]Köln\n002;n/a;Bonn\n003;2,5;Bonn\n"


@pytest.fixture
def inspect(tmp_path, capsys):
    def call(text, *words, status=0):
        (tmp_path / "t.csv").write_bytes(text.encode("cp1252"))
        assert run(["inspect", str(tmp_path / "t.csv"), *words], None) == status
        return capsys.readouterr()

    return call


def test_json_tells_how_the_table_was_read(inspect):
    output = inspect(MESSY, "--json")
    report = json.loads(output.out)
    found = [report[key] for key in ("rows", "encoding", "delimiter", "decimal", "header_row")]
    assert (found, output.err) == ([3, "cp1252", ";", ",", 3], "")
    assert [column.pop("use") for column in report["columns"]][:2] == ["skip", "number"]
    assert all(column.pop("why") for column in report["columns"])
    assert report["columns"] == [
        {"name": "Nr", "kind": "id", "missing": 0, "used": False, "mean": None},
        {"name": "Größe", "kind": "number", "missing": 1, "used": True, "mean": 2.0},
        {"name": "Ort", "kind": "category", "missing": 0, "used": False, "mean": None},
    ]
    assert "Umfrage" in report["warnings"][1]


def test_summary_is_readable_and_warns_on_standard_error(inspect):
    output = inspect(MESSY.replace("Ort", "[b]Ort"))
    assert "semicolon-separated, decimal comma, header in line 3" in output.out
    assert "[b]Ort" in output.out
    assert "Warning: Skipped line 1" in output.err


def test_options_overrule_what_was_detected(inspect):
    words = ["--na", "Bonn", "--na", "1,5", "--kind", "Nr=number", "--encoding", "mac-roman"]
    columns = json.loads(inspect(MESSY, "--json", *words).out)["columns"]
    assert [(c["mean"], c["missing"]) for c in columns] == [(2, 0), (2.5, 2), (None, 2)]
    assert columns[1]["name"] == "Größe".encode("cp1252").decode("mac-roman")


def test_ambiguous_file_is_refused_until_the_option_is_given(inspect):
    text = "a;b\n1,250;1\n2,750;5\n"
    output = inspect(text, "--json", status=2)
    assert output.out == "" and "--decimal comma" in output.err
    assert json.loads(inspect(text, "--json", "--decimal", ",").out)["columns"][0]["mean"] == 2
