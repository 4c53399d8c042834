import json
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from kmdesk.jobs import finish
from kmdesk.study.project.file import open_project, save_project
from kmdesk.study.project.view import ClustersView, PictureView, View, pack_view, unpack_view
from kmdesk.study.views.scene import Layer, Panel

RELEASED = Path(__file__).parent / "fixtures" / "version-1.kmdesk"
VIEW = View(
    True,
    ClustersView(Panel.ROWS, (Layer.LINES,), ("a", "b"), (1.0, -2.0, 3.0, 4.0)),
    PictureView("curve", True, 0.25, 8.0, (1.0, 2.0)),
)
WITH_VIEW = RELEASED.with_name("version-1-view.kmdesk")
AS_SAVED = b"""{"on_image": true,
"clusters": {"panel": "rows", "layers": ["lines"], "axes": ["a", "b"], "box": [1, -2, 3, 4]},
"picture": {"page": "curve", "side_by_side": true, "divider": 0.25, "scale": 8, "center": [1, 2]}
}"""
NONSENSE = [[1], {"a": 1}, "x", float("nan"), float("inf"), 10**400, [0, 0, 0, 0], [[], []]]


@pytest.fixture
def saved(tmp_path):
    project = finish(open_project(RELEASED))
    assert project.view is None
    finish(save_project(replace(project, view=VIEW), path := tmp_path / "work.kmdesk"))
    return path


def test_the_saved_names_stay():
    assert finish(open_project(WITH_VIEW)).view == VIEW
    assert json.loads(pack_view(VIEW)) == json.loads(AS_SAVED) | {"on_results": None}


def test_a_view_needs_no_new_version_and_is_no_required_member(saved):
    assert finish(open_project(saved)).view == VIEW
    with zipfile.ZipFile(saved) as archive:
        about = json.loads(archive.read("project.json"))
    assert about["version"] == 1
    assert "view.json" not in about["members"]


def test_a_project_opens_though_its_view_fails_its_checksum(saved):
    saved.write_bytes(saved.read_bytes().replace(b"on_image", b"on_imagx"))
    project = finish(open_project(saved))
    assert (project.view, project.study.table.n_rows) == (None, 6)


@pytest.mark.parametrize("data", [b"", b"\xff{", b"[]", b"7", b"{}", b"[" * 100_000], ids=len)
def test_what_is_no_view_gives_the_usual_one(data):
    assert unpack_view(data) == View()


@pytest.mark.parametrize("part", ["clusters", "picture"])
def test_a_senseless_value_is_dropped_and_spares_the_other_tab(part):
    for key in json.loads(AS_SAVED)[part]:
        for value in NONSENSE:
            about = json.loads(AS_SAVED)
            about[part][key] = value
            view = unpack_view(json.dumps(about).encode())
            assert getattr(getattr(view, part), key, None) is None, (key, value)
            assert replace(view, **{part: getattr(VIEW, part)}) == VIEW


def test_the_results_tab_is_remembered_and_older_views_lack_it():
    path = Path(__file__).parent / "fixtures" / "version-2-results.kmdesk"
    assert finish(open_project(path)).view.on_results is True
    assert unpack_view(AS_SAVED).on_results is None
