"""The verdict on whole tables, through the preparation that a report gives them."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from benchmarks.false_alarms import assessed, study_of
from benchmarks.labelled import reported
from benchmarks.made_noise import KINDS, noise_table
from kmdesk.cli.main import run
from kmdesk.jobs import finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.sweep import sweep_study
from kmdesk.study.report.build import build_report
from kmdesk.tables.read import read_table


def plain_groups(seed, each, columns, blank=0.0):
    random, labels = np.random.default_rng(seed), np.repeat([0, 1, 2], each)
    centers = 8 * np.array([random.permutation(3) for _ in range(columns)]).T
    values = random.normal(centers[labels])
    values[random.random(values.shape) < blank] = np.nan
    return values, labels


def frame(values):
    return pd.DataFrame(values).add_prefix("x")


def test_noise_is_seldom_called_grouped_and_never_clear():
    tables = [noise_table(kind, seed, most_rows=600) for kind in KINDS for seed in range(5)]
    verdicts = [assessed(table)[0].structure for table in tables]
    assert verdicts.count("weak") <= 0.05 * len(verdicts)
    assert "clear" not in verdicts


def test_public_noise_has_no_groups(shared_data):
    for path in sorted(shared_data.glob("noise/*.csv")):
        assert reported(pd.read_csv(path))[0]["structure"] == "none", path.name


def test_step_between_two_answers_is_no_gap(shared_data):
    answers = pd.read_csv(shared_data / "exports/bfi.csv")[["A1", "C1", "O2"]]
    assert reported(answers)[0]["structure"] == "none"


@pytest.mark.parametrize("seed", range(3))
def test_groups_are_found_with_three_cells_in_ten_blank(seed):
    values, labels = plain_groups(seed, 100, 6, blank=0.3)
    told, found = reported(frame(values))
    assert (told["k"], told["structure"] != "none") == (3, True)
    assert adjusted_rand_score(labels, found) > 0.95


@pytest.mark.parametrize("seed", range(3))
def test_choose_k_and_run_agree_on_a_small_table_with_blanks(seed):
    study = study_of(plain_groups(seed, 20, 3, blank=1 / 12)[0])
    ran = finish(run_study(replace(study, settings=study.settings.with_k(None))))
    assert finish(sweep_study(study, range(1, 8))).recommendation.best == ran.k == 3


@pytest.mark.parametrize("name", ["blobs", "customers"])
def test_noise_columns_are_named_and_change_nothing(name):
    table = finish(read_table(Path(f"sample:{name}")))
    plain = pd.DataFrame({column.name: column.cells(slice(None)) for column in table.columns})
    noise = frame(np.random.default_rng(0).normal(size=(len(plain), 10)))
    (before, first), (after, second) = reported(plain), reported(plain.join(noise))
    assert (after["k"], after["structure"]) == (before["k"], before["structure"])
    assert adjusted_rand_score(first, second) > 0.95
    assert set(after["without_signal"]) - set(before["without_signal"]) == set(noise)


@pytest.mark.parametrize("kind", ["correlated and skewed", "answers from 1 to 5", "categories", ""])
def test_order_and_units_change_neither_k_nor_the_verdict(kind):
    table = frame(noise_table(kind, 1, 400) if kind else plain_groups(0, 40, 4, blank=0.1)[0] % 11)
    shuffled = table.sample(frac=1, random_state=0)
    tables = [table, shuffled, shuffled[table.columns[::-1]]]
    if kind in ("", "correlated and skewed"):
        tables.append(table * 1000)
    answers = {(told["k"], told["structure"]) for told, _ in map(reported, tables)}
    assert len(answers) == 1


def test_group_of_two_rows_is_not_called_stable():
    study = study_of(np.vstack([plain_groups(0, 30, 2)[0], [[90, 90], [91, 90]]]))
    study = finish(run_study(replace(study, settings=study.settings.with_k(4))))
    cards = finish(build_report(study)).cards
    assert {card.size: card.verdict for card in cards} == {30: "stable", 2: "untested"}


def test_saved_project_with_blanks_keeps_its_verdict(tmp_path, capsys):
    random, table, project = np.random.default_rng(0), tmp_path / "t.csv", tmp_path / "t.kmdesk"
    centers = np.hstack([8 * np.eye(k)[random.integers(k, size=180)] for k in (3, 2)])
    frame(random.normal(centers)).mask(random.random(centers.shape) < 0.15).to_csv(
        table, index=False
    )
    answers = []
    for source, options in ((table, ["--save", str(project)]), (project, [])):
        assert run(["report", str(source), "--json", *options], None) == 0
        answers.append(json.loads(capsys.readouterr().out)["answer"])
    assert answers[0] == answers[1]


def test_column_too_sparse_to_test_is_not_said_to_lack_signal():
    table = frame(plain_groups(0, 60, 3)[0])
    table.loc[4:, "x2"] = np.nan
    assert reported(table, "--as", "x2=number")[0]["without_signal"] == []


def test_blanks_do_not_make_segments_of_noise_stable():
    random = np.random.default_rng(0)
    table = frame(random.normal(size=(300, 5)))
    whole, blanked = table, table.mask(random.random(table.shape) < 0.3)
    before, after = (
        np.mean([each["stability"] for each in reported(one, "-k", "5")[0]["clusters"]])
        for one in (whole, blanked)
    )
    assert after <= before < 0.75
