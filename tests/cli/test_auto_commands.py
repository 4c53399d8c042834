import json

import numpy as np
import pytest
from click.testing import CliRunner
from sklearn.datasets import make_moons

from kmdesk.cli import cluster, predict


@pytest.mark.parametrize("gaps", [0, 3])
def test_choice_is_told_saved_and_used_to_predict(tmp_path, monkeypatch, gaps):
    monkeypatch.chdir(tmp_path)
    rows = make_moons(300, noise=0.04, random_state=0)[0]
    rows[:gaps, 0] = np.nan
    np.savetxt("moons.csv", rows, "%.4f", ",", header="a,b", comments="")
    run, options = CliRunner().invoke, ["moons.csv", "--method", "auto", "--missing", "fill"]
    told = json.loads(run(cluster.command, [*options, "--json", "--save", "m.kmdesk"]).stdout)
    assert (told["k"], told["method"]) == (2, told["decision"]["method"])
    assert told["method"] not in ("auto", "kmeans")
    assert told["decision"]["reason"] in " ".join(run(cluster.command, options).stdout.split())
    again = json.loads(run(predict.command, ["m.kmdesk", "moons.csv", "--json"]).stdout)
    assert again["sizes"] == pytest.approx(told["sizes"], abs=gaps)
