"""The fixtures were saved by kmdesk itself. Every later release must open them as they are."""

import json
import zipfile
from dataclasses import MISSING, fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kmdesk.cli.main import run
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.options import Effort, Init, MedoidSearch, Metric
from kmdesk.engine.settings import Settings
from kmdesk.images.files.write import Format
from kmdesk.jobs import finish
from kmdesk.study.clusters.centers import table_centers
from kmdesk.study.clusters.exports import result_table
from kmdesk.study.clusters.predict import predict
from kmdesk.study.project.file import open_project, save_project
from kmdesk.tables.prepare.features import Missing, Preparation, Prepare, Scale, Use
from kmdesk.tables.table import Kind, Table
from tests.tiny_method import LABELS, RUNS

FOLDER = Path(__file__).parent / "fixtures"
FIXTURES = sorted(FOLDER.glob("version-*.kmdesk"))


@pytest.fixture(autouse=True)
def no_search(monkeypatch):
    monkeypatch.delattr("kmdesk.study.clusters.run.cluster_features")
    monkeypatch.setitem(METHODS, RUNS.name, RUNS)


def opened(name):
    return finish(open_project(FOLDER / f"{name}.kmdesk"))


def test_weights_filled_gaps_names_and_a_locked_color():
    project = opened("version-1")
    study, picture = project.study, project.picture
    assert (study.table.name, study.table.options.decimal) == ("shops.csv", ",")
    assert study.preparation == Preparation(
        ("area", "kind"), "visits", "café", "region", Scale.MINMAX, Missing.FILL
    )
    assert study.settings == Settings(k=2, restarts=2, seed=7)
    rows = result_table(study)
    assert rows.column("code").cells() == ["001", "002", "003", "004", "005", "006"]
    assert rows.column("cluster").cells() == ["1", "1", "1", "2", "2", ""]
    assert rows.column("cluster_name").cells() == ["Small"] * 3 + ["Large"] * 2 + [""]
    # Areas 10 and 14 at weights 1 and 3, and 100 and 110, over a range of 100.
    assert rows.column("area").cells([2]) == ["13"]
    assert table_centers(study) == {"area": [13, 105], "kind": ["kiosk", "hall"]}
    assert study.clustering.result.cost == pytest.approx((9 + 3 + 25 + 25) / 100**2)
    assert picture.picture.pixels[:, :2, :3].tolist() == [
        [[255, 0, 0], [10, 10, 10]],
        [[255, 0, 0], [20, 20, 20]],
    ]
    assert picture.recipe.locks == ((255, 0, 0, 255),)
    assert picture.quantized.palette.tolist() == [[15, 15, 15, 255], [255, 0, 0, 255]]
    assert picture.quantized.indices.tolist() == [[1, 0, 0, 0]] * 2


def test_medoids_of_mixed_columns():
    study = opened("version-1-medoids").study
    rows = result_table(study)
    assert [rows.column(name).cells([0])[0] for name in ("born", "name", "note")] == [
        "2020-01-31",
        "Zoë",
        "=1+1",
    ]
    assert rows.column("cluster").cells() == ["1", "1", "1", "", "2", "2", "2"]
    assert table_centers(study) == {"mass": [2, 10], "pet": ["cat", "hen"]}
    # Gower's distance halves each difference in mass, as a share of its range of 10.
    assert study.clustering.result.cost == pytest.approx((1 + 2 + 1 + 1) / 20)
    assert (study.settings.exponent, study.settings.seed) == (np.inf, 2**70)
    new = finish(predict(study, Table.from_arrays("new", {"pet": ["hen"], "mass": [4]}))).table
    assert new.column("cluster_name").cells() == ["Hens"]
    assert new.column("distance").numbers == pytest.approx([6 / 20])


def test_distance_matrix_from_a_workbook():
    study = opened("version-1-distances").study
    assert study.table.report.sheet == "Miles"
    assert study.clustering.result.medoids.tolist() == [1, 3]
    assert result_table(study).column("distance").cells() == ["1", "0", "1", "0"]


def test_run_that_stopped_early():
    result = opened("version-1-unsettled").study.clustering.result
    # From 0 and 1, one round leaves 0 and moves the other to the mean of 1, 3, 8, 30 and 33.
    assert result.centers.tolist() == [[0, 0], [15, 0]]
    assert (result.cost, result.converged) == (1 + 9 + 49 + 225 + 324, False)
    assert "before it converged" in result.warnings[0]


