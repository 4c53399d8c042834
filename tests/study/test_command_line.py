import json
import os
import shlex
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from kmdesk.cli.main import run
from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Effort, Init, MedoidSearch, Metric
from kmdesk.engine.settings import Settings
from kmdesk.jobs import finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.command_line import Source, command_for, windows_join
from kmdesk.tables.prepare.features import Missing, Preparation, Scale
from kmdesk.tables.read import read_pasted, read_table
from kmdesk.tables.table import ReadOptions, Table

NOISE = np.random.default_rng(0).random((200, 3)) - 0.5  # full of local minima
DRAWN = Table.from_arrays("Drawn", {"x": NOISE[:, 0], "y": NOISE[:, 1] * 99, "w": NOISE[:, 2] + 1})
PLAIN = Settings(k=7, effort=Effort.PLAIN, seed=5)


def assert_same_result(printed, study):
    report, result = json.loads(printed), study.clustering.result
    assert report["sizes"] == result.sizes.tolist()
    assert report["cost"] == pytest.approx(result.cost, rel=1e-12)


@pytest.fixture
def try_out(tmp_path, capsys):
    def call(study, source=None):
        study = study if study.clustering else finish(run_study(study))
        command = finish(command_for(study, source, tmp_path / "kept"))
        assert run([*command.arguments[1:], "--json"], None) == 0
        assert_same_result(capsys.readouterr().out, study)
        return command

    return call


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_shell_runs_the_command_whatever_the_names(tmp_path):
    path = tmp_path / "it's $(a) `b` é.csv"
    names = ("-x; y", "$HOME \"'", "*")
    lines = ["Title", "|".join(names), *("|".join(f"{v:.3f}" for v in row) for row in NOISE)]
    path.write_text("\n".join(lines), "utf-8")
    table = finish(read_table(path, ReadOptions(delimiter="|", header_row=2, na=("-0.488",))))
    study = finish(run_study(Study(table, Preparation(names[:2], scale=Scale.MINMAX), PLAIN)))
    command = finish(command_for(study, Source.of(path), tmp_path / "kept"))
    line = f"{shlex.quote(sys.executable)} -m {command.text} --json"
    assert_same_result(subprocess.run(line, shell=True, capture_output=True).stdout, study)
    assert not command.notes


@pytest.mark.parametrize(
    "settings",
    [
        replace(PLAIN, init=Init.PARTITION, restarts=3, max_iter=2),
        replace(PLAIN, exponent=np.inf, tol=0.25, metric=Metric.COSINE),
        replace(PLAIN, method=KMEDOIDS, medoid_search=MedoidSearch.ALTERNATE),
        replace(PLAIN, k=3, start=((-0.1, -1.0), (0.1, 0.3), (1 / 3, 1e-7))),
    ],
)
def test_drawn_points_and_placed_centers_are_reproduced(try_out, settings):
    command = try_out(Study(DRAWN, Preparation(("x", "y"), weight="w"), settings))
    assert [note[:22] for note in command.notes] == ["The data is in no file"]


def test_pasted_cells_are_reproduced(try_out):
    table = finish(read_pasted("a\tpet\n1,5\tox\n2,5\tox\n\tant\n9,5\tant\n8,25\t\n"))
    try_out(Study(table, Preparation(("a", "pet"), missing=Missing.FILL), Settings(k=2)))


def test_result_that_went_on_from_another_starts_at_its_centers(try_out):
    other = finish(run_study(Study(DRAWN, Preparation(), replace(PLAIN, seed=6))))
    command = try_out(replace(other, settings=PLAIN))
    assert command.arguments.count("--start") == 7


def test_file_that_has_changed_is_not_relied_on(try_out, tmp_path):
    path = tmp_path / "t.csv"
    np.savetxt(path, NOISE, delimiter=",")
    source, table = Source.of(path), finish(read_table(path))
    assert try_out(Study(table, settings=PLAIN), source).arguments[2] == str(path)
    np.savetxt(path, NOISE[:50], delimiter=",")
    copies = {try_out(Study(table, settings=PLAIN), source).arguments[2] for _ in range(2)}
    assert copies == {str(copy) for copy in (tmp_path / "kept").iterdir()}
    assert len(copies) == 1


def test_windows_gets_quotes_that_both_of_its_shells_know():
    words = ("kmdesk", "sample:iris", r"C:\a b\x.csv", "-c", "it's", "--start", "1,2", "-k", "3")
    expected = r"""kmdesk sample:iris "C:\a b\x.csv" -c "it's" --start "1,2" -k 3"""
    assert windows_join(words) == expected


def test_powershell_gets_literal_strings():
    words = (r"C:\a b\$x.csv", "it's 5%", 'a"b', "C:\\a b\\", "")
    assert windows_join(words) == r"""'C:\a b\$x.csv' 'it''s 5%' 'a"b' 'C:\a b\' ''"""
