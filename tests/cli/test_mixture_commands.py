import csv
import json

import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.mixture import GaussianMixture

import kmdesk
from kmdesk.cli.main import run

IRIS = load_iris().data
FIT = "cluster sample:iris -k 3 --method gmm --scale none"


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: run(line.split(), lambda file: 0)


def memberships_in(path):
    with path.open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    return np.array([[float(row[f"membership_{n}"]) for n in (1, 2, 3)] for row in rows])


@pytest.mark.parametrize("kind", ["full", "diagonal", "spherical", "tied"])
def test_likelihood_and_bic_are_those_of_scikit_learn(command, capsys, kind):
    assert command(f"{FIT} --covariance {kind} --json") == 0
    report = json.loads(capsys.readouterr().out)
    peer = GaussianMixture(3, covariance_type=kind.removesuffix("onal"), tol=1e-7, random_state=0)
    peer.fit(IRIS)
    assert report["log_likelihood"] == pytest.approx(150 * peer.score(IRIS), abs=0.01)
    assert report["bic"] == pytest.approx(peer.bic(IRIS), abs=0.02)
    (score,) = kmdesk.choose_k(IRIS, [3], method="gmm", covariance=kind).scores
    assert score.bic == pytest.approx(peer.bic(IRIS), abs=0.02)


def test_saved_mixture_gives_its_rows_the_same_memberships(command, tmp_path):
    assert command(f"{FIT} --memberships -o rows.csv --save iris.kmdesk") == 0
    assert command("predict iris.kmdesk sample:iris --memberships -o new.csv") == 0
    shares = memberships_in(tmp_path / "rows.csv")
    assert shares.sum(axis=1) == pytest.approx(1)
    assert memberships_in(tmp_path / "new.csv") == pytest.approx(shares)


def test_memberships_of_k_means_are_refused(command, capsys, tmp_path):
    assert command("cluster sample:iris -k 3 --memberships -o rows.csv") != 0
    assert "gmm" in capsys.readouterr().err
    assert not (tmp_path / "rows.csv").exists()


def test_rows_with_gaps_get_memberships(command, tmp_path):
    cells = IRIS.astype(str)
    cells[::7, 2] = cells[3::11, 0] = ""
    (tmp_path / "gaps.csv").write_text("\n".join(map(",".join, [list("abcd"), *cells])))
    options = "--missing fill --memberships -o rows.csv --save gaps.kmdesk --profiles p.csv"
    assert command(f"cluster gaps.csv -k 3 --method gmm {options}") == 0
    assert command("predict gaps.kmdesk gaps.csv --memberships -o new.csv") == 0
    for name in ("rows.csv", "new.csv"):
        assert memberships_in(tmp_path / name)[:50, 0] == pytest.approx(1, abs=0.01)


def test_choose_k_finds_long_clusters_and_none_in_noise():
    rng = np.random.default_rng(0)
    streaks = np.column_stack([rng.normal(0, 20, 400), rng.normal(np.repeat([0, 8], 200))])
    assert kmdesk.choose_k(streaks, range(1, 5), method="gmm").best == 2
    assert kmdesk.choose_k(rng.random((400, 2)), range(1, 5), method="gmm").best == 1