def test_drawn_points_and_a_picture_without_results():
    project = opened("version-1-no-result")
    assert project.study.table.column("y").numbers.tolist() == [2, 1 / 3, 4]
    assert project.study.settings.start == ((1, 2), (3.5, 4))
    assert (project.study.clustering, project.picture.quantized) == (None, None)


def test_transparent_picture_alone_with_a_given_palette():
    project = opened("version-1-picture")
    picture, given = project.picture, [[255, 0, 0, 255], [0, 0, 255, 128], [0, 0, 0, 0]]
    assert project.study is None
    assert picture.picture.pixels[0].tolist() == [given[0], [250, 0, 0, 255], *given[1:]]
    assert list(map(list, picture.recipe.palette)) == picture.quantized.palette.tolist() == given
    assert picture.quantized.indices.tolist() == [[0, 0, 1, 2]]


def test_picture_cut_into_regions():
    picture = opened("version-1-regions").picture
    assert (picture.in_regions, picture.cut.k, picture.cut.compactness) == (True, 2, 0.5)
    assert not opened("version-1-picture").picture.in_regions


def test_noise_memberships_and_a_tree_from_a_method_that_finds_k():
    study = opened("version-1-noise").study
    result = study.clustering.result
    assert study.settings.find_k
    assert (result.method, result.labels.tolist()) == ("runs", LABELS)
    assert result.memberships.sum(axis=0).tolist() == [3, 3]
    assert result.tree[:, 3].tolist() == [2, 3, 4, 5, 6, 7]
    assert result.model["breaks"].tolist() == [3, 6]
    assert result_table(study).column("cluster").cells() == [*"1112220"]


def test_mixture_keeps_its_shapes():
    study = opened("version-1-mixture").study
    result = study.clustering.result
    assert study.settings.covariance == "diagonal"
    assert result.model["covariances"] == pytest.approx(np.array([[2 / 3, 2], [8 / 3, 8]]))
    # At 20 the first center is nearer, but the second Gaussian is twice as wide.
    assert result.predict([(10, 1), (20, 1)]).tolist() == [0, 1]


def test_logarithms_codes_a_scale_a_stand_in_and_an_extreme_row():
    study = opened("version-2").study
    assert study.preparation == Preparation.usual(Prepare.AUTO).with_use("debt", Use.LOG)
    centers = table_centers(study)
    assert centers["debt"] == pytest.approx([0, 1000])
    assert (centers["shop type"], centers["mood"]) == (["1", "2"], ["Disagree", "Agree"])
    rows = result_table(study)
    assert rows.column("cluster").cells() == ["1"] * 30 + ["2"] * 30
    assert rows.column("filled").cells([0, 1, 2]) == ["age", "age", ""]
    assert [rows.column(name).cells([59])[0] for name in ("size", "extreme")] == ["500", "size"]


def test_durations_and_ordered_labels():
    study = opened("version-2-durations").study
    assert study.table.column("lap").cells() == ["1:00", "1:10", "5:00", "5:30"]
    assert study.table.column("pain").order == ("None", "Mild", "Bad")
    assert table_centers(study) == {"lap": [65, 315]}


def test_chosen_method_keeps_its_reason_and_predicts():
    study = opened("version-1-auto").study
    assert (study.settings.method.name, study.method.name) == ("auto", "genie")
    assert (study.decision.k, study.decision.structure) == (2, "clear")
    assert study.decision.reason.startswith("Chose Genie with k = 2")
    # Rings of radius 1 and 3.
    assert study.clustering.result.predict([(0, 1.2), (-2.9, 0)]).tolist() == [0, 1]


def test_balanced_territories_on_the_globe():
    study = opened("version-2-territories").study
    result = study.clustering.result
    assert (study.preparation.balance, study.settings_in_use.metric) == ("sales", "greatcircle")
    # The first place has half of all sales.
    assert result.labels.tolist() == [0, 1, 1, 1]
    assert result.centers[1] == pytest.approx([0, -179])
    assert result.predict([(0, 179.9)]).tolist() == [1]


def test_limits_on_size():
    study = opened("version-2-sizes").study
    assert study.settings == Settings(k=2, min_size=1, max_size=3, equal_sizes=True)
    assert study.clustering.result.labels.tolist() == [0, 0, 1, 1]


def test_words_keep_their_vocabulary_and_predict():
    study = opened("version-2-words").study
    (coding,) = study.clustering.features.coding.columns
    assert coding.vocabulary.words == ("the", "roses", "soup")
    assert coding.vocabulary.weights == pytest.approx(np.log([5 / 4, 5 / 2, 5 / 2]))
    new = finish(predict(study, Table.from_arrays("new", {"text": ["Hot soup", "Red roses"]})))
    assert new.table.column("cluster_name").cells() == ["soup", "roses"]


