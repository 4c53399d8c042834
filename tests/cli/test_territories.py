import csv
import json
from pathlib import Path

import numpy as np
import pytest

from kmdesk.cli.main import run
from kmdesk.engine.globe import FlatMap, to_vectors
from kmdesk.jobs import finish
from kmdesk.study.clusters.run import run_study
from kmdesk.study.command_line import command_for
from kmdesk.study.lessons.territories import fair_shares
from kmdesk.study.views.coast import coast_within

SEAM = "name,lon,lat,kind,sales\n" + "".join(
    f"p{n},{lon},{lat},{'ab'[n % 2]},{sales}\n"
    for n, (lon, lat, sales) in enumerate(
        [(179.5, -17, 1), (180.2, -17, 2), (-179.6, -16, 3), (168, -17, 6), ("", -17, 5)]
    )
)


@pytest.fixture
def kmdesk(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("seam.csv").write_text(SEAM)

    def call(line):
        status = run([*line.split(), "--json"], lambda file: 0)
        said = capsys.readouterr()
        return json.loads(said.out) if status == 0 else " ".join((said.out + said.err).split())

    return call


def test_auto_takes_great_circles_only_when_the_place_is_all_that_is_measured(kmdesk):
    mixed = kmdesk("cluster seam.csv -k 2 --prepare auto")
    assert (mixed["metric"], mixed["uses"]["lat"]) == ("euclidean", "latitude")
    alone = kmdesk("cluster seam.csv -k 2 --prepare auto --balance sales")
    assert (alone["metric"], alone["columns"]) == ("greatcircle", ["lat", "lon"])
    assert (alone["sizes"], alone["totals"], alone["rows_used"]) == ([3, 1], [6, 6], 4)
    assert kmdesk("cluster seam.csv -k 2 -c lat -c lon")["metric"] == "euclidean"


def test_geojson_has_every_row_with_longitude_first(kmdesk):
    report = kmdesk("cluster seam.csv -k 2 --metric greatcircle -o a.geojson --save a.kmdesk")
    assert "'sales' played no part" in " ".join(report["warnings"])
    kmdesk("predict a.kmdesk seam.csv -o b.geojson")
    for name in ("a.geojson", "b.geojson"):
        features = json.loads(Path(name).read_text())["features"]
        assert [each["properties"]["cluster"] for each in features] == [1, 1, 1, 2, None]
        assert features[1]["geometry"]["coordinates"] == pytest.approx([-179.8, -17])
        assert features[4]["geometry"] is None
    assert "no latitude and longitude" in kmdesk("cluster sample:iris -k 2 -o iris.geojson")
    assert not Path("iris.geojson").exists()


def test_swapped_coordinates_get_a_message(kmdesk):
    Path("west.csv").write_text("lat,lon\n-122.4,37.8\n-118.2,34\n-74,40.7\n")
    assert "swapped with 'lon'" in kmdesk("cluster west.csv -k 2 --metric greatcircle")
    assert "swapped" in " ".join(kmdesk("cluster west.csv -k 2 --prepare auto")["warnings"])
    Path("east.csv").write_text("lat,lon\n-80.2,25.8\n-71,42.4\n-74,40.7\n")
    assert "Antarctica" in " ".join(kmdesk("cluster east.csv -k 2 --prepare auto")["warnings"])


@pytest.mark.parametrize("method", ["kmeans", "kmedoids", "auto"])
def test_limits_hold_when_gaps_are_filled(kmdesk, method):
    line = "cluster sample:customers -k 7 --prepare auto --equal-sizes --effort plain -o rows.csv"
    assert sorted(kmdesk(f"{line} --method {method}")["sizes"]) == [85] * 2 + [86] * 5
    assert "filled" in next(csv.reader(Path("rows.csv").read_text().splitlines()))


def test_lesson_shows_what_it_says_and_its_commands_repeat_it(kmdesk, tmp_path):
    free, equal, balanced = (finish(run_study(page.scene.study)) for page in fair_shares())
    assert free.clustering.result.sizes.max() > 3 * free.clustering.result.sizes.min()
    assert equal.clustering.result.sizes.tolist() == [100] * 6
    assert equal.clustering.result.cost > free.clustering.result.cost
    totals = np.bincount(balanced.clustering.result.labels, free.table.column("sales").numbers)
    assert np.abs(totals / totals.mean() - 1).max() <= 0.05
    for study in (equal, balanced):
        words = finish(command_for(study, None, tmp_path)).arguments
        assert kmdesk(" ".join(words[1:]))["cost"] == pytest.approx(study.clustering.result.cost)


def test_coast_passes_the_cape_of_good_hope_and_not_the_sahara():
    box = np.array([[-20.0, -20], [20, 20]])  # km
    cape, desert = (
        FlatMap.around(to_vectors(np.array([p]))) for p in ((-34.35, 18.47), (23, 10.0))
    )
    assert len(coast_within(cape, box, 0.1))
    assert not len(coast_within(desert, 20 * box, 0.1))


def test_report_names_territories_by_where_they_lie_and_keeps_the_limits(kmdesk):
    report = kmdesk("report sample:shops --as sales=skip --max-size 250 --effort plain -o a.html")
    assert max(report["sizes"]) <= 250
    names = [cluster["name"] for cluster in report["clusters"]]
    assert any(name.startswith("South-west, around ") for name in names)
    assert all(" km of the center" in cluster["description"] for cluster in report["clusters"])
    assert "kept to 1 to 250 rows" in Path("a.html").read_text("utf-8")


def test_longitudes_stay_together_at_the_date_line_beside_other_measurements(kmdesk):
    Path("fiji.csv").write_text("lat,lon,size\n1,179,5\n1,-178,5\n2,140,5.1\n2,142,5.1\n")
    report = kmdesk("cluster fiji.csv -k 2 --prepare auto")
    assert (report["metric"], report["sizes"]) == ("euclidean", [2, 2])
    assert [center[1] for center in report["centers"]] == pytest.approx([-179.5, 141])
