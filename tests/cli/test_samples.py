import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from kmdesk.cli.main import run
from kmdesk.engine.settings import Settings
from kmdesk.jobs import finish
from kmdesk.sample_names import SHAPE_NAMES, TABLE_NAMES, name_of
from kmdesk.study.clusters.run import run_study
from kmdesk.study.command_line import command_for
from kmdesk.study.views.sample_scenes import cloud_study, iris_study
from kmdesk.tables.samples import MOONS, SHAPES, Recipe


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ask(capsys):
    def call(*words):
        assert run([*words, "--json"], None) == 0, capsys.readouterr().err
        return json.loads(capsys.readouterr().out)

    return call


def test_iris_has_its_known_optimum(ask):
    found = ask("cluster", "sample:iris", "-k", "3", "--save", "iris.kmdesk")
    assert found["cost"] == pytest.approx(78.85144)
    assert ask("predict", "iris.kmdesk", "sample:iris")["sizes"] == [50, 62, 38]


def test_every_shape_of_the_menu_has_a_name():
    assert tuple(name_of(shape.name) for shape in SHAPES) == SHAPE_NAMES


@pytest.mark.parametrize("name", TABLE_NAMES)
def test_table_is_read_without_a_warning(name, ask):
    found = ask("inspect", f"sample:{name}")
    assert (found["rows"], found["warnings"]) == ({"iris": 150, "messages": 160}.get(name, 600), [])


def test_reading_options_apply(ask):
    assert ask("inspect", "sample:iris", "--footer-rows", "50")["rows"] == 100


def test_photo_goes_to_a_name_without_a_colon(ask):
    (file,) = ask("quantize", "sample:photo", "-k", "4", "--out-dir", ".")["files"]
    assert (file["input"], file["output"], file["colors"]) == ("sample:photo", "photo.png", 4)
    assert file["bytes_in"] > file["bytes_out"]
    with Image.open("photo.png") as saved:
        assert saved.size == (960, 640)


def test_real_file_of_that_name_wins(ask):
    Path("sample:iris").write_text("a,b\n1.5,2\n3.5,9\n")
    assert ask("inspect", "sample:iris")["rows"] == 2


def test_sample_alone_opens_the_window():
    opened = []
    assert run(["sample:photo"], lambda file: opened.append(file) or 0) == 0
    assert opened == [Path("sample:photo")]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("sample:irs", "sample:photo, and the tables are sample:iris, sample:blobs"),
        ("cluster sample: -k 2", "sample:moons"),
        ("quantize sample:cat -k 2 -o out.png", "sample:photo"),
        ("inspect sample:photo", "is a picture, not a table"),
        ("quantize sample:iris -k 2 -o out.png", "is a table, not a picture"),
        ("sample:iris -k 3", "put a command first"),
    ],
)
def test_wrong_sample_gets_a_message(line, said, capsys):
    assert run(line.split(), None) == 2
    assert said in capsys.readouterr().err


def shape_study(shape, recipe):
    return cloud_study(shape.name, shape.cloud(recipe), Settings(k=shape.k))


@pytest.mark.parametrize("shape", [None, *SHAPES], ids=["iris", *SHAPE_NAMES])
def test_copied_command_names_an_unchanged_sample(shape, ask, tmp_path):
    study = finish(run_study(shape_study(shape, Recipe()) if shape else iris_study()))
    command = finish(command_for(study, None, tmp_path))
    assert command.arguments[2] == f"sample:{name_of(study.table.name)}"
    assert ask(*command.arguments[1:])["cost"] == pytest.approx(study.clustering.result.cost)
    assert (command.notes, list(tmp_path.iterdir())) == ((), [])


def test_copied_command_keeps_a_copy_of_a_changed_sample(tmp_path):
    study = shape_study(MOONS, Recipe())
    x, *others = study.table.columns
    moved = replace(x, numbers=np.append(x.numbers[:-1], 0))
    study = replace(study, table=replace(study.table, columns=(moved, *others)))
    assert Path(finish(command_for(study, None, tmp_path)).arguments[2]).parent == tmp_path


@pytest.mark.parametrize(
    ("name", "k", "structure"),
    [
        *[("blobs", 4, "clear"), ("blobs-with-outliers", 3, "clear")],
        *[("unequal-sizes", 3, "clear"), ("stretched-blobs", 2, "clear")],
        *[("moons", 2, "clear"), ("rings", 2, "clear"), ("uniform-noise", 1, "none")],
    ],
)
def test_auto_finds_the_shapes_that_a_sample_was_made_of(name, k, structure, capsys):
    assert run(["cluster", f"sample:{name}", "--method", "auto", "--json"], None) == 0
    decision = json.loads(capsys.readouterr().out)["decision"]
    assert (decision["k"], decision["structure"]) == (k, structure)