def test_a_stray_below_is_held_in_and_keeps_its_value():
    rows = result_table(opened("version-2-held-in").study)
    assert rows.column("cluster").cells() == ["1"] * 20 + ["2"] * 20 + ["1"]
    assert rows.column("balance").cells([40]) == ["-5000"]
    assert rows.column("extreme").cells([39, 40]) == ["", "balance"]


def values_in(path):
    """Every value of a project's JSON members, by its keys."""

    def walk(value, keys):
        if isinstance(value, dict | list) and value:
            for key in value if isinstance(value, dict) else range(len(value)):
                yield from walk(value[key], (*keys, key))
        elif not {"written_by", "version", "members"} & set(keys):
            yield keys, value

    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.endswith(".json")]
        return dict(walk({name: json.loads(archive.read(name)) for name in names}, ()))


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_opening_and_saving_again_loses_no_value(path, tmp_path):
    finish(save_project(finish(open_project(path)), tmp_path / "again.kmdesk"))
    assert values_in(path).items() <= values_in(tmp_path / "again.kmdesk").items()


def test_every_saved_field_is_in_use_in_some_fixture():
    """If this fails for a new field, add a fixture that uses it. Leave the others as they are."""
    projects = [finish(open_project(path)) for path in FIXTURES]
    studies = [project.study for project in projects if project.study]
    pictures = [project.picture for project in projects if project.picture]
    clusterings = [study.clustering for study in studies if study.clustering]
    columns = [column for study in studies for column in study.table.columns]
    assert {column.kind for column in columns} == set(Kind)
    for values in (
        *([getattr(study, part) for study in studies] for part in ("preparation", "settings")),
        *([getattr(study.table, part) for study in studies] for part in ("options", "report")),
        *([getattr(each, part) for each in pictures] for part in ("picture", "recipe")),
        [clustering.result for clustering in clusterings],
        [column for clustering in clusterings for column in clustering.features.coding.columns],
        *(projects, studies, pictures, columns),
    ):
        for field in fields(values[0]):
            if field.default is not MISSING:
                held = (getattr(value, field.name) for value in values)
                assert any(repr(each) != repr(field.default) for each in held), field.name


def test_every_choice_of_version_1_keeps_its_name():
    for choices, names in {
        tuple(METHODS): "kmeans kmedians kmedoids",
        Metric: "euclidean manhattan chebyshev cosine mahalanobis hamming jaccard gower "
        "precomputed",
        Init: "kmeans++ random partition farthest",
        MedoidSearch: "fast pam alternate random",
        Effort: "plain normal thorough",
        Scale: "auto none zscore minmax robust",
        Missing: "drop fill",
        Format: "png gif webp",
    }.items():
        assert set(names.split()) <= set(choices)


@pytest.mark.parametrize("name", ["auto", "segments", "named", "texts"])
def test_report_of_release_1_1_keeps_its_groups_and_names(name, tmp_path, capsys):
    """`release-1.1.json` has what 1.1 reported when it saved them."""
    then = json.loads((FOLDER / "release-1.1.json").read_text("utf-8"))[name]
    project, rows = FOLDER / f"version-2-release-1.1-{name}.kmdesk", tmp_path / "rows.csv"
    assert run(["report", str(project), "--json", "-o", str(rows)], None) == 0
    now = json.loads(capsys.readouterr().out)
    assert now["method"] == then["method"]
    assert [cluster["name"] for cluster in now["clusters"]] == then["names"]
    assert "".join(pd.read_csv(rows, dtype=str).cluster.fillna("0")) == then["clusters"]


def test_columns_without_signal_have_no_say_in_predicting(tmp_path):
    """Two groups along x and y, beside three columns of noise that are a hundred times as wide."""
    project = opened("version-3-ignored")
    assert project.study.decision.ignored == (2, 3, 4)
    far = dict.fromkeys("xy", (0, 9, np.nan)) | dict.fromkeys("abc", (900, 900, 900))
    new = finish(predict(project.study, Table.from_arrays("new", far))).table
    assert new.column("cluster").numbers == pytest.approx([1, 2, np.nan], nan_ok=True)
    finish(save_project(project, tmp_path / "again.kmdesk"))
    with zipfile.ZipFile(tmp_path / "again.kmdesk") as saved:  # Release 1.1 would use them all.
        assert json.loads(saved.read("project.json"))["version"] == 3
