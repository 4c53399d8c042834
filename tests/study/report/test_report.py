import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import adjusted_rand_score

from kmdesk.engine.methods.table import METHODS, method_named
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.errors import InputError
from kmdesk.jobs import finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.clusters.study import Study
from kmdesk.study.report.build import build_report
from kmdesk.study.report.comparison import NO_CLUSTER, compare_runs
from kmdesk.study.report.files.page import report_page
from kmdesk.study.report.outcomes import Link
from kmdesk.study.report.rules import roundest
from kmdesk.study.report.segments import find_segments
from kmdesk.tables.prepare.features import Preparation, Prepare
from kmdesk.tables.table import Table

SPENDING = Preparation(columns=("grocery", "fresh", "visits"))


def shops():
    """Three kinds of 60 shops, and outcomes that follow the kind or nothing."""
    random, kind = np.random.default_rng(0), np.repeat([0, 1, 2], 60)
    return {
        "grocery": np.array([3_000, 17_000, 3_000])[kind] + random.uniform(-900, 900, 180),
        "fresh": np.array([2_000, 2_000, 14_000])[kind] + random.uniform(-900, 900, 180),
        "visits": random.normal(50, 10, 180),
        "left": np.where(random.random(180) < np.array([0.9, 0.1, 0.1])[kind], "yes", "no"),
        "luck": random.normal(size=180),
    }


def ran(columns, preparation=None, **settings):
    table = Table.from_arrays("shops", columns)
    return finish(run_study(Study(table, preparation or Preparation(), Settings(**settings))))


def reported(*arguments, **settings):
    return finish(build_report(ran(*arguments, **settings)))


@pytest.fixture(scope="module")
def report():
    return reported(shops(), replace(SPENDING, columns=("grocery", "fresh")), k=3)


def test_cards_name_what_sets_each_apart(report):
    assert report.answer.structure == "clear"
    assert report.names[0] == "Low fresh and grocery"
    assert report.names[1].startswith("High grocery")
    assert report.names[2].startswith("High fresh")


def test_typical_values_are_the_medians(report):
    frame = pd.DataFrame(shops())
    medians = frame.groupby(np.repeat([0, 1, 2], 60)).grocery.median()
    (line,) = [line for line in report.heat_map if line.column == "grocery"]
    assert line.values == pytest.approx([*medians, frame.grocery.median()])


def test_rule_in_a_wide_gap_is_round_and_always_right(report):
    rule = report.cards[1].rule
    assert (rule.text, rule.precision, rule.recall) == ("grocery over 10,000", 1, 1)


def test_rule_record_is_what_its_words_give():
    random = np.random.default_rng(1)
    frame = pd.DataFrame(random.lognormal(3, 0.5, (400, 3)), columns=["a", "b", "c"])
    study = ran(dict(frame), k=4)
    for card in finish(build_report(study)).cards:
        picked, column = np.ones(400, bool), None
        for words in card.rule.text.split(" and "):
            *named, test, value = words.split()
            column = frame[named[0]] if named else column
            picked &= column > float(value) if test == "over" else column < float(value)
        inside = study.clustering.result.labels == card.cluster
        assert card.rule.precision == pytest.approx(inside[picked].mean())
        assert card.rule.recall == pytest.approx(picked[inside].mean())


@given(st.floats(-1e12, 1e12), st.floats(1e-3, 1e12))
def test_round_threshold_parts_its_two_values(low, width):
    assert low <= roundest(low, low + width)[0] < low + width


def test_outcome_that_follows_the_groups_is_told_from_one_that_does_not(report):
    found = {finding.column.name: finding for finding in report.findings}
    assert (found["left"].link, found["luck"].link) == (Link.STRONG, Link.NONE)
    columns, kind = shops(), np.repeat([0, 1, 2], 60)
    kruskal = stats.kruskal(*columns["luck"].reshape(3, 60)).statistic
    assert found["luck"].column.separation == pytest.approx(kruskal / 179)
    cramer = stats.contingency.association(pd.crosstab(kind, columns["left"]))
    assert found["left"].column.separation == pytest.approx(cramer**2)


def test_given_name_stands_everywhere(report):
    page = report_page(report.named(("Corner shops", "", "")), "")
    assert "Low fresh and grocery" not in page
    assert "“Corner shops”" in page
    assert report.names[1] in page


