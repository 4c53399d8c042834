import numpy as np
import pytest
from sklearn.metrics import silhouette_samples
from sklearn.metrics.pairwise import haversine_distances

import kmdesk
from kmdesk import InputError
from kmdesk.engine.globe import FlatMap, place_text, to_vectors
from kmdesk.engine.methods.table import METHODS
from kmdesk.engine.options import Metric
from kmdesk.engine.ruler import Ruler

RADIUS = 6371.0088
ON_GLOBE = [name for name, method in METHODS.items() if method.takes(Metric.GREATCIRCLE)]


def kilometers(these, those):
    return RADIUS * haversine_distances(np.radians(these), np.radians(those))


def anywhere(count):
    random = np.random.default_rng(0)
    north = np.degrees(np.arcsin(random.uniform(-1, 1, count)))
    return np.column_stack([north, random.uniform(-180, 180, count)])


def test_distances_are_those_of_the_haversine_formula_from_a_meter_to_the_antipode():
    places, ruler = anywhere(200), Ruler(Metric.GREATCIRCLE)
    assert ruler.distances(places, places) == pytest.approx(kilometers(places, places), rel=1e-11)
    ends = np.array([[0, 1e-5], [0, 180], [90, 77], [0, 360]])
    degrees = ruler.distances(np.zeros((1, 2)), ends)[0] / RADIUS * 180 / np.pi
    assert degrees == pytest.approx([1e-5, 180, 90, 0], rel=1e-12)


@pytest.mark.parametrize("method", ON_GLOBE)
def test_groups_stay_whole_across_the_date_line_and_around_a_pole(method):
    random = np.random.default_rng(0)
    seam = np.column_stack([random.normal(size=30), (random.normal(size=30) + 360) % 360 - 180])
    pole = np.column_stack([90 - random.random(30), random.uniform(-180, 180, 30)])
    places = np.vstack([seam, pole])
    result = kmdesk.cluster(places, 2, method=method, metric="greatcircle")
    labels = result.labels[result.labels >= 0]
    assert np.count_nonzero(np.diff(labels)) == 1
    assert min(result.sizes) > 25
    to_ends = kilometers(result.centers[labels[[0, -1]]], [[0, 180], [90, 0]]).diagonal()
    assert to_ends.max() < 100
    assert result.predict([[0, -179.9], [89.9, 5]]).tolist() == labels[[0, -1]].tolist()


@pytest.mark.parametrize(("method", "power"), [("kmeans", 2), ("kmedoids", 1)])
def test_distances_and_cost_are_in_kilometers(method, power):
    places = anywhere(150)
    result = kmdesk.cluster(places, 4, method=method, metric="greatcircle")
    distances = kilometers(places, result.centers)
    assert result.labels.tolist() == distances.argmin(axis=1).tolist()
    assert result.distances == pytest.approx(distances.min(axis=1), abs=1e-6)
    assert result.cost == result.start_costs[0] == pytest.approx((result.distances**power).sum())
    expected = silhouette_samples(np.radians(places), result.labels, metric="haversine")
    assert kmdesk.silhouette(places, result.labels, metric="greatcircle") == pytest.approx(expected)


def test_choosing_k_finds_groups_on_the_seam_and_none_in_noise():
    random = np.random.default_rng(1)
    places = np.repeat([[0, 180], [10, 170], [-10, 195]], 60, axis=0) + random.normal(size=(180, 2))
    assert kmdesk.choose_k(places, range(1, 6), metric="greatcircle").best == 3
    noise = random.uniform([-15, 165], [15, 195], (300, 2))
    assert kmdesk.choose_k(noise, range(1, 6), metric="greatcircle").best == 1


@pytest.mark.parametrize(
    ("places", "message"),
    [
        ([[-122.4, 37.8], [-74, 40.7]], "-122.4.*swapped"),
        ([[10, 400], [0, 0]], "longitude.*400"),
        ([[1, 2, 3], [0, 0, 0]], "two columns"),
        ([[90, 10], [90, -70]], "only 1 distinct"),
        ([[5, 180], [5, -180]], "only 1 distinct"),
    ],
)
def test_what_are_not_two_places_is_refused(places, message):
    with pytest.raises(InputError, match=message):
        kmdesk.cluster(places, 2, metric="greatcircle")


def test_map_is_true_from_its_middle_and_can_be_undone():
    places = anywhere(50)
    flat = FlatMap.around(to_vectors(places))
    drawn = flat.flatten(to_vectors(places))
    assert np.hypot(*drawn.T) == pytest.approx(kilometers(places, [flat.middle])[:, 0])
    assert flat.lift(drawn) == pytest.approx(to_vectors(places))


def test_a_place_may_be_given_as_numpy_s_numbers():
    assert place_text(*np.array([-33.87, 151.21])) == "33.9°S 151.2°E"
