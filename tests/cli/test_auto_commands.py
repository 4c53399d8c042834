import json

import numpy as np
import pytest
from sklearn.datasets import make_moons

from kmdesk.cli.main import run


@pytest.mark.parametrize("gaps", [0, 3])
def test_choice_is_told_saved_and_used_to_predict(tmp_path, monkeypatch, capsys, gaps):
    def output_of(line):
        assert run(line.split(), None) == 0
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    rows = make_moons(300, noise=0.04, random_state=0)[0]
    rows[:gaps, 0] = np.nan
    np.savetxt("moons.csv", rows, "%.4f", ",", header="a,b", comments="")
    cluster = "cluster moons.csv --method auto --missing fill"
    told = json.loads(output_of(f"{cluster} --json --save m.kmdesk"))
    assert (told["k"], told["method"]) == (2, told["decision"]["method"])
    assert told["method"] not in ("auto", "kmeans")
    assert told["decision"]["reason"] in " ".join(output_of(cluster).split())
    again = json.loads(output_of("predict m.kmdesk moons.csv --json"))
    assert again["sizes"] == pytest.approx(told["sizes"], abs=gaps)