def test_whole_weights_count_as_repeated_rows():
    columns, weights = shops(), np.random.default_rng(0).integers(1, 5, 180)
    weighted = reported(columns | {"n": weights}, replace(SPENDING, weight="n"), k=3)
    (line,) = [line for line in weighted.heat_map if line.column == "fresh"]
    repeated = np.repeat(columns["fresh"], weights)
    assert line.values[-1] == np.quantile(repeated, 0.5, method="inverted_cdf")
    assert weighted.cards[0].weight_share == pytest.approx(weights[:60].sum() / weights.sum())


def test_map_axis_names_the_columns_that_run_along_it():
    random = np.random.default_rng(0)
    size = random.normal(size=200)
    columns = {"a": 3 * size, "b": -2 * size + random.normal(0, 0.1, 200), "c": random.random(200)}
    across, up = reported(columns, k=2).row_map.axes
    assert across.title in ("higher a, lower b →", "higher b, lower a →")  # An axis has no sign.
    assert up.title == "higher c →"


@pytest.mark.parametrize("method", METHODS)
def test_every_method_can_be_reported(method):
    found = reported(shops(), SPENDING, k=3, method=METHODS[method])
    assert len(set(found.names)) == 3
    assert report_page(found, "").count('class="card"') == 3


def test_noise_is_counted_and_drawn():
    columns = {name: np.append(shops()[name], 90_000) for name in ("grocery", "fresh")}
    found = reported(columns, method=METHODS["hdbscan"], find_k=True)
    assert (found.rows_used, sum(card.size for card in found.cards)) == (181, 180)
    assert found.row_map.labels[-1] == -1
    assert any("noise: 1 row" in step for step in found.answer.steps)


def test_one_cluster_claims_nothing():
    found = reported(shops(), SPENDING, k=1)
    assert (found.names, found.cards[0].rule, found.findings) == (("All rows",), None, [])
    assert "3 clear groups" in report_page(found, "")


def test_distances_name_a_group_for_its_middle_row():
    places, names = np.array([0.0, 1, 2, 20, 21, 22]), list("abcdef")
    columns = {"town": names, **dict(zip(names, np.abs(places - places[:, None]), strict=True))}
    found = reported(columns, Preparation(distances=True), k=2)
    assert found.names == ("Around b", "Around e")
    assert "Around e" in report_page(found, "")


def test_categories_alone_give_rules_in_their_words():
    columns = {"pet": ["cat"] * 20 + ["dog"] * 20, "home": ["flat"] * 22 + ["house"] * 18}
    preparation = Preparation(columns=("pet", "home"))
    found = reported(columns, preparation, k=2, method=METHODS["kmedoids"], metric=Metric.GOWER)
    assert found.cards[0].rule.text in ("pet is cat", "home is flat")
    assert "40 rows" in report_page(found, "")


@pytest.mark.parametrize("seed", range(6))
def test_any_small_table_gets_distinct_names_and_a_page(seed):
    random = np.random.default_rng(seed)
    rows = int(random.integers(6, 40))
    columns = {
        "few": random.integers(0, 3, rows) * 10.0 ** random.integers(-8, 12),
        "gaps": np.where(random.random(rows) < 0.4, np.nan, random.lognormal(0, 3, rows)),
        "mood": random.choice(["Disagree", "Neutral", "Agree"], rows),
        "rare": np.where(np.arange(rows) < 2, np.arange(rows), np.nan),
    }
    found = reported(columns, Preparation.usual(Prepare.AUTO), k=int(random.integers(2, 6)))
    assert len(set(found.names)) == found.k
    assert "nan" not in report_page(found, "").replace("dominant", "")


def segmented(columns):
    settings = Settings(method=METHODS["auto"])
    study = Study(Table.from_arrays("t", columns), Preparation.usual(Prepare.AUTO), settings)
    return finish(build_report(finish(find_segments(study))))


@pytest.mark.parametrize("draw", ["normal", "uniform", "lognormal"])
def test_rows_without_groups_get_segments_that_are_not_called_natural(draw):
    values = getattr(np.random.default_rng(0), draw)(size=(3, 300))
    found = segmented(dict(zip("abc", values, strict=True)))
    assert found.answer.structure == "none"
    assert found.answer.headline.startswith("There are no natural groups")
    assert 2 <= found.k <= 8
    assert min(card.size for card in found.cards) >= 9
    assert sum(card.size for card in found.cards) == 300


