import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kmdesk.engine.methods.kmedians import KMEDIANS
from kmdesk.engine.methods.kmedoids import KMEDOIDS
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.jobs import finish
from kmdesk.study.clusters.centers import table_centers
from kmdesk.study.clusters.exports import centers_sheet, rows_sheet, sheet_text
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.project.file import Project, open_project, save_project
from kmdesk.tables.prepare.features import Missing, Preparation, Prepare, Scale, Use
from kmdesk.tables.table import Table

VERSION_1 = Path(__file__).parent / "fixtures" / "version-1.kmdesk"


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(path, changes, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, data in (members_of(VERSION_1) | changes).items():
            if data is not None:
                archive.writestr(name, data)
    return path


def edited(name, old, new):
    return {name: members_of(VERSION_1)[name].replace(old, new)}


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def exported(study):
    return finish(sheet_text(rows_sheet(study))), finish(sheet_text(centers_sheet(study)))


@pytest.mark.parametrize(
    ("preparation", "search"),
    [
        (Preparation(("a", "b"), scale=Scale.ROBUST), Settings(exponent=np.inf, seed=2**70)),
        (Preparation(("a", "pet"), "b", missing=Missing.FILL), Settings(3, method=KMEDOIDS)),
        (Preparation(("a", "b")), Settings(metric=Metric.MAHALANOBIS)),
        (Preparation(("a", "b")), Settings(2, method=KMEDIANS, start=((0.0, 1.0), (1.0, 0.1)))),
    ],
)
def test_saved_study_comes_back_bit_for_bit(tmp_path, preparation, search):
    random = np.random.default_rng(0)
    columns = {
        "a": np.append(random.normal(size=29), np.nan),
        "b": random.random(30),
        "pet": random.choice(["ant", "ox", "=x"], 30),
    }
    study = finish(run_study(Study(Table.from_arrays("pets", columns), preparation, search)))
    finish(save_project(Project(study), tmp_path / "a.kmdesk"))
    again = finish(open_project(tmp_path / "a.kmdesk")).study
    assert (again.preparation, again.settings) == (preparation, search)
    assert exported(again) == exported(study)
    assert np.array_equal(again.clustering.space.points, study.clustering.space.points)


def test_vocabularies_do_not_count_toward_the_limit_on_members(tmp_path):
    vocabularies = {f"result/vocabulary/{place}/words.txt": "a" for place in range(100)}
    assert finish(open_project(repacked(tmp_path / "a.kmdesk", vocabularies))).study is not None
    with pytest.raises(InputError, match="the limit is 100"):
        finish(
            open_project(repacked(tmp_path / "a.kmdesk", dict.fromkeys(map(str, range(100)), "")))
        )


def test_newer_file_asks_for_an_update(tmp_path):
    about = json.dumps({"format": "kmdesk project", "version": 4})
    with pytest.raises(InputError, match=r"newer kmdesk, in version 4.*Update"):
        finish(open_project(repacked(tmp_path / "a.kmdesk", {"project.json": about})))


@pytest.mark.parametrize(("release", "message"), [("99.1.0", "Update"), ("0.9", "is damaged")])
def test_unknown_choice_is_blamed_on_a_newer_release_if_one_wrote_it(tmp_path, release, message):
    about = json.loads(members_of(VERSION_1)["project.json"]) | {"written_by": release}
    about["study"]["settings"]["method"] = "fuzzy"
    with pytest.raises(InputError, match=message):
        finish(open_project(repacked(tmp_path / "a.kmdesk", {"project.json": json.dumps(about)})))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b'"k": 2', b'"k": 2.5', "k is 2.5. Open"),
        (b'"k": 2', b'"K": 2', "it lacks 'k'"),
        (b'"unit": 100.0', b'"unit": null', "None stands where a number belongs"),
        (b'"version": 1', b'"version": 1,', "not valid JSON at line 3"),
    ],
)
def test_message_names_what_was_edited_wrongly(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        finish(open_project(repacked(tmp_path / "a.kmdesk", edited("project.json", old, new))))


def test_unknown_keys_and_members_are_ignored(tmp_path):
    about = json.loads(members_of(VERSION_1)["project.json"])
    study = about["study"]
    for holder in (about, study, study["settings"], study["result"], study["table"]["report"]):
        holder["later"] = [1]
    changes = {"project.json": json.dumps(about), "later/thing.bin": b"?"}
    study = finish(open_project(repacked(tmp_path / "a.kmdesk", changes))).study
    assert table_centers(study)["area"] == [13, 105]


def test_project_that_was_unpacked_and_zipped_with_its_folder_opens(tmp_path):
    path = tmp_path / "a.kmdesk"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.mkdir("shops")
        archive.writestr("__MACOSX/shops/._project.json", b"\0")
        for name, data in members_of(VERSION_1).items():
            archive.writestr(f"shops/{name}", data)
    assert table_centers(finish(open_project(path)).study)["area"] == [13, 105]


@pytest.mark.parametrize(
    "changes",
    [
        {"project.json": None},
        {"project.json": "[" * 100_000},
        {"table.parquet": b"PAR1 nonsense PAR1"},
        {"result/labels.npy": None},
        {"result/labels.npy": npy(np.int32([0, 0, 0, 1, 2]))},
        {"result/labels.npy": npy(np.array([{}] * 5))},  # a pickle
        {"result/labels.npy": npy(np.zeros(5, np.int32)).replace(b"5,), }   ", b"5000,), }")},
        {"result/rows.npy": npy(np.int32([0, 1, 2, 3, 6]))},
        {"result/centers.npy": npy(np.full((2, 3), np.nan))},
        {"result/filled.npy": None},
        {"picture/about.json": None},
        edited("picture/about.json", b"0.75", b"null"),  # a share
        edited("project.json", b'"ambiguities": []', b'"ambiguities": null'),
        {"picture/indices.png": b"\x89PNG"},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_damaged_member_gets_a_message(tmp_path, changes):
    with pytest.raises(InputError, match=r"a\.kmdesk is damaged"):
        finish(open_project(repacked(tmp_path / "a.kmdesk", changes)))


def test_inflated_archive_is_refused_before_it_is_unpacked(tmp_path):
    path = repacked(tmp_path / "a.kmdesk", {"result/labels.npy": bytes(40_000_000)})
    with pytest.raises(InputError, match="would unpack to 40 MB"):
        next(open_project(path))


def test_inflated_table_is_refused(tmp_path):
    stream = io.BytesIO()
    pl.select(pl.repeat(False, 11_000_000).alias("gaps 1")).write_parquet(stream)
    with pytest.raises(InputError, match=r"damaged.* 10,000,000 rows, which is the limit\. Open"):
        finish(open_project(repacked(tmp_path / "a.kmdesk", {"table.parquet": stream.getvalue()})))


@settings(max_examples=80)
@given(st.integers(0, VERSION_1.stat().st_size - 1), st.integers(1, 255), st.booleans())
def test_changed_or_cut_file_is_refused_or_unharmed(tmp_path_factory, place, flip, cut):
    data = bytearray(VERSION_1.read_bytes())
    data[place] ^= flip
    path = tmp_path_factory.getbasetemp() / "changed.kmdesk"
    path.write_bytes(data[:place] if cut else data)
    try:
        project = finish(open_project(path))
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert table_centers(project.study)["area"] == [13, 105]
        assert project.picture is not None


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from leaves(value[key], (*path, key))


@settings(max_examples=80)
@given(st.data(), st.sampled_from([None, -1, 1e400, "x", [], [[1]], {}, True, 10**30]))
def test_any_wrong_value_is_refused_or_harmless(tmp_path_factory, data, wrong):
    about = holder = json.loads(members_of(VERSION_1)["project.json"])
    *parents, last = data.draw(st.sampled_from(list(leaves(about["study"], ("study",)))))
    for key in parents:
        holder = holder[key]
    holder[last] = wrong
    path = tmp_path_factory.getbasetemp() / "wrong.kmdesk"
    try:
        study = finish(open_project(repacked(path, {"project.json": json.dumps(about)}))).study
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert finish(sheet_text(rows_sheet(study))).count("\n") == 7


def test_cancelled_save_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.kmdesk"
    path.write_bytes(b"old")
    job = save_project(finish(open_project(VERSION_1)), path)
    while len(list(tmp_path.iterdir())) == 1:
        next(job)
    job.close()
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_column_that_a_saved_result_used_stays_in_use_though_the_advice_is_now_to_skip(tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "a.kmdesk"
    columns = dict(zip("abc", random.normal(size=(3, 40)), strict=True))
    table = Table.from_arrays("t", columns | {"ill": random.choice(["no", "yes"], 40)})
    automatic = Preparation.usual(Prepare.AUTO)
    study = finish(run_study(Study(table, automatic.with_use("ill", Use.CATEGORY), Settings(3))))
    finish(save_project(Project(replace(study, preparation=automatic)), path))
    again = finish(open_project(path)).study
    assert again.preparation == study.preparation
    assert exported(again) == exported(finish(run_study(again))) == exported(study)
