import json
import os
import shlex

import pytest
from PySide6.QtGui import QGuiApplication

from kmdesk.cli.main import run


def test_new_rows_are_assigned_and_a_missing_column_is_named(user, shops, tmp_path, monkeypatch):
    new, assigned = tmp_path / "new.csv", tmp_path / "assigned.csv"
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.exec", lambda _: True)
    paths = iter([new, assigned, new])
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.selectedFiles", lambda _: [str(next(paths))])
    user.open_plain(shops)
    user.run()
    new.write_text("spend,who,age\n14,Ann,57\n30,Bo,40\n")
    user.choose("File", "Assign New Rows")
    lines = assigned.read_text().splitlines()
    assert lines == ["spend,who,age,cluster,distance", "14,Ann,57,3,5", "30,Bo,40,2,0"]
    assert "Assigned 2 of 2 rows" in user.window.clusters.banner.text
    new.write_text("age,who\n57,Ann\n40,Bo\n")
    user.choose("File", "Assign New Rows")
    assert "no column 'spend'" in user.window.clusters.banner.text


@pytest.mark.skipif(os.name == "nt", reason="splits the line as a POSIX shell does")
def test_copied_command_gives_the_result_on_show(user, shops, capsys):
    def check_command():
        user.choose("Edit", "Copy as Command")
        words = shlex.split(QGuiApplication.clipboard().text())
        assert run([*words[1:], "--json"], None) == 0
        report, result = json.loads(capsys.readouterr().out), user.study.clustering.result
        assert report["sizes"] == result.sizes.tolist()
        assert report["cost"] == pytest.approx(result.cost)
        return words

    path = shops.rename(shops.with_name("it's $HOME.csv"))
    user.open(path)
    user.run()
    automatic = ["--prepare", "auto", "--method", "auto"]
    assert check_command() == ["kmdesk", "cluster", str(path), *automatic]
    user.choose("Learn", "A bad start")
    user.run()
    stuck = check_command()
    user.click("Improve")
    assert check_command() != stuck
