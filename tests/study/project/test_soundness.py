import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from kmdesk.errors import InputError
from kmdesk.jobs import finish
from kmdesk.study.project.file import open_study
from kmdesk.study.project.table import table_from_bytes, table_to_bytes
from kmdesk.study.report.build import build_report
from kmdesk.tables.table import Table


@pytest.fixture
def opened(tmp_path):
    """Opens a fixture after `change` has gone over one member's array or JSON."""

    def call(fixture, member, change):
        with zipfile.ZipFile(Path(__file__).parent / f"fixtures/version-{fixture}.kmdesk") as old:
            members = {name: old.read(name) for name in old.namelist()}
        if member.endswith(".npy"):
            np.save(stream := io.BytesIO(), change(np.load(io.BytesIO(members[member]))))
            members[member] = stream.getvalue()
        else:
            change((about := json.loads(members[member]))["study"]["result"])
            members[member] = json.dumps(about)
        with zipfile.ZipFile(tmp_path / "a.kmdesk", "w") as new:
            for name, data in members.items():
                new.writestr(name, data)
        return finish(open_study(tmp_path / "a.kmdesk"))

    return call


@pytest.mark.parametrize(
    ("fixture", "member", "change", "cause"),
    [
        ("1-mixture", "result/model/covariances.npy", np.negative, "mixture"),
        ("1-mixture", "result/model/shares.npy", np.zeros_like, "mixture"),
        ("1-mixture", "project.json", lambda r: r["model"].update(means=[-1]), "mixture"),
        ("1-mixture", "result/memberships.npy", lambda shares: shares + 1, "membership"),
        ("1-mixture", "project.json", lambda r: r["columns"][0].update(unit=1e308), "miscoded"),
        ("1-mixture", "project.json", lambda r: r["columns"][0].update(unit=1e-320), "too large"),
        ("1", "result/centers.npy", lambda centers: centers + 1e308, "a center"),
        ("1", "result/distances.npy", lambda distances: distances - 1e9, "a distance"),
        ("2-words", "result/vocabulary/0/weights.npy", lambda weights: weights + 1e308, "not fit"),
    ],
)
def test_an_impossible_result_is_refused(opened, fixture, member, change, cause):
    with pytest.raises(InputError, match=f"damaged.*{cause}"):
        opened(fixture, member, change)


@pytest.mark.parametrize("fixture", ["2-sizes", "2-territories"])
def test_a_cluster_without_rows_has_no_rule(opened, fixture):
    report = finish(build_report(opened(fixture, "result/labels.npy", np.zeros_like)))
    assert (report.cards[1].size, report.cards[1].rule) == (0, None)


def test_an_infinite_cell_comes_back_as_a_gap():
    (column,) = table_from_bytes(
        *table_to_bytes(Table.from_arrays("t", {"a": [3, np.inf]}))
    ).columns
    assert (column.missing, column.mean) == (1, 3)