def test_too_many_groups_are_not_called_clear():
    found = reported(shops(), SPENDING, k=9)
    assert found.answer.structure != "clear"
    assert "3 clear groups that differ from these" in " ".join(found.answer.trust)


def test_identical_rows_are_refused():
    study = Study(Table.from_arrays("t", {"a": [1.0] * 9}), settings=Settings())
    with pytest.raises(InputError, match="All rows are alike"):
        finish(find_segments(study))


def test_comparison_says_which_rows_moved_where():
    values = {"a": [0.0, 1, 2, 10, 11, 30, 31, 32], "b": [0, 0, 0, 0, 0, 0, 0, np.nan]}
    three, two = ran(values, Preparation(columns=("a",)), k=3), ran(values, k=2)
    found = compare_runs(three, two)
    assert found.counts.tolist() == [[3, 0, 0], [2, 0, 0], [0, 2, 1], [0, 0, 0]]
    moved = [(move.before, move.after, move.rows) for move in found.moves if not move.stayed]
    assert moved == [(1, 0, 2), (2, NO_CLUSTER, 1)]
    assert found.rows_of(1, 0).tolist() == [3, 4]
    assert found.index == pytest.approx(
        adjusted_rand_score([0, 0, 0, 1, 1, 2, 2], [0] * 5 + [1] * 2)
    )
    assert compare_runs(two, two).moved == 0


def around(*centers):
    random = np.random.default_rng(0)
    return np.vstack([random.normal(center, 0.1, (30, len(center))) for center in centers]).T


def test_place_beside_other_columns_is_named_by_the_compass():
    north, east, rent = around((50, 20, 5), (40, 0, 5), (45, 10, 90))
    columns = {"lat": north, "lon": east, "rent": rent}
    found = reported(columns, Preparation.usual(Prepare.AUTO), k=3)
    assert [name.split(",")[0] for name in found.names] == ["North-east", "South-west", "High rent"]
    assert found.cards[0].description.startswith("In the north-east (lat 50 against 45")


def test_territories_on_one_side_get_different_directions():
    north, east = around((6, 0), (3, -6), (-2, 1.5), (-7, 4.5))
    found = reported({"lat": north, "lon": east}, Preparation.usual(Prepare.AUTO), k=4)
    sides = [name.split(",")[0] for name in found.names]
    assert sides == ["North", "North-west", "Central", "South-east"]


def test_category_that_two_groups_share_is_not_the_whole_name_of_either():
    (mass,) = around((10,), (12,), (30,), (32,))
    columns = {"sex": np.repeat(["male", "female"] * 2, 30), "body_mass_g": mass}
    found = reported(columns, Preparation.usual(Prepare.AUTO), k=4)
    assert all(re.fullmatch(r"(fe)?male, .* body mass", name) for name in found.names)


def test_territory_is_not_named_after_a_place_that_a_limit_handed_over():
    east = np.array([0, 0.1, 0.2, 0.3, 0.4, 1, 9, 9.1])
    names = [f"{'West' if x < 5 else 'East'}ville {n}" for n, x in enumerate(east)]
    columns = {"town": names, "lat": 50 + east % 0.07, "lon": east, "sales": [8] * 5 + [20, 9, 11]}
    balanced = replace(Preparation.usual(Prepare.AUTO), balance="sales", row_names="town")
    found = reported(columns, balanced, k=2)
    assert [card.size for card in found.cards] == [5, 3]
    assert found.names[1].endswith("with Eastville 7")


def test_too_many_rows_for_the_method_are_refused_before_any_search(monkeypatch):
    monkeypatch.setattr("kmdesk.engine.methods.trees.chain.MOST_LISTED_ROWS", 100)
    monkeypatch.setattr("kmdesk.study.report.segments.assess", pytest.fail)
    settings = Settings(method=method_named("average"))
    with pytest.raises(InputError, match="100 rows"):
        finish(find_segments(Study(Table.from_arrays("t", shops()), SPENDING, settings)))
